// Puts the CCP and BDOS in memory, and changes their patches at moments when that is safe.
import type { Cpu } from '../../cpu/cpu.js';
import { JUMP_SIZE, chainHooks } from '../../patch/hooks.js';
import { firstOverlap, hooksOf, hunksOf, type Hunk, type PlacedPatch } from '../../patch/placed-patch.js';
import { isResident } from '../../patch/resident.js';
import { wordAt } from '../../words.js';
import { BIOS_ENTRIES, type System } from '../../system/system.js';
import type { Firmware } from '../bios/bios-image.js';
import type { EventStream } from '../events.js';
import type { Family } from '../family/family.js';
import { BDOS_CALL, readWord, wordBytes } from '../memory.js';
import { loadLimit, protectResidents, protectedTop, residentOwner } from './resident.js';

/** How many bytes around a return address must be the CCP's for the caller to be the CCP. */
const CALL_SITE = 3;

/** The patches as plain data. */
export interface PatchState {
  readonly chosen: readonly PlacedPatch[];
  readonly applied: readonly PlacedPatch[];
  readonly retired?: readonly PlacedPatch[];
}

/** Keeps the system in memory in step with the patches that the user has chosen. */
export class SystemLoader {
  /** The patches that the user wants. */
  chosen: readonly PlacedPatch[] = [];
  /** The patches that are in memory. */
  applied: readonly PlacedPatch[] = [];
  /** Hears that other patches are in memory. */
  onSwitch: (() => void) | undefined;
  /** Patches with hooks that went off while this program ran. It may have copied their addresses from the jump table. */
  private retired: readonly PlacedPatch[] = [];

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
    const before = this.applied;
    this.retired = [];
    this.switchTo(this.chosen);
    this.family.finishLoading(withBdos, this.applied);
    this.linkHooks(before);
  }

  /**
   * Switches the patches if that is safe, or else leaves them for a later call or the next boot. Call it only at
   * the BDOS's entry, where none of its routines is in flight.
   */
  switchBdosPatches(): void {
    if (this.applied !== this.chosen) this.switchIfSafe();
  }

  /** Whether the chosen patches cannot be put in memory at a BDOS call of a program, or else of the CCP. */
  mustWait(caller: 'program' | 'ccp'): boolean {
    const { cpu, system, applied } = this;
    const { leaving, coming } = this.changeTo(this.chosen);
    const top = protectedTop(cpu.memory, this.firmware);
    const isFree = this.isMemoryFree(caller);
    const retired = isFree ? [] : [...this.retired, ...leaving.filter(({ hooks }) => hooks)];
    const isInTheWay = (patch: PlacedPatch): boolean =>
      retired.some((other) => other !== patch && firstOverlap(other.hunks, patch.hunks) !== undefined);
    return (
      // The CCP may be in flight, or a program may have its memory.
      this.changesOf([...leaving, ...coming]).some(({ address }) => address < system.bdosBase) ||
      this.changesOf(leaving).some((hunk) => !this.holds(hunk.address, hunk.after)) ||
      (!isFree && loadLimit(system, coming) < Math.min(top & 0xff00, system.ccpBase)) ||
      // A program that has hooked a jump itself will put back the target that it found there.
      hooksOf([...applied, ...coming]).some(({ jump }) => readWord(cpu.memory, jump + 1) < top) ||
      coming.some(isInTheWay)
    );
  }

  /** Apart, so that a call with nothing to switch does not pay for these closures. */
  private switchIfSafe(): void {
    const { cpu, firmware, applied, chosen } = this;
    const returnAddress = readWord(cpu.memory, cpu.sp);
    const caller = this.isInCcp(returnAddress) ? 'ccp' : 'program';
    // A resident part that calls the BDOS is itself in flight.
    if (residentOwner(returnAddress, this.system, applied) || this.mustWait(caller)) return;
    const isFree = this.isMemoryFree(caller);
    const leaving = this.changeTo(chosen).leaving.filter(({ hooks }) => hooks);
    this.retired = isFree ? [] : [...new Set([...this.retired, ...leaving])];
    this.switchTo(chosen);
    if (isFree) {
      protectResidents(cpu, firmware, chosen);
      cpu.write(BDOS_CALL + 1, Uint8Array.from(wordBytes(protectedTop(cpu.memory, firmware))));
    }
    this.linkHooks(applied);
  }

  /** While the CCP runs, nobody owns the memory below it, unless a resident program has lowered 0006h. */
  private isMemoryFree(caller: 'program' | 'ccp'): boolean {
    const { memory } = this.cpu;
    return caller === 'ccp' && readWord(memory, BDOS_CALL + 1) === protectedTop(memory, this.firmware);
  }

  private changeTo(patches: readonly PlacedPatch[]): Record<'leaving' | 'coming', PlacedPatch[]> {
    const { applied } = this;
    return {
      leaving: applied.filter((patch) => !patches.includes(patch)),
      coming: patches.filter((patch) => !applied.includes(patch)),
    };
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
    return { chosen: this.chosen, applied: this.applied, retired: this.retired };
  }

  /** Puts back what `save` gave. Memory is restored separately. */
  restore(state: PatchState): void {
    this.chosen = state.chosen;
    this.retired = state.retired ?? [];
    if (this.applied === state.applied) return;
    this.applied = state.applied;
    this.onSwitch?.();
  }

  private switchTo(patches: readonly PlacedPatch[]): void {
    const { cpu } = this;
    const { leaving, coming } = this.changeTo(patches);
    for (const hunk of this.changesOf(leaving)) cpu.write(hunk.address, hunk.before);
    for (const hunk of hunksOf(coming)) cpu.write(hunk.address, hunk.after);
    this.applied = patches;
    if (leaving.length + coming.length === 0) return;
    this.onSwitch?.();
    this.events.emit({
      type: 'patches',
      tstate: cpu.tstates,
      stage: 'applied',
      names: patches.map(({ name }) => name),
    });
  }

  /** Joins the hooks that are in memory to the system's jumps, and frees the jumps of those that were. */
  private linkHooks(before: readonly PlacedPatch[]): void {
    const hooks = hooksOf(this.applied);
    const freed = hooksOf(before).map(({ jump }) => [jump, this.originalTarget(jump)]);
    for (const [jump, target] of [...freed, ...chainHooks(hooks, (each) => this.originalTarget(each))]) {
      // A write, even of the same bytes, costs the translator some of its work.
      if (readWord(this.cpu.memory, jump + 1) === target) continue;
      this.cpu.write(jump + 1, Uint8Array.from(wordBytes(target)));
    }
  }

  /** Where a jump leads without any hook. */
  private originalTarget(jump: number): number {
    const { ccpBase, biosBase } = this.system;
    if (jump < biosBase) return wordAt(this.patchedCode(), jump + 1 - ccpBase);
    return this.firmware.bios[`bios_${BIOS_ENTRIES[(jump - biosBase) / JUMP_SIZE]}`];
  }

  /** The hunks without the resident parts, which replace nothing and may hold variables. */
  private changesOf(patches: readonly PlacedPatch[]): Hunk[] {
    return hunksOf(patches).filter((hunk) => !isResident(hunk, this.system));
  }

  private holds(address: number, bytes: Uint8Array): boolean {
    return bytes.every((byte, index) => this.cpu.memory[address + index] === byte);
  }
}
