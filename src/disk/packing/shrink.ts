// ZIP's method 1: LZW in which the packer says when codes get wider, and when unused strings are dropped.
import { NO_PREFIX, StringTable } from './lzw.js';
import { Damage, type Output, type Reader } from './streams.js';

/** The code after this one is a command. */
const ESCAPE = 256;
const WIDEN = 1;
const DROP_LEAVES = 2;
const FIRST_STRING = 257;
const NARROWEST = 9;
const WIDEST = 13;
const CODES = 1 << WIDEST;

/** A new string gets the lowest code that is free. */
export function unshrink(input: Reader, output: Output, size: number): void {
  const table = new StringTable(CODES);
  let lowest = 0;
  const learn = (prefix: number, suffix: number): void => {
    while (table.has(lowest)) lowest++;
    if (lowest < CODES) table.define(lowest, prefix, suffix);
  };
  for (let byte = 0; byte < FIRST_STRING; byte++) learn(NO_PREFIX, byte);
  const put = (byte: number): void => output.put(byte);
  for (let width = NARROWEST; output.length < size;) {
    const code = input.lowBits(width);
    if (code !== ESCAPE) {
      table.expand(code, put, learn);
      continue;
    }
    const command = input.lowBits(width);
    if (command === WIDEN && width < WIDEST) width++;
    else if (command === DROP_LEAVES) table.forgetLeaves((lowest = FIRST_STRING));
    else throw new Damage('it has a code that stands for nothing');
  }
}
