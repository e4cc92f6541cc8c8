// The guest's side of the BIOS (cpm/bios and cpm/bios3), placed above a system.
import { relocated } from '../../system/relocation.js';
import type { System } from '../../system/system.js';
import { BIOS_CODE, BIOS_OFFSETS, BIOS_RELOCATIONS, PLUS_BIOSES } from '../generated/bios.js';

type Offsets = typeof BIOS_OFFSETS;
type PlusLabels = typeof PLUS_BIOSES.banked.labels;

/** The address of each label of the BIOS. Some are only in that for CP/M 2.2, or in that for CP/M Plus. */
export type BiosLabels = Readonly<
  Pick<Offsets, keyof Offsets & keyof PlusLabels> & Partial<Offsets & PlusLabels>
>;

/**
 * The system that a machine runs, and the BIOS below it. The machine's parts share one of these and read it
 * afresh at each use, because a snapshot brings its own.
 */
export interface Firmware {
  readonly system: System;
  readonly bios: BiosLabels;
}

/** The BIOS's code, to be loaded at the system's `biosBase`. */
export function biosCode(system: System): Uint8Array {
  if (system.plus) return plusBios(system).code;
  return relocated({ code: BIOS_CODE, pageBytes: BIOS_RELOCATIONS }, system.ccpBase);
}

/** Where the BIOS's labels are above this system. */
export function biosLabels(system: System): BiosLabels {
  if (system.plus) return plusBios(system).labels;
  const entries = Object.entries(BIOS_OFFSETS).map(([name, offset]) => [name, system.biosBase + offset]);
  return Object.fromEntries(entries) as BiosLabels;
}

function plusBios({ plus }: System): typeof PLUS_BIOSES.banked {
  return plus?.banked ? PLUS_BIOSES.banked : PLUS_BIOSES.nonbanked;
}
