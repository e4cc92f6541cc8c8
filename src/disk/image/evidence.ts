// Weighs one reading of an image: how well the directory that a format finds accounts for the data on the disk.
import { Directory, type Entry, fileKey, LABEL, STAMPS } from '../directory.js';
import { RECORD_SIZE } from '../drive.js';
import { blocksFor, directoryRecords, EMPTY, ENTRY_SIZE, EXTENT_RECORDS } from '../layout.js';
import { fcbName } from '../names.js';
import type { ImageDrive } from './image-drive.js';

const ENTRY_STARTS = [0, 1, 2, 3].map((slot) => slot * ENTRY_SIZE);
const LAST_USUAL_USER = 15;

const scratch = new Uint8Array(RECORD_SIZE);

/** What a directory says of the disk. */
interface Claims {
  /** The blocks of all files, erased ones included. */
  readonly blocks: Set<number>;
  /** For each entry of a file, its records. */
  readonly records: number[][];
  /** The entries of erased files. */
  readonly erased: number;
  /** Entries with more or fewer blocks than their records take. */
  readonly misshapen: number;
  /** Whether a file's entries overlap, as they do under too large an extent mask. */
  readonly hasOverlap: boolean;
}

/** What speaks for or against a reading whose directory is sound in itself. */
export interface Evidence extends Claims {
  /**
   * Counts, up to `most`, the records that hold data and belong to no file, even an erased one. Any disk that has
   * been used has some. This may read the whole disk.
   */
  strays(most?: number): number;
  /** Records of files that look as if they were never written. */
  readonly unwrittenRecords: number;
  /** Blocks that look unwritten throughout, as not even a sparse file's do, beside others of the file that do not. */
  readonly unwrittenBlocks: number;
  /** Whether the directory seems to start earlier or end later than the format says. */
  readonly isLonger: boolean;
  /** What is in the tracks and blocks that the format reserves. */
  readonly reserved: 'blank' | 'data' | 'directory';
}

/** Finds the evidence. */
export function weigh(drive: ImageDrive): Evidence {
  const { format, parameters } = drive;
  const { bsh, dsm, directoryBlocks } = parameters;
  const claims = claimsOf(Directory.of(drive));
  let [unwrittenRecords, unwrittenBlocks] = [0, 0];
  for (const records of claims.records) {
    const blocks = records.filter((record) => isUnwritten(drive, record)).map((record) => record >> bsh);
    unwrittenRecords += blocks.length;
    if (blocks.length === records.length) continue;
    unwrittenBlocks += blocks.filter((block, index) => blocks[index + (1 << bsh) - 1] === block).length;
  }

  const first = directoryBlocks << bsh;
  const end = Math.max((dsm + 1) << bsh, (format.imageSize - format.recordPosition(0)) / RECORD_SIZE);
  const strays = (most = Infinity): number => {
    let count = 0;
    for (let record = first; record < end && count < most; record++) {
      if (!claims.blocks.has(record >> bsh) && holds(drive, format.recordPosition(record), isData)) count++;
    }
    return count;
  };

  const before = format.reservedPositions();
  const spare = recordsBetween(directoryRecords(parameters), first).map(format.recordPosition, format);
  const isReserved = (test: RecordTest): boolean =>
    [...before, ...spare].some((position) => holds(drive, position, test));
  const reserved = isReserved(hasEntries) ? 'directory' : isReserved(isData) ? 'data' : 'blank';
  // CP/M hands out the lowest free block, so while others are in use the first is no blank, nor beside more entries.
  const isFirstSkipped =
    !claims.blocks.has(directoryBlocks) && claims.records.some(([record]) => record > first);
  const isLonger =
    isFirstSkipped &&
    (holds(drive, format.recordPosition(first), isDirectory) || holds(drive, before.at(-1), hasEntries));
  return { ...claims, strays, unwrittenRecords, unwrittenBlocks, isLonger, reserved };
}

/** Whether the bytes that a format's offset passes over hold a directory, as a card's earlier slices do. */
export function skipsDirectory(drive: ImageDrive): boolean {
  for (let position = 0; position + RECORD_SIZE <= drive.format.offset; position += RECORD_SIZE) {
    if (holds(drive, position, hasEntries)) return true;
  }
  return false;
}

