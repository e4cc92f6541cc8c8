// Links one module from a .REL or .ZRL file, in Microsoft's format or in SLR's.
import { latin1Text } from '../text.js';
import type { LinkedModule, Linker } from './linker.js';

const [ABSOLUTE, PROGRAM, DATA, COMMON] = [0, 1, 2, 3];
// prettier-ignore
const ITEM = {
  selectCommon: 1, extension: 4, commonSize: 5, chainExternal: 6, lastWithName: 7, externalMinus: 8,
  externalPlus: 9, dataSize: 10, location: 11, chainAddress: 12, programSize: 13, endModule: 14, endFile: 15,
};
// prettier-ignore
const SLR = {
  word: 0x80, location: 0xa0, plus: 0xc0, minus: 0xd0,
  module: 0xf9, entry: 0xfa, common: 0xfb, external: 0xfc, endModule: 0xfe, endOfName: 0xff,
};
/** In SLR's format, this segment stands for an external, whose number follows. */
const SLR_EXTERNAL = 15;

/** Whether a file starts as a .REL file does, with the item that names its module. */
export function isRelFile(file: Uint8Array): boolean {
  return (file[0] & 0xfe) === 0x84 || file[0] === SLR.module;
}

/** The module: its program segment, and then its data segment. */
export function linkRelFile(file: Uint8Array, linker: Linker): LinkedModule {
  let position = 0;
  const bits = (count: number): number => {
    if (position + count > file.length * 8) linker.fail('the .REL file is cut short');
    // At most 8 bits are read at a time, so they lie within two bytes.
    const pair = (file[position >> 3] << 8) | file[(position >> 3) + 1];
    const value = (pair >> (16 - (position & 7) - count)) & ((1 << count) - 1);
    position += count;
    return value;
  };
  (file[0] === SLR.module ? linkSlr : linkMicrosoft)({ bits, word: () => bits(8) | (bits(8) << 8) }, linker);
  return linker.module;
}

/** The code of a module that must fit in so many bytes. */
export function linkWithin(file: Uint8Array, linker: Linker, room: number): Uint8Array {
  const { code, size } = linkRelFile(file, linker);
  return size <= room ? code : linker.fail(`it is ${size} bytes, and there is room for ${room}`);
}

/** A file being read. */
interface Stream {
  bits(count: number): number;
  word(): number;
}

/**
 * A stream of bits. An item is 0 and a byte; or 1, a segment and a word that is relative to it; or 100 and a
 * four-bit code, with a value (a segment and a word) and a name as the code requires.
 */
function linkMicrosoft({ bits, word }: Stream, linker: Linker): void {
  const bases = [0, linker.base, linker.base];
  const addends = new Map<number, number>();
  let common = '';
  const resolve = (segment: number, offset: number): number =>
    ((segment === COMMON ? linker.addressOf(common) : bases[segment]) + offset) & 0xffff;
  /** Each reference holds the address of the one before, and the first holds 0. */
  const fillChain = (head: number, value: number): void => {
    for (let at = head, left = 0x8000; at !== 0 && left > 0; left--) at = linker.change(at, () => value);
  };

  for (;;) {
    const segment = bits(1) === 0 ? undefined : bits(2);
    if (segment !== ABSOLUTE) {
      if (segment === undefined) linker.load(bits(8));
      else linker.loadWord(resolve(segment, word()));
      continue;
    }
    const item = bits(4);
    if (item === ITEM.endFile || item === ITEM.endModule) break;
    const [valueSegment, value] = item >= ITEM.commonSize ? [bits(2), word()] : [ABSOLUTE, 0];
    const name =
      item <= ITEM.lastWithName ? latin1Text(Array.from({ length: bits(3) || 8 }, () => bits(8))) : '';
    if (item === ITEM.extension) {
      linker.failOnArithmetic();
    } else if (item === ITEM.selectCommon) {
      common = name;
    } else if (item === ITEM.programSize) {
      bases[DATA] = bases[PROGRAM] + value;
      linker.reserve(value);
    } else if (item === ITEM.dataSize) {
      linker.reserve(value);
    } else if (item === ITEM.location) {
      linker.moveTo(valueSegment === COMMON ? undefined : resolve(valueSegment, value));
    } else if (item === ITEM.chainExternal && (valueSegment !== ABSOLUTE || value !== 0)) {
      fillChain(resolve(valueSegment, value), linker.addressOf(name));
    } else if (item === ITEM.chainAddress) {
      fillChain(resolve(valueSegment, value), linker.location ?? 0);
    } else if (item === ITEM.externalPlus || item === ITEM.externalMinus) {
      addends.set(linker.location ?? 0, (item === ITEM.externalPlus ? 1 : -1) * resolve(valueSegment, value));
    }
  }
  for (const [at, addend] of addends) linker.change(at, (address) => address + addend);
}

/**
 * A stream of bytes. An item below 80h is one less than the count of the bytes that follow. The low digit of
 * `word`, `location`, `plus` and `minus` is a segment, where common blocks count on from 3 in the order of their
 * naming. Externals count from 1. `plus` and `minus` change the next `word`.
 */
function linkSlr({ bits, word }: Stream, linker: Linker): void {
  const name = (): string => {
    const letters: number[] = [];
    for (let byte = bits(8); byte !== SLR.endOfName; byte = bits(8)) letters.push(byte);
    return latin1Text(letters);
  };
  const bases = [0, linker.base, linker.base];
  const commons: string[] = [];
  const externals: string[] = [];
  const valueIn = (segment: number): number =>
    segment === SLR_EXTERNAL
      ? linker.addressOf(externals[bits(8) - 1] ?? '')
      : (bases[segment] ?? linker.addressOf(commons[segment - COMMON] ?? '')) + word();
  let addend = 0;
  for (let item = bits(8); item !== SLR.endModule; item = bits(8)) {
    const segment = item & 0x0f;
    const kind = item - segment;
    if (item < SLR.word) {
      for (let count = 0; count <= item; count++) linker.load(bits(8));
    } else if (kind === SLR.word) {
      linker.loadWord(valueIn(segment) + addend);
      addend = 0;
    } else if (kind === SLR.plus || kind === SLR.minus) {
      addend += (kind === SLR.plus ? 1 : -1) * valueIn(segment);
    } else if (kind === SLR.location && segment !== SLR_EXTERNAL) {
      const offset = word();
      linker.moveTo(segment < COMMON ? bases[segment] + offset : undefined);
    } else if (item === SLR.module) {
      name();
      bases[DATA] += word();
      linker.reserve(bases[DATA] - linker.base + word());
    } else if (item === SLR.common) {
      commons.push(name());
      word();
    } else if (item === SLR.entry) {
      name();
      bits(8);
      word();
    } else if (item === SLR.external) {
      externals.push(name());
    } else {
      linker.failOnArithmetic();
    }
  }
}
