// The disk that the guest sees in a folder drive, and which host file each of its files mirrors.
import type { Stats } from 'node:fs';
import {
  Directory,
  type DirectoryFile,
  ENTRIES_IN_RECORD,
  fileKey,
  type FileLayout,
  isTaken,
  LABEL,
  sameLayout,
  STAMPS,
} from '../directory.js';
import { type NoticeListener, RECORD_SIZE } from '../drive.js';
import {
  blockSize,
  EMPTY,
  ENTRY_SIZE,
  EXTENT_RECORDS,
  MAX_RECORDS,
  padToRecords,
  recordsFor,
  ROOMY_PARAMETERS,
} from '../layout.js';
import { padName } from '../names.js';
import { isBatch } from '../text-files.js';
import { FileDates } from './file-dates.js';
import { type HostFolder, sameStamp } from './host-folder.js';
import type { RunFiles } from './run-files.js';
import { type GuestText, guestText } from './text-style.js';

const { bsh, exm, dsm, drm, directoryBlocks } = ROOMY_PARAMETERS;
const BLOCK_SIZE = blockSize(ROOMY_PARAMETERS);
const RECORDS_IN_ENTRY = (exm + 1) * EXTENT_RECORDS;

/** A guest file as it once was. */
export interface Version {
  file: DirectoryFile;
  /** How many sectors the guest had written by then. */
  writes: number;
}

/**
 * Where a pair's content comes from: from `earlier` than the running program; or that program has `made` it under a
 * new name, or `rewritten` it under an old one; or has made it and `passed-on` its content under another name.
 */
export type Origin = 'earlier' | 'made' | 'rewritten' | 'passed-on';

/**
 * What has become of a pair's guest file. It is still `listed`; or the guest has `vacated` its name, by erasing or
 * renaming it; or has done that, and then `ran-out` of room while it wrote another file under the name.
 */
export type Standing = 'listed' | 'vacated' | 'ran-out';

/** A guest file and a host file, as they were when they last agreed. */
export interface Pair extends Version {
  path: string;
  stats: Stats;
  /** When `stats` was last known to be true, by the host's clock. */
  checkedAt: number;
  /** The host file's bytes, once they have been needed. */
  content?: Uint8Array;
  /** What the guest sees in their place, if they are a text that is converted. */
  text?: GuestText;
  origin: Origin;
  standing: Standing;
  /** The host file has the guest's `own-name`, or lies `beside` the one that has, as NAME~1. */
  storedAs: 'own-name' | 'beside';
  /** Whose changes the guest sees: the `host`'s, or only those of `this-run`, which wrote the file. */
  follows: 'host' | 'this-run';
}

/** The states of a file that has just been taken in from the host. */
export const FROM_HOST = {
  origin: 'earlier',
  standing: 'listed',
  storedAs: 'own-name',
  follows: 'host',
} as const;

/** What a mirror needs to know of its mount. */
export interface MirrorOptions {
  /** Whether text files have CR LF for the guest, whatever they have on the host. */
  readonly crlf?: boolean;
  /** Whether new files get lower-case names on the host. */
  readonly lowerCase?: boolean;
  /** Whether the guest is CP/M Plus, whose directory has exact lengths and dates. */
  readonly isPlus?: boolean;
  /** The date at which the run's clock is stopped, if it is. */
  readonly fixedDate?: number;
  /** By host name: the padded names of files that the guest is to see under another. */
  readonly aliases?: ReadonlyMap<string, string>;
  readonly runFiles: RunFiles;
  readonly onNotice: NoticeListener;
}

/** A disk in memory whose blocks fill from the host when they are first needed. */
export class Mirror {
  readonly directory: Directory;
  /** Only under CP/M Plus. */
  readonly dates?: FileDates;
  /** By the guest file's key. A pair outlives an erased guest file until the host file goes too. */
  readonly pairs = new Map<string, Pair>();
  /** How many sectors the guest has written. */
  writes = 0;
  /** That count when the guest last held no open file. */
  writesAtRest = 0;
  /** Whether the directory has been changed behind the guest's back since the last refresh. */
  hasHiddenChanges = false;
  /** Whether the guest has changed a label or a password, or added or removed the entries for time stamps. */
  hasChangedNotes = false;

  private readonly blocks: (Uint8Array | undefined)[] = new Array(dsm + 1);
  private readonly unread: (Pair | undefined)[] = new Array(dsm + 1);
  private readonly lastWrite = new Float64Array(dsm + 1);
  /** When the guest last entered each block in the directory, or took it out. */
  private readonly lastListed = new Float64Array(dsm + 1);
  private readonly slotsWritten = new Set<number>();
  private lastSlot = -1;
  private lastOutOfBlocks = -1;
  private lastOutOfEntries = -1;

