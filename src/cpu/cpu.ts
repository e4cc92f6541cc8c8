// What a machine needs from a Z80: 64K of memory, a clock, and a way to stop at an address.
// Every core gives the same results through this interface, but for z80js's undocumented flags, WZ and Q.
// A core knows nothing of CP/M.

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

/** A Z80 and its memory. */
export interface Cpu {
  /** The 64K of memory. Read it freely, but change it only through `write` and `writeByte`. */
  readonly memory: Uint8Array;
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

  /**
   * Runs at least one instruction, even at a breakpoint, and stops at the latest at the first instruction
   * boundary where `tstates >= until`. `until` may be Infinity.
   */
  run(until: number): CpuStop;
  /** Stores bytes, wrapping at FFFFh. Watchpoints do not fire. */
  write(address: number, bytes: Uint8Array): void;
  /** Stores one byte. Watchpoints do not fire. */
  writeByte(address: number, value: number): void;
  /** Sets or clears a stop before the instruction at an address. */
  setBreakpoint(address: number, enabled: boolean): void;
  /** Sets or clears a stop after any instruction that writes to an address. */
  setWatchpoint(address: number, enabled: boolean): void;
  /** A copy of every register. */
  getRegisters(): Registers;
  /** Changes the registers that are given. */
  setRegisters(registers: Partial<Registers>): void;
}
