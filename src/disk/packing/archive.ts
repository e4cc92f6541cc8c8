// What an archive of any kind is read into, and how the entries of ARC and ZIP files are unpacked and checked.
import { MAX_FILE_SIZE } from '../layout.js';
import { cpmNames, type StoredName } from './member-names.js';
import { Damage, Output, Reader, TooLarge } from './streams.js';

/** The size of the directory of the drive that an archive becomes. */
const DIRECTORY_ENTRIES = 1024;

/** The same as a limit, for TooLarge. */
export const DIRECTORY_LIMIT = '1,024 directory entries';

/** A file in an archive. */
export interface Member {
  /** The padded name. */
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The bytes at the end that are said to be padding. Some librarians counted wrongly, so they are kept. */
  readonly padding?: number;
  /** Why it cannot be read, if it cannot. */
  readonly damage?: string;
}

/** All that is in an archive. */
export interface Archive {
  readonly members: readonly Member[];
  /** What is wrong with it as a whole. */
  readonly problems: readonly string[];
  /** What is not wrong, and the user should still know. */
  readonly notices?: readonly string[];
}

/** Unpacks one file into an empty output. A code that does not mark its own end stops at `size` bytes. */
export type Unpacker = (input: Reader, output: Output, size: number) => void;

/** A file as an ARC or ZIP file holds it. */
export interface Entry extends StoredName {
  readonly packed: Uint8Array;
  /** The size and the CRC that it should unpack to. */
  readonly size: number;
  readonly crc: number;
  /** How to unpack it, or why that cannot be done. */
  readonly method: Unpacker | string;
}

/** The method of a file that is not packed. */
export const copyStored: Unpacker = (input, output) => output.putAll(input.take(input.remaining));

/** Unpacks and checks each entry, and gives it a CP/M name. */
export function unpackEntries(
  entries: readonly Entry[],
  crcOf: (bytes: Uint8Array) => number,
): Omit<Archive, 'problems'> {
  if (entries.length > DIRECTORY_ENTRIES) throw new TooLarge(DIRECTORY_LIMIT);
  const { names, notices } = cpmNames(entries);
  let total = 0;
  const members = entries.map((entry, index): Member => {
    const output = new Output(MAX_FILE_SIZE);
    const damage = unpackEntry(entry, output, crcOf);
    // All members share one limit, which a failed attempt also uses up.
    total += output.length;
    if (total > MAX_FILE_SIZE) throw new TooLarge(MAX_FILE_SIZE);
    return {
      name: names[index],
      bytes: damage ? entry.packed : output.bytes.subarray(0, entry.size),
      damage,
    };
  });
  return { members, notices };
}

/** Returns what is wrong with the entry, if anything is. */
function unpackEntry(
  { packed, size, crc, method }: Entry,
  output: Output,
  crcOf: (bytes: Uint8Array) => number,
): string | undefined {
  if (typeof method === 'string') return method;
  try {
    method(new Reader(packed), output, size);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    return `its packed data is damaged (${error.message})`;
  }
  if (output.length < size) return `it unpacks to ${output.length} bytes, and should have ${size}`;
  // In some ARC files the last run goes on past the end of the file, so the size decides.
  return crcOf(output.bytes.subarray(0, size)) === crc ? undefined : 'its CRC is wrong';
}
