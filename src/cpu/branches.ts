// Says whether an instruction is a jump, call or return, and where it goes.
//
// Asking the instruction table would make every run load it, so this file reads the opcodes itself, and a test holds
// it against the table for all of them. LDIR and its kin repeat, but do not count as branches.

export const [JR, JP, RET, CALL] = [0x18, 0xc3, 0xc9, 0xcd];
const [DJNZ, JP_HL, EXTENDED_PREFIX] = [0x10, 0xe9, 0xed];
/** The flag that each pair of condition codes tests: Z, C, P/V, S. */
const CONDITION_FLAGS = [0x40, 0x01, 0x04, 0x80];

/** DJNZ's counter, or a bit of F and the state in which the branch is taken. */
export type Condition = 'counter' | { readonly flag: number; readonly isSet: boolean };

/** What an opcode says about a branch. */
export interface BranchForm {
  readonly kind: 'jump' | 'call' | 'return';
  /** A `computed` target comes from a register or the stack. */
  readonly target: 'absolute' | 'relative' | 'restart' | 'computed';
  readonly condition?: Condition;
}

/** By opcode, and null for no branch. It is filled on demand, to cost the start-up nothing. */
const forms = new Array<BranchForm | null | undefined>(256);

/** The branch that starts with these bytes, if they start one. The second matters only after a prefix. */
export function branchOf(first: number, second = 0): BranchForm | undefined {
  // RETI and RETN.
  if (first === EXTENDED_PREFIX) return (second & 0xc7) === 0x45 ? branchOf(RET) : undefined;
  const opcode = isIndexPrefix(first) ? second : first;
  if (forms[opcode] === undefined) forms[opcode] = decode(opcode) ?? null;
  return forms[opcode] ?? undefined;
}

/** Where the instruction at an address jumps or calls to, if its bytes say. */
export function targetOf(address: number, bytes: ArrayLike<number>): number | undefined {
  const start = isIndexPrefix(bytes[0]) ? 1 : 0;
  const target = branchOf(bytes[0], bytes[1])?.target;
  if (target === 'absolute') return bytes[start + 1] | (bytes[start + 2] << 8);
  if (target === 'relative') return (address + start + 2 + ((bytes[start + 1] << 24) >> 24)) & 0xffff;
  return target === 'restart' ? bytes[start] & 0x38 : undefined;
}

/** The bytes in a CALL, which lie just before its return address. */
export const CALL_LENGTH = 3;

/** The bytes in a branch that has no prefix. */
export function branchSize({ target }: BranchForm): number {
  return target === 'absolute' ? 3 : target === 'relative' ? 2 : 1;
}

/** Whether an instruction never leads to the next: a jump or return with no condition. */
export function endsFlow(branch: BranchForm | undefined): boolean {
  return branch !== undefined && branch.kind !== 'call' && !branch.condition;
}

/** Whether a branch with this condition is about to be taken. */
export function isTaken(condition: Condition, { f, bc }: { f: number; bc: number }): boolean {
  return condition === 'counter' ? bc >> 8 !== 1 : ((f & condition.flag) !== 0) === condition.isSet;
}

/** Whether a byte is DD or FD, which put IX or IY in place of HL. */
export function isIndexPrefix(byte: number): boolean {
  return (byte | 0x20) === 0xfd;
}

function decode(opcode: number): BranchForm | undefined {
  const code = (opcode >> 3) & (opcode < 0x40 ? 3 : 7);
  const condition = { flag: CONDITION_FLAGS[code >> 1], isSet: (code & 1) === 1 };
  if (opcode === DJNZ) return { kind: 'jump', target: 'relative', condition: 'counter' };
  if (opcode === JR) return { kind: 'jump', target: 'relative' };
  if (opcode === JP) return { kind: 'jump', target: 'absolute' };
  if (opcode === JP_HL) return { kind: 'jump', target: 'computed' };
  if (opcode === CALL) return { kind: 'call', target: 'absolute' };
  if (opcode === RET) return { kind: 'return', target: 'computed' };
  if ((opcode & 0xe7) === 0x20) return { kind: 'jump', target: 'relative', condition };
  if ((opcode & 0xc7) === 0xc2) return { kind: 'jump', target: 'absolute', condition };
  if ((opcode & 0xc7) === 0xc4) return { kind: 'call', target: 'absolute', condition };
  if ((opcode & 0xc7) === 0xc0) return { kind: 'return', target: 'computed', condition };
  return (opcode & 0xc7) === 0xc7 ? { kind: 'call', target: 'restart' } : undefined;
}
