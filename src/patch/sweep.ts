// Reads code from one end to the other, for where its instructions begin and which addresses they name.
import { branchOf, endsFlow, targetOf } from '../cpu/branches.js';
import { disassemble, type Disassembled } from './disassembly.js';

/** An instruction, and what it says about addresses. */
export interface Swept extends Disassembled {
  /** Its 16-bit operand, which is its last two bytes. */
  readonly word?: number;
  /** Where its operand says to jump or call. */
  readonly target?: number;
  /** Whether it may go somewhere other than to the next instruction, and not come back. */
  readonly branches: boolean;
  /** Whether it never goes on to the next. */
  readonly isFinal: boolean;
}

/** The instructions in some code. The last may run past its end. Data is misread, but the next code soon is not. */
export function sweep(code: ArrayLike<number>, origin: number): Swept[] {
  const instructions: Swept[] = [];
  for (let offset = 0; offset < code.length; offset += instructions.at(-1)!.bytes.length) {
    instructions.push(sweepOne(code, origin, offset));
  }
  return instructions;
}

/** The instruction at an offset in some code. */
export function sweepOne(code: ArrayLike<number>, origin: number, offset = 0): Swept {
  const instruction = disassemble((address) => code[(address - origin) & 0xffff] ?? 0, origin + offset);
  const { text, bytes } = instruction;
  const isWhole = offset + bytes.length <= code.length;
  const digits = isWhole && bytes.length > 2 && /\b0?([\dA-F]{4})h/.exec(text)?.[1];
  // The disassembler takes an opcode behind a needless prefix for data.
  const branch = text.startsWith('db ') ? undefined : branchOf(bytes[0], bytes[1]);
  return {
    ...instruction,
    word: digits ? parseInt(digits, 16) : undefined,
    target: isWhole && branch && branch.target !== 'restart' ? targetOf(origin + offset, bytes) : undefined,
    branches: branch !== undefined && branch.kind !== 'call',
    isFinal: endsFlow(branch),
  };
}
