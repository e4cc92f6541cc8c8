// A CCP and BDOS ready to boot, and the layout that the built-in system shares with Digital Research's.

export const CCP_SIZE = 0x800;
export const BDOS_SIZE = 0xe00;

/** The highest BDOS base that leaves room for our BIOS. */
export const HIGHEST_BDOS_BASE = 0xec00;

/** Offsets from the BDOS's base in a stock layout. */
export const BDOS_OFFSETS = {
  entry: 0x0006,
  errorVectors: 0x0009,
  abort: 0x00b7,
  getchar: 0x00fb,
  lkahead: 0x0123,
  function6: 0x02d4,
  setretval: 0x0301,
  charbuf: 0x030e,
  exit: 0x0d91,
} as const;

/** An operating system as it stands in memory after a cold boot, without patches. */
export interface System {
  /** What the user asked for, for messages: "builtin", "dri" or a path. */
  readonly name: string;
  readonly ccpBase: number;
  readonly bdosBase: number;
  readonly biosBase: number;
  /** The CCP and then the BDOS, to be loaded at `ccpBase`. */
  readonly code: Uint8Array;
  /** Where this BDOS keeps its lookahead key, if that can be told. */
  readonly charbuf: number | undefined;
  /** Addresses by name, for the debugger. */
  readonly symbols: Readonly<Record<string, number>>;
}
