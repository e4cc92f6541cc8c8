// ZIP's methods 2 to 5: bytes and back references, in which a byte that often follows the last has a short code.
import { Damage, type Output, type Reader } from './streams.js';

/** Starts a back reference, or with a 0 after it stands for itself. */
const ESCAPE = 0x90;
const SHORTEST_MATCH = 3;

/** One byte holds a reference's length and the high part of its distance. `factor`, 1 to 4, is the bits of the latter. */
export function unreduce(input: Reader, output: Output, size: number, factor: number): void {
  const next = byteReader(input);
  const lengthMask = 0xff >> factor;
  while (output.length < size) {
    const byte = next();
    const both = byte === ESCAPE ? next() : 0;
    if (both === 0) output.put(byte);
    else {
      const length = both & lengthMask;
      const extra = length === lengthMask ? next() : 0;
      const distance = (both >> (8 - factor)) * 256 + next() + 1;
      output.repeat(distance, length + extra + SHORTEST_MATCH);
    }
  }
}

/** Reads the list of each byte's usual followers, and returns what reads a byte by those lists. */
function byteReader(input: Reader): () => number {
  const lists = Array.from({ length: 256 }, () =>
    Array.from({ length: input.lowBits(6) }, () => input.lowBits(8)),
  ).reverse();
  let last = 0;
  return () => {
    const followers = lists[last];
    if (followers.length === 0 || input.lowBits(1) === 1) return (last = input.lowBits(8));
    const index = input.lowBits(Math.max(1, Math.ceil(Math.log2(followers.length))));
    if (index >= followers.length) throw new Damage('it has a code that stands for nothing');
    return (last = followers[index]);
  };
}
