// A BDOS or BIOS call, decoded for the trace, the TUI and `cpm ab`.
import { NAME_LENGTH, displayName, fcbName } from '../disk/names.js';
import { hexByte, hexWord } from '../hex.js';
import { driveName } from '../machine/bios/disk-io.js';
import type { CallRegisters, OsCall } from '../machine/events.js';
import { readBytes, readWord } from '../machine/memory.js';
import { latin1Bytes, latin1Text, printable } from '../text.js';
import { BIOS, callLabel, isCall } from '../keys/console-calls.js';
import { quoteKeys } from '../keys/text.js';
import {
  type Argument,
  type Result,
  bdosFunction,
  hasTrait,
  BDOS,
  DIRECT,
} from '../system/bdos-functions.js';
import { BIOS_ENTRIES } from '../system/system.js';

const TEXT_LIMIT = 256;
const DOLLAR = 0x24;

/** What the BIOS's entries take in C or BC, and what they return, by name. */
// prettier-ignore
const BIOS_CALLS: Partial<Record<string, readonly [Argument, Result]>> = {
  CONST: ['none', 'byte'], CONIN: ['none', 'character'], CONOUT: ['character', 'none'],
  LIST: ['character', 'none'], PUNCH: ['character', 'none'], READER: ['none', 'character'],
  SELDSK: ['drive', 'address'], SETTRK: ['word', 'none'], SETSEC: ['word', 'none'], SETDMA: ['word', 'none'],
  READ: ['none', 'byte'], WRITE: ['none', 'byte'], LISTST: ['none', 'byte'], SECTRAN: ['word', 'word'],
  EXTENSION: ['none', 'byte'],
};
const BIOS_BY_NUMBER = BIOS_ENTRIES.map(
  (name) => BIOS_CALLS[name.toUpperCase()] ?? (['none', 'none'] as const),
);

/** A file control block, decoded. */
export interface FcbRecord {
  /** Such as "B:", or empty for the current drive. */
  readonly drive: string;
  readonly name: string;
  /** Only for a rename. */
  readonly newName?: string;
  readonly extent: number;
  readonly record: number;
  readonly randomRecord: number;
}

/** A call with what it pointed at and, once it has returned, its result. */
export interface CallRecord extends OsCall {
  readonly fcb?: FcbRecord;
  /** The start of what function 9 prints, or the line that function 10 has read. */
  text?: string;
  /** A, or HL for the calls that return a word. Calls that return nothing have none. */
  result?: number;
  /** The T-state and registers at the return. */
  returned?: { readonly tstate: number; readonly registers: CallRegisters };
}

/** Decodes a call as it begins. */
export function recordCall(call: OsCall, memory: Uint8Array): CallRecord {
  // Spreading the call, and adding fields later, would be several times slower.
  const { layer, number, name, tstate, caller, jump, origin, registers, isHooked, banks } = call;
  const fcb = argumentOf(call) === 'fcb' ? readFcb(memory, registers.de, number === BDOS.rename) : undefined;
  const text = isCall(call, 'bdos', BDOS.print) ? readString(memory, registers.de) : undefined;
  // prettier-ignore
  return {
    layer, number, name, tstate, caller, jump, origin, registers, isHooked, banks,
    fcb, text, returned: undefined, result: undefined,
  };
}

function readFcb(memory: Uint8Array, address: number, isRename: boolean): FcbRecord {
  const byteAt = (offset: number): number => memory[(address + offset) & 0xffff];
  const drive = byteAt(0);
  return {
    drive: drive >= 1 && drive <= 16 ? driveName(drive - 1) : '',
    name: readName(memory, address + 1),
    newName: isRename ? readName(memory, address + 17) : undefined,
    extent: (byteAt(12) & 0x1f) | ((byteAt(14) & 0x3f) << 5),
    record: byteAt(32),
    randomRecord: readWord(memory, address + 33),
  };
}

function readName(memory: Uint8Array, address: number): string {
  const wraps = address + NAME_LENGTH > memory.length;
  return printable(
    displayName(wraps ? fcbName(readBytes(memory, address, NAME_LENGTH)) : fcbName(memory, address)),
  );
}