  constructor(
    readonly folder: HostFolder,
    readonly options: MirrorOptions,
  ) {
    this.directory = new Directory(ROOMY_PARAMETERS, undefined, options.isPlus);
    if (options.isPlus) this.dates = new FileDates(this.directory, options.fixedDate);
    this.clear();
    for (let block = 0; block < directoryBlocks; block++) {
      this.blocks[block] = this.directory.bytes.subarray(block * BLOCK_SIZE, (block + 1) * BLOCK_SIZE);
    }
  }

  /** The directory up to the last entry that has ever been used, which is far quicker to go through. */
  get used(): Directory {
    return this.directory.upTo(this.lastSlot);
  }

  /** Copies out a record, and returns the pair if it is the first to be read of one. Unwritten records are zeros. */
  read(record: number, into: Uint8Array): Pair | undefined {
    const pair = this.unread[record >> bsh];
    if (pair && this.load(pair) !== pair.file.records) {
      this.options.onNotice(
        `${this.folder.describe(pair.path)} has changed on the host; ` +
          'CP/M sees it at its old length until the next prompt or disk reset',
        'warning',
      );
    }
    const block = this.blocks[record >> bsh];
    const offset = (record * RECORD_SIZE) % BLOCK_SIZE;
    if (block) into.set(block.subarray(offset, offset + RECORD_SIZE));
    else into.fill(0);
    return pair;
  }

  /** Stores a record. */
  write(record: number, from: Uint8Array): void {
    const block = record >> bsh;
    if (block < directoryBlocks) return this.writeEntries(record, from);
    const pair = this.unread[block];
    if (pair) this.secure(pair);
    (this.blocks[block] ??= new Uint8Array(BLOCK_SIZE)).set(from, (record * RECORD_SIZE) % BLOCK_SIZE);
    this.lastWrite[block] = ++this.writes;
  }

