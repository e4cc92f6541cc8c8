// The arithmetic that the BDOS does with a disk parameter block: from blocks and records to sectors.
import { InputError } from '../errors.js';
import { type DiskParameters, type Drive, type ReadableDisk, RECORD_SIZE } from './drive.js';

/** The bytes in a directory entry. */
export const ENTRY_SIZE = 32;

/** What formatting fills a disk with, and so the first byte of a free directory entry. */
export const EMPTY = 0xe5;

/** The ^Z that ends a text and fills out a short last record. */
export const END_OF_FILE = 0x1a;

/** The records in a logical extent, which is 16K. */
export const EXTENT_RECORDS = 128;

/** The most records that CP/M 2.2 can count, in a file or on a drive: 8 MB. */
export const MAX_RECORDS = 0x10000;

/** The bytes in the largest CP/M 2.2 file. */
export const MAX_FILE_SIZE = MAX_RECORDS * RECORD_SIZE;

/** The shape of folder drives and memory drives: 8 MB in 4K blocks, with 1,024 directory entries. */
export const ROOMY_PARAMETERS: DiskParameters = {
  // Track and sector numbers then both fit in a byte, which is all that some disk utilities pass.
  spt: 256,
  bsh: 5,
  exm: 1,
  dsm: 2047,
  drm: 1023,
  directoryBlocks: 8,
  off: 0,
};

/** The bytes in a block. */
export function blockSize({ bsh }: DiskParameters): number {
  return RECORD_SIZE << bsh;
}

/** The records that `size` bytes take. */
export function recordsFor(size: number): number {
  return Math.ceil(size / RECORD_SIZE);
}

/** A copy of `bytes` that is filled out with ^Z, or cut, to a whole number of records. */
export function padToRecords(bytes: Uint8Array, records = recordsFor(bytes.length)): Uint8Array {
  const padded = new Uint8Array(records * RECORD_SIZE).fill(END_OF_FILE, bytes.length);
  padded.set(bytes.subarray(0, padded.length));
  return padded;
}

/** The blocks that `records` records take. */
export function blocksFor(records: number, { bsh }: DiskParameters): number {
  return Math.ceil(records / (1 << bsh));
}

/** The records that the directory takes. */
export function directoryRecords({ drm }: DiskParameters): number {
  return recordsFor((drm + 1) * ENTRY_SIZE);
}

/** The track and sector of a record, counted from the start of the directory. */
export function locate(
  { parameters, skewTable }: ReadableDisk,
  record: number,
): [track: number, sector: number] {
  const index = record % parameters.spt;
  return [parameters.off + Math.floor(record / parameters.spt), skewTable ? skewTable[index] : index];
}

/** Fills `bytes`, a whole number of records, from record `first` on. */
export function readRecords(drive: ReadableDisk, first: number, bytes: Uint8Array): void {
  transfer(drive, 'read', first, bytes);
}

/** Writes `bytes`, a whole number of records, from record `first` on. */
export function writeRecords(drive: Drive, first: number, bytes: Uint8Array): void {
  transfer(drive, 'write', first, bytes);
}

function transfer<Action extends 'read' | 'write'>(
  drive: ReadableDisk & Record<Action, Drive['read']>,
  action: Action,
  first: number,
  bytes: Uint8Array,
): void {
  for (let offset = 0; offset < bytes.length; offset += RECORD_SIZE) {
    const [track, sector] = locate(drive, first + offset / RECORD_SIZE);
    if (!drive[action](track, sector, bytes.subarray(offset, offset + RECORD_SIZE))) {
      throw new InputError(`${drive.label}: cannot ${action} track ${track}, sector ${sector}`);
    }
  }
}
