// Assembles the BIOS so that it can sit above a system at any page.
import { DRIVE_TABLE_LIMIT } from '../../src/disk/drive.js';
import { BDOS_SIZE, CCP_SIZE, HIGHEST_BDOS_BASE } from '../../src/system/system.js';
import type { Assembly } from '../../src/patch/assembler.js';
import { assembleFile } from './assemble-file.js';
import { bytesExpression, writeGenerated } from './generated.js';

const SOURCE = 'cpm/bios/bios.asm';
const BIOS_ROOM = 0x10000 - HIGHEST_BDOS_BASE - BDOS_SIZE;

function assembleAbove(ccpBase: number): Assembly {
  return assembleFile(SOURCE, {
    CCP: ccpBase,
    BDOS: ccpBase + CCP_SIZE,
    BIOS: ccpBase + CCP_SIZE + BDOS_SIZE,
  });
}

/** Writes the BIOS for a CCP at 0, with the offsets of the bytes that follow the CCP's page. */
export function assembleBios(): void {
  const base = assembleAbove(0);
  const moved = assembleAbove(0x100);
  const relocations = [...base.bytes.keys()].filter((offset) => base.bytes[offset] !== moved.bytes[offset]);
  const offsets = Object.fromEntries(
    Object.entries(base.symbols)
      .filter(([name]) => name === name.toLowerCase())
      .map(([name, address]) => [name, address - base.origin]),
  );
  if (offsets.drive_tables + DRIVE_TABLE_LIMIT > BIOS_ROOM) throw new Error(`${SOURCE} is too large`);
  writeGenerated(
    'src/machine/generated/bios.ts',
    `export const BIOS_CODE: Uint8Array = ${bytesExpression(base.bytes)};
export const BIOS_RELOCATIONS: number[] = ${JSON.stringify(relocations)};
export const BIOS_OFFSETS = ${JSON.stringify(offsets)};`,
  );
}
