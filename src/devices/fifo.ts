// The bounded byte queue behind the keyboard, the serial line and the printer.

/** What happened to a byte. An `overrun` is a byte that could not wait and found the buffer full. */
export type FifoChange = 'insert' | 'remove' | 'purge' | 'overrun';

/** Told of each byte that enters or leaves, with its place in the queue, counted from the front. */
export type FifoHook = (change: FifoChange, byte: number, position: number) => void;

/** A first-in, first-out buffer of a fixed size. */
export class Fifo {
  private bytes: number[] = [];

  constructor(
    readonly capacity: number,
    private readonly hook: FifoHook = () => undefined,
  ) {}

  /** How many bytes are waiting. */
  get used(): number {
    return this.bytes.length;
  }

  /** How many more would fit. */
  get free(): number {
    return this.capacity - this.bytes.length;
  }

  /** Adds a byte at the back, or returns false if there is no room. */
  put(byte: number): boolean {
    if (this.free <= 0) return false;
    this.hook('insert', byte, this.bytes.push(byte) - 1);
    return true;
  }

  /** Adds a byte that cannot wait, and so is lost if there is no room. */
  putOrOverrun(byte: number): void {
    if (!this.put(byte)) this.hook('overrun', byte, this.used);
  }

  /** Removes a byte, by default the oldest. */
  get(position = 0): number | undefined {
    const byte = position === 0 ? this.bytes.shift() : this.bytes.splice(position, 1)[0];
    if (byte !== undefined) this.hook('remove', byte, position);
    return byte;
  }

  /** The oldest byte, left in place. */
  examine(): number | undefined {
    return this.bytes[0];
  }

  /** The position of the first byte with this value, or -1. */
  find(byte: number): number {
    return this.bytes.indexOf(byte);
  }

  /** Throws everything away. */
  purge(): void {
    for (const byte of this.bytes.splice(0)) this.hook('purge', byte, 0);
  }

  /** A copy of the waiting bytes, oldest first. */
  contents(): number[] {
    return this.bytes.slice();
  }

  /** Puts back what `contents` gave, without telling the hook. */
  restore(contents: readonly number[]): void {
    this.bytes = contents.slice();
  }
}
