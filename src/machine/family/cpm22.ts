// CP/M 2.2, and the replacements for its BDOS and CCP.
import type { Cpu } from '../../cpu/cpu.js';
import type { PlacedPatch } from '../../patch/placed-patch.js';
import type { Firmware } from '../bios/bios-image.js';
import { CURRENT_DRIVE, wordBytes } from '../memory.js';
import { protectResidents } from '../supervision/resident.js';
import type { Family } from './family.js';

/** Each DPB follows its DPH. */
const [DPH_SIZE, DPB_SIZE] = [16, 15];

/** The host's side of a machine that runs a system of that family. */
export class Cpm22 implements Family {
  readonly hasTransientCcp = false;
  readonly vectorCount = 1;
  readonly writeProtectedStatus = 1;

  constructor(
    private readonly cpu: Cpu,
    private readonly firmware: Firmware,
  ) {}

  finishLoading(_: boolean, patches: readonly PlacedPatch[]): void {
    protectResidents(this.cpu, this.firmware, patches);
  }

  prepareCcp(kind: 'cold' | 'warm', isMounted: (drive: number) => boolean): void {
    const userAndDrive = this.cpu.memory[CURRENT_DRIVE];
    if (kind === 'warm' && !isMounted(userAndDrive & 0x0f)) {
      this.cpu.writeByte(CURRENT_DRIVE, userAndDrive & 0xf0);
    }
  }

  headerAddress(drive: number): number {
    return this.firmware.bios.drive_headers + drive * (DPH_SIZE + DPB_SIZE);
  }

  describeDrive(drive: number, skewTable: number, parameters: readonly number[]): void {
    const { bios } = this.firmware;
    const header = this.headerAddress(drive);
    const words = [skewTable, 0, 0, 0, bios.directory_buffer, header + DPH_SIZE, 0, bios.drive_tables];
    this.cpu.write(header, Uint8Array.of(...wordBytes(...words), ...parameters));
  }
}
