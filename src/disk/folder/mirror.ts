// The disk that the guest sees in a folder drive, and which host file each of its files mirrors.
import type { Stats } from 'node:fs';
import { Directory, type DirectoryFile, fileKey, type FileLayout, sameLayout } from '../directory.js';
import { RECORD_SIZE } from '../drive.js';
import {
  blockSize,
  EMPTY,
  EXTENT_RECORDS,
  MAX_RECORDS,
  padToRecords,
  recordsFor,
  ROOMY_PARAMETERS,
} from '../layout.js';
import { type HostFolder, sameStamp } from './host-folder.js';

const { bsh, dsm, drm, directoryBlocks } = ROOMY_PARAMETERS;
const BLOCK_SIZE = blockSize(ROOMY_PARAMETERS);

/** A guest file and a host file, as they were when they last agreed. */
export interface Pair {
  file: DirectoryFile;
  path: string;
  stats: Stats;
  /** When `stats` was last known to be true, by the host's clock. */
  checkedAt: number;
  /** How many sectors the guest had written by then. */
  writesAtSync: number;
  /** Set on the guest's side of a conflict, which the next refresh shows under its host name. */
  isCopy?: boolean;
  /** The host file's bytes, once they have been needed. */
  content?: Uint8Array;
}

/** A disk in memory whose blocks fill from the host when they are first needed. */
export class Mirror {
  readonly directory = new Directory(ROOMY_PARAMETERS);
  /** By the guest file's key. A pair outlives an erased guest file until the host file goes too. */
  readonly pairs = new Map<string, Pair>();
  /** Host files that are left out because another has their name in another letter case. */
  readonly shadowed = new Set<string>();
  /** How many sectors the guest has written. */
  writes = 0;
  /** That count when the guest last held no open file. */
  writesAtRest = 0;

  private readonly blocks: (Uint8Array | undefined)[] = new Array(dsm + 1);
  private readonly unread: (Pair | undefined)[] = new Array(dsm + 1);
  private readonly lastWrite = new Float64Array(dsm + 1);

  constructor(
    readonly folder: HostFolder,
    readonly notify: (message: string) => void,
  ) {
    for (let block = 0; block < directoryBlocks; block++) {
      this.blocks[block] = this.directory.bytes.subarray(block * BLOCK_SIZE, (block + 1) * BLOCK_SIZE);
    }
  }

  /** Copies out a record. One that nothing has written reads as zeros. */
  read(record: number, into: Uint8Array): void {
    const pair = this.unread[record >> bsh];
    if (pair && this.load(pair) !== pair.file.records) {
      this.notify(
        `${this.folder.describe(pair.path)} has changed on the host; ` +
          'CP/M sees it at its old length until the next prompt or disk reset',
      );
    }
    const block = this.blocks[record >> bsh];
    const offset = (record * RECORD_SIZE) % BLOCK_SIZE;
    if (block) into.set(block.subarray(offset, offset + RECORD_SIZE));
    else into.fill(0);
  }

  /** Stores a record. */
  write(record: number, from: Uint8Array): void {
    const block = record >> bsh;
    const pair = this.unread[block];
    if (pair) this.secure(pair);
    (this.blocks[block] ??= new Uint8Array(BLOCK_SIZE)).set(from, (record * RECORD_SIZE) % BLOCK_SIZE);
    this.lastWrite[block] = ++this.writes;
  }

  /** Makes a host file the source of its guest file's blocks. */
  attach(pair: Pair): void {
    this.pairs.set(fileKey(pair.file), pair);
    for (const block of pair.file.blocks) this.unread[block] = pair;
  }

  /** Reads a host file that is about to change or go, unless it has been read. */
  secure(pair: Pair): void {
    const { blocks } = pair.file;
    if (!blocks.some((block) => this.unread[block] === pair)) return;
    try {
      this.load(pair);
    } catch (error) {
      // The content of a file that the guest has erased is worth keeping only if it is to be had.
      const isWanted = (file: FileLayout): boolean =>
        file.records > 0 && this.unread[file.blocks[0]] === pair;
      if ([...this.directory.files().values()].some(isWanted)) throw error;
      for (const block of blocks) if (this.unread[block] === pair) this.unread[block] = undefined;
    }
  }

  /** Whether a guest file still has the content that the pair's host file had. */
  isIntact(pair: Pair, file: FileLayout): boolean {
    return (
      sameLayout(pair.file, file) &&
      file.blocks.every((block) => block === 0 || this.lastWrite[block] <= pair.writesAtSync)
    );
  }

  /** Whether a guest file is a new one under the pair's name, and not the old one updated or extended. */
  isBegunAnew(pair: Pair, file: FileLayout): boolean {
    if (pair.file.records === 0 || sameLayout(pair.file, file)) return false;
    const [first] = file.blocks;
    return file.records === 0 || first !== pair.file.blocks[0] || this.lastWrite[first] > pair.writesAtSync;
  }

  /** Whether the directory holds what no BDOS writes, as when a runaway program has overwritten it. */
  isWrecked(): boolean {
    const { directory } = this;
    let blankEntries = 0;
    for (let slot = 0; slot <= drm; slot++) {
      if (directory.status(slot) === EMPTY) continue;
      const { name, extent, blocks } = directory.entry(slot);
      if (extent * EXTENT_RECORDS > MAX_RECORDS || (!/[^\0]/.test(name) && ++blankEntries > 1)) return true;
      if (blocks.some((block) => block !== 0 && (block < directoryBlocks || block > dsm))) return true;
    }
    return false;
  }

  /** Empties the disk, and leaves the host as it is. */
  clear(): void {
    this.directory.bytes.fill(EMPTY);
    this.pairs.clear();
  }

  /** Whether an open FCB may hold a block that the directory does not show. */
  mayBeHeld(block: number): boolean {
    return this.lastWrite[block] > this.writesAtRest;
  }

  /** Whether the host file is there and has been given other content since the two agreed. */
  isEditedOnHost(pair: Pair): boolean {
    const stats = this.folder.stat(pair.path);
    if (!stats) return false;
    if (!pair.content || stats.size !== pair.content.length) return !sameStamp(stats, pair.stats);
    return Buffer.compare(this.folder.read(pair.path), pair.content) !== 0;
  }

  /** Fills the blocks that wait for a host file, and returns the records that it now has. */
  private load(pair: Pair): number {
    const content = this.folder.read(pair.path);
    const stats = this.folder.stat(pair.path);
    if (stats && sameStamp(stats, pair.stats)) pair.content = content;
    const padded = padToRecords(content, pair.file.records);
    pair.file.blocks.forEach((block, index) => {
      if (this.unread[block] !== pair) return;
      this.unread[block] = undefined;
      const data = (this.blocks[block] = new Uint8Array(BLOCK_SIZE));
      data.set(padded.subarray(index * BLOCK_SIZE, (index + 1) * BLOCK_SIZE));
    });
    return recordsFor(content.length);
  }
}
