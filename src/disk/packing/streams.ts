// What every unpacker reads from and writes to. Both ends have a bound, so no input can run on for ever.
import { InputError } from '../../errors.js';

/** Packed data that cannot be right. The message is the cause alone, and the caller names the file. */
export class Damage extends InputError {}

/** Data that would pass a limit. The message is the limit alone. */
export class TooLarge extends InputError {
  /** A number is of bytes. */
  constructor(limit: number | string) {
    super(typeof limit === 'number' ? `${limit / 2 ** 20} MB` : limit);
  }
}

/** Reads bytes, little-endian words and bits. Bytes start at the next whole byte. */
export class Reader {
  private current = 0;
  private bitsLeft = 0;

  constructor(
    private readonly bytes: Uint8Array,
    public position = 0,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  take(count: number): Uint8Array {
    if (count > this.remaining) throw new Damage('it is cut short');
    return this.bytes.subarray(this.position, (this.position += count));
  }

  byte(): number {
    if (this.position >= this.bytes.length) throw new Damage('it is cut short');
    return this.bytes[this.position++];
  }

  word(): number {
    return this.byte() | (this.byte() << 8);
  }

  /** Four bytes. */
  long(): number {
    return this.word() + this.word() * 0x10000;
  }

  /** A number whose highest bit comes first, from bytes that are used from the top. */
  bits(count: number): number {
    let value = 0;
    while (count-- > 0) {
      this.fill();
      value = (value << 1) | ((this.current >> --this.bitsLeft) & 1);
    }
    return value;
  }

  /** A number whose lowest bit comes first, from bytes that are used from the bottom. */
  lowBits(count: number): number {
    let value = 0;
    for (let bit = 0; bit < count; bit++) {
      this.fill();
      value |= ((this.current >> (8 - this.bitsLeft--)) & 1) << bit;
    }
    return value;
  }

  private fill(): void {
    if (this.bitsLeft > 0) return;
    this.current = this.byte();
    this.bitsLeft = 8;
  }
}

/** Collects up to `limit` bytes. */
export class Output {
  length = 0;
  private buffer = new Uint8Array(0x4000);

  constructor(private readonly limit: number) {}

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  put(byte: number): void {
    if (this.length >= this.limit) throw new TooLarge(this.limit);
    if (this.length === this.buffer.length) {
      const larger = new Uint8Array(this.length * 2);
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.buffer[this.length++] = byte;
  }

  putAll(bytes: Uint8Array): void {
    for (const byte of bytes) this.put(byte);
  }

  /** Puts `length` bytes again, from `distance` bytes back. Every byte before `start` counts as `fill`. */
  repeat(distance: number, length: number, start = 0, fill = 0): void {
    for (let from = this.length - distance; length > 0; length--, from++) {
      this.put(from < start ? fill : this.buffer[from]);
    }
  }
}

/** The sum of some bytes. */
export function sumOf(bytes: Uint8Array): number {
  let sum = 0;
  for (let index = 0; index < bytes.length; index++) sum += bytes[index];
  return sum;
}

/** A 16-bit CRC that starts at 0 and takes each byte's high bit first. */
export function crc16(bytes: Uint8Array, polynomial: number): number {
  let crc = 0;
  for (let index = 0; index < bytes.length; index++) {
    crc ^= bytes[index] << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? polynomial : 0)) & 0xffff;
  }
  return crc;
}

/** A CRC that takes each byte's low bit first. `mask` is its first value, and is also XORed into its last. */
export function reflectedCrc(bytes: Uint8Array, polynomial: number, mask = 0): number {
  let crc = mask;
  for (let index = 0; index < bytes.length; index++) {
    crc ^= bytes[index];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? polynomial : 0);
  }
  return (crc ^ mask) >>> 0;
}
