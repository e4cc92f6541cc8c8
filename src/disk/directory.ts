// The CP/M directory: its 32-byte entries, and the files that they add up to.
import { latin1Bytes } from '../text.js';
import {
  type DirectoryUsage,
  type DiskParameters,
  type Drive,
  type ReadableDisk,
  RECORD_SIZE,
} from './drive.js';
import { directoryRecords, EMPTY, ENTRY_SIZE, EXTENT_RECORDS, readRecords, writeRecords } from './layout.js';
import { fcbName, NAME_LENGTH } from './names.js';

/** The highest user number that the BDOS accepts. The CCP stops at 15. */
export const MAX_USER = 31;

/** Attributes are the high bits of the name: bit 0 here is that of its first character. */
export const READ_ONLY = 1 << 8;
/** The attribute that hides a file from DIR. */
export const SYSTEM = 1 << 9;

const NAME = 1;
const EXTENT = 12;
const BYTE_COUNT = 13;
const MODULE = 14;
const RECORD_COUNT = 15;
const BLOCK_MAP = 16;
const EXTENTS_IN_MODULE = 32;
/** CP/M 3 keeps a file's password in an entry whose user number is higher by this. */
export const PASSWORD_USER = 16;
const PASSWORD_MODES = 0xe0;
/** The first bytes of CP/M 3's label, and of its entries of time stamps. */
export const LABEL = 0x20;
export const STAMPS = 0x21;
const CDOS_LABEL = 0x81;
/** A label's mode, in place of an extent number: it exists, and files are stamped when created and when updated. */
const STAMPING_LABEL = 0x31;
/** A record's last entry may hold time stamps, with this many bytes for each of the other three. */
const STAMP_SIZE = 10;
/** The entries in one record of a directory. */
export const ENTRIES_IN_RECORD = RECORD_SIZE / ENTRY_SIZE;

/**
 * What an entry is. A `note` is a label, a password or time stamps, and holds no blocks. An entry for the
 * `system area`, such as Apple's 31:cp/m.sys, holds blocks that are no file's.
 */
export type EntryKind = 'free' | 'file' | 'note' | 'system area' | 'unknown';

/** A file, whole. */
export interface FileLayout {
  readonly user: number;
  /** The padded name. */
  readonly name: string;
  readonly attributes: number;
  readonly records: number;
  /** The file's blocks in order, with 0 for a hole. */
  readonly blocks: readonly number[];
  /** The bytes used in the last record, as CP/M 3 and cpmtools note them; 0 means all. */
  readonly lastRecordBytes: number;
}

/** A file as the directory holds it. */
export interface DirectoryFile extends FileLayout {
  /** The numbers of its directory entries. */
  readonly slots: readonly number[];
}

/** Some entries of a directory. */
type Entries = Pick<DirectoryFile, 'slots'>;

/** One directory entry. */
export interface Entry extends Omit<FileLayout, 'records'> {
  /** The number of the last logical extent that it covers. */
  readonly extent: number;
  /** The records in that extent. */
  readonly recordCount: number;
}

/** What has been made of a slot's bytes. */
interface Parsed {
  readonly bytes: Uint8Array;
  readonly entry: Entry;
  readonly key: string;
  /** The file that it was last found to be part of. */
  file?: DirectoryFile;
}

/** What tells one file from another on a drive. */
export function fileKey({ user, name }: { user: number; name: string }): string {
  return `${user}:${name}`;
}

/** Whether two files take up the same records. */
export function sameLayout(a: FileLayout, b: FileLayout): boolean {
  return a.records === b.records && a.blocks.every((block, index) => block === b.blocks[index]);
}

/** The number on the drive of a file's last record, if it has one. */
export function lastRecordOf({ blocks, records }: FileLayout, { bsh }: DiskParameters): number | undefined {
  const block = blocks.at(-1);
  return block ? (block << bsh) + ((records - 1) % (1 << bsh)) : undefined;
}

/** Whether a block's bit is set in an allocation vector. */
export function isTaken(allocation: Uint8Array, block: number): boolean {
  return (allocation[block >> 3] & (0x80 >> (block & 7))) !== 0;
}

/** Sets that bit. */
export function setTaken(allocation: Uint8Array, block: number): void {
  allocation[block >> 3] |= 0x80 >> (block & 7);
}

