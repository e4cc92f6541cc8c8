/** A byte as two upper-case hexadecimal digits. */
export function hexByte(value: number): string {
  return value.toString(16).toUpperCase().padStart(2, '0');
}

/** A word as four upper-case hexadecimal digits. */
export function hexWord(value: number): string {
  return value.toString(16).toUpperCase().padStart(4, '0');
}

/** Bytes in hexadecimal, with spaces between them. */
export function hexBytes(bytes: Iterable<number>): string {
  return Array.from(bytes, hexByte).join(' ');
}
