// Turns bytes back into source that assembles to them, with names in place of the addresses in it.
import { InputError } from '../errors.js';
import { hexByte, hexWord } from '../hex.js';
import { BDOS_OFFSETS, type System } from '../system/system.js';
import { assemble } from './assembler.js';
import { offsetNamer, type Namer } from './offsets.js';
import { sweep, sweepOne, type Swept } from './sweep.js';
import { dataOperands, textLength, type CodeHints } from './text-in-code.js';

const PREFIXES = [0xcb, 0xdd, 0xed, 0xfd];
const SHORTEST_TABLE = 2;
const TEXT_IN_LINE = 48;

/** An instruction, a word of a table, or some text. */
export interface Piece extends Pick<Swept, 'address' | 'bytes' | 'text' | 'word' | 'target'> {
  readonly isText?: boolean;
  /** Its source, if more is known than its bytes show. */
  readonly source?: string;
}

/** Code as instructions, text and tables. A table is two or more addresses on end, at a place that is pointed to. */
export function piecesOf(
  code: ArrayLike<number>,
  origin: number,
  name: Namer,
  hints: CodeHints = {},
): Piece[] {
  const bytes = Uint8Array.from(code);
  const tableAt = (offset: number): Piece[] => {
    if (!hints.pointers?.has(origin + offset)) return [];
    const words = wordsOf([...bytes.subarray(offset)], origin + offset);
    const others = words.findIndex(({ word }) => name(word!) === undefined);
    const table = others < 0 ? words : words.slice(0, others);
    return table.length < SHORTEST_TABLE ? [] : table;
  };
  const pieces: Piece[] = [];
  let previous: Pick<Swept, 'isFinal'> | undefined;
  for (let offset = 0; offset < bytes.length;) {
    const address = origin + offset;
    const table = tableAt(offset);
    const length =
      table.length > 0
        ? 2 * table.length
        : textLength(bytes.subarray(offset), address, hints, { name, previous });
    if (length > 0) {
      pieces.push(
        ...(table.length > 0 ? table : textPieces([...bytes.subarray(offset, offset + length)], address)),
      );
      [offset, previous] = [offset + length, { isFinal: true }];
      continue;
    }
    const instruction = sweepOne(bytes.subarray(offset), address);
    const inside = instruction.bytes.findIndex((_, index) => index > 0 && tableAt(offset + index).length > 0);
    if (inside < 0 && offset + instruction.bytes.length <= bytes.length) pieces.push(instruction);
    // Text often follows the zeros that end other text.
    previous = bytes[offset] === 0 ? previous : instruction;
    offset += inside < 0 ? instruction.bytes.length : inside;
  }
  return pieces;
}

/** The whole CCP and BDOS in pieces. */
export function systemPieces(system: System): Piece[] {
  const { code, ccpBase, bdosBase } = system;
  const pointers = new Set([bdosBase + BDOS_OFFSETS.errorVectors, ...pointersIn(code, ccpBase)]);
  return piecesOf(code, ccpBase, offsetNamer(system), { pointers });
}

function textPieces(bytes: readonly number[], origin: number): Piece[] {
  return Array.from({ length: Math.ceil(bytes.length / TEXT_IN_LINE) }, (_, line) => {
    const part = bytes.slice(line * TEXT_IN_LINE, (line + 1) * TEXT_IN_LINE);
    return {
      address: origin + line * TEXT_IN_LINE,
      bytes: part,
      text: `db ${dataOperands(part)}`,
      isText: true,
    };
  });
}

/** The numbers that some code loads into a register pair. */
export function pointersIn(code: ArrayLike<number>, origin: number): number[] {
  return sweep(code, origin).flatMap(({ text, word }) =>
    word !== undefined && isImmediate(text) ? word : [],
  );
}

/** Whether an instruction's word is a plain value, which may or may not be an address. */
export function isImmediate(text: string): boolean {
  return /^ld \w+,\w+$/.test(text);
}

/** Bytes as words. An odd one at the end is left out. */
export function wordsOf(bytes: readonly number[], origin: number): Piece[] {
  return Array.from({ length: bytes.length >> 1 }, (_, index) => {
    const [low, high] = bytes.slice(2 * index, 2 * index + 2);
    const word = low | (high << 8);
    return { address: origin + 2 * index, bytes: [low, high], text: `dw 0${hexWord(word)}h`, word };
  });
}

/** The source of some bytes. Those that are no whole piece, or that would not assemble as they are, become data. */
export function sourceOf(
  bytes: ArrayLike<number>,
  origin: number,
  pieces: readonly Piece[],
  name: Namer,
): string[] {
  const lines: string[] = [];
  for (let address = origin; address < origin + bytes.length;) {
    const piece = pieces.find((one) => address >= one.address && address < one.address + one.bytes.length);
    const end = piece ? piece.address + piece.bytes.length : address;
    const operand = piece?.word ?? piece?.target;
    const named = operand === undefined ? undefined : name(operand);
    if (piece?.isText) {
      const part = piece.bytes.slice(address - piece.address, origin + bytes.length - piece.address);
      lines.push(`db ${dataOperands(part)}`);
      address += part.length;
    } else if (piece?.address === address && end <= origin + bytes.length && canBeWritten(piece)) {
      const isRelative = piece.word === undefined && operand !== undefined;
      const distance = isRelative && `$+2${((piece.bytes[1] << 24) >> 24).toString().replace(/^\d/, '+$&')}`;
      lines.push(
        piece.source ?? piece.text.replace(/\b0?[\dA-F]{4}h/, (number) => named ?? (distance || number)),
      );
      address = end;
    } else {
      const half = piece?.word !== undefined && named && ['hi', 'lo'][end - address - 1];
      lines.push(half ? `db ${half}(${named})` : `db 0${hexByte(bytes[address - origin])}h`);
      address++;
    }
  }
  return lines;
}

/** Behind a prefix, some instructions have two encodings, and some that the assembler does not know. */
function canBeWritten({ bytes, text }: Piece): boolean {
  if (!PREFIXES.includes(bytes[0]) || text.startsWith('dw ')) return true;
  try {
    return assemble(` ${text}`, { file: 'instruction' }).bytes.join() === bytes.join();
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
