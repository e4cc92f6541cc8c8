// The block instructions: LDI, CPI, INI and OUTI, their descending forms and their repeating forms.
import { carry, compare, direction } from './arithmetic.js';
import { CARRY, HALF, PARITY, SIGN, SUBTRACT, XY, ZERO } from './flags.js';
// prettier-ignore
import {
  add, addWord, and, equal, high, load, lookup, low, multiply, or, set, setFlags, shiftLeft, shiftRight, store,
  subtract, unequal, xor, type Branch, type Step, type Value, type Variable,
} from './semantics.js';

/** One round of a block instruction. */
interface Round {
  readonly steps: Step[];
  /** Whether the repeating form goes round again. */
  readonly again: Value;
  /** What going round again does to the documented flags. */
  readonly adjustment?: Step[];
}

function advance(pair: Variable, stride: number): Step {
  return set(pair, addWord(pair, stride));
}

/** P/V says whether BC has run out, and the undocumented flags are bits 1 and 3 of `spare`. */
function counterFlags(): Value {
  return or(multiply(unequal('bc', 0), PARITY), and('spare', 0x08), and(shiftLeft('spare', 4), 0x20));
}

function move(stride: number): Round {
  const steps = [
    set('value', load('hl')),
    store('de', 'value'),
    advance('hl', stride),
    advance('de', stride),
    advance('bc', -1),
    set('spare', add('a', 'value')),
    ...setFlags(and('f', SIGN | ZERO | CARRY), counterFlags()),
  ];
  return { steps, again: 'bc' };
}

function search(stride: number): Round {
  const [subtraction, flags] = compare(load('hl'));
  const steps = [
    ...subtraction,
    advance('hl', stride),
    advance('wz', stride),
    advance('bc', -1),
    set('value', and(flags, SIGN | ZERO | HALF | SUBTRACT)),
    set('spare', subtract('result', shiftRight(and('value', HALF), 4))),
    ...setFlags(carry(), 'value', counterFlags()),
  ];
  return { steps, again: equal(and('f', PARITY | ZERO), PARITY) };
}

/** The flags of a port transfer depend on the sum of the byte in `value` and `addend`. */
function transfer(steps: Step[], addend: Value): Round {
  const b = high('bc');
  const parityOf = (value: Value): Value => and(lookup('signZeroParity', value), PARITY);
  return {
    steps: [
      ...steps,
      set('result', add('value', addend)),
      ...setFlags(
        lookup('signZero', b),
        and(shiftRight('value', 6), SUBTRACT),
        multiply(high('result'), HALF | CARRY),
        parityOf(xor(and('result', 7), b)),
      ),
    ],
    again: b,
    adjustment: [
      set('spare', add(b, multiply(carry(), direction()))),
      set('f', xor(or(and('f', ~HALF), and(xor(b, 'spare'), HALF)), parityOf(and('spare', 7)), PARITY)),
    ],
  };
}

function input(stride: number): Round {
  return transfer(
    [
      { kind: 'input', port: 'bc' },
      store('hl', 'value'),
      set('wz', addWord('bc', stride)),
      advance('bc', -0x100),
      advance('hl', stride),
    ],
    and(add('bc', stride), 0xff),
  );
}

function output(stride: number): Round {
  return transfer(
    [
      set('value', load('hl')),
      advance('bc', -0x100),
      { kind: 'output', port: 'bc', value: 'value' },
      set('wz', addWord('bc', stride)),
      advance('hl', stride),
    ],
    low('hl'),
  );
}

/** A block instruction. One that repeats does a single round and jumps back to itself, as the chip does. */
export function block(kind: number, isDown: number, repeats: number): (Step | Branch)[] {
  const { steps, again, adjustment = [] } = [move, search, input, output][kind](isDown ? -1 : 1);
  if (!repeats) return steps;
  const repeat = [
    set('wz', addWord('pc', 1)),
    ...adjustment,
    ...setFlags(and('f', ~XY), and(high('pc'), XY)),
  ];
  return [...steps, { kind: 'jump', condition: again, tstates: 5, steps: repeat, target: 'pc' }];
}
