// Puts the CCP and BDOS in memory, and changes their patches at moments when that is safe.
import type { Cpu } from '../../cpu/cpu.js';
import type { Hunk, PlacedPatch } from '../../patch/placed-patch.js';
import { isResident } from '../../patch/resident.js';
import { type System } from '../../system/system.js';
import type { Firmware } from '../bios/bios-image.js';
import type { EventStream } from '../events.js';
import type { Family } from '../family/family.js';
import { residentOwner } from './resident.js';

/** How many bytes around a return address must be the CCP's for the caller to be the CCP. */
const CALL_SITE = 3;

/** The patches as plain data. */
export interface PatchState {
  readonly chosen: readonly PlacedPatch[];
  readonly applied: readonly PlacedPatch[];
}

/** Keeps the system in memory in step with the patches that the user has chosen. */
export class SystemLoader {
  /** The patches that the user wants. */
  chosen: readonly PlacedPatch[] = [];
  /** The patches that are in memory. */
  applied: readonly PlacedPatch[] = [];

  constructor(
    private readonly cpu: Cpu,
    private readonly events: EventStream,
    private readonly firmware: Firmware,
    private readonly family: Family,
  ) {}

  private get system(): System {
    return this.firmware.system;
  }

  /** Whether a patch was placed on code like this system's. A snapshot can bring a system that differs. */
  fits(patch: PlacedPatch): boolean {
    const { code, ccpBase } = this.system;
    return this.changesOf([patch]).every(({ address, before }) =>
      before.every((byte, index) => code[address - ccpBase + index] === byte),
    );
  }

  /** Loads the CCP and, if asked, the BDOS. None of their code may be running. */
  load(withBdos: boolean): void {
    const { cpu, system } = this;
    const end = withBdos ? system.biosBase : system.bdosBase;
    cpu.write(system.ccpBase, system.code.subarray(0, end - system.ccpBase));
    const isReloaded = (hunk: Hunk): boolean => hunk.address >= system.ccpBase && hunk.address < end;
    for (const hunk of hunksOf(this.applied).filter(isReloaded)) cpu.write(hunk.address, hunk.after);
    this.switchTo(this.chosen);
    this.family.finishLoading(withBdos, this.applied);
  }

  /**
   * Switches the patches that lie in the BDOS or above. Call it only at the BDOS's entry, where none of its
   * routines is in flight. A patch to anything else waits for the next boot, as does one whose place a
   * program has written over.
   */
  switchBdosPatches(): void {
    if (this.applied !== this.chosen) this.switchIfSafe();
  }

  /** Apart, so that a call with nothing to switch does not pay for these closures. */
  private switchIfSafe(): void {
    const { bdosBase } = this.system;
    const isSafe = (patch: PlacedPatch): boolean => patch.hunks.every(({ address }) => address >= bdosBase);
    const leaving = this.applied.filter((patch) => !this.chosen.includes(patch));
    const coming = this.chosen.filter((patch) => !this.applied.includes(patch));
    if (![...leaving, ...coming].every(isSafe)) return;
    if (this.changesOf(leaving).every((hunk) => this.holds(hunk.address, hunk.after))) {
      this.switchTo(this.chosen);
    }
  }

  /** The system's code with the patches that are in memory. */
  patchedCode(): Uint8Array {
    const { code, ccpBase } = this.system;
    const patched = code.slice();
    for (const { address, after } of hunksOf(this.applied)) {
      // An index outside the code stores nothing.
      after.forEach((byte, index) => (patched[address - ccpBase + index] = byte));
    }
    return patched;
  }

  /** Whether a return address lies in the CCP, and not in a program that has taken over its memory. */
  isInCcp(address: number): boolean {
    if (residentOwner(address, this.system, this.applied) === 'ccp') return true;
    const offset = address - this.system.ccpBase;
    if (offset < CALL_SITE || address >= this.system.bdosBase) return false;
    if (this.holds(address - CALL_SITE, this.system.code.subarray(offset - CALL_SITE, offset + CALL_SITE))) {
      return true;
    }
    return hunksOf(this.applied).some(
      (hunk) =>
        address + CALL_SITE > hunk.address &&
        address - CALL_SITE < hunk.address + hunk.after.length &&
        this.holds(hunk.address, hunk.after),
    );
  }

  /** The patches as plain data. */
  save(): PatchState {
    return { chosen: this.chosen, applied: this.applied };
  }

  /** Puts back what `save` gave. Memory is restored separately. */
  restore(state: PatchState): void {
    this.chosen = state.chosen;
    this.applied = state.applied;
  }

  private switchTo(patches: readonly PlacedPatch[]): void {
    const { cpu, applied } = this;
    const leaving = applied.filter((patch) => !patches.includes(patch));
    const coming = patches.filter((patch) => !applied.includes(patch));
    for (const hunk of hunksOf(leaving)) cpu.write(hunk.address, hunk.before);
    for (const hunk of hunksOf(coming)) cpu.write(hunk.address, hunk.after);
    this.applied = patches;
    if (leaving.length + coming.length === 0) return;
    this.events.emit({
      type: 'patches',
      tstate: cpu.tstates,
      stage: 'applied',
      names: patches.map(({ name }) => name),
    });
  }

  /** The hunks without the resident parts, which replace nothing and may hold variables. */
  private changesOf(patches: readonly PlacedPatch[]): Hunk[] {
    return hunksOf(patches).filter((hunk) => !isResident(hunk, this.system));
  }

  private holds(address: number, bytes: Uint8Array): boolean {
    return bytes.every((byte, index) => this.cpu.memory[address + index] === byte);
  }
}

function hunksOf(patches: readonly PlacedPatch[]): Hunk[] {
  return patches.flatMap((patch) => patch.hunks);
}
