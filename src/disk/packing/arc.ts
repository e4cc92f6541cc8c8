// ARC files, which CP/M called ARK: each member's header and then its data, and an end mark after the last.
import { latin1Text } from '../../text.js';
import { type Archive, copyStored, type Entry, type Unpacker, unpackEntries } from './archive.js';
import { uncompress } from './compress.js';
import { hashedExpander, squareHash } from './crunch.js';
import { CODES } from './lzw.js';
import { expandingRuns } from './runs.js';
import { unsqueeze } from './squeeze.js';
import { Damage, Reader, reflectedCrc } from './streams.js';

const MARK = 0x1a;
const END = 0;
/** The header of this method has only one size. */
const OLD_STORED = 1;
const NAME_SIZE = 13;
const DATE_SIZE = 4;
const HEADER_SIZE = 29;
const OLD_HEADER_SIZE = 25;
const POLYNOMIAL = 0xa001;
/** The mark, a method (10 and 11 are PAK's), a name, and a packed size below 16 MB. */
const HEADER = /^\x1a[\x01-\x0b](?=[ -~\xa0-\xfe]{1,12}\0).{16}\0/s;
/** An archive that unpacks itself starts with this instruction, whose address is the start of the first header. */
const JUMP = 0xc3;

const productHash = (sum: number): number => (sum * 15073) % CODES;
const withoutRuns: typeof expandingRuns = (output) => (byte) => output.put(byte);

const METHODS: Record<number, Unpacker | undefined> = {
  1: copyStored,
  2: copyStored,
  3: (input, output) => input.take(input.remaining).forEach(expandingRuns(output)),
  4: unsqueeze,
  5: hashedMethod(withoutRuns, squareHash),
  6: hashedMethod(expandingRuns, squareHash),
  7: hashedMethod(expandingRuns, productHash),
  8(input, output, size) {
    const widest = input.byte();
    if (widest !== 12) throw new Damage(`it asks for codes of ${widest} bits`);
    uncompress(input, widest, expandingRuns(output), () => output.length >= size);
  },
  9: (input, output, size) => uncompress(input, 13, withoutRuns(output), () => output.length >= size),
};

function hashedMethod(sinkOf: typeof expandingRuns, hash: (sum: number) => number): Unpacker {
  return (input, output, size) => {
    const expand = hashedExpander(sinkOf(output), hash);
    while (output.length < size) expand(input.bits(12));
  };
}

/** Whether a file starts as an ARC file does. */
export function isArc(bytes: Uint8Array): boolean {
  return isHeaderAt(bytes, bytes[0] === JUMP ? 1 : 0);
}

/** An ARC file's members. There is no directory, so after a damaged header the next one has to be searched for. */
export function readArc(bytes: Uint8Array): Archive {
  const entries: Entry[] = [];
  const problems: string[] = [];
  const input = new Reader(bytes, bytes[0] === JUMP ? 1 : 0);
  let lost = 0;
  while (bytes[input.position] !== MARK || bytes[input.position + 1] !== END) {
    if (input.remaining < (bytes[input.position + 1] === OLD_STORED ? OLD_HEADER_SIZE : HEADER_SIZE)) {
      problems.push('it is cut short, so files may be missing');
      break;
    }
    if (isHeaderAt(bytes, input.position)) entries.push(readEntry(input));
    else {
      const start = input.position;
      while (input.remaining > 0 && !isHeaderAt(bytes, input.position)) input.byte();
      lost += input.position - start;
      if (input.remaining === 0) break;
    }
  }
  if (lost > 0) problems.push(`${lost} of its bytes follow no readable header, so files may be missing`);
  return { ...unpackEntries(entries, (content) => reflectedCrc(content, POLYNOMIAL)), problems };
}

function isHeaderAt(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === MARK && HEADER.test(latin1Text(bytes.subarray(at, at + HEADER_SIZE)));
}

function readEntry(input: Reader): Entry {
  const [, number] = input.take(2);
  // Some archivers for CP/M kept the name's attribute bits.
  const [name] = latin1Text(input.take(NAME_SIZE).map((byte) => byte & 0x7f)).split('\0');
  const packedSize = input.long();
  input.take(DATE_SIZE);
  const crc = input.word();
  const size = number === OLD_STORED ? packedSize : input.long();
  const packed = input.take(Math.min(packedSize, input.remaining));
  const method =
    packed.length < packedSize
      ? 'the archive is cut short before its end'
      : (METHODS[number] ?? `it is packed by method ${number}, which cpm does not read; PAK does`);
  return { folders: [], name, packed, size, crc, method };
}
