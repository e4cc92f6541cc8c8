// Reads Intel HEX, which is how patches used to be passed around.
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import { SYSTEM_SIZE } from './offsets.js';

const DATA = 0x00;
const END_OF_FILE = 0x01;
const UPPER_ADDRESS_TYPES = [0x02, 0x04];
const START_ADDRESS_TYPES = [0x03, 0x05];
/** The count, two address bytes, the type and the checksum. */
const RECORD_OVERHEAD = 5;
const RECORD = /:[\da-f]{10,}/gi;
const UNWRITTEN = -1;

/** Bytes for consecutive addresses. */
export interface HexRun {
  readonly address: number;
  readonly bytes: number[];
  /** The line on which the run starts. */
  readonly line: number;
}

interface HexRecord {
  readonly type: number;
  readonly address: number;
  readonly bytes: number[];
}

/** Whether a text is meant to be Intel HEX. */
export function looksLikeHex(text: string): boolean {
  return /^[\s\0]*:/.test(text);
}

/** The data in a HEX file, with adjacent records joined. `warn` hears of what may be data, and was not read. */
export function parseHex(text: string, file: string, warn?: (message: string) => void): HexRun[] {
  const [content] = text.split('\x1a', 1);
  // Paper tape left NULs between the records.
  const lines = content.split('\n').map((line) => line.replaceAll('\0', '').trim());
  const records = lines.map(readRecord);
  const fail = (index: number, cause: string): never => {
    throw new InputError(`${file}:${index + 1}: ${cause}`);
  };
  const end = endOf(records);
  const runs: HexRun[] = [];
  const memory = new Int16Array(0x10000).fill(UNWRITTEN);

  for (const [index, record] of records.slice(0, end).entries()) {
    if (lines[index] === '') continue;
    if (typeof record === 'string') return fail(index, record);
    const { type, address, bytes } = record;
    if (START_ADDRESS_TYPES.includes(type) || (type === DATA && bytes.length === 0)) continue;
    if (UPPER_ADDRESS_TYPES.includes(type) && bytes.every((byte) => byte === 0)) continue;
    if (type !== DATA || address + bytes.length > memory.length) {
      fail(index, 'the record lies outside the 64K of memory');
    }
    if (bytes.some((_, offset) => memory[address + offset] !== UNWRITTEN)) {
      fail(index, 'the record overlaps an earlier one');
    }
    memory.set(bytes, address);
    const last = runs.at(-1);
    if (last && last.address + last.bytes.length === address) last.bytes.push(...bytes);
    else runs.push({ address, bytes, line: index + 1 });
  }
  if (end === undefined) {
    return fail(lines.findLastIndex(Boolean), 'the end record is missing, so the file may be cut short');
  }

  // What follows the end is usually left over in the assembler's buffer, and then repeats earlier records.
  const isNew = (record: HexRecord | string): record is HexRecord =>
    typeof record !== 'string' &&
    record.type === DATA &&
    record.bytes.some((byte, offset) => memory[record.address + offset] !== byte);
  for (let index = end + 1; index < lines.length; index++) {
    const record = records[index];
    if (isNew(record)) {
      fail(index, `data follows the end record on line ${end + 1}; move that record to the end of the file`);
    } else if (typeof record === 'string' && lines[index].match(RECORD)) {
      warn?.(`${file}:${index + 1}: a damaged record follows the end record, and was not read`);
    }
  }
  const hidden = text.slice(content.length).match(RECORD)?.map(readRecord).find(isNew);
  if (hidden) {
    warn?.(
      `${file}: data for ${hexWord(hidden.address)}h follows the ^Z that ends the file, and was not read; ` +
        'if two files were joined, give them one by one',
    );
  }
  return runs.length > 0 ? runs : fail(end, 'the file holds no data');
}

/** CP/M's ASM ends a file with an empty data record, but other assemblers write one at each ORG. */
function endOf(records: readonly (HexRecord | string)[]): number | undefined {
  const isA = (type: number) => (record: HexRecord | string) =>
    typeof record !== 'string' && record.type === type && record.bytes.length === 0;
  return [records.findIndex(isA(END_OF_FILE)), records.findLastIndex(isA(DATA))].find((index) => index >= 0);
}

/** A line's record, or what is wrong with it. */
function readRecord(line: string): HexRecord | string {
  if (!/^:[\da-f]{10,520}$/i.test(line) || line.length % 2 === 0) return 'not an Intel HEX record';
  const fields = line.match(/[\da-f]{2}/gi)!.map((pair) => parseInt(pair, 16));
  const [count, high, low, type] = fields;
  if (fields.length !== count + RECORD_OVERHEAD) {
    return `the record does not hold the ${count} bytes that it announces`;
  }
  if (fields.reduce((sum, byte) => sum + byte) % 0x100 !== 0) return 'the checksum is wrong';
  if (type === END_OF_FILE && count > 0) return 'an end record may hold no data';
  return { type, address: (high << 8) | low, bytes: fields.slice(4, -1) };
}

/** Whether an address is one of a run's. */
export function holds(run: { address: number; bytes: ArrayLike<number> }, address: number): boolean {
  return address >= run.address && address < run.address + run.bytes.length;
}

/** Whether a run lies in the CCP and BDOS, if the CCP is at `base`. */
export function liesInSystem({ address, bytes }: HexRun, base: number): boolean {
  return address >= base && address + bytes.length <= base + SYSTEM_SIZE;
}
