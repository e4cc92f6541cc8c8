// Makes a patch file of Intel HEX: one that states the code it expects, and fits a system of any size.
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import type { System } from '../system/system.js';
import { printable } from '../text.js';
import { holds, liesInSystem, type HexRun } from './hex-file.js';
import { CLEAR_LEAD, isForMovcpm, rankOrigins, type HexOrigin } from './hex-origin.js';
import { describeForeignCode, describeOrigin } from './hex-patch.js';
import { asMarked, findBitmap } from './movcpm-bitmap.js';
import { FIRST_ADDRESS, basesAt, offsetNamer, systemOffset, type Namer } from './offsets.js';
import { isImmediate, piecesOf, pointersIn, sourceOf, systemPieces, wordsOf, type Piece } from './listing.js';
import { placePatch } from './mismatch.js';
import { readPatch } from './patch.js';
import { RESIDENT_LIMIT } from './resident.js';
import { sweep } from './sweep.js';

/** HEX leaves out what DS reserves, so an address this near the end of a resident part is taken to be in it. */
const VARIABLES_REACH = 0x100;
const RESIDENT_LABEL = 'resident';
const INDENT = ' '.repeat(8);

/** What to import. */
export interface ImportJob {
  readonly runs: readonly HexRun[];
  /** For messages and the title. */
  readonly file: string;
  /** The code that the patch was written for, at any address. */
  readonly system: System;
  /** The CCP's address that it was assembled for, if the user knows. */
  readonly madeFor?: number;
  /** The file had no address of its own, and has been given one. */
  readonly isRelocatable?: boolean;
}

/** A patch file's text, and how it came about. */
export interface ImportedPatch {
  readonly source: string;
  readonly origin: HexOrigin;
  /** What it was made for, in words. */
  readonly madeForText: string;
  readonly residentSize: number;
  /** The code that it lands on, in words, if that is not Digital Research's. */
  readonly foreignCode?: string;
  readonly warnings: readonly string[];
}

/** Writes the patch, and checks that it assembles and fits the system. */
export function importHex(job: ImportJob): ImportedPatch {
  const { runs, file, system } = job;
  if (system.plus) throw new InputError(`${system.name}: only patches to CP/M 2.2 can be imported`);
  const origin = chooseOrigin(job);
  const { loadBase, codeBase } = origin;
  const inside = runs
    .filter((run) => liesInSystem(run, loadBase))
    .map((run) => ({ ...run, address: run.address - loadBase + codeBase }));
  const outside = runs.filter((run) => !liesInSystem(run, loadBase));
  const bitmap = isForMovcpm(origin) ? findBitmap(runs, loadBase) : undefined;
  const resident = bitmap ? undefined : joinResident(job, outside);

  const oldName = offsetNamer(system);
  const old = systemPieces(system);
  const newName: Namer = (address) =>
    resident && holds(resident, address)
      ? `${RESIDENT_LABEL}+${hexWord(address - resident.address)}h`
      : offsetNamer(basesAt(codeBase))(address);
  const all = resident ? [...inside, resident] : inside;
  const shift = system.ccpBase - codeBase;
  const hints = {
    pointers: new Set(all.flatMap((run) => pointersIn(run.bytes, run.address))),
    // A space is a relative jump too, so only absolute ones count.
    targets: new Set(
      all
        .flatMap((run) => sweep(run.bytes, run.address))
        .flatMap(({ target, word }) => (target === word && word) || []),
    ),
    replacesText: (address: number): boolean =>
      old.some((piece) => piece.isText && holds(piece, address + shift)),
  };
  const code = all
    .map(
      (run) =>
        (run !== resident && asAddresses(run, old, shift)) ||
        piecesOf(run.bytes, run.address, newName, hints),
    )
    .map((pieces) => (bitmap ? pieces.map((piece) => asMarked(piece, bitmap)) : pieces));

  const block = (directive: string, lines: readonly string[]): string[] => [
    directive,
    ...lines.map((line) => INDENT + line),
  ];
  const expecting = (address: number, length: number): string[] => [
    '',
    `@at ${systemOffset(address, system)}`,
    ...block(
      '@expect',
      sourceOf(system.code.subarray(address - system.ccpBase).subarray(0, length), address, old, oldName),
    ),
  ];
  const newSource = (index: number): string[] =>
    sourceOf(all[index].bytes, all[index].address, code[index], newName);
  const relied = reliedOn(code.flat(), inside, old, shift);
  const madeForText = job.isRelocatable ? 'a system of any size' : describeOrigin(origin);
  const source = [
    '@cpm-patch 1',
    `@title  Imported from ${printable(file.replace(/^.*[\\/]/, ''))}`,
    `; It was made for ${madeForText}. Say with @changes what it means to change.`,
    ...inside.flatMap((run, index) => [
      ...expecting(run.address + shift, run.bytes.length),
      ...block('@replace', newSource(index)),
    ]),
    ...(resident ? ['', '@resident', ...block(`${RESIDENT_LABEL}:`, newSource(inside.length))] : []),
    ...(relied.length > 0 ? ['', '; The code that it jumps to.'] : []),
    ...relied.flatMap(({ address, bytes }) => [...expecting(address, bytes.length), '@keep']),
    '',
  ].join('\n');
  placePatch(readPatch(source, `the import of ${file}`), system);
  return {
    source,
    origin,
    madeForText,
    residentSize: resident?.bytes.length ?? 0,
    foreignCode: describeForeignCode(
      inside.map(({ address }) => address - codeBase),
      system,
    ),
    warnings: doubts(code.flat(), newName, codeBase, resident).map((doubt) => `${file} ${doubt}`),
  };
}

