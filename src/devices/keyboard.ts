// The keyboard. Timed keys go straight into its buffer; patient ones wait until the guest does.
import { Backlog } from './backlog.js';
import type { Fifo } from './fifo.js';

/** A keyboard as plain data. */
export interface KeyboardState {
  readonly buffer: number[];
  readonly patient: Uint8Array;
}

/** The BIOS's key buffer, and the piped or pasted text that has yet to enter it. */
export class Keyboard {
  readonly patient = new Backlog();
  /** A command that the host gives to the prompt. It goes past the buffer, whose keys are meant for programs. */
  readonly command = new Backlog();

  constructor(readonly buffer: Fifo) {}

  /** Moves one patient key into the buffer, because the guest is waiting. Says whether there was one. */
  handOver(): boolean {
    return this.patient.length > 0 && this.buffer.free > 0 && this.buffer.put(this.patient.take());
  }

  /** The keyboard as plain data. */
  save(): KeyboardState {
    return { buffer: this.buffer.contents(), patient: this.patient.contents() };
  }

  /** Puts back what `save` gave. */
  restore(state: KeyboardState): void {
    this.buffer.restore(state.buffer);
    this.patient.restore(state.patient);
  }
}
