// The addresses at which the processor stops, and on whose behalf. Several may want the same address.
import type { Cpu } from '../cpu/cpu.js';

/** Who wants a stop: the BIOS or the supervisor, a listener to events, the user, or the watch for crashes. */
export const STOP_FOR = { host: 1, observer: 2, user: 4, crashes: 8 } as const;
type Owner = (typeof STOP_FOR)[keyof typeof STOP_FOR];

/** One kind of stop, which the core has for as long as anyone wants it. */
export class StopPoints {
  private readonly owners = new Uint8Array(0x10000);

  private constructor(private readonly tellCore: (address: number, enabled: boolean) => void) {}

  /** Stops before an instruction. */
  static breakpoints(cpu: Cpu): StopPoints {
    return new StopPoints((address, enabled) => cpu.setBreakpoint(address, enabled));
  }

  /** Stops after a write. */
  static watchpoints(cpu: Cpu): StopPoints {
    return new StopPoints((address, enabled) => cpu.setWatchpoint(address, enabled));
  }

  /** Whether this owner wants a stop at the address. */
  has(address: number, owner: Owner): boolean {
    return (this.owners[address] & owner) !== 0;
  }

  /** Whether this owner is the only one that wants a stop at the address. */
  hasOnly(address: number, owner: Owner): boolean {
    return this.owners[address] === owner;
  }

  /** Notes what an owner wants. The core hears only of changes, as each costs the translator some work. */
  set(address: number, owner: Owner, enabled = true): void {
    const before = this.owners[address];
    const after = enabled ? before | owner : before & ~owner;
    this.owners[address] = after;
    if ((before === 0) !== (after === 0)) this.tellCore(address, after !== 0);
  }
}
