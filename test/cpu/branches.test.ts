// The decoder of branches, against the instruction table and the interpreter that is generated from it.
import { expect, test } from 'vitest';
import { branchOf, isTaken, targetOf } from '../../src/cpu/branches.js';
import { createCpu } from '../../src/cpu/cores.js';
import { decode } from '../../src/cpu/table/decode.js';
import { hexBytes } from '../../src/hex.js';

/** Near the top of memory, so that a relative jump forwards wraps round. */
const START = 0xffe0;
/** What HL, IX, IY and the top of the stack hold. */
const COMPUTED = 0x4321;
const STACK = 0x8000;

const INSTRUCTIONS = [[], [0xcb], [0xdd], [0xed], [0xfd]].flatMap((prefix) =>
  Array.from({ length: 256 }, (_, opcode) =>
    [0x70, 0x90].map((operand) => Uint8Array.of(...prefix, opcode, operand, 0x12)),
  ).flat(),
);

test('every opcode has the kind of branch that the table gives it, with a condition or without', () => {
  for (const bytes of INSTRUCTIONS) {
    const { branch } = decode(bytes, 0);
    // A block instruction that repeats is a jump to itself in the table.
    const wanted = branch?.target === 'pc' ? undefined : branch;
    const form = branchOf(bytes[0], bytes[1]);
    expect([form?.kind, form?.condition !== undefined], hexBytes(bytes)).toEqual([
      wanted?.kind,
      wanted?.condition !== undefined,
    ]);
  }
});

test('every branch goes where the processor goes', () => {
  const cpu = createCpu('interpreter');
  for (const bytes of INSTRUCTIONS) {
    const form = branchOf(bytes[0], bytes[1]);
    if (!form) continue;
    const target = targetOf(START, bytes);
    expect(target === undefined, hexBytes(bytes)).toBe(form.target === 'computed');
    for (const f of [0x00, 0x01, 0x04, 0x40, 0x80, 0xff]) {
      cpu.write(START, bytes);
      cpu.write(STACK, Uint8Array.of(COMPUTED & 0xff, COMPUTED >> 8));
      cpu.setRegisters({ pc: START, sp: STACK, af: f, bc: f << 8, hl: COMPUTED, ix: COMPUTED, iy: COMPUTED });
      const goes = !form.condition || isTaken(form.condition, cpu);
      cpu.run(0);
      expect(cpu.pc, hexBytes(bytes)).toBe(goes ? (target ?? COMPUTED) : START + decode(bytes, 0).length);
    }
  }
});
