// Tells a loop that only polls from one that computes between polls.
//
// If the registers and memory at a poll equal those at an earlier poll, and nothing came in or went out
// between the two, the guest will go round for ever: it is waiting. Brent's method finds the repeat
// with one saved state, so a loop that counts while it waits is found when its counter wraps.
// A loop whose state would take too long to repeat is left to closed-loop.ts.
import type { Cpu } from '../cpu/cpu.js';
import type { LoopProver } from './closed-loop.js';

/** Shorter runs of polls are not looked at, because saving the state costs a copy of memory. */
const FIRST_SAVE = 64;
/** Looking ahead costs more still, so it waits for this many polls. */
const FIRST_PROOF = 256;
const WITNESS_COUNT = 4;

/** The detector as plain data. */
export interface IdleState {
  readonly polls: number;
  readonly idle: boolean;
  readonly keyboardPolled: boolean;
  readonly othersPolled: boolean;
  readonly registers: readonly number[];
  readonly memory: Uint8Array | null;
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
  private readonly witnesses = new Uint16Array(WITNESS_COUNT);
  private nextWitness = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly prover: LoopProver,
  ) {}

  /** Whether the guest has been found to be waiting. */
  get isIdle(): boolean {
    return this.idle;
  }

  /** Notes that something came in or went out. */
  reset(): void {
    this.polls = 0;
    this.nextSave = FIRST_SAVE;
    this.idle = false;
  }

  /** Notes a poll that found nothing, and says whether the guest is waiting. */
  poll(ofKeyboard: boolean): boolean {
    if (this.idle) return true;
    if (ofKeyboard) this.keyboardPolled = true;
    else this.othersPolled = true;
    if (this.polls >= FIRST_SAVE && this.isBackAtSavedState()) return (this.idle = true);
    if (++this.polls !== this.nextSave) return false;
    if (ofKeyboard && this.polls >= FIRST_PROOF && this.prover.isClosed()) return (this.idle = true);
    this.saveGuestState();
    return false;
  }

  /** The detector as plain data. */
  save(): IdleState {
    const { polls, idle, keyboardPolled, othersPolled, registers } = this;
    const memory = polls >= FIRST_SAVE ? this.memory : null;
    if (memory) this.memoryIsShared = true;
    return { polls, idle, keyboardPolled, othersPolled, registers, memory };
  }

  /** Puts back what `save` gave. */
  restore(state: IdleState): void {
    this.polls = state.memory ? state.polls : Math.min(state.polls, FIRST_SAVE - 1);
    this.idle = state.idle;
    this.keyboardPolled = state.keyboardPolled;
    this.othersPolled = state.othersPolled;
    this.registers = state.registers;
    if (state.memory) [this.memory, this.memoryIsShared] = [state.memory, true];
    for (this.nextSave = FIRST_SAVE; this.nextSave <= this.polls;) this.nextSave *= 2;
  }

  private saveGuestState(): void {
    if (!this.memory || this.memoryIsShared) this.memory = new Uint8Array(this.cpu.memory.length);
    this.memory.set(this.cpu.memory);
    this.memoryIsShared = false;
    this.registers = this.significantRegisters();
    this.keyboardPolled = this.othersPolled = false;
    this.nextSave *= 2;
  }

  private isBackAtSavedState(): boolean {
    const { cpu, registers, witnesses } = this;
    const saved = this.memory!;
    const { memory } = cpu;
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
