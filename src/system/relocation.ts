// Code that can be moved by whole pages, and Digital Research's .PRL and .SPR files, which hold such code.
import { InputError } from '../errors.js';
import { wordAt } from '../words.js';

const HEADER_SIZE = 0x100;
/** Where the header has the length of the code, and that of the memory which the module uses beyond it. */
const [CODE_LENGTH, EXTRA_LENGTH] = [1, 4];

/** Code assembled for address 0, with the offsets of the bytes that hold an address's page. */
export interface Relocatable {
  readonly code: Uint8Array;
  readonly pageBytes: readonly number[];
}

/** The module in a .PRL or .SPR file. `size` includes the memory that it asks for beyond its code. */
export interface PageRelocatable extends Relocatable {
  readonly size: number;
}

/** The code for another address. `pages` gives the pages that stand for other modules, by their stand-ins. */
export function relocated(
  { code, pageBytes }: Relocatable,
  base: number,
  pages: Readonly<Partial<Record<number, number>>> = {},
): Uint8Array {
  const moved = Uint8Array.from(code);
  for (const offset of pageBytes) moved[offset] = pages[code[offset]] ?? code[offset] + (base >> 8);
  return moved;
}

/** The numbers of the bits that are set among a bitmap's first `count`, high bit first. */
export function markedOffsets(bitmap: Uint8Array, count: number): number[] {
  const offsets: number[] = [];
  for (let bit = 0; bit < count; bit++) if (bitmap[bit >> 3] & (0x80 >> (bit & 7))) offsets.push(bit);
  return offsets;
}

/** Whether a file starts as a .PRL or .SPR file does: with a page that holds little but the code's length. */
export function isPageRelocatable(file: Uint8Array): boolean {
  return file[0] === 0 && file[2] !== 0 && file[3] === 0 && file.subarray(16, 32).every((byte) => byte === 0);
}

/** The module in a .PRL or .SPR file. That of a .PRL file is assembled for 0100h. */
export function readPageRelocatable(file: Uint8Array, name: string): PageRelocatable {
  if (!isPageRelocatable(file)) throw new InputError(`${name}: not a .PRL or .SPR file`);
  return moduleAfterHeader(file, name, wordAt(file, EXTRA_LENGTH));
}

/** The same for a file that has only the length of the code in its header, and other things besides. */
export function moduleAfterHeader(file: Uint8Array, name: string, extraLength = 0): PageRelocatable {
  const length = wordAt(file, CODE_LENGTH);
  const bitmap = file.subarray(HEADER_SIZE + length);
  // Some linkers leave out a last byte that is only partly used.
  if (bitmap.length < length >> 3) {
    throw new InputError(`${name}: the file is cut short of its ${length} bytes of code and their bitmap`);
  }
  return {
    code: file.subarray(HEADER_SIZE, HEADER_SIZE + length),
    pageBytes: markedOffsets(bitmap, length),
    size: length + extraLength,
  };
}
