// ZIP's method 6: bytes and back references under prefix codes, whose lengths come first.
import { Damage, type Output, type Reader } from './streams.js';

// Bits of the entry's flags.
const HAS_LARGE_WINDOW = 2;
const HAS_CODED_BYTES = 4;

const LONGEST_CODE = 16;
/** How many symbols there are for a reference's length, and for the high part of its distance. */
const MATCH_SYMBOLS = 64;

/** The entry's flags choose among four variants. */
export function explode(input: Reader, output: Output, size: number, flags: number): void {
  const plainBits = flags & HAS_LARGE_WINDOW ? 7 : 6;
  const shortestMatch = flags & HAS_CODED_BYTES ? 3 : 2;
  const readByte = flags & HAS_CODED_BYTES ? symbolReader(input, 256) : () => input.lowBits(8);
  const readLength = symbolReader(input, MATCH_SYMBOLS);
  const readDistance = symbolReader(input, MATCH_SYMBOLS);
  while (output.length < size) {
    if (input.lowBits(1) === 1) output.put(readByte());
    else {
      const distance = input.lowBits(plainBits) + (readDistance() << plainBits) + 1;
      const length = readLength();
      const extra = length === MATCH_SYMBOLS - 1 ? input.lowBits(8) : 0;
      output.repeat(distance, length + extra + shortestMatch);
    }
  }
}

/** Reads the lengths of the symbols' codes, a run of them in each byte, and returns what reads a symbol. */
function symbolReader(input: Reader, symbols: number): () => number {
  const byLength = Array.from({ length: LONGEST_CODE }, (): number[] => []);
  let count = 0;
  for (const run of input.take(input.byte() + 1)) {
    for (let left = run >> 4; left >= 0; left--) byLength[run & 0xf].push(count++);
  }
  if (count !== symbols) throw new Damage(`its code tree has ${count} symbols`);
  // With their bits inverted, the codes count up from the shortest.
  return () => {
    let rank = 0;
    for (const group of byLength) {
      rank = rank * 2 + 1 - input.lowBits(1);
      if (rank < group.length) return group[rank];
      rank -= group.length;
    }
    throw new Damage('it has a code that stands for nothing');
  };
}
