// Reads Intel HEX, which is how patches used to be passed around.
import { InputError } from '../errors.js';

const DATA = 0x00;
const END_OF_FILE = 0x01;
const UPPER_ADDRESS_TYPES = [0x02, 0x04];
const START_ADDRESS_TYPES = [0x03, 0x05];
/** The count, two address bytes, the type and the checksum. */
const RECORD_OVERHEAD = 5;

/** Bytes for consecutive addresses. */
export interface HexRun {
  readonly address: number;
  readonly bytes: number[];
  /** The line on which the run starts. */
  readonly line: number;
}

/** Whether a text is meant to be Intel HEX. */
export function looksLikeHex(text: string): boolean {
  return /^[\s\0]*:/.test(text);
}

/** The data in a HEX file, with adjacent records joined. */
export function parseHex(text: string, file: string): HexRun[] {
  const runs: HexRun[] = [];
  const taken = new Uint8Array(0x10000);
  for (const [index, untrimmed] of text.split('\n').entries()) {
    const fail = (cause: string): never => {
      throw new InputError(`${file}:${index + 1}: ${cause}`);
    };
    // Paper tape left NULs between the records.
    const line = untrimmed.replaceAll('\0', '').trim();
    if (line === '') continue;
    if (!/^:[\da-f]{10,520}$/i.test(line) || line.length % 2 === 0) fail('not an Intel HEX record');
    const record = line.match(/[\da-f]{2}/gi)!.map((pair) => parseInt(pair, 16));
    const [count, high, low, type] = record;
    if (record.length !== count + RECORD_OVERHEAD) {
      fail(`the record does not hold the ${count} bytes that it announces`);
    }
    if (record.reduce((sum, byte) => sum + byte) % 0x100 !== 0) fail('the checksum is wrong');
    const address = (high << 8) | low;
    const bytes = record.slice(4, -1);

    // CP/M's ASM ends a file with an empty data record.
    if (type === END_OF_FILE || (type === DATA && count === 0)) {
      return runs.length > 0 ? runs : fail('the file holds no data');
    }
    if (START_ADDRESS_TYPES.includes(type)) continue;
    if (UPPER_ADDRESS_TYPES.includes(type) && bytes.every((byte) => byte === 0)) continue;
    if (type !== DATA || address + count > taken.length) fail('the record lies outside the 64K of memory');
    if (taken.subarray(address, address + count).includes(1)) fail('the record overlaps an earlier one');
    taken.fill(1, address, address + count);
    const last = runs.at(-1);
    if (last && last.address + last.bytes.length === address) last.bytes.push(...bytes);
    else runs.push({ address, bytes, line: index + 1 });
  }
  throw new InputError(
    `${file}:${text.trimEnd().split('\n').length}: the end record is missing, so the file may be cut short`,
  );
}
