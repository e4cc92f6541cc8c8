// The LZW of Unix's compress, which ARC took over: codes of 9 bits and up, given out in order.
import { NO_PREFIX, StringTable } from './lzw.js';
import type { Reader } from './streams.js';

const RESTART = 256;
const NARROWEST = 9;
/** Codes are written in groups, and the rest of a group is unused after a restart. */
const GROUP = 8;

/** Sends bytes to `put` until `isDone`. */
export function uncompress(
  input: Reader,
  widest: number,
  put: (byte: number) => void,
  isDone: () => boolean,
): void {
  const codes = 1 << widest;
  while (!isDone()) {
    const table = new StringTable(codes);
    let count = 0;
    const learn = (prefix: number, suffix: number): void => {
      if (count < codes) table.define(count++, prefix, suffix);
    };
    while (count <= RESTART) learn(NO_PREFIX, count);
    for (let read = 1, width = NARROWEST; !isDone(); read++) {
      if (width < widest && count >= 1 << width) width++;
      const code = input.lowBits(width);
      if (code === RESTART) {
        for (; read % GROUP !== 0; read++) input.lowBits(width);
        break;
      }
      table.expand(code, put, learn);
    }
  }
}
