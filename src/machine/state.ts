import type { Registers } from '../cpu/cpu.js';
import type { Firmware } from './bios/bios-image.js';
import type { OpenCall } from './calls/call-observer.js';
import type { DeviceState } from './bios/character-io.js';
import type { DiskState } from './bios/disk-io.js';
import type { ExtensionState } from './bios/extension.js';
import type { IdleState } from './idle/idle-detector.js';
import type { SupervisorState } from './supervision/supervisor.js';
import type { PatchState } from './supervision/system-loader.js';

/** All of a machine but its drives and breakpoints, as plain data that nothing changes afterwards. */
export interface MachineState {
  readonly firmware: Firmware;
  readonly tstates: number;
  readonly registers: Registers;
  /** All the banks, end to end. */
  readonly memory: Uint8Array;
  readonly bindings: readonly number[];
  readonly devices: DeviceState;
  readonly extension: ExtensionState;
  readonly disks: DiskState;
  readonly idle: IdleState;
  readonly patches: PatchState;
  readonly supervisor: SupervisorState;
  readonly openCalls: readonly OpenCall[];
}
