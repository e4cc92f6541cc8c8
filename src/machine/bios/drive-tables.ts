// The tables that the BIOS keeps in the guest's memory for the BDOS: DPHs, DPBs and allocation vectors.
//
// Sixteen allocation vectors would not fit above a 64K system, so the drives share one window of memory:
// SELDSK swaps in the vector and the skew table of the drive that it selects.
import type { Cpu } from '../../cpu/cpu.js';
import type { DiskParameters, Drive } from '../../disk/drive.js';
import { readBank, writeBank } from '../banks.js';
import type { Firmware } from './bios-image.js';
import { readWord, wordBytes } from '../memory.js';

/** Under CP/M 2.2, each DPB follows its DPH. */
const SIZES = { dph: 16, dpb: 15 };
const PLUS_SIZES = { dph: 25, dpb: 17 };
/** Where in its DPH the BDOS counts the directory entries that a search has to read. */
const DPH_ENTRIES_IN_USE = 2;
/** In a DPH of CP/M Plus: no checksums, no data buffers or no hash table. */
const NONE = 0xffff;
/** As the drive of a buffer control block. */
const UNUSED_BUFFER = 0xff;

/** The bytes in one allocation vector of a drive. */
export function allocationSize({ dsm }: DiskParameters): number {
  return (dsm >> 3) + 1;
}

/** Reads and writes the tables. */
export class DriveTables {
  constructor(
    private readonly cpu: Cpu,
    private readonly firmware: Firmware,
  ) {}

  /** The bytes in a drive's allocation vectors. CP/M Plus has a second, without the blocks of open files. */
  vectorsSize(drive: Drive): number {
    return allocationSize(drive.parameters) * (this.firmware.system.plus ? 2 : 1);
  }

  /** The address of a drive's DPH. */
  headerAddress(number: number): number {
    const { system, bios } = this.firmware;
    return bios.drive_headers + number * (system.plus ? PLUS_SIZES.dph : SIZES.dph + SIZES.dpb);
  }

  /** Writes a drive's DPH and DPB. */
  describe(number: number, drive: Drive): void {
    const { system, bios } = this.firmware;
    const header = this.headerAddress(number);
    const skewTable = drive.skewTable ? bios.drive_tables + this.vectorsSize(drive) : 0;
    const parameters = parameterBlock(drive.parameters);
    if (!system.plus) {
      const words = [skewTable, 0, 0, 0, bios.directory_buffer, header + SIZES.dph, 0, bios.drive_tables];
      return this.write(header, [...wordBytes(...words), ...parameters]);
    }
    const dpb = bios.drive_parameters! + number * PLUS_SIZES.dpb;
    // Only a banked BDOS reaches its buffer control blocks through the head of a list.
    const control = bios.directory_control! + (system.plus.banked ? 0 : 2);
    this.write(header, [
      ...wordBytes(skewTable, 0, 0, 0, 0, 0, dpb, 0, bios.drive_tables, control, NONE, NONE),
      0,
    ]);
    // Sectors are single records, so the BDOS has nothing to deblock.
    this.write(dpb, [...parameters, 0, 0]);
  }

  /** Gives CP/M Plus an empty directory buffer, so that it reads the directory again. */
  emptyDirectoryBuffer(): void {
    const { directory_control: head, directory_buffer: buffer } = this.firmware.bios;
    if (head === undefined) return;
    this.write(head, [...wordBytes(head + 2), UNUSED_BUFFER, 0, ...wordBytes(0, 0, 0, 0, buffer), 0, 0, 0]);
  }

  /** Makes the BDOS's searches read at least so many directory entries. */
  raiseEntryCount(number: number, entries: number): void {
    const counter = this.headerAddress(number) + DPH_ENTRIES_IN_USE;
    this.write(counter, wordBytes(Math.max(readWord(readBank(this.cpu, 'system', counter, 2), 0), entries)));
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

  private write(address: number, bytes: readonly number[]): void {
    writeBank(this.cpu, 'system', address, Uint8Array.from(bytes));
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
