// Notices a program that runs code which its own stack has overwritten.
//
// Many programs let the stack cover code that they have finished with, so only running it is a crash. A few addresses
// are watched for writes. Once the stack has reached one, the watch moves down ahead of it, to the next byte that is not
// zero, and the processor stops at each instruction that the stack has covered.
import { CALL_LENGTH, branchOf, branchSize } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import { LOADS_WITH_WORD } from '../../cpu/opcodes.js';
import { TPA, readWord } from '../memory.js';

/** A small program has its stack close behind its code, so the first addresses are watched more closely. */
const SPACING = { close: 0x10, until: 0x500, wide: 0x200 };
/** A program can clear or copy memory by pushing, and following all that would slow it. */
const MOST_PUSHES = 2000;
/** Pushing is also a way to store code, but not over the code that is doing it. */
const NEAR = 0x40;

/** What the watch asks for. Each stop is for one time only. */
export interface StackStops {
  watchWrite(address: number): void;
  stopAt(address: number): void;
}

/** Follows one program's stack. */
export class StackWatch {
  /** The words that the stack has put over something else, by address. */
  private readonly covered = new Map<number, number>();
  /** Not zero for the pages in which the stack is known to have been. */
  private readonly pages = new Uint8Array(0x100);
  /** How many pushes have been followed since the last call. */
  private pushes = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly stops: StackStops,
  ) {}

  /** Starts again, for a program whose memory ends at `top`. */
  begin(top: number): void {
    this.covered.clear();
    this.pages.fill(0).fill(1, top >> 8);
    this.pushes = 0;
    for (
      let address = TPA;
      address < top;
      address += address < SPACING.until ? SPACING.close : SPACING.wide
    ) {
      this.stops.watchWrite(address);
    }
  }

  /** Call it at each of the program's calls to the system, which show where its stack is. */
  noteStack(): void {
    const { sp } = this.cpu;
    if (this.pages[sp >> 8] !== 0) return;
    this.pages[sp >> 8] = 1;
    this.watchBelow(sp);
  }

  /** Call it after a write to a watched address. */
  noteWrite(address: number): void {
    const { sp, pc, memory } = this.cpu;
    if (address !== sp && address !== sp + 1) return;
    const word = readWord(memory, sp);
    // The call may have put its return address over itself.
    const isCall =
      branchOf(memory[word - CALL_LENGTH])?.kind === 'call' || Math.abs(word - sp) <= CALL_LENGTH + 1;
    this.pushes = isCall ? 0 : this.pushes + 1;
    if (this.pushes > MOST_PUSHES) return;
    this.watchBelow(sp);
    if (!isCall && Math.abs(pc - sp) > NEAR) return;
    this.covered.set(sp, word);
    for (let start = sp - 2; start <= sp + 1; start++) this.stops.stopAt(start);
  }

  /** Whether the instruction that is about to run holds something that the stack has put there. */
  isInCoveredCode(): boolean {
    const { pc, memory } = this.cpu;
    const branch = branchOf(memory[pc]);
    const size = branch ? branchSize(branch) : LOADS_WITH_WORD.includes(memory[pc]) ? 3 : 1;
    for (let address = pc - 1; address < pc + size; address++) {
      if (this.covered.get(address) === readWord(memory, address)) return true;
    }
    return false;
  }

  private watchBelow(sp: number): void {
    const start = Math.max(TPA, sp - SPACING.wide);
    const offset = this.cpu.memory.subarray(start, Math.max(start, sp)).findLastIndex((byte) => byte !== 0);
    if (offset >= 0) this.stops.watchWrite(start + offset);
  }
}
