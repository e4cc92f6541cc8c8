// Where our Z-System lies in memory, and what the environment of any ZCPR 3 holds.
import { latin1Text } from '../text.js';
import { wordAt } from '../words.js';

/**
 * Our Z-System's packages and buffers, which lie above the BIOS, by the names that modules use. From the shell
 * stack up this is the layout that most programs in the archives were installed for.
 */
export const Z_SYMBOLS = {
  RCP: 0xf000,
  FCP: 0xf900,
  NDIR: 0xfb80,
  SSTK: 0xfd00,
  MSG: 0xfd80,
  FCB: 0xfdd0,
  ENV: 0xfe00,
  MCL: 0xff00,
  XSTK: 0xffd0,
} as const;

/** The highest BDOS base that leaves room for our BIOS below those. */
export const Z_BDOS_BASE = 0xdc00;

/** The fields of an environment descriptor. An address is followed by the size of what it points to, if that varies. */
export const ENV = {
  signature: 0x03,
  type: 0x08,
  path: 0x09,
  residentCommands: 0x0c,
  flowCommands: 0x12,
  directoryNames: 0x15,
  commandLine: 0x18,
  ownAddress: 0x1b,
  shellStack: 0x1e,
  messages: 0x22,
  programFcb: 0x24,
  stack: 0x26,
  wheel: 0x29,
  megahertz: 0x2b,
  /** The highest drive, with 1 for A:, and then the highest user number. */
  limits: 0x2c,
  acceptsDu: 0x2e,
  /** Columns, rows, and the rows to fill before a pause. */
  screen: 0x31,
  /** A bit for each drive that exists. */
  drives: 0x34,
  /** The same three as for the screen, and whether it has a form feed. */
  printer: 0x37,
  ccp: 0x3f,
  bdos: 0x42,
  bios: 0x45,
  /** The name of the file of shell variables, and four names that programs may set. */
  fileNames: 0x47,
  terminal: 0x80,
} as const;

/** The bit of a descriptor's type that says that it has `drives`, `ccp`, `bdos` and `bios`. */
export const EXTENDED = 0x80;
export const SIGNATURE = 'Z3ENV';
export const EXTERNAL_STACK_SIZE = 48;
/** An entry of the named directories: a drive, a user number, a name and a password. */
export const DIRECTORY_ENTRY_SIZE = 18;

/** Whether a descriptor, or a program that wants one, starts here. Both have the signature after a jump. */
export function hasSignature(bytes: Uint8Array, start = 0): boolean {
  const at = start + ENV.signature;
  return (
    bytes[at] === SIGNATURE.charCodeAt(0) &&
    latin1Text(bytes.subarray(at, at + SIGNATURE.length)) === SIGNATURE
  );
}

/** The first descriptor in memory from an address up. It holds its own address, which a program's header does not. */
export function findEnvironment(memory: Uint8Array, from: number): number | undefined {
  const initial = SIGNATURE.charCodeAt(0);
  for (let at = memory.indexOf(initial, from); at >= 0; at = memory.indexOf(initial, at + 1)) {
    const start = at - ENV.signature;
    if (hasSignature(memory, start) && wordAt(memory, start + ENV.ownAddress) === start) return start;
  }
  return undefined;
}
