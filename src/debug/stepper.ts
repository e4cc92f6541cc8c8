// Decides when a step, a step over or a step out is finished, one instruction at a time.
//
// Calls and returns are matched up as they happen. The stack pointer alone would mislead, because the BDOS
// moves to a stack of its own.
import { branchOf, isIndexPrefix } from '../cpu/branches.js';
import type { Cpu } from '../cpu/cpu.js';
import { visibleWord } from '../machine/banks.js';

/** A routine may leave this many bytes of abandoned calls on the stack when it returns. */
const ABANDONED_LIMIT = 32;

/** How far to step. */
export type StepKind = 'into' | 'over' | 'out';

/** One step in progress. */
export class Stepper {
  /** The calls made since it began that have not come back. */
  private frames: { readonly returnAddress: number; readonly sp: number }[] = [];
  /** For each word of the stack that has been pushed or popped, whether it is new since the step began. */
  private readonly isNewWord = new Map<number, boolean>();
  private before = { pc: 0, sp: 0, opcode: 0, second: 0 };

  constructor(
    private readonly cpu: Cpu,
    private readonly kind: StepKind,
  ) {}

  /** Looks at the instruction that is about to run. */
  beforeInstruction(): void {
    const { pc, sp } = this.cpu;
    const [opcode, second] = this.cpu.read(pc, 2);
    this.before = { pc, sp, opcode, second };
  }

  /** Looks at what it did, and says whether the step is finished. */
  afterInstruction(): boolean {
    if (this.kind === 'into') return true;
    const { pc, sp } = this.cpu;
    const { before, frames } = this;
    const pushed = (before.sp - sp) & 0xffff;
    const kind = branchOf(before.opcode, before.second)?.kind;
    const hasReturned = kind === 'return' && pushed === 0xfffe;
    if (kind === 'call' && pushed === 2) {
      frames.push({ returnAddress: visibleWord(this.cpu, sp), sp: before.sp });
      return false;
    }
    if (isPushOrPop(before.opcode, before.second)) {
      const word = pushed === 2 ? sp : before.sp;
      if (!this.isNewWord.has(word)) this.isNewWord.set(word, pushed === 2);
    }
    // A routine may return past its inline arguments, or by a jump.
    const depth = frames.findLastIndex(
      (frame) => frame.sp === sp && (hasReturned || frame.returnAddress === pc),
    );
    if (depth >= 0) frames.length = depth;
    else if (hasReturned) {
      // A return to an address that was pushed for the purpose, as the BDOS's dispatcher does, is only a jump.
      if (this.isNewWord.get(before.sp)) return this.kind === 'over' && frames.length === 0;
      this.frames = frames.filter((frame) => ((sp - frame.sp) & 0xffff) > ABANDONED_LIMIT);
      return this.frames.length === 0;
    }
    const isRepeating = before.opcode === 0xed && pc === before.pc;
    return this.kind === 'over' && frames.length === 0 && !isRepeating;
  }
}

function isPushOrPop(opcode: number, second: number): boolean {
  return ((isIndexPrefix(opcode) ? second : opcode) & 0xcb) === 0xc1;
}