  /** Makes a host file the source of its guest file's blocks. */
  attach(pair: Pair): void {
    this.pairs.set(fileKey(pair.file), pair);
    this.lastSlot = Math.max(this.lastSlot, ...pair.file.slots);
    for (const block of pair.file.blocks) if (block >= directoryBlocks) this.unread[block] = pair;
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
      if ([...this.used.files().values()].some(isWanted)) throw error;
      for (const block of blocks) if (this.unread[block] === pair) this.unread[block] = undefined;
    }
  }

  /** Whether a guest file has the content of an earlier version. */
  isIntact(version: Version, file: FileLayout): boolean {
    const isRecounted = this.options.isPlus && version.file.lastRecordBytes !== file.lastRecordBytes;
    return !isRecounted && this.hasSameRecords(version, file);
  }

  /** As `isIntact`, whatever its byte count says. */
  hasSameRecords(version: Version, file: FileLayout): boolean {
    return sameLayout(version.file, file) && this.lastWriteTo(file) <= version.writes;
  }

  /** Whether the host has a guest file as it is now, attributes included. */
  isStored(file: DirectoryFile): boolean {
    const pair = this.pairs.get(fileKey(file));
    return pair !== undefined && this.isIntact(pair, file) && file.attributes === pair.file.attributes;
  }

  /** Whether the drive has had no room for more of a file since the guest last wrote to it. */
  mayBeCutShort(file: FileLayout): boolean {
    const since = Math.max(this.lastWriteTo(file), this.writesAtRest + 1);
    const needsEntry = file.records > 0 && file.records % RECORDS_IN_ENTRY === 0;
    return this.lastOutOfBlocks >= since || (needsEntry && this.lastOutOfEntries >= since);
  }

  /** Whether the guest has written blocks that it has not entered in the directory, as closing would. */
  hasLooseBlocks(): boolean {
    const { allocation } = this.used.usage();
    return this.lastWrite.some((_, block) => this.isLoose(block) && !isTaken(allocation, block));
  }

  /** Whether the running program has written to a block since it last entered that block in the directory. */
  isLoose(block: number): boolean {
    return this.lastWrite[block] > Math.max(this.lastListed[block], this.writesAtRest);
  }

  /** Whether the directory holds what no BDOS writes, as when a runaway program has overwritten it. */
  isWrecked(): boolean {
    const { directory } = this;
    let [blankEntries, labels] = [0, 0];
    for (const slot of this.slotsWritten) {
      const status = directory.status(slot);
      if (status === EMPTY || (status === STAMPS && (slot + 1) % ENTRIES_IN_RECORD === 0)) continue;
      const { name, extent, blocks } = directory.entry(slot);
      // A label and a password have other things in place of blocks. Text and padding can begin as they do.
      if (status !== STAMPS && directory.kind(slot) === 'note' && /^[ -~]+$/.test(name)) {
        if (status === LABEL && ++labels > 1) return true;
        continue;
      }
      if (extent * EXTENT_RECORDS > MAX_RECORDS || (!/[^\0]/.test(name) && ++blankEntries > 1)) return true;
      if (blocks.some((block) => block !== 0 && (block < directoryBlocks || block > dsm))) return true;
    }
    return false;
  }

  /** Empties the disk, and leaves the host as it is. */
  clear(): void {
    this.directory.bytes.fill(EMPTY);
    this.pairs.clear();
    this.hasChangedNotes = false;
    if (!this.options.isPlus) return;
    this.directory.startStamping(padName('FOLDER'));
    this.lastSlot = drm;
  }

  /** Whether an open FCB may hold a block that the directory does not show. */
  mayBeHeld(block: number): boolean {
    return this.lastWrite[block] > this.writesAtRest;
  }

  /** Whether the host file is there and has been given other content since the two agreed. */
  isEditedOnHost(pair: Pair): boolean {
    const stats = this.folder.stat(pair.path);
    if (!stats) return false;
    if (!pair.content) return !sameStamp(stats, pair.stats);
    return stats.size !== pair.content.length || !this.folder.hasContent(pair.path, pair.content);
  }

  /** Whether the guest sees a host file with CR LF, if it is a text. */
  converts(path: string): boolean {
    return this.options.crlf || isBatch(path);
  }

  /** What the guest sees in place of a host file's bytes, if they are converted. */
  textOf(path: string, content: Uint8Array): GuestText | undefined {
    return this.converts(path) ? guestText(path, content, { endsLastLine: true }) : undefined;
  }

  private lastWriteTo({ blocks }: FileLayout): number {
    return blocks.reduce((last, block) => Math.max(last, this.lastWrite[block]), 0);
  }

  /** Stores a record of the directory, and notes what the end result will not show. */
  private writeEntries(record: number, from: Uint8Array): void {
    const { directory } = this;
    this.writes++;
    this.noteLackOfRoom();
    this.dates?.noteEntries(record, from);
    for (let index = 0; index < ENTRIES_IN_RECORD; index++) {
      const slot = record * ENTRIES_IN_RECORD + index;
      const bytes = from.subarray(index * ENTRY_SIZE, (index + 1) * ENTRY_SIZE);
      if (bytes.every((byte, offset) => byte === directory.bytes[slot * ENTRY_SIZE + offset])) continue;
      const before = directory.entry(slot);
      const wasStamps = before.user === STAMPS;
      directory.bytes.set(bytes, slot * ENTRY_SIZE);
      if (wasStamps && bytes[0] === STAMPS) continue;
      this.hasChangedNotes ||= wasStamps || directory.kind(slot) === 'note';
      this.slotsWritten.add(slot);
      this.lastSlot = Math.max(this.lastSlot, slot);
      const after = directory.entry(slot);
      const blocks = directory.kind(slot) === 'note' ? [] : after.blocks;
      for (const block of blocks) if (block <= dsm) this.lastListed[block] = this.writes;
      const pair = this.pairs.get(fileKey(before));
      if (pair?.standing === 'listed' && before.extent <= exm && fileKey(after) !== fileKey(before)) {
        pair.standing = 'vacated';
      }
    }
  }

  private noteLackOfRoom(): void {
    const { directory } = this;
    if (this.lastSlot === drm && directory.freeSlots().length === 0) this.lastOutOfEntries = this.writes;
    // Mostly there is a block that has never been used, which is quick to find.
    if (this.blocks.findIndex((data, block) => !data && !this.unread[block]) >= 0) return;
    if (!directory.freeBlocks().every((block) => this.isLoose(block))) return;
    this.lastOutOfBlocks = this.writes;
    const files = directory.files();
    for (const [key, pair] of this.pairs) {
      if (pair.standing === 'vacated' && files.has(key)) pair.standing = 'ran-out';
    }
  }

  /** Fills the blocks that wait for a host file, and returns the records that it now has. */
  private load(pair: Pair): number {
    let content = pair.text?.bytes ?? pair.content;
    if (!content) {
      content = this.folder.read(pair.path);
      const stats = this.folder.stat(pair.path);
      if (stats && sameStamp(stats, pair.stats)) pair.content = content;
    }
    const padded = padToRecords(content, pair.file.blocks.length << bsh).fill(
      0,
      pair.file.records * RECORD_SIZE,
    );
    pair.file.blocks.forEach((block, index) => {
      if (this.unread[block] !== pair) return;
      this.unread[block] = undefined;
      this.blocks[block] = padded.subarray(index * BLOCK_SIZE, (index + 1) * BLOCK_SIZE);
    });
    return recordsFor(content.length);
  }
}
