// Tells a loop that only polls from one that computes between polls.
//
// If the registers and memory at a poll equal those at an earlier poll, and nothing came in or went out
// between the two, the guest will go round for ever: it is waiting. Brent's method finds the repeat
// with one saved state, so a loop that counts while it waits is found when its counter wraps.
// A loop whose state would take too long to repeat is left to closed-loop.ts, and one that
// cannot be proved to wait is, after a long time, left to key-trial.ts.
import type { Cpu } from '../../cpu/cpu.js';
import type { LoopProver } from './closed-loop.js';
import { wouldAnyKeyEndLoop, wouldEndLoop } from './key-trial.js';

/** Shorter runs of polls are not looked at, because saving the state costs a copy of memory. */
const FIRST_SAVE = 64;
/** Looking ahead costs more still, so it waits for this many polls. */
const FIRST_PROOF = 256;
const WITNESS_COUNT = 4;
/** How long a loop must have polled, with no input or output, before keys are tried on it: two minutes at 4 MHz. */
const QUIET_TSTATES = 480_000_000;

/** The detector as plain data. */
export interface IdleState {
  readonly polls: number;
  readonly idle: boolean;
  readonly keyboardPolled: boolean;
  readonly othersPolled: boolean;
  readonly registers: readonly number[];
  readonly memory: Uint8Array | null;
  /** Where key trials stand. Without this they start afresh. */
  readonly trials?: Trials;
}

interface Trials {
  /** The T-states of the first poll, and of the next trial. */
  readonly quietSince: number;
  readonly dueAt: number;
  /** The last trial found that some key would end the loop. */
  readonly seemsToWait: boolean;
  /** The trial that is due has stopped the machine to ask for keys. */
  readonly hasAsked: boolean;
}

/** Watches the polls that find nothing. */
export class IdleDetector {
  /** Whether the loop that was found asks for a key. */
  keyboardPolled = false;
  /** Whether it asks about any other device. */
  othersPolled = false;
  private polls = 0;
  private nextSave = FIRST_SAVE;
  private idle = false;
  private registers: readonly number[] = [];
  private memory: Uint8Array | null = null;
  /** A saved state refers to `memory`, so it may not be reused. */
  private memoryIsShared = false;
  /** Addresses that differed lately. They usually still do, which spares the full comparison. */
  private readonly witnesses = new Uint32Array(WITNESS_COUNT);
  private nextWitness = 0;
  private trials: Trials | undefined;

  constructor(
    private readonly cpu: Cpu,
    private readonly prover: LoopProver,
  ) {}

  /** Whether the guest has been found to be waiting. */
  get isIdle(): boolean {
    return this.idle;
  }

  /** Whether it computes while it polls, and a key would end that. */
  get seemsToWait(): boolean {
    return this.trials?.seemsToWait ?? false;
  }

  /** Notes that something came in or went out. */
  reset(): void {
    this.polls = 0;
    this.nextSave = FIRST_SAVE;
    this.idle = false;
    this.trials = undefined;
  }

  /** Notes a poll that found nothing, and says whether the guest is waiting. */
  poll(ofKeyboard: boolean): boolean {
    if (this.idle) return true;
    // This poll has been counted already.
    if (this.trials?.hasAsked) return false;
    if (ofKeyboard) this.keyboardPolled = true;
    else this.othersPolled = true;
    if (this.polls >= FIRST_SAVE && this.isBackAtSavedState()) return (this.idle = true);
    if (++this.polls !== this.nextSave) return false;
    if (ofKeyboard && this.polls >= FIRST_PROOF && this.prover.isClosed()) return (this.idle = true);
    this.saveGuestState();
    return false;
  }

  /**
   * For a poll of the keyboard by a guest that is not known to wait: whether to `give` it the next of the
   * patient keys, or to `ask` the host for some and come back.
   */
  guess(patientKeys: () => Uint8Array): 'give' | 'ask' | undefined {
    const { tstates } = this.cpu;
    const trials = (this.trials ??= {
      quietSince: tstates,
      dueAt: tstates + QUIET_TSTATES,
      seemsToWait: false,
      hasAsked: false,
    });
    if (tstates < trials.dueAt && !trials.seemsToWait) return undefined;
    const { copy } = this.prover;
    const keys = patientKeys();
    if (tstates < trials.dueAt && keys.length === 0 && !trials.hasAsked) return undefined;
    // Trials cost time, so a computation that they do not end gets ever fewer.
    const failed = { ...trials, dueAt: 2 * tstates - trials.quietSince, seemsToWait: false, hasAsked: false };
    if (keys.length > 0) {
      this.trials = failed;
      return wouldEndLoop(copy, keys) ? 'give' : undefined;
    }
    if (trials.hasAsked) this.trials = { ...trials, dueAt: tstates + QUIET_TSTATES, hasAsked: false };
    else this.trials = wouldAnyKeyEndLoop(copy) ? { ...trials, seemsToWait: true, hasAsked: true } : failed;
    return this.trials.hasAsked ? 'ask' : undefined;
  }

  /** The detector as plain data. */
  save(): IdleState {
    const { polls, idle, keyboardPolled, othersPolled, registers } = this;
    const memory = polls >= FIRST_SAVE ? this.memory : null;
    if (memory) this.memoryIsShared = true;
    return { polls, idle, keyboardPolled, othersPolled, registers, memory, trials: this.trials };
  }

  /** Puts back what `save` gave. */
  restore(state: IdleState): void {
    this.polls = state.memory ? state.polls : Math.min(state.polls, FIRST_SAVE - 1);
    this.idle = state.idle;
    this.keyboardPolled = state.keyboardPolled;
    this.othersPolled = state.othersPolled;
    this.registers = state.registers;
    this.trials = state.trials;
    if (state.memory) [this.memory, this.memoryIsShared] = [state.memory, true];
    for (this.nextSave = FIRST_SAVE; this.nextSave <= this.polls;) this.nextSave *= 2;
  }

  private saveGuestState(): void {
    if (!this.memory || this.memoryIsShared) this.memory = new Uint8Array(this.cpu.physical.length);
    this.memory.set(this.cpu.physical);
    this.memoryIsShared = false;
    this.registers = this.significantRegisters();
    this.keyboardPolled = this.othersPolled = false;
    this.nextSave *= 2;
  }

  private isBackAtSavedState(): boolean {
    const { cpu, registers, witnesses } = this;
    const saved = this.memory!;
    const { physical: memory } = cpu;
    for (let index = 0; index < WITNESS_COUNT; index++) {
      if (memory[witnesses[index]] !== saved[witnesses[index]]) return false;
    }
    if (cpu.hl !== registers[0] || cpu.de !== registers[1] || cpu.bc !== registers[2]) return false;
    if (this.significantRegisters().some((value, index) => value !== registers[index])) return false;
    // Variables and stacks tend to lie high, above the code.
    for (let address = memory.length - 1; address >= 0; address--) {
      if (memory[address] === saved[address]) continue;
      witnesses[this.nextWitness] = address;
      this.nextWitness = (this.nextWitness + 1) % WITNESS_COUNT;
      return false;
    }
    return true;
  }

  /** R is left out: it counts instructions, so it would multiply the length of every cycle. */
  private significantRegisters(): number[] {
    const { hl, de, bc, af, sp, pc, ix, iy, afAlt, bcAlt, deAlt, hlAlt, i } = this.cpu.getRegisters();
    return [hl, de, bc, af, sp, pc, ix, iy, afAlt, bcAlt, deAlt, hlAlt, i];
  }
}
