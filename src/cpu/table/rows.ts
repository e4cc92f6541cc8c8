// The instruction table: every Z80 instruction, documented or not, with its time and its effects.
// A row is an opcode's bits, its T-states and what it does. Letters are fields, and the first row to match wins.
// A DD or FD prefix adds 4 T-states and changes what `Operands` gives for HL.
// prettier-ignore
import {
  accumulate, addToPair, carry, changeCarry, complement, condition, count, decimalAdjust, negate, rotateA, shift,
  sumWithCarry, testBit,
} from './arithmetic.js';
import { block } from './block.js';
import { PARITY } from './flags.js';
import type { Operands } from './operands.js';
// prettier-ignore
import {
  add, addWord, and, high, join, load, lookup, low, multiply, or, set, setFlags, shiftLeft, shiftRight, store,
  type Branch, type Destination, type Step, type Value, type Variable,
} from './semantics.js';

/** The steps of an instruction, and last its branch if it has one. */
export type Effects = (Step | Branch)[];

/** The values of the lettered fields of an opcode. */
export type Fields = Record<string, number>;

export type Row = readonly [bits: string, tstates: number, effects: (o: Operands, fields: Fields) => Effects];

/** Instructions without a prefix, or with DD or FD. */
// prettier-ignore
export const MAIN_ROWS: readonly Row[] = [
  /* nop          */ ['00000000', 4, () => []],
  /* ex af,af'    */ ['00001000', 4, () => [set('value', 'afAlt'), set('afAlt', join('a', 'f')), ...setAf('value')]],
  /* djnz e       */ ['00010000', 8, (o) => [set('bc', addWord('bc', -0x100)), jumpRelative(o, high('bc'))]],
  /* jr e         */ ['00011000', 7, (o) => [jumpRelative(o)]],
  /* jr cc,e      */ ['001cc000', 7, (o, { c }) => [jumpRelative(o, condition(c))]],
  /* ld rr,nn     */ ['00pp0001', 10, (o, { p }) => [set(o.pair(p), o.word())]],
  /* add hl,rr    */ ['00pp1001', 11, (o, { p }) => addToPair(o.hl, o.pair(p))],
  /* ld (rr),a    */ ['000p0010', 7, (o, { p }) => storeA(o.pair(p))],
  /* ld a,(rr)    */ ['000p1010', 7, (o, { p }) => loadFrom(o.pair(p), 'a', 1)],
  /* ld (nn),hl   */ ['00100010', 16, (o) => storePair(o.word(), o.hl)],
  /* ld hl,(nn)   */ ['00101010', 16, (o) => loadFrom(o.word(), o.hl, 2)],
  /* ld (nn),a    */ ['00110010', 13, (o) => storeA(o.word())],
  /* ld a,(nn)    */ ['00111010', 13, (o) => loadFrom(o.word(), 'a', 1)],
  /* inc, dec rr  */ ['00ppd011', 6, (o, { p, d }) => [set(o.pair(p), addWord(o.pair(p), d ? -1 : 1))]],
  /* inc, dec (hl)*/ ['0011010d', 11, (o, { d }) => at(o.address(), (m) => count(d, load(m), store(m, 'result')))],
  /* inc, dec r   */ ['00rrr10d', 4, (o, { r, d }) => count(d, o.register(r), set(o.register(r), 'result'))],
  /* ld (hl),n    */ ['00110110', 10, (o) => [store(o.address(5), o.byte())]],
  /* ld r,n       */ ['00rrr110', 7, (o, { r }) => [set(o.register(r), o.byte())]],
  /* rlca ... rra */ ['000kk111', 4, (_, { k }) => rotateA(k)],
  /* daa          */ ['00100111', 4, decimalAdjust],
  /* cpl          */ ['00101111', 4, complement],
  /* scf, ccf     */ ['0011k111', 4, (_, { k }) => changeCarry(k)],
  /* halt         */ ['01110110', 4, () => [{ kind: 'halt' }]],
  /* ld (hl),r    */ ['01110rrr', 7, (o, { r }) => [store(o.address(), o.register(r))]],
  /* ld r,(hl)    */ ['01rrr110', 7, (o, { r }) => at(o.address(), (m) => [set(o.register(r), load(m))])],
  /* ld r,r       */ ['01rrrsss', 4, (o, { r, s }) => [set(o.register(r), o.register(s))]],
  /* alu (hl)     */ ['10kkk110', 7, (o, { k }) => accumulate(k, load(o.address()))],
  /* alu r        */ ['10kkkrrr', 4, (o, { k, r }) => accumulate(k, o.register(r))],
  /* alu n        */ ['11kkk110', 7, (o, { k }) => accumulate(k, o.byte())],
  /* pop af       */ ['11110001', 10, () => [...pop('value'), ...setAf('value')]],
  /* pop rr       */ ['11pp0001', 10, (o, { p }) => pop(o.pair(p))],
  /* push af      */ ['11110101', 11, () => push(join('a', 'f'))],
  /* push rr      */ ['11pp0101', 11, (o, { p }) => push(o.pair(p))],
  /* ret          */ ['11001001', 4, () => [returnIf()]],
  /* ret cc       */ ['11ccc000', 5, (_, { c }) => [returnIf(condition(c))]],
  /* jp nn        */ ['11000011', 10, (o) => jump(o.word())],
  /* jp cc,nn     */ ['11ccc010', 10, (o, { c }) => jump(o.word(), condition(c))],
  /* jp (hl)      */ ['11101001', 4, (o) => [{ kind: 'jump', tstates: 0, steps: [], target: o.hl }]],
  /* call nn      */ ['11001101', 10, (o) => call(o.word(), o.next())],
  /* call cc,nn   */ ['11ccc100', 10, (o, { c }) => call(o.word(), o.next(), condition(c))],
  /* rst n        */ ['11nnn111', 4, (o, { n }) => call(n * 8, o.next())],
  /* out (n),a    */ ['11010011', 11, (o) => outputA(o.byte())],
  /* in a,(n)     */ ['11011011', 11, (o) => [...input(join('a', o.byte())), set('a', 'value')]],
  /* exx          */ ['11011001', 4, () => [...swap('bc', 'bcAlt'), ...swap('de', 'deAlt'), ...swap('hl', 'hlAlt')]],
  /* ex (sp),hl   */ ['11100011', 19, (o) => [set('wz', load('sp', 2)), store('sp', o.hl, 2), set(o.hl, 'wz')]],
  /* ex de,hl     */ ['11101011', 4, () => swap('de', 'hl')],
  /* di, ei       */ ['1111e011', 4, (_, { e }) => [set('iff1', e), set('iff2', e)]],
  /* ld sp,hl     */ ['11111001', 6, (o) => [set('sp', o.hl)]],
];

