// The part of a patch to MOVCPM.COM that changes its relocation bitmap, and so says which new bytes are addresses.
//
// Under DDT, MOVCPM's module begins at 0900h with the boot loader. It is followed by a bit for each of its bytes, set
// for the page of an address. The module's length depends on the BIOS in it, so the bitmap's place must be worked out.
import { hexByte, hexWord } from '../hex.js';
import { markedOffsets } from '../system/relocation.js';
import { holds, liesInSystem, type HexRun } from './hex-file.js';
import type { Piece } from './listing.js';
import { SYSTEM_SIZE, basesAt, systemOffset } from './offsets.js';

const MODULE = 0x900;
const LENGTHS = { step: 0x80, most: 0x4000 };

/** For each offset from the CCP that the patch's bits cover, whether that byte is an address's page. */
export type Bitmap = ReadonlyMap<number, boolean>;

/** Reads the runs behind the system as bitmap, if at some length of the module they describe the other runs. */
export function findBitmap(runs: readonly HexRun[], loadBase: number): Bitmap | undefined {
  const code = runs.filter((run) => liesInSystem(run, loadBase));
  const byteAt = (offset: number): number | undefined => {
    const run = code.find((each) => holds(each, loadBase + offset));
    return run?.bytes[loadBase + offset - run.address];
  };
  for (let length = loadBase - MODULE + SYSTEM_SIZE; length <= LENGTHS.most; length += LENGTHS.step) {
    const ccpBits = MODULE + length + (loadBase - MODULE) / 8;
    const bitmap = new Map<number, boolean>();
    const describesCode = (run: HexRun): boolean => {
      const first = 8 * (run.address - ccpBits);
      const marked = markedOffsets(Uint8Array.from(run.bytes), 8 * run.bytes.length);
      const changed = Array.from({ length: 8 * run.bytes.length }, (_, bit) => bit).filter(
        (bit) => byteAt(first + bit) !== undefined,
      );
      for (const bit of changed) bitmap.set(first + bit, marked.includes(bit));
      return changed.length > 0 && marked.every((bit) => (byteAt(first + bit) ?? 0) <= SYSTEM_SIZE >> 8);
    };
    if (runs.every((run) => code.includes(run) || describesCode(run))) return bitmap;
  }
  return undefined;
}

/** A piece with the source that the bitmap gives it, if the bitmap covers it. */
export function asMarked(piece: Piece, bitmap: Bitmap): Piece {
  const { address, bytes, text, word } = piece;
  const isMarked = bitmap.get(address + bytes.length - 1);
  if (isMarked === undefined || piece.isText) return piece;
  if (word !== undefined) {
    const operand = isMarked ? systemOffset(word, basesAt(0)) : `0${hexWord(word)}h`;
    return { ...piece, source: text.replace(/\b0?[\dA-F]{4}h/, operand) };
  }
  if (!isMarked) return piece;
  const operands = [...bytes.slice(0, -1).map((byte) => `0${hexByte(byte)}h`), `hi(CCP)+${bytes.at(-1)}`];
  return { ...piece, source: `db ${operands.join()}` };
}