/** A directory in memory. */
export class Directory {
  /** The blocks that one entry covers. */
  readonly blocksPerEntry: number;
  private readonly hasWideBlocks: boolean;
  private parsed = new Map<number, Parsed>();

  /** Wraps `bytes`, which are an empty directory by default. If it `isPlus`, it has no user areas above 15. */
  constructor(
    readonly parameters: DiskParameters,
    readonly bytes: Uint8Array = new Uint8Array(directoryRecords(parameters) * RECORD_SIZE).fill(EMPTY),
    private readonly isPlus = false,
  ) {
    this.hasWideBlocks = parameters.dsm > 0xff;
    this.blocksPerEntry = ((parameters.exm + 1) * EXTENT_RECORDS) >> parameters.bsh;
  }

  /** Reads a drive's directory. */
  static of(drive: ReadableDisk): Directory {
    const directory = new Directory(drive.parameters);
    readRecords(drive, 0, directory.bytes);
    return directory;
  }

  /** Wraps one record of a drive's directory. */
  static ofRecord(parameters: DiskParameters, bytes: Uint8Array): Directory {
    return new Directory({ ...parameters, drm: ENTRIES_IN_RECORD - 1 }, bytes);
  }

  /** The same directory as far as a slot. The two share their bytes, and what has been read of them. */
  upTo(lastSlot: number): Directory {
    const part = new Directory({ ...this.parameters, drm: lastSlot }, this.bytes, this.isPlus);
    part.parsed = this.parsed;
    return part;
  }

  /** An entry's first byte: a user number, EMPTY, or the mark of a later CP/M's label or time stamps. */
  status(slot: number): number {
    return this.bytes[slot * ENTRY_SIZE];
  }

  /** What the entry in a slot is. */
  kind(slot: number): EntryKind {
    const status = this.status(slot);
    if (status < PASSWORD_USER) return 'file';
    if (status === EMPTY) return 'free';
    if (status > MAX_USER) return [LABEL, STAMPS, CDOS_LABEL].includes(status) ? 'note' : 'unknown';
    if (this.isPassword(slot)) return 'note';
    const { name, blocks } = this.entry(slot);
    const hides =
      status === MAX_USER && (/[a-z]/.test(name) || blocks.some((block) => block > this.parameters.dsm));
    return hides ? 'system area' : 'file';
  }

  /** The entry in a slot that is in use. */
  entry(slot: number): Entry {
    return this.parsedAt(slot).entry;
  }

  /** The files by their keys, in the order of their first entries. */
  files(): Map<string, DirectoryFile> {
    const groups = new Map<string, number[]>();
    const { bytes } = this;
    for (let slot = 0, last = this.parameters.drm; slot <= last; slot++) {
      if (bytes[slot * ENTRY_SIZE] > MAX_USER || this.kind(slot) !== 'file') continue;
      const { key } = this.parsedAt(slot);
      const slots = groups.get(key);
      if (slots) slots.push(slot);
      else groups.set(key, [slot]);
    }
    const files = new Map<string, DirectoryFile>();
    groups.forEach((slots, key) => files.set(key, this.fileIn(slots)));
    return files;
  }

  /** Which blocks and entries are taken. No search has to reach an entry of time stamps. */
  usage(): DirectoryUsage {
    const { dsm, drm, directoryBlocks } = this.parameters;
    const allocation = new Uint8Array((dsm >> 3) + 1);
    const take = (block: number): void => {
      if (block <= dsm) setTaken(allocation, block);
    };
    for (let block = 0; block < directoryBlocks; block++) take(block);
    let entriesInUse = 0;
    for (let slot = 0; slot <= drm; slot++) {
      if (this.status(slot) === EMPTY || this.status(slot) === STAMPS) continue;
      if (this.kind(slot) !== 'note') this.blockMap(slot).forEach(take);
      entriesInUse = slot + 1;
    }
    return { allocation, entriesInUse };
  }

  /** The numbers of the blocks that nothing holds, in order. */
  freeBlocks(): number[] {
    const { allocation } = this.usage();
    const free: number[] = [];
    for (let block = 0; block <= this.parameters.dsm; block++) {
      if (!isTaken(allocation, block)) free.push(block);
    }
    return free;
  }

  /** The numbers of the empty entries, in order. */
  freeSlots(): number[] {
    const free: number[] = [];
    for (let slot = 0; slot <= this.parameters.drm; slot++) if (this.status(slot) === EMPTY) free.push(slot);
    return free;
  }

