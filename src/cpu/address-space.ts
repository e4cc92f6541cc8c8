// The host's way into a core's memory, which is the same for every core.
import { BANK_COUNT, BANK_SHIFT, BANK_SIZE, SEGMENT_COUNT } from './banks.js';

const ADDRESSES = SEGMENT_COUNT * BANK_SIZE;

/** Memory, and the banks that are bound to its segments. `Cpu` describes the public members. */
export class AddressSpace {
  readonly memory: Uint8Array;
  onHostWrite: ((start: number, bytes: Uint8Array) => void) | undefined;

  constructor(
    readonly physical: Uint8Array,
    /** What to add to an address in each segment to make it physical. */
    private readonly displacements: Int32Array,
  ) {
    this.memory = physical.length === ADDRESSES ? physical : physical.subarray(0, ADDRESSES);
  }

  /** Whether there are more banks than segments. */
  get isBanked(): boolean {
    return this.physical !== this.memory;
  }

  get bindings(): number[] {
    const bankIn = (segment: number): number => segment + (this.displacements[segment] >> BANK_SHIFT);
    return [bankIn(0), bankIn(1), bankIn(2), bankIn(3)];
  }

  bind(segment: number, bank: number): void {
    if (!this.isBanked && bank !== segment) throw new RangeError('this core has no banks to switch');
    this.displacements[segment] = ((bank % BANK_COUNT) - segment) << BANK_SHIFT;
  }

  readByte(address: number): number {
    return this.physical[this.locate(address)];
  }

  read(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let offset = 0; offset < length; offset++) bytes[offset] = this.readByte(address + offset);
    return bytes;
  }

  write(address: number, bytes: Uint8Array): void {
    const room = roomInSegment(address);
    if (bytes.length <= room) return this.writePhysical(this.locate(address), bytes);
    this.write(address, bytes.subarray(0, room));
    this.write(address + room, bytes.subarray(room));
  }

  writeByte(address: number, value: number): void {
    this.writePhysical(this.locate(address), Uint8Array.of(value));
  }

  writePhysical(start: number, bytes: Uint8Array): void {
    this.onHostWrite?.(start, bytes);
    this.physical.set(bytes, start);
  }

  /** The physical address to which an address now leads. It wraps at FFFFh. */
  locate(address: number): number {
    address &= 0xffff;
    return address + this.displacements[address >> BANK_SHIFT];
  }

  /** Every physical address to which an address could lead. */
  protected placesOf(address: number): number[] {
    if (!this.isBanked) return [address];
    return Array.from({ length: BANK_COUNT }, (_, bank) => bank * BANK_SIZE + (address % BANK_SIZE));
  }
}

function roomInSegment(address: number): number {
  return BANK_SIZE - (address & (BANK_SIZE - 1));
}
