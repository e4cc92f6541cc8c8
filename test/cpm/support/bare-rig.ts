// The rig of `cpm verify`, for tests that make single calls.
import { DISK_SHAPES, type DiskShape } from '../../../src/lab/verify/play/ram-disk.js';
import { Rig } from '../../../src/lab/verify/play/rig.js';
import { builtin } from './systems.js';

/** The built-in system with two empty disks, where a program would start. */
export class BareRig extends Rig {
  constructor(shape: DiskShape = DISK_SHAPES.floppy) {
    super({ system: builtin });
    this.prepare({ disks: [0, 1].map((drive) => ({ drive, shape })), spoilsRegisters: true });
    this.restart();
  }

  bdos(number: number, de = 0) {
    return this.call({ pc: 5, bc: number, de });
  }

  /** Makes the next READ or WRITE fail. */
  failNextTransfer() {
    this.failAt = this.log.reads + this.log.writes + 1;
  }
}
