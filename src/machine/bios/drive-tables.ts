// The tables that the BIOS keeps in the guest's memory for the BDOS: DPHs, DPBs and allocation vectors.
//
// Sixteen allocation vectors would not fit above a 64K system, so the drives share one window of memory:
// SELDSK swaps in the vector and the skew table of the drive that it selects.
import type { Cpu } from '../../cpu/cpu.js';
import type { DiskParameters, Drive } from '../../disk/drive.js';
import { readBank, writeBank } from '../banks.js';
import type { Family } from '../family/family.js';
import type { Firmware } from './bios-image.js';
import { readWord, wordBytes } from '../memory.js';

/** Where in its DPH the BDOS counts the directory entries that a search has to read. */
const DPH_ENTRIES_IN_USE = 2;

/** The bytes in one allocation vector of a drive. */
export function allocationSize({ dsm }: DiskParameters): number {
  return (dsm >> 3) + 1;
}

/** Reads and writes the tables. */
export class DriveTables {
  constructor(
    private readonly cpu: Cpu,
    private readonly firmware: Firmware,
    private readonly family: Family,
  ) {}

  /** The bytes in a drive's allocation vectors. */
  vectorsSize(drive: Drive): number {
    return allocationSize(drive.parameters) * this.family.vectorCount;
  }

  /** Writes a drive's DPH and DPB. */
  describe(number: number, drive: Drive): void {
    const skewTable = drive.skewTable ? this.firmware.bios.drive_tables + this.vectorsSize(drive) : 0;
    this.family.describeDrive(number, skewTable, parameterBlock(drive.parameters));
  }

  /** Makes the BDOS's searches read at least so many directory entries. */
  raiseEntryCount(number: number, entries: number): void {
    const counter = this.family.headerAddress(number) + DPH_ENTRIES_IN_USE;
    const count = Math.max(readWord(readBank(this.cpu, 'system', counter, 2), 0), entries);
    writeBank(this.cpu, 'system', counter, Uint8Array.from(wordBytes(count)));
  }

  /** The allocation vectors in the window. */
  readWindow(length: number): Uint8Array {
    return readBank(this.cpu, 'system', this.firmware.bios.drive_tables, length);
  }

  /** Puts a drive's allocation vectors and skew table in the window. */
  fillWindow(vectors: Uint8Array, { skewTable }: Drive): void {
    const window = this.firmware.bios.drive_tables;
    writeBank(this.cpu, 'system', window, vectors);
    if (skewTable) writeBank(this.cpu, 'system', window + vectors.length, skewTable);
  }
}

function parameterBlock({ spt, bsh, exm, dsm, drm, directoryBlocks, off }: DiskParameters): number[] {
  const directoryBits = 0xffff0000 >>> directoryBlocks;
  const blockMask = (1 << bsh) - 1;
  return [
    ...wordBytes(spt),
    bsh,
    blockMask,
    exm,
    ...wordBytes(dsm, drm),
    directoryBits >> 8,
    directoryBits,
    ...wordBytes(0, off),
  ];
}
