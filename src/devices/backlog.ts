/** Bytes that the host has sent and that wait outside a device, for as long as it takes. */
export class Backlog {
  /** Never changed in place, so that a saved state can share it. */
  private bytes: Uint8Array = new Uint8Array(0);
  private next = 0;

  /** How many bytes are waiting. */
  get length(): number {
    return this.bytes.length - this.next;
  }

  /** Adds bytes at the back. */
  add(bytes: ArrayLike<number>): void {
    const joined = new Uint8Array(this.length + bytes.length);
    joined.set(this.contents());
    joined.set(bytes, this.length);
    this.restore(joined);
  }

  /** Removes the oldest byte. There must be one. */
  take(): number {
    return this.bytes[this.next++];
  }

  /** Throws away what is waiting. */
  clear(): void {
    this.restore(new Uint8Array(0));
  }

  /** The waiting bytes. */
  contents(): Uint8Array {
    return this.bytes.subarray(this.next);
  }

  /** Puts back what `contents` gave. */
  restore(contents: Uint8Array): void {
    this.bytes = contents;
    this.next = 0;
  }
}
