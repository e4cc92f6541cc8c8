// What a machine needs from a Z80: memory, a clock, and a way to stop at an address.
// Every core gives the same results through this interface, but for z80js's undocumented flags, WZ and Q.
// A core knows nothing of CP/M.

/** The instruction sets, each with its own flags and timings. */
export const PROCESSORS = ['z80', '8080'] as const;
export type Processor = (typeof PROCESSORS)[number];

/** The whole state of the processor, as plain data. */
export interface Registers {
  af: number;
  bc: number;
  de: number;
  hl: number;
  afAlt: number;
  bcAlt: number;
  deAlt: number;
  hlAlt: number;
  ix: number;
  iy: number;
  sp: number;
  pc: number;
  i: number;
  r: number;
  im: number;
  iff1: number;
  iff2: number;
  /** The internal address latch (MEMPTR), which shows in the undocumented flags. */
  wz: number;
  /** The flags if the last instruction set them, or else 0. It shows in SCF and CCF. */
  q: number;
}

/**
 * Why `run` returned.
 * - `budget`: the clock reached the limit.
 * - `breakpoint`: PC arrived at a breakpoint, whose instruction has not run.
 * - `watchpoint`: the last instruction wrote to `watchedAddress`.
 * - `halt`: the last instruction was HALT, and PC is past it.
 *
 * When several hold at once, `halt` and `watchpoint` win; either of the other two may stand for both.
 */
export type CpuStop = 'budget' | 'breakpoint' | 'watchpoint' | 'halt';

/** The I/O space. Without one, IN reads FFh and OUT does nothing. */
export interface Ports {
  read(port: number): number;
  write(port: number, value: number): void;
}

/** How a core is built. */
export interface CpuOptions {
  /** Whether it has banks that can be switched, as `banks.ts` describes. Otherwise it has a plain 64K. */
  readonly banked?: boolean;
  /** Whether it is likely to be done within milliseconds. This changes nothing but its speed. */
  readonly brief?: boolean;
}

/** A Z80 and its memory. Breakpoints and watchpoints are on addresses, whichever bank is bound there. */
export interface Cpu {
  readonly processor: Processor;
  /** The 64K of banks 0 to 3, whatever is bound. Read it freely, but change it only through the methods. */
  readonly memory: Uint8Array;
  /** All the banks end to end, likewise. Without banking it is `memory`. */
  readonly physical: Uint8Array;
  /** The bank in each segment. They start as 0, 1, 2 and 3. */
  readonly bindings: readonly number[];
  /** The clock. It is exact up to 2^53. */
  tstates: number;
  // The registers that a host call reads and writes. They are cheap to reach.
  a: number;
  f: number;
  bc: number;
  de: number;
  hl: number;
  sp: number;
  pc: number;
  /** The address that caused the last `watchpoint` stop. */
  readonly watchedAddress: number;
  /** How many times the guest has read a port. */
  readonly portReads: number;
  /** Why the last `halt` was, if it was for an instruction that the core refused. That took no time. */
  readonly refusal?: string;
  /** Hears of each store by the host, at its physical address. The bytes may change afterwards. */
  onHostWrite: ((start: number, bytes: Uint8Array) => void) | undefined;

  /**
   * Runs at least one instruction, even at a breakpoint, and stops at the latest at the first instruction
   * boundary where `tstates >= until`. `until` may be Infinity.
   */
  run(until: number): CpuStop;
  /** Binds a bank to a segment, as the guest's OUT does. */
  bind(segment: number, bank: number): void;
  /** The place in `physical` to which an address now leads. */
  locate(address: number): number;
  /** A copy of the bytes that the processor now sees, wrapping at FFFFh. */
  read(address: number, length: number): Uint8Array;
  /** The byte that the processor now sees. */
  readByte(address: number): number;
  /** Stores bytes where the processor now would, wrapping at FFFFh. Watchpoints do not fire. */
  write(address: number, bytes: Uint8Array): void;
  /** Stores one byte. Watchpoints do not fire. */
  writeByte(address: number, value: number): void;
  /** Stores bytes in `physical`, whatever is bound. Watchpoints do not fire. */
  writePhysical(start: number, bytes: Uint8Array): void;
  /** Sets or clears a stop before the instruction at an address. */
  setBreakpoint(address: number, enabled: boolean): void;
  /** Sets or clears a stop after any instruction that writes to an address. */
  setWatchpoint(address: number, enabled: boolean): void;
  /** A copy of every register. */
  getRegisters(): Registers;
  /** Changes the registers that are given. */
  setRegisters(registers: Partial<Registers>): void;
  /** A new core to try code on, if a plain Z80 would not give the same results. */
  createScratchCore?(): Cpu;
}
