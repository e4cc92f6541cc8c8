// Finds the instruction behind a BDOS call that was made with `jp 5`. The stack does not show it, so every
// such jump in memory is watched.
import { CALL_LENGTH, branchOf } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import { BDOS } from '../../system/bdos-functions.js';
import { BDOS_CALL, TPA, readWord } from '../memory.js';

/** Where a call came from. */
export interface CallSite {
  readonly caller: number;
  readonly jump: number | undefined;
}

/** The observer tells it of each stop, and asks it about each BDOS call. */
export class JumpFinder {
  private isStale = true;
  private passed: { readonly address: number; readonly sp: number } | undefined;

  constructor(
    private readonly cpu: Cpu,
    private readonly watch: (address: number) => void,
  ) {}

  /** Has memory searched again at the next chance, such as a program's start. The observer calls it as it starts. */
  markStale(): void {
    this.isStale = true;
    this.watch(TPA);
  }

  /** Looks at the address that the processor has just reached, and says whether it holds such a jump. */
  arrive(pc: number, sp: number): boolean {
    if (pc === TPA) this.scan();
    if (!this.isJumpAt(pc)) return false;
    this.passed = { address: pc, sp };
    return true;
  }

  /** For the call now at the BDOS's entry. `isOwn` says whether it returns to the program's own code. */
  siteOf(returnAddress: number, isOwn: boolean): CallSite {
    const { memory, sp, bc } = this.cpu;
    const caller = (returnAddress - CALL_LENGTH) & 0xffff;
    const isCall = isOwn && branchOf(memory[caller])?.kind === 'call';
    const isDirect = isCall && readWord(memory, caller + 1) === BDOS_CALL;
    const jump = !isDirect && this.passed?.sp === sp ? this.passed.address : undefined;
    this.passed = undefined;
    if (!isDirect && jump === undefined) this.scan();
    // A disk function may bring new code into memory.
    if ((bc & 0xff) >= BDOS.resetDisks) this.markStale();
    return isCall || jump === undefined ? { caller, jump } : { caller: jump, jump: undefined };
  }

  private scan(): void {
    if (!this.isStale) return;
    this.isStale = false;
    const { memory } = this.cpu;
    for (let at = memory.indexOf(BDOS_CALL, TPA); at >= 0; at = memory.indexOf(BDOS_CALL, at + 1)) {
      if (this.isJumpAt(at - 1)) this.watch(at - 1);
    }
  }

  private isJumpAt(address: number): boolean {
    const { memory } = this.cpu;
    const branch = readWord(memory, address + 1) === BDOS_CALL ? branchOf(memory[address]) : undefined;
    return branch?.kind === 'jump' && branch.target === 'absolute';
  }
}
