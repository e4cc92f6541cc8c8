// Keeps the machine's description of its system true when the guest loads another, and when it goes back.
//
// A new BDOS has to select a disk, and a new CCP has to reset the disks or read a line, so that is where this looks.
import { type System, BDOS_OFFSETS } from '../../system/system.js';
import type { WatchedParts } from '../calls/call-observer.js';
import { BDOS_CALL, readWord } from '../memory.js';
import { hasEntry } from './diagnosis.js';
import { findLoadedSystem, leadsToBios, unknownSystem, isUnknown } from './loaded-system.js';

/** Follows the guest from one system to another. */
export class SystemFollower {
  /** `adopt` makes the machine watch another system, and leaves memory as it is. */
  constructor(
    private readonly parts: WatchedParts,
    private readonly adopt: (system: System) => void,
  ) {}

  /** At a call that a new system may be making. Returns whether the system has changed. */
  lookAtCall(): boolean {
    const { cpu, firmware, loader } = this.parts;
    const code = loader.applied.length > 0 ? loader.patchedCode() : firmware.system.code;
    return this.follow(findLoadedSystem(firmware.system, code, cpu.memory, readWord(cpu.memory, cpu.sp)));
  }

  /** At SELDSK, which a new BDOS calls. Returns whether the system has changed. */
  lookAtSelect(isCalledByBdos: boolean): boolean {
    const { cpu, firmware } = this.parts;
    const { system } = firmware;
    const { memory } = cpu;
    const [isIntact, hasSameBios] = [hasEntry(system, memory), leadsToBios(system, memory)];
    if (system.plus || (isIntact && hasSameBios && isCalledByBdos)) return false;
    if (this.lookAtCall()) return true;
    // XSUB moves both jumps of page zero, but passes its calls on. A disk copier may cover the BDOS, but moves neither.
    const entry = readWord(memory, BDOS_CALL + 1);
    const isOther = isIntact
      ? !hasSameBios && !isCalledByBdos && readWord(memory, cpu.sp) >= entry
      : !hasSameBios || entry !== system.bdosBase + BDOS_OFFSETS.entry;
    return isOther && !isUnknown(system) && this.follow(unknownSystem(firmware, memory));
  }

  /** Goes back to the system that the machine booted. Returns whether the guest had left it. */
  leave(): boolean {
    const { loaded } = this.parts.firmware.system;
    if (loaded) this.change(loaded.over);
    return loaded !== undefined;
  }

  private follow(system: System | undefined): boolean {
    if (!system) return false;
    // The patches went with the code that they were in.
    if (!system.plus) this.parts.loader.applied = [];
    this.change(system);
    return true;
  }

  private change(system: System): void {
    this.adopt(system);
    this.parts.events.emit({ type: 'system', tstate: this.parts.cpu.tstates });
  }
}