/** The system's own size wins if it is ahead at all. Any other must be clearly so. */
function chooseOrigin({ runs, file, system, madeFor }: ImportJob): HexOrigin {
  const origins = rankOrigins(runs, system).filter(({ codeBase }) => (madeFor ?? codeBase) === codeBase);
  const [best] = origins;
  if (!best) {
    const where = madeFor === undefined ? 'of any size' : `with the CCP at ${hexWord(madeFor)}h`;
    throw new InputError(
      `${file}: its data, from ${hexWord(runs[0].address)}h on, is no patch to the CCP or BDOS of a system ${where}; ` +
        'one to a program or to a BIOS cannot be imported',
    );
  }
  const namesAddresses = runs.some((run) =>
    sweep(run.bytes, 0).some(({ word = 0 }) => word >= FIRST_ADDRESS),
  );
  const lead = best.codeBase === system.ccpBase ? Number.EPSILON : CLEAR_LEAD;
  const rivals = origins.filter(
    (other) =>
      best.score - other.score < lead &&
      other !== best &&
      (namesAddresses || other.loadBase !== best.loadBase),
  );
  if (rivals.length === 0) return best;
  throw new InputError(
    `${file}: held against ${system.name}, it could be for ${[best, ...rivals].slice(0, 3).map(describeOrigin).join(', or ')}; ` +
      'give the size that it was assembled for, as in --made-for 63K',
  );
}

/** All that lies outside the system as one run, with room for the variables that it names. */
function joinResident(
  { runs, file }: ImportJob,
  outside: readonly HexRun[],
): (HexRun & { stored: number }) | undefined {
  if (outside.length === 0) return undefined;
  const address = Math.min(...outside.map((run) => run.address));
  const end = Math.max(...outside.map((run) => run.address + run.bytes.length));
  const isBetween = (run: HexRun): boolean =>
    !outside.includes(run) && run.address > address && run.address < end;
  if (end - address > RESIDENT_LIMIT || runs.some(isBetween)) {
    throw new InputError(
      `${file}: its data outside the system, at ${hexWord(address)}h and below ${hexWord(end)}h, is too far apart for one resident part`,
    );
  }
  const ceiling = Math.min(
    0xff00,
    end + VARIABLES_REACH,
    ...runs.map((run) => (run.address >= end ? run.address : Infinity)),
  );
  const variableEnds = runs
    .flatMap((run) => sweep(run.bytes, run.address))
    .flatMap(({ word = 0, target }) =>
      target === undefined && word >= end && word < ceiling ? word + 2 : [],
    );
  const bytes = new Array<number>(Math.max(end, ...variableEnds) - address).fill(0);
  for (const run of outside) bytes.splice(run.address - address, run.bytes.length, ...run.bytes);
  return { address, bytes, line: outside[0].line, stored: end - address };
}

/** A run that changes only an instruction's operand, or a table of addresses, is no code. */
function asAddresses({ address, bytes }: HexRun, old: readonly Piece[], shift: number): Piece[] | undefined {
  const words = wordsOf(bytes, address);
  const replacesWord = (word: Piece): boolean =>
    old.some(
      (piece) => piece.word !== undefined && piece.address + piece.bytes.length - 2 === word.address + shift,
    );
  return bytes.length % 2 === 0 && words.every(replacesWord) ? words : undefined;
}

/** The system's instructions that the new code jumps to and does not replace. */
function reliedOn(
  code: readonly Piece[],
  inside: readonly HexRun[],
  old: readonly Piece[],
  shift: number,
): Piece[] {
  const targets = new Set(
    code.map(({ target }) => target !== undefined && target >= FIRST_ADDRESS && target + shift),
  );
  const isReplaced = ({ address, bytes }: Piece): boolean =>
    bytes.some((_, index) => inside.some((run) => holds(run, address + index - shift)));
  return old.filter((piece) => targets.has(piece.address) && !isReplaced(piece));
}

/** What the bytes alone cannot settle. */
function doubts(
  code: readonly Piece[],
  name: Namer,
  codeBase: number,
  resident?: HexRun & { stored: number },
): string[] {
  const list = (isDoubtful: (word: number, piece: Piece) => boolean): string =>
    [
      ...new Set(
        code.flatMap((piece) =>
          piece.word !== undefined && !piece.source && isDoubtful(piece.word, piece)
            ? `${hexWord(piece.word)}h`
            : [],
        ),
      ),
    ].join(', ');
  const fixed = list((word, { text }) => word > FIRST_ADDRESS && !name(word) && !isImmediate(text));
  const values = list((word, { text }) => codeBase === 0 && name(word) !== undefined && isImmediate(text));
  const added = resident ? resident.bytes.length - resident.stored : 0;
  return [
    fixed &&
      `uses ${fixed}, outside the system and itself; that belongs to its author's machine, and is left as it is`,
    values && `loads ${values}, which was taken for an address; if it is a constant, put the number back`,
    added > 0 &&
      `has variables after its resident part, which were given ${added} bytes; add a ds if the last is a buffer`,
  ].filter((doubt): doubt is string => Boolean(doubt));
}
