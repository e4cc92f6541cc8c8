// Writes addresses as a patch does: as offsets from CCP, BDOS and BIOS, which hold at any memory size.
import { hexWord } from '../hex.js';
import { BDOS_SIZE, BIOS_ENTRIES, CCP_SIZE, type System } from '../system/system.js';
import { JUMP_SIZE } from './hooks.js';

/** A lower number is a constant or an address in page zero, even in a system that was assembled for address 0. */
export const FIRST_ADDRESS = 0x100;
/** The CCP and BDOS together. */
export const SYSTEM_SIZE = CCP_SIZE + BDOS_SIZE;
/** The standard jumps, without our extension. */
export const JUMP_TABLE_SIZE = JUMP_SIZE * (BIOS_ENTRIES.length - 1);

/** Where a system lies. */
export type Bases = Pick<System, 'ccpBase' | 'bdosBase' | 'biosBase'>;

/** An expression for an address that moves with the system, or undefined for any other number. */
export type Namer = (address: number) => string | undefined;

/** The bases of a system of the CP/M 2.2 family whose CCP is at an address. */
export function basesAt(ccpBase: number): Bases {
  return { ccpBase, bdosBase: ccpBase + CCP_SIZE, biosBase: ccpBase + SYSTEM_SIZE };
}

/** An address in the system, such as "BDOS+02D4h" or "CONST". */
export function systemOffset(address: number, { ccpBase, bdosBase, biosBase }: Bases): string {
  if (address < bdosBase) return `CCP+${hexWord(address - ccpBase)}h`;
  if (address < biosBase) return `BDOS+${hexWord(address - bdosBase)}h`;
  return (
    BIOS_ENTRIES[(address - biosBase) / JUMP_SIZE]?.toUpperCase() ?? `BIOS+${hexWord(address - biosBase)}h`
  );
}

/** Names the addresses of the CCP, the BDOS and the BIOS's jump table. */
export function offsetNamer(bases: Bases): Namer {
  const [start, end] = [Math.max(FIRST_ADDRESS, bases.ccpBase), bases.biosBase + JUMP_TABLE_SIZE];
  return (address) => (address >= start && address < end ? systemOffset(address, bases) : undefined);
}
