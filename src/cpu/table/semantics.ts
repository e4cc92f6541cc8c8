// The small language in which the instruction table says what an instruction does.
// It is plain data: the interpreter and the translator are both compiled from it.
import type { FlagTable } from './flags.js';

/** The registers. Each holds an unsigned value of its own width, and whoever sets one masks it. */
// prettier-ignore
export type Register =
  | 'a' | 'f' | 'bc' | 'de' | 'hl' | 'ix' | 'iy' | 'sp' | 'wz' | 'q'
  | 'afAlt' | 'bcAlt' | 'deAlt' | 'hlAlt' | 'i' | 'r' | 'im' | 'iff1' | 'iff2';

/** Variables that last for one instruction. The first three hold its address and its operands. */
export const TEMPORARIES = ['pc', 'displacement', 'immediate', 'value', 'result', 'spare'] as const;

export type Temporary = (typeof TEMPORARIES)[number];
export type Variable = Register | Temporary;

/** Operators on 32-bit integers. Comparisons give 0 or 1, and `>>` shifts zeros in. */
export type Operator = '+' | '-' | '*' | '&' | '|' | '^' | '<<' | '>>' | '==' | '!=' | '>';

interface Operation {
  readonly kind: 'operation';
  readonly operator: Operator;
  readonly left: Value;
  readonly right: Value;
}

/** One byte of a register pair, which can be both read and set. */
export interface Half extends Operation {
  readonly pair: Variable;
  readonly isHigh: boolean;
}

/** An expression. */
export type Value =
  | number
  | Variable
  | Operation
  | { readonly kind: 'load'; readonly address: Value; readonly size: 1 | 2 }
  | { readonly kind: 'lookup'; readonly table: FlagTable; readonly index: Value };

/** Something that can be set. */
export type Destination = Variable | Half;

/** A write to memory. */
export interface Store {
  readonly kind: 'store';
  readonly address: Value;
  readonly value: Value;
  readonly size: 1 | 2;
}

/** A change to a variable. */
export interface Assignment {
  readonly kind: 'set';
  readonly variable: Variable;
  readonly value: Value;
  /** The same change in other words, if only one half of a pair is set. */
  readonly byte?: { readonly destination: Half; readonly value: Value };
}

/** One effect of an instruction. `input` leaves its byte in the temporary `value`. */
export type Step =
  | Assignment
  | Store
  | { readonly kind: 'input'; readonly port: Value }
  | { readonly kind: 'output'; readonly port: Value; readonly value: Value }
  | { readonly kind: 'halt' };

/** A transfer of control, which comes after an instruction's steps. */
export interface Branch {
  readonly kind: 'jump' | 'call' | 'return';
  /** The branch is taken when this is not zero, or always if it is absent. */
  readonly condition?: Value;
  /** The time that taking it adds. */
  readonly tstates: number;
  /** What happens only when it is taken, before `target` is worked out. */
  readonly steps: readonly Step[];
  readonly target: Value;
}

/** Bytes of an instruction that are data. A displacement is signed. */
export interface Operand {
  readonly variable: 'displacement' | 'immediate';
  readonly offset: number;
  readonly size: 1 | 2;
}

/**
 * One instruction, with its prefixes.
 *
 * It stores at most once, and whatever it sets before that it does not depend on. So it can be abandoned just
 * before the store and run again from the start, which is how translated code hands over to the interpreter.
 */
export interface Instruction {
  readonly length: number;
  readonly tstates: number;
  /** The number of opcode fetches, each of which advances R. */
  readonly fetches: number;
  readonly operands: readonly Operand[];
  readonly steps: readonly Step[];
  readonly branch?: Branch;
}

function operation(operator: Operator, left: Value, right: Value): Operation {
  return { kind: 'operation', operator, left, right };
}

function chain(operator: Operator): (...values: Value[]) => Value {
  return (...values) => values.reduce((left, right) => operation(operator, left, right));
}

export const add = chain('+');
export const subtract = chain('-');
export const multiply = chain('*');
export const and = chain('&');
export const or = chain('|');
export const xor = chain('^');
export const shiftLeft = chain('<<');
export const shiftRight = chain('>>');
export const equal = chain('==');
export const unequal = chain('!=');
export const above = chain('>');

/** The sum, wrapped to 16 bits. */
export function addWord(...values: Value[]): Value {
  return and(add(...values), 0xffff);
}

/** The word that two bytes make. */
export function join(highByte: Value, lowByte: Value): Value {
  return or(shiftLeft(highByte, 8), lowByte);
}

/** The high byte of a word. */
export function high(pair: Variable): Half {
  return { kind: 'operation', operator: '>>', left: pair, right: 8, pair, isHigh: true };
}

/** The low byte of a word. */
export function low(pair: Variable): Half {
  return { kind: 'operation', operator: '&', left: pair, right: 0xff, pair, isHigh: false };
}

/** A byte or a word of memory. */
export function load(address: Value, size: 1 | 2 = 1): Value {
  return { kind: 'load', address, size };
}

/** An entry of a flag table. */
export function lookup(table: FlagTable, index: Value): Value {
  return { kind: 'lookup', table, index };
}

/** Writes a byte or a word of memory. */
export function store(address: Value, value: Value, size: 1 | 2 = 1): Step {
  return { kind: 'store', address, value, size };
}

/** Sets a variable, or one half of it. */
export function set(destination: Destination, value: Value): Step {
  if (typeof destination === 'string') return { kind: 'set', variable: destination, value };
  const { pair, isHigh } = destination;
  const whole = isHigh ? join(value, low(pair)) : or(and(pair, 0xff00), value);
  return { kind: 'set', variable: pair, value: whole, byte: { destination, value } };
}

/** Sets F to the union of the parts, as the ALU does: Q follows. */
export function setFlags(...parts: Value[]): Step[] {
  return [set('f', or(...parts)), set('q', 'f')];
}
