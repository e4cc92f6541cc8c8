// Assembles the BIOS of CP/M 2.2 so that it can sit above a system at any page, and the two of CP/M Plus.
import { DRIVE_TABLE_LIMIT } from '../../src/disk/drive.js';
import { PLUS_BIOS_BASES } from '../../src/system/plus-layout.js';
import { BDOS_SIZE, CCP_SIZE } from '../../src/system/system.js';
import type { Assembly } from '../../src/patch/assembler.js';
import { BIOS_SIZE } from '../../src/patch/resident.js';
import { assembleFile, labelsOf } from './assemble-file.js';
import { bytesExpression, writeGenerated } from './generated.js';

const SOURCE = 'cpm/bios/bios.asm';
const PLUS_SOURCE = 'cpm/bios3/bios3.asm';
const PLUS_DPHS_SIZE = 16 * 25;

function assembleAbove(ccpBase: number): Assembly {
  return assembleFile(SOURCE, {
    CCP: ccpBase,
    BDOS: ccpBase + CCP_SIZE,
    BIOS: ccpBase + CCP_SIZE + BDOS_SIZE,
  });
}

function plusBiosExpression(kind: keyof typeof PLUS_BIOS_BASES): string {
  const assembly = assembleFile(PLUS_SOURCE, {
    BIOS: PLUS_BIOS_BASES[kind],
    BANKED: Number(kind === 'banked'),
    TABLES_SIZE: 2 * DRIVE_TABLE_LIMIT,
  });
  const labels = labelsOf(assembly);
  const end = Math.max(labels.drive_headers + PLUS_DPHS_SIZE, labels.drive_tables + 2 * DRIVE_TABLE_LIMIT);
  if (end > 0x10000) throw new Error(`${PLUS_SOURCE} is too large`);
  return `{ code: ${bytesExpression(assembly.bytes)}, labels: ${JSON.stringify(labels)} }`;
}

/** Writes the BIOS for a CCP at 0, with the offsets of the bytes that follow the CCP's page. */
export function assembleBios(): void {
  const base = assembleAbove(0);
  const moved = assembleAbove(0x100);
  const relocations = [...base.bytes.keys()].filter((offset) => base.bytes[offset] !== moved.bytes[offset]);
  const offsets = labelsOf(base, base.origin);
  if (offsets.drive_tables + DRIVE_TABLE_LIMIT > BIOS_SIZE) throw new Error(`${SOURCE} is too large`);
  writeGenerated(
    'src/machine/generated/bios.ts',
    `export const BIOS_CODE: Uint8Array = ${bytesExpression(base.bytes)};
export const BIOS_RELOCATIONS: number[] = ${JSON.stringify(relocations)};
export const BIOS_OFFSETS = ${JSON.stringify(offsets)};
export const PLUS_BIOSES = {
  banked: ${plusBiosExpression('banked')},
  nonbanked: ${plusBiosExpression('nonbanked')},
};`,
  );
}
