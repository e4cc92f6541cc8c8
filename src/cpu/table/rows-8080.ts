// The 8080's instruction table: the Z80's rows, with the times and the flags in which an 8080 differs.
import { CARRY, FLAGS_OF_8080, HALF, PARITY, SUBTRACT } from './flags.js';
import type { Operands } from './operands.js';
import { MAIN_ROWS, type Effects, type Fields, type Row } from './rows.js';
import { and, load, lookup, or, set, shiftLeft, xor, type Value } from './semantics.js';

const AND = 4;
const SUBTRACTIONS = [2, 3, 7];

/** Makes an 8080's effects out of the Z80's. */
type Change = (effects: Effects, fields: Fields, operands: Operands) => Effects;

/** By the bits of a row: its T-states on an 8080, and what else changes. */
// prettier-ignore
const DIFFERENCES: Partial<Record<string, readonly [tstates: number, change?: Change]>> = {
  /* add hl,rr    */ '00pp1001': [10, carryAlone],
  /* inc, dec rr  */ '00ppd011': [5],
  /* inc, dec (hl)*/ '0011010d': [10, (effects, { d }) => arithmetic(effects, d === 1)],
  /* inc, dec r   */ '00rrr10d': [5, (effects, { d }) => arithmetic(effects, d === 1)],
  /* rlca ... rra */ '000kk111': [4, carryAlone],
  /* daa          */ '00100111': [4, (effects) => [set('f', and('f', ~SUBTRACT)), ...effects]],
  /* cpl          */ '00101111': [4, (effects) => withFlags(effects, () => 'f')],
  /* scf, ccf     */ '0011k111': [4, carryAlone],
  /* halt         */ '01110110': [7],
  /* ld r,r       */ '01rrrsss': [5],
  /* alu (hl)     */ '10kkk110': [7, (effects, { k }) => accumulation(effects, k, load('hl'))],
  /* alu r        */ '10kkkrrr': [4, (effects, { k, r }, o) => accumulation(effects, k, o.register(r))],
  /* alu n        */ '11kkk110': [7, (effects, { k }) => accumulation(effects, k, 'immediate')],
  /* jp (hl)      */ '11101001': [5],
  /* call cc,nn   */ '11ccc100': [11, (effects) => effects.map((each) => 'target' in each ? { ...each, tstates: 6 } : each)],
  /* out (n),a    */ '11010011': [10],
  /* in a,(n)     */ '11011011': [10],
  /* push af      */ '11110101': [11, (effects) => [set('f', or(and('f', FLAGS_OF_8080), SUBTRACT)), ...effects]],
  /* ex (sp),hl   */ '11100011': [18],
  /* ld sp,hl     */ '11111001': [5],
};

/** The rows without a prefix. Those of `Z80_ONLY` are among them, as they are on a Z80. */
export const ROWS_8080: readonly Row[] = MAIN_ROWS.map(([bits, z80Tstates, describe]) => {
  const [tstates, change = (effects: Effects): Effects => effects] = DIFFERENCES[bits] ?? [z80Tstates];
  return [bits, tstates, (operands, fields) => change(describe(operands, fields), fields, operands)];
});

/** Puts other flags in place of those that the Z80 sets. */
function withFlags(effects: Effects, flags: (z80Flags: Value) => Value): Effects {
  return effects.map((step) =>
    step.kind === 'set' && step.variable === 'f' ? set('f', flags(step.value)) : step,
  );
}

function carryAlone(effects: Effects): Effects {
  return withFlags(effects, (flags) => or(and('f', ~CARRY), and(flags, CARRY)));
}

/** P is parity and never overflow. An 8080 subtracts by adding, so its half carry is the opposite of a borrow. */
function arithmetic(effects: Effects, isSubtraction: boolean): Effects {
  const parity = and(lookup('signZeroParity', 'result'), PARITY);
  return withFlags(effects, (flags) => or(and(xor(flags, isSubtraction ? HALF : 0), ~PARITY), parity));
}

/** AND's half carry is bit 3 of either operand. */
function accumulation(effects: Effects, k: number, operand: Value): Effects {
  if (k !== AND) return arithmetic(effects, SUBTRACTIONS.includes(k));
  return [
    set('spare', and(shiftLeft(or('a', operand), 1), HALF)),
    ...withFlags(effects, (flags) => or(and(flags, ~HALF), 'spare')),
  ];
}
