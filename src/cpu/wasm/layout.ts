// What lies where in a core's WebAssembly memory, and the conventions that all its code shares.
// The names are enums because the bundler writes those out as numbers, which unoptimised JavaScript need not look up.

/** The state is first, where addresses are shortest. It is 32-bit slots: the table's registers, and those below. */
// prettier-ignore
export enum Slot {
  a = 0, f = 1, bc = 2, de = 3, hl = 4, ix = 5, iy = 6, sp = 7, wz = 8, q = 9,
  afAlt = 10, bcAlt = 11, deAlt = 12, hlAlt = 13, i = 14, im = 15, iff1 = 16, iff2 = 17, pc = 18,
  /** Only bit 7 of R counts here. The clock has the rest. */
  r = 19,
  clock = 20,
  /** The `Stop` bits that have come up during this instruction. */
  stop = 21,
  /** The heat at which an address asks to be translated. */
  hotHeat = 22,
  /** Counts the T-states that translated code runs. */
  translatedTstates = 23,
  /** The address of a guarded write. */
  written = 24,
  /** A port, the byte that goes through it, and whether that is input which no instruction has taken yet. */
  port = 25, portValue = 26, hasInput = 27,
}
export const SLOT_COUNT = 28;

/** For each segment, in 32 bits, what to add to an address in it to make it physical. */
export const DISPLACEMENTS = 0x80;

/** The flag tables, one after another. */
export const FLAGS = 0x100;

/** The banks. Without banking, the first bytes are repeated after the 64K, so reading past FFFFh needs no test. */
export const RAM = 0xb00;
export const RAM_SIZE = 0x10000;
export const MIRROR_SIZE = 3;

/** A byte of `Guard` bits for each physical address, and for the mirror. A write to a guarded one tells the host. */
export const GUARDS = 0x21300;
// prettier-ignore
export enum Guard { watched = 1, translated = 2, mirrored = 4 }

/** 16 bits for each address: 0, `BREAKPOINT`, or the table index of the translated code that starts there. */
export const ENTRIES = 0x42000;
export const BREAKPOINT = 1;
export const TABLE_SIZE = 2048;

/** 16 bits for each address: how often a branch has led the interpreter there. */
export const HEAT = 0x62000;
/** A traced interpreter measures no heat. It has a byte for each address there, which is set if jumps to it are traced. */
export const TRACED_TARGETS = HEAT;

/** The shape of each opcode and its parameters, in a table each. */
export const OPCODE_TABLES = 0x82000;

export const MEMORY_PAGES = 9;

/**
 * The clock is one 32-bit number, so that one addition accounts for an instruction. Its top seven bits are
 * R's, and the next is `STOP_DUE`. The rest count T-states, from a start that is chosen so that they reach
 * `TIME_UP` when the slice ends.
 */
export const REFRESH_SHIFT = 25;
export const STOP_DUE = 1 << 24;
export const TIME_UP = 1 << 23;
export const TIME_MASK = STOP_DUE - 1;

/** What to add to the clock. */
export function clockTicks(tstates: number, fetches: number): number {
  return (fetches << REFRESH_SHIFT) + tstates;
}

/** Why the interpreter returned, if not because time was up. */
// prettier-ignore
export enum Stop { breakpoint = 1, halt = 2, hot = 4, wroteByte = 8, wroteWord = 16, input = 32, output = 64 }

/** What a traced interpreter says of a branch that it has taken. Returns, and JP (HL) and its kin, are `computed`. */
// prettier-ignore
export enum Taken { call = 0, jump = 1, computed = 2 }

/** Translated code returns the next PC, plus this if the interpreter must run the instruction there. */
export const INTERPRET = 0x10000;