  /** The entries that a file of so many blocks takes. */
  entriesFor(blocks: number): number {
    return Math.max(1, Math.ceil(blocks / this.blocksPerEntry));
  }

  /** Enters a file in its slots, of which it must have `entriesFor` its blocks. */
  add(file: DirectoryFile): void {
    const { bytes, blocksPerEntry } = this;
    const recordsPerEntry = blocksPerEntry << this.parameters.bsh;
    file.slots.forEach((slot, position) => {
      const start = slot * ENTRY_SIZE;
      const end = Math.min(file.records, (position + 1) * recordsPerEntry);
      const extent = Math.max(0, Math.ceil(end / EXTENT_RECORDS) - 1);
      bytes.fill(0, start, start + ENTRY_SIZE);
      // Time stamps belong to a slot, so the file would take another's for its own.
      this.stampsOf(slot)?.fill(0);
      bytes[start] = file.user;
      for (let index = 0; index < NAME_LENGTH; index++) {
        bytes[start + NAME + index] = file.name.charCodeAt(index) | (((file.attributes >> index) & 1) << 7);
      }
      if (end === file.records) bytes[start + BYTE_COUNT] = file.lastRecordBytes;
      const blocks = file.blocks.slice(position * blocksPerEntry, (position + 1) * blocksPerEntry);
      this.setExtent(slot, { extent, recordCount: end - extent * EXTENT_RECORDS, blocks });
    });
  }

  /** Sets the length and the blocks of the entry in a slot. */
  setExtent(
    slot: number,
    { extent, recordCount, blocks }: Pick<Entry, 'extent' | 'recordCount' | 'blocks'>,
  ): void {
    const start = slot * ENTRY_SIZE;
    this.bytes[start + EXTENT] = extent % EXTENTS_IN_MODULE;
    this.bytes[start + MODULE] = Math.floor(extent / EXTENTS_IN_MODULE);
    this.bytes[start + RECORD_COUNT] = recordCount;
    let offset = start + BLOCK_MAP;
    for (const block of blocks) {
      this.bytes[offset++] = block;
      if (this.hasWideBlocks) this.bytes[offset++] = block >> 8;
    }
  }

  /** Empties entries, such as a file's. */
  remove({ slots }: Entries): void {
    for (const slot of slots) {
      this.bytes[slot * ENTRY_SIZE] = EMPTY;
      this.stampsOf(slot)?.fill(0);
    }
  }

  /** The entries that hold a password for a padded name, whether or not its file is still there. */
  passwordOf(user: number, name: string): Entries {
    const slots: number[] = [];
    for (let slot = 0; user < PASSWORD_USER && slot <= this.parameters.drm; slot++) {
      const isNamesake = this.status(slot) === user + PASSWORD_USER && this.entry(slot).name === name;
      if (isNamesake && this.isPassword(slot)) slots.push(slot);
    }
    return { slots };
  }

  /** Sets a file's byte count in all its entries: CP/M Plus reads it from the first, and cpmtools from the last. */
  setByteCount({ slots }: Entries, count: number): void {
    for (const slot of slots) this.bytes[slot * ENTRY_SIZE + BYTE_COUNT] = count;
  }

  /** The bytes of a slot's time stamps, in place, if its record has any. */
  stampsOf(slot: number): Uint8Array | undefined {
    const position = slot % ENTRIES_IN_RECORD;
    const stampSlot = slot - position + ENTRIES_IN_RECORD - 1;
    if (this.status(stampSlot) !== STAMPS) return undefined;
    const start = stampSlot * ENTRY_SIZE + 1 + position * STAMP_SIZE;
    return this.bytes.subarray(start, start + STAMP_SIZE);
  }

  /** Makes CP/M Plus keep time stamps in an empty directory, as its INITDIR and SET would. `label` is a padded name. */
  startStamping(label: string): void {
    const { bytes } = this;
    for (let end = RECORD_SIZE; end <= bytes.length; end += RECORD_SIZE) {
      bytes.fill(0, end - ENTRY_SIZE, end)[end - ENTRY_SIZE] = STAMPS;
    }
    bytes.fill(0, 0, ENTRY_SIZE).set([LABEL, ...latin1Bytes(label), STAMPING_LABEL]);
  }

