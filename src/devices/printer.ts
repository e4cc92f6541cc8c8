import type { Fifo } from './fifo.js';

/** A printer that takes bytes as fast as they come, for as long as it is on line. */
export class Printer {
  private online = true;

  constructor(
    readonly buffer: Fifo,
    private readonly print: (byte: number) => void,
  ) {}

  /** Off line, the buffer fills and then LIST waits. */
  setOnline(online: boolean): void {
    this.online = online;
    this.drain();
  }

  /** Prints what is in the buffer. */
  drain(): void {
    while (this.online && this.buffer.used > 0) this.print(this.buffer.get()!);
  }
}