function readString(memory: Uint8Array, address: number): string {
  const codes: number[] = [];
  for (let at = address; at < address + TEXT_LIMIT && memory[at & 0xffff] !== DOLLAR; at++) {
    codes.push(memory[at & 0xffff]);
  }
  return String.fromCharCode(...codes);
}

/** Adds what the call has returned. */
export function recordReturn(
  record: CallRecord,
  tstate: number,
  registers: CallRegisters,
  memory: Uint8Array,
): void {
  record.returned = { tstate, registers };
  const kind = resultOf(record);
  if (kind !== 'none') record.result = isWord(kind) ? registers.hl : registers.af >> 8;
  if (isCall(record, 'bdos', BDOS.readLine)) {
    const { de } = record.registers;
    record.text = latin1Text(readBytes(memory, de + 2, memory[(de + 1) & 0xffff]));
  }
}

/** A call and its arguments, such as `BDOS 15 (open file) B:GAME.DAT`. */
export function describeRequest(record: CallRecord): string {
  return `${callLabel(record)} ${describeArgument(record)}`.trimEnd();
}

/** What a call has returned, such as `41h "A"`, or empty if it returns nothing or has yet to. */
export function describeResult(record: CallRecord): string {
  if (isCall(record, 'bdos', BDOS.readLine)) return record.text === undefined ? '' : quote(record.text);
  return record.result === undefined ? '' : describeValue(record.result, resultOf(record));
}

/** The banks that were bound to the four segments during a call, such as "in banks 4 5 6 3". */
export function describeBanks(banks: readonly number[]): string {
  return `in banks ${banks.join(' ')}`;
}

/** Whether a result is an address, which differs from one system to the next without meaning anything. */
export function returnsAddress(call: OsCall): boolean {
  return resultOf(call) === 'address';
}

function argumentOf({ layer, number }: OsCall): Argument {
  return layer === 'bdos' ? bdosFunction(number).argument : BIOS_BY_NUMBER[number][0];
}

function resultOf(call: OsCall): Result {
  if (call.layer === 'bios') return BIOS_BY_NUMBER[call.number][1];
  const isPrinting = call.number === BDOS.direct && (call.registers.de & 0xff) < DIRECT.status;
  return isPrinting ? 'none' : bdosFunction(call.number).result;
}

function isWord(kind: Argument | Result): boolean {
  return kind === 'word' || kind === 'address';
}

/** What a call was given, such as `B:GAME.DAT`. */
export function describeArgument(record: CallRecord): string {
  const argument = argumentValue(record);
  if (typeof argument !== 'number') return isCall(record, 'bdos', BDOS.print) ? quote(argument) : argument;
  return record.name === 'EXTENSION'
    ? `HL=${hexWord(argument)}h`
    : describeValue(argument, argumentOf(record));
}

/** The same as a value to compare: a byte, a word, a string to print or a file. It is empty if there is none. */
export function argumentValue(record: CallRecord): number | string {
  const { layer, number, registers, fcb, text } = record;
  if (fcb) {
    const place = hasTrait(number, 'random') ? ` record ${fcb.randomRecord}` : '';
    return `${fcb.drive}${fcb.name}${fcb.newName === undefined ? '' : ` to ${fcb.newName}`}${place}`;
  }
  if (isCall(record, 'bdos', BDOS.print)) return text!;
  if (isCall(record, 'bios', BIOS.extension)) return registers.hl;
  const kind = argumentOf(record);
  if (kind === 'none' || kind === 'line') return '';
  return (layer === 'bdos' ? registers.de : registers.bc) & (isWord(kind) ? 0xffff : 0xff);
}

function describeValue(value: number, kind: Argument | Result): string {
  if (isWord(kind)) return `${hexWord(value)}h`;
  const isPrintable = (kind === 'character' || kind === 'request') && value >= 0x20 && value < 0x7f;
  return `${hexByte(value)}h${isPrintable ? ` ${quoteKeys([value])}` : ''}`;
}

function quote(text: string): string {
  return quoteKeys(latin1Bytes(text));
}