  /** Writes to a drive the records that hold these entries. */
  save(drive: Drive, changed: Entries[]): void {
    const slots = changed.flatMap((entries) => entries.slots);
    for (const record of new Set(slots.map((slot) => Math.floor((slot * ENTRY_SIZE) / RECORD_SIZE)))) {
      writeRecords(drive, record, this.bytes.subarray(record * RECORD_SIZE, (record + 1) * RECORD_SIZE));
    }
  }

  /** A folder drive reads its directory whenever a file is closed, so only what has changed is read again. */
  private parsedAt(slot: number): Parsed {
    const { bytes } = this;
    const start = slot * ENTRY_SIZE;
    const known = this.parsed.get(slot);
    let same = 0;
    while (known && same < ENTRY_SIZE && known.bytes[same] === bytes[start + same]) same++;
    if (same === ENTRY_SIZE) return known!;
    const entry = this.parse(slot);
    const parsed = {
      bytes: new Uint8Array(bytes.subarray(start, start + ENTRY_SIZE)),
      entry,
      key: fileKey(entry),
    };
    this.parsed.set(slot, parsed);
    return parsed;
  }

  private fileIn(slots: number[]): DirectoryFile {
    const parts = slots.map((slot) => this.parsed.get(slot)!);
    const { file } = parts[0];
    if (file?.slots.length === slots.length && parts.every((part) => part.file === file)) return file;
    const joined = this.join(
      slots,
      parts.map(({ entry }) => entry),
    );
    for (const part of parts) part.file = joined;
    return joined;
  }

  private parse(slot: number): Entry {
    const { bytes } = this;
    const start = slot * ENTRY_SIZE;
    let attributes = 0;
    for (let index = 0; index < NAME_LENGTH; index++) {
      attributes |= (bytes[start + NAME + index] >> 7) << index;
    }
    return {
      user: bytes[start],
      name: fcbName(bytes, start + NAME),
      attributes,
      extent: (bytes[start + MODULE] & 0x3f) * EXTENTS_IN_MODULE + (bytes[start + EXTENT] & 0x1f),
      recordCount: bytes[start + RECORD_COUNT],
      lastRecordBytes: bytes[start + BYTE_COUNT],
      blocks: this.blockMap(slot).slice(0, this.blocksPerEntry),
    };
  }

  /** A password has a mode that no extent number has, or else is beside its file on a disk with a label. */
  private isPassword(slot: number): boolean {
    if (this.isPlus || this.bytes[slot * ENTRY_SIZE + EXTENT] & PASSWORD_MODES) return true;
    const user = this.status(slot) - PASSWORD_USER;
    let [hasLabel, hasFile] = [false, false];
    for (let other = 0; other <= this.parameters.drm; other++) {
      hasLabel ||= this.status(other) === LABEL;
      hasFile ||= this.status(other) === user && this.entry(other).name === this.entry(slot).name;
    }
    return hasLabel && hasFile;
  }

  private blockMap(slot: number): number[] {
    const { bytes } = this;
    const blocks: number[] = [];
    for (let offset = slot * ENTRY_SIZE + BLOCK_MAP; offset < (slot + 1) * ENTRY_SIZE;) {
      blocks.push(this.hasWideBlocks ? bytes[offset++] | (bytes[offset++] << 8) : bytes[offset++]);
    }
    return blocks;
  }

  private join(slots: number[], entries: Entry[]): DirectoryFile {
    const { exm, bsh, dsm } = this.parameters;
    const positionOf = (entry: Entry): number => Math.floor(entry.extent / (exm + 1));
    // Of two entries for one part of a file, the BDOS finds only the first.
    const parts = new Map(entries.toReversed().map((entry) => [positionOf(entry), entry]));
    const first = parts.get(Math.min(...parts.keys()))!;
    const last = parts.get(Math.max(...parts.keys()))!;
    const records = last.extent * EXTENT_RECORDS + Math.min(last.recordCount, EXTENT_RECORDS);
    const blocks: number[] = [];
    for (let index = 0; index << bsh < records; index++) {
      const part = parts.get(Math.floor(index / this.blocksPerEntry));
      const block = part?.blocks[index % this.blocksPerEntry] ?? 0;
      blocks.push(block <= dsm ? block : 0);
    }
    const { user, name, attributes } = first;
    return { user, name, attributes, records, blocks, lastRecordBytes: last.lastRecordBytes, slots };
  }
}
