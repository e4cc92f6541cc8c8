// A piece of a system's code that a user has asked for, by a function's number, a name, an address or a range.
import { InputError, unlessRefused } from '../errors.js';
import { hexWord } from '../hex.js';
import { BIOS_ENTRIES, type System } from '../system/system.js';
import { isLayoutName, systemSymbols, type MapName } from './assemble-patch.js';
import { assemble } from './assembler.js';
import { piecesOf, sourceOf, systemPieces, type Piece } from './listing.js';
import { offsetNamer, systemOffset, type Namer } from './offsets.js';
import { sweepOne } from './sweep.js';

/** A routine is taken to go on past a jump or a return only if it has branched to somewhere this near. */
const NEAR = 0x40;
const LONGEST_ROUTINE = 60;

/** One instruction, or some data. */
export interface ExcerptLine {
  readonly address: number;
  /** The address as a patch gives it. */
  readonly offset: string;
  readonly bytes: readonly number[];
  /** The name of the address, if it has one. */
  readonly label?: string;
  /** Source that assembles to the bytes, at any memory size. */
  readonly text: string;
}

/** What to show. Without a number of `lines` or a range, that is the code as far as the end of its routine. */
export interface ExcerptRequest {
  readonly place: string;
  readonly lines?: number;
}

/** The code at a place. */
export function excerptOf(
  system: System,
  map: readonly MapName[],
  { place, lines }: ExcerptRequest,
): ExcerptLine[] {
  const { code, ccpBase, biosBase } = system;
  if (lines !== undefined && !(Number.isInteger(lines) && lines > 0)) {
    throw new InputError('--lines takes a whole number, of 1 or more');
  }
  const [start, last, ...more] = place.split('..').map((text) => addressOf(text, system, map));
  if (last < start || more.length > 0) {
    throw new InputError(`${place}: a range is its first address, "..", and its last`);
  }

  const labels = new Map(
    map
      .filter(({ address }) => address < biosBase)
      .toReversed()
      .map((each) => [each.address, each.name]),
  );
  const name: Namer = (address) => labels.get(address) ?? offsetNamer(system)(address);
  // The whole system shows where text and tables lie, unless the place is in the middle of what it took for a piece.
  const whole = systemPieces(system).filter(({ address }) => address >= start);
  const pieces = whole[0]?.address === start ? whole : piecesOf(code.subarray(start - ccpBase), start, name);
  const wanted = pieces.filter(({ address }) => address <= (last ?? biosBase));
  const count = lines ?? (last === undefined ? routineLength(wanted) : wanted.length);
  return wanted.slice(0, count).map((piece) => {
    const { address, bytes } = piece;
    const source = sourceOf(bytes, address, [piece], name);
    const text =
      source.length === 1 ? source[0] : `db ${source.map((line) => line.replace('db ', '')).join()}`;
    return { address, offset: systemOffset(address, system), bytes, label: labels.get(address), text };
  });
}

/** A small number is a function's. Anything else is read as `@at` reads it. */
function addressOf(text: string, system: System, mapNames: readonly MapName[]): number {
  const expression = (/^\s*\d{1,3}\s*$/.test(text) ? `bdos${Number(text)}` : text.trim()).toLowerCase();
  const known = Object.entries(systemSymbols({ system, mapNames })).filter(
    ([name]) => !isLayoutName(name) || name in system.symbols,
  );
  const source = `__place equ ${expression.replace(/^[a-f][\da-f]{3}h$/, '0$&')}`;
  const address = /^[\w+\-() ]+$/.test(expression)
    ? unlessRefused(
        () => assemble(source, { file: 'place', symbols: Object.fromEntries(known) }).symbols.__place,
      )
    : undefined;
  if (address === undefined) {
    throw new InputError(
      `"${text}" is not a place in ${system.name}; give a function's number, a name that cpm system map lists, or an address such as BDOS+0123h`,
    );
  }
  if (address >= system.ccpBase && address < system.biosBase) return address;
  const entry = offsetNamer(system)(address);
  throw new InputError(
    entry && BIOS_ENTRIES.some((each) => each === entry.toLowerCase())
      ? `"${text}" leads straight to the BIOS's ${entry}, so ${system.name} has no code for it; a hook can change what it does`
      : `"${text}" is ${hexWord(address & 0xffff)}h, which is outside the CCP and BDOS of ${system.name}`,
  );
}

function routineLength(pieces: readonly Piece[]): number {
  let reach = 0;
  const end = pieces.slice(0, LONGEST_ROUTINE).findIndex(({ address, bytes, isText }) => {
    const { target = 0, branches, isFinal } = sweepOne(bytes, address);
    if (branches && !isFinal && target < address + NEAR) reach = Math.max(reach, target);
    return isText || (isFinal && reach < address + bytes.length);
  });
  return end < 0 ? LONGEST_ROUTINE : end + 1;
}
