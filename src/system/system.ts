// A CCP and BDOS ready to boot, and the layout that the built-in system shares with Digital Research's.
import { JP, JR } from '../cpu/branches.js';
import { wordAt } from '../words.js';

export const CCP_SIZE = 0x800;
export const BDOS_SIZE = 0xe00;
/** A BDOS begins with a serial number, or a name in its place. */
export const SERIAL_SIZE = 6;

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

/** The BIOS's entries in the order of its jump table. The last is our extension. */
export const BIOS_ENTRIES = [
  'boot', 'wboot', 'const', 'conin', 'conout', 'list', 'punch', 'reader', 'home',
  'seldsk', 'settrk', 'setsec', 'setdma', 'read', 'write', 'listst', 'sectran', 'extension',
] as const; // prettier-ignore

/** The parts that only CP/M Plus has. */
export interface PlusParts {
  /** CCP.COM, which runs at 0100h as any program does. */
  readonly ccp: Uint8Array;
  /** The address of the page that holds the system control block. */
  readonly scbPage: number;
  /** The part of the BDOS that lies in the system's own banks, if it has any. */
  readonly banked?: { readonly base: number; readonly code: Uint8Array };
}

/** What ZCPR 3 has besides a CCP. */
export interface ZcprParts {
  /** The address of the environment descriptor, which says where everything else is. */
  readonly environment: number;
  /** The memory that its buffers and its packages of commands take up. Code there counts as the CCP's. */
  readonly start: number;
  readonly end: number;
  /** What a cold boot puts there. A system that the guest has loaded has none. */
  readonly image?: Uint8Array;
}

/** What is known of a system that the guest has loaded by itself. */
export interface GuestLoad {
  /** The system that the machine booted, and goes back to at the next boot through our BIOS. */
  readonly over: System;
  /** Where programs go when they end with a warm boot. */
  readonly warmBoot: number;
}

/** An operating system as it stands in memory after a cold boot, without patches. */
export interface System {
  /** What the user asked for, for messages: "builtin", "dri" or a path. */
  readonly name: string;
  /** What it is, such as "CP/M 2.2", "ZSDOS" or "CP/M Plus". */
  readonly title: string;
  /** The start of what stays in memory. Under CP/M Plus no CCP does, so it is `bdosBase`. */
  readonly ccpBase: number;
  /** Every BDOS is entered 6 bytes above this. */
  readonly bdosBase: number;
  readonly biosBase: number;
  /** The CCP and then the BDOS, to be loaded at `ccpBase`. */
  readonly code: Uint8Array;
  /** Where this BDOS keeps its lookahead key. Only Digital Research's outline tells that for certain. */
  readonly charbuf: number | undefined;
  /** Whether its CCP looks on P: for a command that is not on the current drive. */
  readonly searchesTools: boolean;
  /** Addresses by name, for the debugger. */
  readonly symbols: Readonly<Record<string, number>>;
  /** Whether its BDOS takes P: in an FCB for the current drive, as some releases of ZSDOS do. */
  readonly mistakesDriveP?: boolean;
  readonly plus?: PlusParts;
  readonly zcpr?: ZcprParts;
  readonly loaded?: GuestLoad;
}

/** Whether a system needs a processor that can switch banks. */
export function needsBanks(system: System): boolean {
  return system.plus?.banked !== undefined;
}

/** The system that the machine booted: this one, or the one over which the guest has loaded it. */
export function bootedSystem(system: System): System {
  return system.loaded?.over ?? system;
}

/** Describes a CCP and BDOS that were assembled for the given address. */
export function systemFromCode(name: string, code: Uint8Array, bdosBase: number): System {
  const bdos = code.subarray(CCP_SIZE);
  const isLikeDri = driBdosBase(bdos) === bdosBase;
  const charbuf = isLikeDri ? findCharbuf(bdos, bdosBase) : undefined;
  const symbols: Record<string, number> = { bdos_entry: bdosBase + BDOS_OFFSETS.entry };
  if (charbuf !== undefined) {
    Object.assign(symbols, {
      charbuf,
      getchar: bdosBase + BDOS_OFFSETS.getchar,
      lkahead: bdosBase + BDOS_OFFSETS.lkahead,
    });
  }
  if (charbuf === bdosBase + BDOS_OFFSETS.charbuf) {
    for (const label of ['abort', 'function6', 'setretval', 'exit'] as const) {
      symbols[label] = bdosBase + BDOS_OFFSETS[label];
    }
  }
  return {
    name,
    title: isLikeDri ? 'CP/M 2.2' : replacementTitle(bdos),
    searchesTools: false,
    ccpBase: bdosBase - CCP_SIZE,
    bdosBase,
    biosBase: bdosBase + BDOS_SIZE,
    code,
    charbuf,
    symbols,
  };
}

/** Whether the BDOS's routines and variables are where Digital Research put them. */
export function hasStockLayout(system: System): boolean {
  return system.charbuf === system.bdosBase + BDOS_OFFSETS.charbuf;
}

/** The address of a BDOS that opens as Digital Research's does: a jump to 0011h, and four vectors into itself. */
export function driBdosBase(bdos: Uint8Array): number | undefined {
  const { entry, errorVectors } = BDOS_OFFSETS;
  if (bdos[entry] !== 0xc3 || bdos[entry + 1] !== 0x11) return undefined;
  const page = bdos[entry + 2];
  const leadsInside = (vector: number): boolean => {
    const pages = bdos[errorVectors + 2 * vector + 1] - page;
    return pages >= 0 && pages < BDOS_SIZE >> 8;
  };
  return [0, 1, 2, 3].every(leadsInside) ? page << 8 : undefined;
}

/** A CCP opens with two jumps. A third would make it a BIOS. */
export function startsLikeCcp(bytes: Uint8Array, at: number): boolean {
  if (bytes[at] !== JP || bytes[at + 6] === JP) return false;
  return (
    bytes[at + 3] === JR || (bytes[at + 3] === JP && Math.abs(bytes[at + 2] - bytes[at + 5]) < CCP_SIZE >> 8)
  );
}

/** Some replacements have their name where the serial number was. */
function replacementTitle(bdos: Uint8Array): string {
  const name = String.fromCharCode(...bdos.subarray(0, SERIAL_SIZE));
  return name.startsWith('Z80D') ? 'Z80DOS' : (/^[A-Z\d]{2,3}DOS/.exec(name)?.[0] ?? 'Replacement BDOS');
}

/** `lkahead` and `getchar` each begin by loading the buffer or its address. A patch may have changed the first. */
function findCharbuf(bdos: Uint8Array, bdosBase: number): number | undefined {
  const LOADS = [0x21, 0x3a];
  for (const offset of [BDOS_OFFSETS.getchar, BDOS_OFFSETS.lkahead]) {
    const operand = wordAt(bdos, offset + 1);
    if (LOADS.includes(bdos[offset]) && operand >= bdosBase && operand < bdosBase + BDOS_SIZE) return operand;
  }
  return undefined;
}
