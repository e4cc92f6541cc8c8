// A BDOS or BIOS call, decoded for the trace, the TUI and `cpm ab`.
import { NAME_LENGTH, displayName, fcbName } from '../disk/names.js';
import { hexByte, hexWord } from '../hex.js';
import { driveName } from '../machine/bios/disk-io.js';
import type { CallRegisters, OsCall } from '../machine/events.js';
import { readBytes, readWord } from '../machine/memory.js';
import { latin1Bytes, latin1Text, printable } from '../text.js';
import { callLabel, isCall } from '../keys/console-calls.js';
import { quoteKeys } from '../keys/text.js';
import {
  type Argument,
  type Result,
  bdosFunction,
  hasTrait,
  BDOS,
  DIRECT,
} from '../system/bdos-functions.js';

const FCB_SIZE = 36;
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
  const { de } = call.registers;
  if (isCall(call, 'bdos', BDOS.print)) {
    const bytes = readBytes(memory, de, TEXT_LIMIT);
    return {
      ...call,
      text: latin1Text(bytes.includes(DOLLAR) ? bytes.subarray(0, bytes.indexOf(DOLLAR)) : bytes),
    };
  }
  if (argumentOf(call) !== 'fcb') return { ...call };
  const fcb = readBytes(memory, de, FCB_SIZE);
  const nameAt = (offset: number): string =>
    printable(displayName(fcbName(fcb.subarray(offset, offset + NAME_LENGTH))));
  return {
    ...call,
    fcb: {
      drive: fcb[0] >= 1 && fcb[0] <= 16 ? driveName(fcb[0] - 1) : '',
      name: nameAt(1),
      ...(call.number === BDOS.rename && { newName: nameAt(17) }),
      extent: (fcb[12] & 0x1f) | ((fcb[14] & 0x3f) << 5),
      record: fcb[32],
      randomRecord: readWord(fcb, 33),
    },
  };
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

function argumentOf({ layer, number, name }: OsCall): Argument {
  return layer === 'bdos' ? bdosFunction(number).argument : (BIOS_CALLS[name]?.[0] ?? 'none');
}

function resultOf(call: OsCall): Result {
  if (call.layer === 'bios') return BIOS_CALLS[call.name]?.[1] ?? 'none';
  const isPrinting = call.number === BDOS.direct && (call.registers.de & 0xff) < DIRECT.status;
  return isPrinting ? 'none' : bdosFunction(call.number).result;
}

function isWord(kind: Argument | Result): boolean {
  return kind === 'word' || kind === 'address';
}

/** What a call was given, such as `B:GAME.DAT`. */
export function describeArgument(record: CallRecord): string {
  const { layer, number, registers, fcb, text } = record;
  if (fcb) {
    const place = hasTrait(number, 'random') ? ` record ${fcb.randomRecord}` : '';
    return `${fcb.drive}${fcb.name}${fcb.newName === undefined ? '' : ` to ${fcb.newName}`}${place}`;
  }
  if (isCall(record, 'bdos', BDOS.print)) return quote(text!);
  if (record.name === 'EXTENSION') return `HL=${hexWord(registers.hl)}h`;
  const kind = argumentOf(record);
  const value = layer === 'bdos' ? registers.de : registers.bc;
  return kind === 'none' || kind === 'line' ? '' : describeValue(isWord(kind) ? value : value & 0xff, kind);
}

function describeValue(value: number, kind: Argument | Result): string {
  if (isWord(kind)) return `${hexWord(value)}h`;
  const isPrintable = (kind === 'character' || kind === 'request') && value >= 0x20 && value < 0x7f;
  return `${hexByte(value)}h${isPrintable ? ` ${quoteKeys([value])}` : ''}`;
}

function quote(text: string): string {
  return quoteKeys(latin1Bytes(text));
}
