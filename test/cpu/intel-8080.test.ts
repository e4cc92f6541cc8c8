// The 8080 against the times and flags of Intel's manual.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Intel8080 } from '../../src/cpu/intel-8080.js';
import { Z80_ONLY } from '../../src/cpu/opcodes.js';

/** By opcode. A conditional call or return is not taken here, and takes 6 more if it is. */
// prettier-ignore
const TSTATES = [
  4, 10, 7, 5, 5, 5, 7, 4, 0, 10, 7, 5, 5, 5, 7, 4,       0, 10, 7, 5, 5, 5, 7, 4, 0, 10, 7, 5, 5, 5, 7, 4,
  0, 10, 16, 5, 5, 5, 7, 4, 0, 10, 16, 5, 5, 5, 7, 4,     0, 10, 13, 5, 10, 10, 10, 4, 0, 10, 13, 5, 5, 5, 7, 4,
  ...Array.from({ length: 64 }, (_, index) => (index >> 3 === 6 || (index & 7) === 6 ? 7 : 5)),
  ...Array.from({ length: 64 }, (_, index) => ((index & 7) === 6 ? 7 : 4)),
  5, 10, 10, 10, 11, 11, 7, 11, 5, 10, 10, 0, 11, 17, 7, 11,  5, 10, 10, 10, 11, 11, 7, 11, 5, 0, 10, 10, 11, 0, 7, 11,
  5, 10, 10, 18, 11, 11, 7, 11, 5, 5, 10, 4, 11, 0, 7, 11,    5, 10, 10, 4, 11, 11, 7, 11, 5, 5, 10, 4, 11, 0, 7, 11,
];
const byte = fc.integer({ min: 0, max: 0xff });

/** The loops of a core are generated apart, so each case runs in both. */
const cores = [
  new Intel8080(() => 'refused'),
  new Intel8080(() => 'refused', { banked: true, strollingTstates: Infinity }),
];

function load(cpu: Intel8080, code: number[], af: number, bc = 0) {
  cpu.write(0x100, Uint8Array.from([0, ...code]));
  cpu.setRegisters({ pc: 0x100, sp: 0x8000, hl: 0x4000, af, bc });
  cpu.tstates = -4;
}

/** A and F, as PUSH PSW stores them after one instruction. */
function after(cpu: Intel8080, opcode: number, a: number, f: number, b = 0) {
  load(cpu, [opcode, 0xf5, 0x76], (a << 8) | f, b << 8);
  cpu.run(Infinity);
  expect(cpu.getRegisters().af & 0xff).toBe(cpu.readByte(0x7ffe));
  return [cpu.readByte(0x7fff), cpu.readByte(0x7ffe)];
}

function flagsOf(result: number, half: boolean, carry: boolean) {
  const isEven = (result & 0xff).toString(2).replaceAll('0', '').length % 2 === 0;
  return (result & 0x80) | (result & 0xff ? 0 : 0x40) | (+half << 4) | (+isEven << 2) | 2 | +carry;
}

test.each(cores)('every opcode takes its time, and one of the Z80 is refused in no time (%#)', (cpu) => {
  expect(TSTATES.flatMap((tstates, opcode) => (tstates === 0 ? opcode : []))).toEqual(Z80_ONLY);
  for (const f of [0, 0xff]) {
    const times = TSTATES.map((_, opcode) => {
      load(cpu, [opcode, 0, 0], f);
      const stop = cpu.run(1);
      expect([stop === 'halt', cpu.refusal]).toEqual(
        Z80_ONLY.includes(opcode) ? [true, 'refused'] : [opcode === 0x76, undefined],
      );
      return cpu.tstates;
    });
    const isTaken = (opcode: number) => (opcode & 0xc3) === 0xc0 && (opcode & 8) === (f & 8);
    expect(times).toEqual(TSTATES.map((tstates, opcode) => tstates + (isTaken(opcode) ? 6 : 0)));
  }
});

test('the eight operations on A set the flags of an 8080', () => {
  fc.assert(
    fc.property(fc.constantFrom(...cores), fc.nat(7), byte, byte, byte, (cpu, code, a, f, b) => {
      const isSubtraction = [2, 3, 7].includes(code);
      const [addend, carry] = [
        isSubtraction ? b ^ 0xff : b,
        (code === 1 || code === 3 ? f & 1 : 0) ^ +isSubtraction,
      ];
      const sum = a + addend + carry;
      const logical = [a & b, a ^ b, a | b][code - 4];
      const flags =
        logical === undefined
          ? flagsOf(sum, (a & 15) + (addend & 15) + carry > 15, sum > 0xff !== isSubtraction)
          : flagsOf(logical, code === 4 && ((a | b) & 8) !== 0, false);
      expect(after(cpu, 0x80 | (code << 3), a, f, b)).toEqual([
        code === 7 ? a : (logical ?? sum & 0xff),
        flags,
      ]);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('INR, DCR, DAA, CMA, STC and RLC do too', () => {
  fc.assert(
    fc.property(fc.constantFrom(...cores), byte, byte, (cpu, a, f) => {
      const [kept, carry] = [(f & 0xd5) | 2, (f & 1) === 1];
      const low = (a & 15) > 9 || f & 0x10 ? 6 : 0;
      const high = (a + low) >> 4 > 9 || carry ? 0x60 : 0;
      expect([0x3c, 0x3d, 0x27, 0x2f, 0x37, 0x07].map((opcode) => after(cpu, opcode, a, f))).toEqual([
        [(a + 1) & 0xff, flagsOf(a + 1, (a & 15) === 15, carry)],
        [(a - 1) & 0xff, flagsOf(a - 1, (a & 15) !== 0, carry)],
        [(a + low + high) & 0xff, flagsOf(a + low + high, (a & 15) + low > 15, high !== 0)],
        [a ^ 0xff, kept],
        [a, kept | 1],
        [((a << 1) | (a >> 7)) & 0xff, (kept & ~1) | (a >> 7)],
      ]);
    }),
    { seed: 1, numRuns: 500 },
  );
});
