// Checks an image's directory against its format, its size and itself.
import { hexByte } from '../../hex.js';
import { printable } from '../../text.js';
import { Directory, type Entry, fileKey } from '../directory.js';
import { RECORD_SIZE } from '../drive.js';
import { blocksFor, directoryRecords, EMPTY, ENTRY_SIZE, EXTENT_RECORDS } from '../layout.js';
import { displayName } from '../names.js';
import { recordCount, recordsBetween, recordsOf } from './evidence.js';
import type { ImageDrive } from './image-drive.js';

/** Working disks have a stray entry here and there. Many mean that this is no directory. */
const ODDITIES_BORNE = 3;

/** Something wrong with an image. */
export interface Problem {
  readonly message: string;
  /** Whether using the image could lose data or return the wrong data without an error. */
  readonly isFatal: boolean;
  /** Whether it is that the image ends too soon. */
  readonly isCut?: boolean;
}

/** What a check found. */
export interface CheckReport {
  readonly problems: Problem[];
  /** The entries that belong to files and are well-formed in themselves. */
  readonly soundEntries: number;
  /** The entries in use that are not. */
  readonly unsoundEntries: number;
  /** Whether the directory has filled from its start, as CP/M fills it. */
  readonly fillsFromStart: boolean;
}

/** Checks the directory, and that the image holds every record of every file. */
export function checkImage(drive: ImageDrive): CheckReport {
  const { format, medium, parameters } = drive;
  const problems: Problem[] = [];
  const fatal = (message: string): unknown => problems.push({ message, isFatal: true });
  const minor = (message: string): unknown => problems.push({ message, isFatal: false });
  const cutShort = (what: string): unknown =>
    problems.push({
      message: `the image is cut short at ${medium.size} bytes, before the end of ${what}`,
      isFatal: true,
      isCut: true,
    });
  const isCutOff = (record: number): boolean => format.recordPosition(record) + RECORD_SIZE > medium.size;
  const scratch = new Uint8Array(RECORD_SIZE);
  drive.image.problems?.forEach(minor);

  const directory = new Directory(parameters);
  const records = recordsBetween(0, directoryRecords(parameters));
  if (records.some(isCutOff)) cutShort('its directory');
  for (const record of records) {
    if (medium.read(format.recordPosition(record), scratch)) {
      directory.bytes.set(scratch, record * RECORD_SIZE);
    } else fatal(`record ${record} of the directory is unreadable`);
  }

  const firstFileBlock = blocksFor(records.length, parameters);
  const holders = new Map<number, string>();
  const parts = new Set<string>();
  let soundEntries = 0;
  let unsoundEntries = 0;
  let oddities = 0;
  const odd = (message: string): unknown => (++oddities > ODDITIES_BORNE ? fatal : minor)(message);
  for (let slot = 0; slot <= parameters.drm; slot++) {
    const status = directory.status(slot);
    const kind = directory.kind(slot);
    if (kind === 'unknown') {
      odd(`directory entry ${slot} starts with ${hexByte(status)}h, which is no user number`);
      unsoundEntries++;
    }
    if (kind !== 'file') continue;

    const entry = directory.entry(slot);
    const name = nameOf(entry);
    const faultsBefore = problems.length;
    if (/^ |[\x00-\x1f\x7f]/.test(entry.name)) {
      // Zeroed sectors read as such entries, whereas a program may give its files any name that it likes.
      (entry.name.startsWith('\0\0') ? odd : minor)(`directory entry ${slot} has an unprintable name`);
    }
    if (entry.recordCount > EXTENT_RECORDS) fatal(`${name} has an extent of ${entry.recordCount} records`);
    const blocks = entry.blocks.filter((block) => block !== 0);
    const stray = blocks.find((block) => block < firstFileBlock || block > parameters.dsm);
    if (stray !== undefined) fatal(`${name} uses block ${stray}, which is outside the area for files`);
    if (problems.length > faultsBefore) {
      unsoundEntries++;
      continue;
    }
    soundEntries++;

    // Kaypro's spare directory blocks hold files on many disks that were not meant to boot.
    const reserved = blocks.find((block) => block < parameters.directoryBlocks);
    if (reserved !== undefined && !format.definition.sparedir) {
      minor(`${name} uses block ${reserved}, which the format reserves`);
    }
    const shared = blocks.find((block, index) => holders.has(block) || blocks.indexOf(block) < index);
    if (shared !== undefined) fatal(`${name} shares block ${shared} with ${holders.get(shared) ?? 'itself'}`);
    for (const block of blocks) holders.set(block, name);
    const part = `${fileKey(entry)}:${Math.floor(entry.extent / (parameters.exm + 1))}`;
    if (parts.has(part)) minor(`${name} has two entries for extent ${entry.extent}`);
    parts.add(part);

    if (entry.lastRecordBytes > RECORD_SIZE) {
      minor(`${name} counts ${entry.lastRecordBytes} bytes in a record of ${RECORD_SIZE}`);
    }
    const count = recordCount(entry, parameters.exm);
    const lastBlock = entry.blocks[(count - 1) >> parameters.bsh];
    if (count > 0 && !lastBlock) minor(`${name} has no block for the last record of extent ${entry.extent}`);
    if (medium.size >= format.imageSize && !medium.hasFlaws) continue;
    const used = recordsOf(entry, count, parameters.bsh);
    if (used.some(isCutOff)) cutShort(name);
    else if (used.some((record) => !medium.read(format.recordPosition(record), scratch))) {
      minor(`${name} has a sector that is missing or has a wrong checksum`);
    }
  }
  const fillsFromStart = directory.bytes.subarray(0, ENTRY_SIZE).some((byte) => byte !== EMPTY);
  return { problems, soundEntries, unsoundEntries, fillsFromStart };
}

function nameOf({ user, name }: Entry): string {
  return `${user === 0 ? '' : `${user}:`}${printable(displayName(name))}`;
}
