// Finds room for the part of a patch that lies outside the CCP and BDOS.
import type { System } from '../system/system.js';
import type { Hunk, PlacedPatch } from './placed-patch.js';

/** What our BIOS for CP/M 2.2 takes up, with its tables. */
export const BIOS_SIZE = 0x570;
export const RESIDENT_LIMIT = 0x2000;

/** Whether a hunk is a resident part. */
export function isResident({ address }: Hunk, { ccpBase, biosBase }: System): boolean {
  return address < ccpBase || address >= biosBase;
}

/** The address for a resident part: above the BIOS, where programs lose nothing, or else below the CCP. */
export function roomFor(size: number, system: System, beside: readonly PlacedPatch[]): number {
  const taken = beside.flatMap(({ hunks }) => hunks);
  const above = Math.max(
    system.biosBase + BIOS_SIZE,
    ...taken.map(({ address, after }) => address + after.length),
  );
  return above + size <= (system.zcpr?.start ?? 0x10000) ? above : lowestAddress(system, beside) - size;
}

/** Where the system begins, with these patches' resident parts. */
export function lowestAddress(system: System, patches: readonly PlacedPatch[]): number {
  // This runs at each observed call, so it makes no arrays.
  let lowest = system.ccpBase;
  for (const { hunks } of patches) {
    for (const { address } of hunks) lowest = Math.min(lowest, address);
  }
  return lowest;
}
