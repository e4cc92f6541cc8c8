// Watches what programs ask of the BDOS for signs that they have failed, or cannot work here. It answers nothing.
import type { MachineEvent } from '../../machine/events.js';
import type { Machine } from '../../machine/machine.js';
import { BDOS_CALL, readWord } from '../../machine/memory.js';
import { BDOS } from '../../system/bdos-functions.js';
import { BatchWatch, type BatchLine } from './batch.js';
import { RETURN_CODE, hiTechReturnCode } from './return-code.js';

/** The return code of a program, and the line of a batch that ran it. */
export interface Verdict {
  readonly code: number;
  readonly line: BatchLine | undefined;
  /** No other program had run before it. */
  readonly isFirst: boolean;
}

/** What is known of how a machine's programs fared. */
export class OutcomeWatch {
  readonly batch = new BatchWatch();
  /** The first failure among the programs that have ended, or else the last code. */
  verdict: Verdict | undefined;
  /** The code of the running program, which may yet change it. */
  private code: number | undefined;
  private isFirst = true;

  constructor(private readonly machine: Machine) {
    machine.on(['bdos-entry'], (call) => this.watch(call));
    machine.on(['program-end'], () => this.endProgram());
  }

  /** Whether a program has said that it failed. */
  get hasFailure(): boolean {
    return (this.verdict?.code ?? 0) >= RETURN_CODE.firstFailure;
  }

  /** Takes the running program's code for its last. */
  endProgram(): void {
    const { cpu } = this.machine;
    const code = this.code ?? hiTechReturnCode(cpu, readWord(cpu.memory, BDOS_CALL + 1));
    this.code = undefined;
    if (code !== undefined && !this.hasFailure) {
      this.verdict = { code, line: this.batch.line, isFirst: this.isFirst };
    }
    this.isFirst = false;
  }

  /** Forgets all that has happened. */
  clear(): void {
    this.verdict = this.code = this.batch.abandoned = this.batch.line = undefined;
  }

  private watch(call: MachineEvent<'bdos-entry'>): void {
    const { number, de, fromCcp } = call;
    if (number === RETURN_CODE.function && de !== RETURN_CODE.ask && !fromCcp) this.code = de;
    else if (number === BDOS.readLine && fromCcp) this.batch.notePrompt();
    else this.batch.watch(call, this.machine.cpu.memory);
  }
}
