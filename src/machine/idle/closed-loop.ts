// Recognises a polling loop whose state would take too long to repeat, such as Zork's, which stirs a 32-bit
// random number while it waits for a key.
//
// A copy of the processor goes round the loop, and then is forced down each branch that it did not take,
// except for those that a key would make it take. If every such path only comes back to the poll, nothing
// but a key can end the loop, whatever its variables hold.
import { branchOf, type BranchForm } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import type { Firmware } from '../bios/bios-image.js';
import { GuestCopy, type CpuState } from './guest-copy.js';
import { readWord } from '../memory.js';

/** Real work has more branches between two polls than any loop that only waits. */
const BRANCH_LIMIT = 64;
/** How far one path is followed, and how far all are. */
const PATH_INSTRUCTIONS = 200_000;
const TOTAL_INSTRUCTIONS = 1_000_000;
const DEPTH_LIMIT = 32;

/** A point from which the copy can be run again. */
interface SavedState extends CpuState {
  readonly callers: readonly number[];
}

/** A conditional instruction, return or computed jump, as reached through one chain of callers. */
interface Branch {
  readonly target: number;
  /** Where a conditional one was first met, until its other way is accounted for. */
  untried: SavedState | undefined;
}

/** Looks ahead from a machine that is in CONST with no key. */
export class LoopProver {
  readonly copy: GuestCopy;
  private callers: number[] = [];
  private readonly branches = new Map<string, Branch>();
  private instructions = 0;

  constructor(cpu: Cpu, firmware: Firmware) {
    this.copy = new GuestCopy(cpu, firmware);
  }

  /** Whether only a key can end what the guest is doing. */
  isClosed(): boolean {
    this.instructions = 0;
    try {
      this.copy.restart();
      this.callers = [];
      // The first time round only learns the chain of callers.
      if (!this.runToPoll(2, 'count')) return false;
      const poll = this.here();
      this.branches.clear();
      if (!this.runToPoll(2, 'note')) return false;
      this.goTo(poll);
      this.runToPoll(2, 'with-key');
      // A Map's iteration takes in the branches that these paths find.
      for (const branch of this.branches.values()) {
        if (!branch.untried) continue;
        this.goTo(branch.untried);
        branch.untried = undefined;
        this.reverseCondition();
        if (!this.runToPoll(2, 'note')) return false;
      }
      return true;
    } finally {
      this.branches.clear();
    }
  }

  private goTo(state: SavedState): void {
    this.copy.restore(state);
    this.callers = [...state.callers];
  }

  private here(): SavedState {
    return { ...this.copy.save(), callers: [...this.callers] };
  }

  private nextBranch(): BranchForm | undefined {
    const copy = this.copy.cpu;
    return branchOf(copy.readByte(copy.pc), copy.readByte((copy.pc + 1) & 0xffff));
  }

  private reverseCondition(): void {
    const copy = this.copy.cpu;
    const condition = this.nextBranch()!.condition!;
    if (condition === 'counter') copy.bc = (copy.bc & 0xff) | (copy.bc >> 8 === 1 ? 0x200 : 0x100);
    else copy.f ^= condition.flag;
  }

  /** Runs until it has reached CONST so many times. Returns false if it does anything that is not polling. */
  private runToPoll(polls: number, mode: 'count' | 'note' | 'with-key'): boolean {
    const copy = this.copy.cpu;
    const limit = Math.min(this.instructions + PATH_INSTRUCTIONS, TOTAL_INSTRUCTIONS);
    let isKeyInSystem = false;
    for (let left = polls; this.instructions++ < limit;) {
      const call = this.copy.meetHost();
      isKeyInSystem &&= this.copy.isInSystem;
      if (call === 'status' && isKeyInSystem) {
        // A system with a queue of its own asks for more keys before the program has heard of the first.
        copy.a = 0;
      } else if (call === 'status') {
        if (--left === 0) return true;
        copy.a = mode === 'with-key' ? 0xff : 0;
      } else if (call === 'input' && mode === 'with-key') {
        copy.a = 0x20;
        isKeyInSystem = true;
      } else if (call !== undefined) {
        return false;
      }
      if (!this.step(mode)) return false;
    }
    return false;
  }

  /** Runs one instruction and notes where it went. Returns false if this can be no closed loop. */
  private step(mode: 'count' | 'note' | 'with-key'): boolean {
    const { callers, branches } = this;
    const copy = this.copy.cpu;
    const { pc, sp } = copy;
    const form = this.nextBranch();
    const isConditional = form?.condition !== undefined;
    const isComputed = form?.target === 'computed';
    // The system's own branches lead nowhere else as long as there is no key.
    const name = (isConditional || isComputed) && !this.copy.isInSystem ? `${pc} ${callers}` : undefined;
    const known = name === undefined ? undefined : branches.get(name);
    const untried = isConditional && name && !known && mode === 'note' ? this.here() : undefined;
    if (copy.run(0) === 'halt') return false;
    const target = copy.pc;

    if (known && known.target !== target) {
      if (!isConditional) return false;
      known.untried = undefined;
    } else if (name && !known && mode !== 'with-key') {
      branches.set(name, { target, untried });
    }
    if (form?.kind === 'call' && copy.sp !== sp) callers.push(readWord(copy.read(copy.sp, 2), 0));
    else if (callers.includes(target)) callers.length = callers.lastIndexOf(target);
    return callers.length <= DEPTH_LIMIT && branches.size <= BRANCH_LIMIT;
  }
}