/** Instructions after CB. After DD CB or FD CB every one works on memory, and copies its result to `r`. */
// prettier-ignore
export const BIT_ROWS: readonly Row[] = [
  /* bit b,(hl)   */ ['01bbb110', 12, (o, { b }) => testBit(b, load(o.address(4)), high('wz'))],
  /* bit b,r      */ ['01bbbrrr', 8, (o, { b, r }) => testBit(b, o.register(r), o.register(r))],
  /* rlc ... (hl) */ ['00kkk110', 15, (o, { k }) => at(o.address(4), (m) => shift(k, load(m), [store(m, 'result')]))],
  /* rlc ... r    */ ['00kkkrrr', 8, (o, { k, r }) => shift(k, o.register(r), [set(o.register(r), 'result')])],
  /* res, set (hl)*/ ['1sbbb110', 15, (o, { s, b }) =>
                        at(o.address(4), (m) => [set('result', withBit(load(m), b, s)), store(m, 'result')])],
  /* res, set r   */ ['1sbbbrrr', 8, (o, { s, b, r }) => [set(o.register(r), withBit(o.register(r), b, s))]],
];

/** Instructions after ED. */
// prettier-ignore
export const EXTENDED_ROWS: readonly Row[] = [
  /* in (c)       */ ['01110000', 12, () => [...input('bc'), ...flagsOf('value')]],
  /* in r,(c)     */ ['01rrr000', 12, (o, { r }) => [...input('bc'), set(o.register(r), 'value'), ...flagsOf('value')]],
  /* out (c),0    */ ['01110001', 12, () => outputToC(0)],
  /* out (c),r    */ ['01rrr001', 12, (o, { r }) => outputToC(o.register(r))],
  /* sbc, adc hl  */ ['01ppk010', 15, (o, { p, k }) => sumWithCarry(k === 0, o.pair(p))],
  /* ld (nn),rr   */ ['01pp0011', 20, (o, { p }) => storePair(o.word(), o.pair(p))],
  /* ld rr,(nn)   */ ['01pp1011', 20, (o, { p }) => loadFrom(o.word(), o.pair(p), 2)],
  /* neg          */ ['01xxx100', 8, negate],
  /* retn, reti   */ ['01xxx101', 8, () => [set('iff1', 'iff2'), returnIf()]],
  /* im n         */ ['01xmm110', 8, (_, { m }) => [set('im', [0, 0, 1, 2][m])]],
  /* ld i, r,a    */ ['0100r111', 9, (_, { r }) => [set(r ? 'r' : 'i', 'a')]],
  /* ld a,i, r    */ ['0101r111', 9, (_, { r }) =>
                        [set('a', r ? 'r' : 'i'), ...setFlags(carry(), lookup('signZero', 'a'), multiply('iff2', PARITY))]],
  /* rrd          */ ['01100111', 18, () => rotateDigits(or(shiftLeft('a', 4), shiftRight('value', 4)), and('value', 0x0f))],
  /* rld          */ ['01101111', 18, () => rotateDigits(or(shiftLeft('value', 4), and('a', 0x0f)), shiftRight('value', 4))],
  /* ldi ... otdr */ ['101rd0kk', 16, (_, { r, d, k }) => block(k, d, r)],
  /* the rest     */ ['xxxxxxxx', 8, () => []],
];

