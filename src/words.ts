/** The little-endian word at an offset. */
export function wordAt(bytes: Uint8Array, offset: number): number {
  return bytes[offset] | (bytes[offset + 1] << 8);
}

/** Words as little-endian bytes. */
export function wordBytes(...words: number[]): number[] {
  return words.flatMap((word) => [word & 0xff, word >> 8]);
}
