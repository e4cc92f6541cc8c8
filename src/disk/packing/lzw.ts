// The table of strings that all LZW codes share. They differ in which code a new string gets.
import { Damage } from './streams.js';

/** The codes in a table of the usual size. */
export const CODES = 4096;

/** The prefix of a string of one byte. */
export const NO_PREFIX = 0xffff;

/** Strings by their codes. Each is an earlier string and one more byte. */
export class StringTable {
  private readonly prefixes: Uint16Array;
  private readonly suffixes: Uint8Array;
  private readonly isDefined: Uint8Array;
  private readonly reversed: Uint8Array;
  private previous: number | undefined;
  private firstByte = 0;

  constructor(private readonly codes = CODES) {
    this.prefixes = new Uint16Array(codes);
    this.suffixes = new Uint8Array(codes);
    this.isDefined = new Uint8Array(codes);
    this.reversed = new Uint8Array(codes);
  }

  has(code: number): boolean {
    return this.isDefined[code] === 1;
  }

  define(code: number, prefix: number, suffix: number): void {
    this.prefixes[code] = prefix;
    this.suffixes[code] = suffix;
    this.isDefined[code] = 1;
  }

  /** Frees each code from `first` up that is the prefix of no other. */
  forgetLeaves(first: number): void {
    const isPrefix = new Uint8Array(this.codes);
    for (let code = first; code < this.codes; code++) if (this.has(code)) isPrefix[this.prefixes[code]] = 1;
    for (let code = first; code < this.codes; code++) this.isDefined[code] &= isPrefix[code];
  }

  /** Sends a code's string to `put`, and the string that the packer learned just before it to `learn`. */
  expand(code: number, put: (byte: number) => void, learn: (prefix: number, suffix: number) => void): void {
    let prefix = this.previous;
    let length = 0;
    for (let link = code; link !== NO_PREFIX; link = this.prefixes[link]) {
      // The packer is one string ahead, and may use that string at once. It then ends as it begins.
      // Where codes are given out again, as in a shrunk file, an older string can lead to it too.
      if (!this.has(link) && prefix !== undefined) {
        learn(prefix, this.firstByte);
        prefix = undefined;
      }
      if (!this.has(link) || length === this.codes) throw new Damage('it has a code that stands for nothing');
      this.reversed[length++] = this.suffixes[link];
    }
    this.firstByte = this.reversed[length - 1];
    while (length > 0) put(this.reversed[--length]);
    if (prefix !== undefined) learn(prefix, this.firstByte);
    this.previous = code;
  }
}