/** Lets a row name an address once and use it twice. Asking for it again would fetch another displacement. */
function at(address: Value, effects: (address: Value) => Effects): Effects {
  return effects(address);
}

function setAf(word: Variable): Step[] {
  return [set('a', high(word)), set('f', low(word))];
}

function swap(first: Variable, second: Variable): Step[] {
  return [set('value', first), set(first, second), set(second, 'value')];
}

function loadFrom(address: Value, destination: Destination, size: 1 | 2): Step[] {
  return [set(destination, load(address, size)), set('wz', addWord(address, 1))];
}

function storeA(address: Value): Step[] {
  return [store(address, 'a'), latchA(address)];
}

function latchA(address: Value): Step {
  return set('wz', join('a', and(add(address, 1), 0xff)));
}

function storePair(address: Value, pair: Value): Step[] {
  return [store(address, pair, 2), set('wz', addWord(address, 1))];
}

function push(word: Value): Step[] {
  return [set('spare', addWord('sp', -2)), store('spare', word, 2), set('sp', 'spare')];
}

function pop(pair: Variable): Step[] {
  return [set(pair, load('sp', 2)), set('sp', addWord('sp', 2))];
}

function jump(target: Value, condition?: Value): Effects {
  return [set('wz', target), { kind: 'jump', condition, tstates: 0, steps: [], target }];
}

function jumpRelative(operands: Operands, condition?: Value): Branch {
  const target = operands.relative();
  return { kind: 'jump', condition, tstates: 5, steps: [set('wz', target)], target };
}

function call(target: Value, next: Value, condition?: Value): Effects {
  return [set('wz', target), { kind: 'call', condition, tstates: 7, steps: push(next), target }];
}

function returnIf(condition?: Value): Branch {
  return { kind: 'return', condition, tstates: 6, steps: pop('wz'), target: 'wz' };
}

function input(port: Value): Step[] {
  return [{ kind: 'input', port }, set('wz', addWord(port, 1))];
}

function outputA(port: Value): Step[] {
  return [{ kind: 'output', port: join('a', port), value: 'a' }, latchA(port)];
}

function outputToC(value: Value): Step[] {
  return [{ kind: 'output', port: 'bc', value }, set('wz', addWord('bc', 1))];
}

function flagsOf(byte: Value): Step[] {
  return setFlags(carry(), lookup('signZeroParity', byte));
}

function withBit(byte: Value, bit: number, isSet: number): Value {
  return isSet ? or(byte, 1 << bit) : and(byte, 0xff - (1 << bit));
}

/** RLD and RRD: from the old byte in `value`, the new byte and the new low digit of A. */
function rotateDigits(byte: Value, digit: Value): Step[] {
  return [
    set('value', load('hl')),
    store('hl', byte),
    set('a', or(and('a', 0xf0), digit)),
    set('wz', addWord('hl', 1)),
    ...flagsOf('a'),
  ];
}
