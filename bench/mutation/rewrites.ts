// Mechanical changes to one instruction: mutants, which are meant to break it, and rewrites that cannot.
import { JP, JR, branchOf, targetOf } from '../../src/cpu/branches.js';
import { wordBytes } from '../../src/machine/memory.js';
import type { Disassembled } from '../../src/patch/disassembly.js';

/** New bytes for an instruction, and perhaps some more for a resident part. */
export interface Change {
  readonly kind: string;
  readonly bytes: readonly number[];
  readonly resident?: readonly number[];
}

const [HALT, PUSH_AF, POP_AF] = [0x76, 0xf5, 0xf1];
const PREFIXES = [0xcb, 0xed];
/** OR A and AND A, and XOR A and SUB A, differ only in flags that no jump on zero or carry sees. */
const SYNONYMS: Partial<Record<number, number>> = { 0xb7: 0xa7, 0xa7: 0xb7, 0xaf: 0x97, 0x97: 0xaf };

/** Every mutant of an instruction. All are as long as it is. */
export function mutantsOf({ address, bytes }: Disassembled): Change[] {
  const [opcode] = bytes;
  const mutants: Change[] = [];
  const add = (kind: string, index: number, value: number): unknown =>
    mutants.push({ kind, bytes: bytes.with(index, value & 0xff) });

  if (bytes.some((byte) => byte !== 0)) mutants.push({ kind: 'deleted', bytes: bytes.map(() => 0) });
  if (typeof branchOf(opcode)?.condition === 'object') add('condition inverted', 0, opcode ^ 0x08);
  const operand = PREFIXES.includes(opcode) ? 2 : 1;
  if (bytes.length > operand) {
    const kind = targetOf(address, bytes) === undefined ? 'operand off by one' : 'target off by one';
    for (const step of [1, -1]) add(kind, operand, bytes[operand] + step);
  }
  if (opcode === 0xcb) add('other register', 1, bytes[1] ^ 0x01);
  if (opcode >= 0x40 && opcode < 0xc0 && (opcode ^ 0x01) !== HALT) add('other register', 0, opcode ^ 0x01);
  if ((opcode >= 0x80 && opcode < 0xc0) || (opcode & 0xc7) === 0xc6) add('other operation', 0, opcode ^ 0x10);
  if ((opcode & 0xc6) === 0x04) add('other direction', 0, opcode ^ 0x01);
  if ((opcode & 0xc7) === 0x03 || (opcode & 0xe7) === 0x07) add('other direction', 0, opcode ^ 0x08);
  if ((opcode & 0xc7) === 0x01 || (opcode & 0xcb) === 0xc1) add('other register', 0, opcode ^ 0x10);
  return mutants;
}

/** Whether a mutant only swaps an instruction for its synonym, and so does the same as the original. */
export function isSynonym({ bytes }: Disassembled, mutant: Change): boolean {
  return SYNONYMS[bytes[0]] === mutant.bytes[0];
}

/** Every harmless rewrite of an instruction. `room` is where a resident part would go. */
export function rewritesOf({ address, bytes, text }: Disassembled, room: number): Change[] {
  const rewrites: Change[] = [];
  const synonym = SYNONYMS[bytes[0]];
  if (synonym !== undefined) rewrites.push({ kind: 'synonym', bytes: [synonym] });
  const distance = (targetOf(address, bytes) ?? Infinity) - (address + 2);
  if (bytes[0] === JP && Math.abs(distance) < 128) {
    rewrites.push({ kind: 'relative jump', bytes: [JR, distance & 0xff, 0] });
  }
  if (bytes.length === 3 && /^ld /.test(text) && !text.includes('sp')) {
    const [there, back] = [room, address + 3].map((target) => [JP, ...wordBytes(target)]);
    rewrites.push({ kind: 'detour', bytes: there, resident: [...bytes, ...back] });
    rewrites.push({
      kind: 'detour with a push',
      bytes: there,
      resident: [PUSH_AF, POP_AF, ...bytes, ...back],
    });
  }
  return rewrites;
}