/** Whether a record, counted from the start of the directory, is as formatting left it. */
export function isUnwritten(drive: ImageDrive, record: number): boolean {
  return holds(drive, drive.format.recordPosition(record), isBlank);
}

/** The records that an entry covers. */
export function recordCount(entry: Entry, exm: number): number {
  return (entry.extent & exm) * EXTENT_RECORDS + entry.recordCount;
}

/** The numbers on the drive of an entry's first `count` records, less those in holes. */
export function recordsOf(entry: Entry, count: number, bsh: number): number[] {
  const records: number[] = [];
  for (let index = 0; index < count; index++) {
    const block = entry.blocks[index >> bsh];
    if (block) records.push((block << bsh) + (index % (1 << bsh)));
  }
  return records;
}

/** The numbers from `first` up to but not including `end`. */
export function recordsBetween(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, index) => first + index);
}

function claimsOf(directory: Directory): Claims {
  const { parameters } = directory;
  const { bsh, dsm, drm, exm } = parameters;
  const blocks = new Set<number>();
  const records: number[][] = [];
  const extents = new Map<string, number>();
  let [erased, misshapen, hasOverlap] = [0, 0, false];
  for (let slot = 0; slot <= drm; slot++) {
    const kind = directory.kind(slot);
    const isErased = kind === 'free' && isEntry(directory.bytes, slot * ENTRY_SIZE);
    if (kind !== 'file' && kind !== 'system area' && !isErased) continue;
    const entry = directory.entry(slot);
    for (const block of entry.blocks) blocks.add(block);
    if (isErased && entry.blocks.every((block) => block <= dsm)) erased++;
    if (kind !== 'file') continue;
    const count = recordCount(entry, exm);
    records.push(recordsOf(entry, count, bsh));
    if (entry.blocks.findLastIndex(Boolean) + 1 !== blocksFor(count, parameters)) misshapen++;
    const part = `${fileKey(entry)}:${Math.floor(entry.extent / (exm + 1))}`;
    hasOverlap ||= (extents.get(part) ?? entry.extent) !== entry.extent;
    extents.set(part, entry.extent);
  }
  return { blocks, records, erased, misshapen, hasOverlap };
}

type RecordTest = (record: Uint8Array) => boolean;

/** Whether there is a record at a position that can be read and passes a test. */
function holds({ medium }: ImageDrive, position: number | undefined, test: RecordTest): boolean {
  return position !== undefined && position < medium.size && medium.read(position, scratch) && test(scratch);
}

/** mkfs.cpm ignores the skew when it makes room for time stamps, so their entries turn up in unwritten blocks too. */
function isBlank(record: Uint8Array): boolean {
  const end = record.at(-ENTRY_SIZE) === STAMPS ? RECORD_SIZE - ENTRY_SIZE : RECORD_SIZE;
  return record.subarray(0, end).every((byte) => byte === EMPTY);
}

/** Formatters and disk testers fill sectors with one byte, a pair, or E5h and zeros. Anything else is data. */
function isData(record: Uint8Array): boolean {
  for (let index = 2; index < RECORD_SIZE; index++) {
    if (record[index] === record[index - 2]) continue;
    return !isBlank(record) && record.some((byte) => byte !== 0 && byte !== EMPTY);
  }
  return false;
}

function hasEntries(record: Uint8Array): boolean {
  const isLabel = record[0] === LABEL && record.at(-ENTRY_SIZE) !== LABEL && hasName(record, 0);
  return (isLabel || isEntry(record, 0)) && isDirectory(record);
}

function isDirectory(record: Uint8Array): boolean {
  return ENTRY_STARTS.every((at) => [EMPTY, LABEL, STAMPS].includes(record[at]) || isEntry(record, at));
}

/** Whether 32 bytes look like the entry of a file, erased or not. */
function isEntry(bytes: Uint8Array, at: number): boolean {
  return (
    (bytes[at] <= LAST_USUAL_USER || bytes[at] === EMPTY) &&
    bytes[at + 12] < 32 &&
    bytes[at + 15] <= EXTENT_RECORDS &&
    hasName(bytes, at)
  );
}

function hasName(bytes: Uint8Array, at: number): boolean {
  return /^[!-~][ -~]*$/.test(fcbName(bytes, at + 1));
}
