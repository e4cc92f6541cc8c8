// What a machine has sent to its devices, and when the console got it.
import type { OutputDevice } from '../../machine/events.js';
import type { Machine } from '../../machine/machine.js';

const MARK_LIMIT = 100_000;
const CHUNK = 0x4000;

/** By this T-state, the console had been sent this many bytes. */
export interface Mark {
  readonly tstate: number;
  readonly length: number;
}

/** A text that grows a byte at a time, and takes a byte of memory for each. */
class GrowingText {
  length = 0;
  private wholeChunks = '';
  private readonly chunk = new Uint8Array(CHUNK);

  add(byte: number): void {
    this.chunk[this.length++ % CHUNK] = byte;
    if (this.length % CHUNK === 0) this.wholeChunks += textOf(this.chunk);
  }

  toString(): string {
    return this.wholeChunks + textOf(this.chunk.subarray(0, this.length % CHUNK));
  }
}

/** Listens to a machine's output. */
export class OutputLog {
  /** The sign-on line is the host's, and names the system. It is all that is sent between a boot and the next call. */
  isSigningOn = false;
  private readonly texts = {
    console: new GrowingText(),
    printer: new GrowingText(),
    serial: new GrowingText(),
  };
  /** The T-state of every `stride`th byte to the console. */
  private times: number[] = [];
  private stride = 1;

  constructor(machine: Machine) {
    machine.on(['boot'], () => (this.isSigningOn = true));
    machine.on(['output'], ({ device, byte, tstate }) => this.isSigningOn || this.add(device, byte, tstate));
  }

  /** Marks that are spread evenly over the console's output, oldest first. */
  marks(): Mark[] {
    return this.times.map((tstate, index) => ({ tstate, length: (index + 1) * this.stride }));
  }

  /** All that a device has been sent. */
  text(device: OutputDevice): string {
    return this.texts[device].toString();
  }

  private add(device: OutputDevice, byte: number, tstate: number): void {
    if (device !== 'console') return this.texts[device].add(byte);
    const text = this.texts.console;
    text.add(byte);
    if (text.length < (this.times.length + 1) * this.stride || this.times.push(tstate) < MARK_LIMIT) return;
    this.stride *= 2;
    this.times = this.times.filter((_, index) => index % 2 === 1);
  }
}

/** Unlike `latin1Text`, this gives a string in one piece. */
function textOf(bytes: Uint8Array): string {
  return Reflect.apply(String.fromCharCode, undefined, bytes);
}
