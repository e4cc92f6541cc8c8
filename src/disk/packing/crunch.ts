// The body of a crunched file, which is LZW. In both versions the codes depend on the packer's hash table, so the
// unpacker has to keep the same one.
import { CODES, NO_PREFIX, StringTable } from './lzw.js';
import { expandingRuns } from './runs.js';
import type { Output, Reader } from './streams.js';

const WIDEST = 12;

const OLD_END = 0;
const OLD_STRIDE = 101;

/** Where a string belongs in the table of version 1, by the sum of its prefix and suffix in 16 bits. */
export const squareHash = (sum: number): number => (Math.imul(sum | 0x800, sum | 0x800) >>> 6) % CODES;

/** Version 1: codes of 12 bits, each of which is its string's place in the hash table. */
export function uncrunchOld(input: Reader, output: Output): void {
  const expand = hashedExpander(expandingRuns(output), squareHash, OLD_END);
  for (let code = input.bits(WIDEST); code !== OLD_END; code = input.bits(WIDEST)) expand(code);
}

/** Returns what sends each code of version 1 to `put` as its string. ARC has the same codes, with no end code. */
export function hashedExpander(
  put: (byte: number) => void,
  hash: (sum: number) => number,
  endCode?: number,
): (code: number) => void {
  const table = new StringTable();
  const nextInChain = new Uint16Array(CODES);
  let free = endCode === undefined ? CODES : CODES - 1;
  const isTaken = (code: number): boolean => code === endCode || table.has(code);
  const learn = (prefix: number, suffix: number): void => {
    if (free === 0) return;
    free--;
    let code = hash((prefix + suffix) & 0xffff);
    if (isTaken(code)) {
      while (nextInChain[code] !== 0) code = nextInChain[code];
      const last = code;
      code = (last + OLD_STRIDE) % CODES;
      while (isTaken(code)) code = (code + 1) % CODES;
      nextInChain[last] = code;
    }
    table.define(code, prefix, suffix);
  };
  for (let byte = 0; byte < 256; byte++) learn(NO_PREFIX, byte);
  return (code) => table.expand(code, put, learn);
}

const END = 256;
const RESTART = 257;
const FIRST_STRING = 260;
const NARROWEST = 9;
const HASH_SLOTS = 5003;

/** Version 2: codes of 9 to 12 bits, given out in order. Once all are out, those never used are given out again. */
export function uncrunch(input: Reader, output: Output): void {
  const put = expandingRuns(output);
  while (readSection(input, put) === RESTART);
}

/** Unpacks with a fresh table, and returns the code that ended its use. */
function readSection(input: Reader, put: (byte: number) => void): number {
  const table = new StringTable();
  const slots = new Int16Array(HASH_SLOTS).fill(-1);
  const wasUsed = new Uint8Array(CODES).fill(1, 0, FIRST_STRING);
  let count = 0;
  const learn = (prefix: number, suffix: number): void => {
    const isFull = count === CODES;
    const stride = ((((prefix >> 4) & 0xff) ^ suffix) | ((prefix & 0xf) << 8)) + 1;
    let slot = stride;
    while (slots[slot] >= 0 && (!isFull || wasUsed[slots[slot]])) slot = (slot + stride) % HASH_SLOTS;
    if (!isFull) slots[slot] = count++;
    if (slots[slot] >= 0) table.define(slots[slot], prefix, suffix);
  };
  while (count < FIRST_STRING) learn(NO_PREFIX, count < END ? count : 0);
  for (let width = NARROWEST; ;) {
    if (width < WIDEST && count + 1 >= 1 << width) width++;
    const code = input.bits(width);
    if (code === END || code === RESTART) return code;
    if (code > RESTART && code < FIRST_STRING) continue;
    wasUsed[code] = 1;
    table.expand(code, put, learn);
  }
}
