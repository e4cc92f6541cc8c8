// The one place that knows how a run is going: its batch, its return codes and its faults.
// The command, the drives, the TUI and the library all ask it, and it is part of every checkpoint and snapshot.
import type { Cpu } from '../../cpu/cpu.js';
import { BDOS, bdosFunction } from '../../system/bdos-functions.js';
import { DRIVE_COUNT } from '../bios/disk-io.js';
import type { ProgramEnd } from '../events.js';
import type { Selection, Family } from '../family/family.js';
import { COMMAND_TAIL } from '../memory.js';
import type { Fault } from '../stop.js';
import {
  type BatchLine,
  type AbandonedBatch,
  type Batch,
  namesQueue,
  batchAfter,
  abandonmentOf,
} from './batch.js';
import { hiTechExitStatus } from './hi-tech-exit.js';

/** Return codes from this one up say that a program has failed. */
export const FIRST_FAILURE_CODE = 0xff00;
/** With this in DE, function 108 asks for the code and sets none. */
const ASK_FOR_CODE = 0xffff;
const ASK_FOR_USER = 0xff;

/** A return code, and who gave it. */
export interface ReturnCode {
  readonly code: number;
  /** The command of a batch that ran the program. */
  readonly line?: BatchLine;
  /** No other program had run before it. */
  readonly isFirst: boolean;
}

/** What has come of the programs so far. */
export interface Results {
  /** The first failure among the programs that have ended, or else the last code. */
  readonly returnCode?: ReturnCode;
  /** The first batch that was given up. */
  readonly abandoned?: AbandonedBatch;
  /** The last BDOS error or HALT. */
  readonly fault?: Fault;
}

/** The tracker as plain data. */
export interface OutcomeState extends Selection {
  readonly dma: number;
  /** Whether the host has started a program, and the machine has not been reset since. */
  readonly isLaunched: boolean;
  readonly hasRunProgram: boolean;
  /** What the running program has given to function 108. */
  readonly code?: number;
  readonly batch?: Batch;
  readonly results: Results;
}

/** The state after a reset. */
export const FRESH_OUTCOME: OutcomeState = {
  drive: 0,
  user: 0,
  dma: COMMAND_TAIL,
  isLaunched: false,
  hasRunProgram: false,
  results: {},
};

/** What front ends may ask of the tracker. */
export type RunOutcome = Pick<
  OutcomeTracker,
  'results' | 'forgetResults' | 'isLaunched' | 'isInBatch' | 'batchLine' | 'driveOf'
>;

/** Follows what programs ask of the BDOS. It answers nothing. */
export class OutcomeTracker {
  private state: { -readonly [Key in keyof OutcomeState]: OutcomeState[Key] } = { ...FRESH_OUTCOME };

  constructor(
    private readonly cpu: Cpu,
    private readonly family: Family,
  ) {}

  get results(): Results {
    return this.state.results;
  }

  get isLaunched(): boolean {
    return this.state.isLaunched;
  }

  /** Whether the CCP has commands to run, or is running one, that did not come from the console. */
  get isInBatch(): boolean {
    return this.state.batch !== undefined || this.family.hasCommandsLeft === true;
  }

  /** The command of a batch that is running, if it is known. */
  get batchLine(): BatchLine | undefined {
    return this.state.batch?.isInLine ? this.state.batch.line : undefined;
  }

  /** The number of the drive that the first byte of an FCB stands for. */
  driveOf(code: number): number {
    const named = code & 0x1f;
    return named >= 1 && named <= DRIVE_COUNT ? named - 1 : (this.family.selection ?? this.state).drive;
  }

  /** Drops the results so far, as a front end does with those that it has passed on or has no use for. */
  forgetResults(): void {
    this.state.results = {};
  }

  /** Looks at a call as it enters the BDOS. */
  noteCall(number: number, fromCcp: boolean): void {
    const { state } = this;
    const { de, memory } = this.cpu;
    if (number === BDOS.setDma) state.dma = de;
    else if (number === BDOS.select) state.drive = de & 0x0f;
    else if (number === BDOS.resetDisks) Object.assign(state, { drive: 0, dma: COMMAND_TAIL });
    else if (number === BDOS.user && (de & 0xff) !== ASK_FOR_USER) state.user = de & 0x1f;
    else if (number === BDOS.returnCode && de !== ASK_FOR_CODE && !fromCcp) state.code = de;
    else if (
      (number === BDOS.truncate || bdosFunction(number).argument === 'fcb') &&
      namesQueue(number, de, memory)
    ) {
      const { user } = this.family.selection ?? state;
      const call = { number, de, fromCcp, dma: state.dma, user, drive: this.driveOf(memory[de]) };
      state.batch = batchAfter(state.batch, call, memory);
    }
  }

  /** Takes the code of a program that is over for its last. A BDOS error is reported as a fault, and not as a code. */
  noteProgramEnd(by: ProgramEnd): void {
    const { state } = this;
    const code = by === 'bdos-error' ? state.code : this.codeAtEnd();
    if (code !== undefined && (state.results.returnCode?.code ?? 0) < FIRST_FAILURE_CODE) {
      state.results = {
        ...state.results,
        returnCode: { code, line: this.batchLine, isFirst: !state.hasRunProgram },
      };
    }
    state.code = undefined;
    state.hasRunProgram = true;
  }

  /** Notes that the CCP is reading from the keyboard, which ends any batch. */
  notePrompt(): void {
    const { state } = this;
    const abandoned = state.batch && abandonmentOf(state.batch);
    if (abandoned) state.results = { abandoned, ...state.results };
    state.batch = undefined;
  }

  noteFault(fault: Fault): void {
    this.state.results = { ...this.state.results, fault };
  }

  /** The tracker as plain data. */
  save(): OutcomeState {
    return { ...this.state };
  }

  /** Puts back what `save` gave. */
  restore(state: OutcomeState): void {
    this.state = { ...state };
  }

  private codeAtEnd(): number | undefined {
    const { code } = this.state;
    const kept = this.family.returnCode;
    // CP/M Plus starts each program with a code of 0, which counts as none unless the program has set it.
    if (kept) return kept;
    if (code !== undefined) return kept ?? code;
    const status = hiTechExitStatus(this.cpu);
    return status === undefined ? undefined : FIRST_FAILURE_CODE | status;
  }
}
