// Recognises a polling loop that never repeats its state, such as Zork's, which stirs a 32-bit random
// number while it waits for a key.
//
// A copy of the processor runs ahead, and every branch is noted. A branch that went both ways leads only to
// code that came back to the poll. One that always went the same way, with the same registers, does not
// depend on what the loop changes. If there is no other kind, nothing but a key can end the loop.
import { createCpu } from '../cpu/cores.js';
import type { Cpu } from '../cpu/cpu.js';
import type { BiosLabels } from './bios-image.js';
import { REASON } from './extension.js';
import { readWord } from './memory.js';

/** Long enough to see the high byte of a counter change. */
const WINDOW_POLLS = 600;
const WINDOW_INSTRUCTIONS = 1_000_000;
/** A loop that has been proved before needs only to be recognised. */
const RECOGNITION_POLLS = 4;
/** A branch that has been seen less often than this may be an outer counter's. */
const ENOUGH_VISITS = 8;
/** Real work has many ways out, so it is told early. This is how many a loop may seem to have at first. */
const EARLY_EXIT_LIMIT = 8;
const DEPTH_LIMIT = 32;
const DJNZ = 0x10;
/** `or a`, `and a`, `inc a`, `dec a`, `rra`, `rrca`, `and n` and `cp n`: a branch after one depends on A alone. */
const TESTS_OF_A = [0xb7, 0xa7, 0x3c, 0x3d, 0x1f, 0x0f, 0xe6, 0xfe];

interface Branch {
  readonly target: number;
  readonly registers: number;
  visits: number;
  hasVaried: boolean;
  hasGoneBothWays: boolean;
}

/** The branches of a loop, by address and chain of callers. */
export type LoopShape = ReadonlyMap<number, Readonly<Branch>>;

/** Looks ahead from a machine that is in CONST with no key. */
export class LoopProver {
  private copy: Cpu | undefined;
  /** A as it was before the last instruction, if that was a test of A. */
  private tested: number | undefined;
  private readonly hostCalls: ReadonlySet<number>;

  constructor(
    private readonly cpu: Cpu,
    private readonly bios: BiosLabels,
    private readonly bdosBase: number,
  ) {
    this.hostCalls = new Set(
      Object.entries(bios).flatMap(([name, address]) => (name.startsWith('host_') ? [address] : [])),
    );
  }

  /** The loop's shape, if only a key can end it. A `known` shape that it matches saves the proof. */
  prove(known: LoopShape | undefined): LoopShape | undefined {
    const copy = (this.copy ??= createCpu('interpreter'));
    copy.write(0, this.cpu.memory);
    copy.setRegisters(this.cpu.getRegisters());
    const branches = new Map<number, Branch>();
    const callers: number[] = [];
    for (let polls = 0, steps = 0; steps < WINDOW_INSTRUCTIONS; steps++) {
      const { pc } = copy;
      if (pc === this.bios.host_const) {
        copy.a = 0;
        // The first time round, the chain of callers is not known yet.
        if (++polls === 2) branches.clear();
        if (
          polls === RECOGNITION_POLLS &&
          known &&
          [...branches].every(([key, branch]) => agrees(branch, known.get(key)))
        ) {
          return known;
        }
        if (polls === RECOGNITION_POLLS && count(branches, isOneWayButVaries) > EARLY_EXIT_LIMIT) {
          return undefined;
        }
        if (polls === WINDOW_POLLS) return count(branches, mayBeExit) === 0 ? branches : undefined;
      } else if (pc === this.bios.host_extension && (copy.hl & 0xff) === REASON.find) {
        copy.f |= 1;
      } else if (pc >= this.bdosBase && this.hostCalls.has(pc)) {
        return undefined;
      }
      if (!this.step(copy, callers, branches)) return undefined;
    }
    return undefined;
  }

  /** Runs one instruction and notes it. Returns false if this can be no polling loop. */
  private step(copy: Cpu, callers: number[], branches: Map<number, Branch>): boolean {
    const { pc, sp, memory } = copy;
    const opcode = memory[pc];
    const isConditional =
      opcode === DJNZ || (opcode & 0xe7) === 0x20 || [0xc0, 0xc2, 0xc4].includes(opcode & 0xc7);
    const isComputed =
      opcode === 0xc9 || opcode === 0xe9 || ((opcode | 0x20) === 0xfd && memory[pc + 1] === 0xe9);
    const { a, f, bc, de, hl } = copy;
    const registers = hash(
      this.tested === undefined || opcode === DJNZ ? [a, f, bc, de, hl] : [this.tested, f],
    );
    this.tested = TESTS_OF_A.includes(opcode) ? a : undefined;
    if (copy.run(0) === 'halt') return false;
    const target = copy.pc;

    // The system's own branches lead nowhere else as long as there is no key.
    if ((isConditional || isComputed) && pc < this.bdosBase) {
      const key = hash([pc, ...callers]);
      const branch = branches.get(key) ?? {
        target,
        registers: isConditional ? registers : 0,
        visits: 0,
        hasVaried: false,
        hasGoneBothWays: false,
      };
      branches.set(key, branch);
      branch.visits++;
      branch.hasVaried ||= (isConditional && registers !== branch.registers) || target !== branch.target;
      branch.hasGoneBothWays ||= isConditional && target !== branch.target;
    }
    const isCall = opcode === 0xcd || (opcode & 0xc7) === 0xc4 || (opcode & 0xc7) === 0xc7;
    if (isCall && copy.sp !== sp) callers.push(readWord(memory, copy.sp));
    else if (callers.includes(target)) callers.length = callers.lastIndexOf(target);
    return callers.length <= DEPTH_LIMIT;
  }
}

function isOneWayButVaries({ hasVaried, hasGoneBothWays }: Branch): boolean {
  return hasVaried && !hasGoneBothWays;
}

function mayBeExit(branch: Branch): boolean {
  return !branch.hasGoneBothWays && (branch.hasVaried || branch.visits < ENOUGH_VISITS);
}

function agrees(branch: Branch, known: Branch | undefined): boolean {
  if (!known || known.hasGoneBothWays) return known !== undefined;
  return !branch.hasVaried && branch.target === known.target && branch.registers === known.registers;
}

function count(branches: LoopShape, test: (branch: Branch) => boolean): number {
  return [...branches.values()].filter(test).length;
}

function hash(words: readonly number[]): number {
  return words.reduce((sum, word) => Math.imul(sum ^ word, 0x9e3779b1) ^ (sum >>> 15), 1);
}
