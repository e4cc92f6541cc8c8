// Switches patches on a running machine, and knows which of them would cure a stranded key.
import { InputError, unlessRefused } from '../../errors.js';
import { isCall } from '../../keys/console-calls.js';
import type { LedgerEntry } from '../../keys/ledger.js';
import type { Machine } from '../../machine/machine.js';
import type { PatchCatalog } from '../../patch/catalog.js';
import { hasZ80Code } from '../../patch/export.js';
import type { PlacedPatch } from '../../patch/placed-patch.js';
import { BDOS, DIRECT } from '../../system/bdos-functions.js';
import { hasStockLayout } from '../../system/system.js';

/** The published fix, which cures function 6's input and nothing else. */
export const PLUPERFECT = 'pluperfect';
/** It fits any BDOS of the 2.2 family, but cannot be put in while a program is running. */
export const PORTABLE = 'portable';
/** These cure every console fault. The first takes effect at once. */
const FULL_CURES = ['peek', PORTABLE];

/** Whether a set has a patch. One with a resident part is another object at each address, so the name decides. */
export function hasPatch(patches: readonly PlacedPatch[], name: string): boolean {
  return patches.some((patch) => patch.name === name);
}

/** The patches of one machine. */
export class PatchSwitch {
  private readonly fitting = new Map<string, boolean>();

  constructor(
    private readonly machine: Machine,
    private readonly catalog: PatchCatalog,
  ) {}

  /** The patch that F2 switches, if one fits. */
  get main(): string | undefined {
    return [PLUPERFECT, PORTABLE].find((name) => this.fits(name));
  }

  /** How to see the bug and its cure, if this system is known to have the bug now. */
  get demonstration(): string | undefined {
    const { patches, system } = this.machine;
    if (patches.length > 0 || this.main !== PLUPERFECT) return undefined;
    // A patch that the system already has is placed as one that changes nothing.
    const isAlreadyCured = this.catalog
      .place(PLUPERFECT)
      .hunks.every(({ before, after }) => before === after);
    const missing = system.searchesTools ? 'MISSING' : 'P:MISSING';
    return isAlreadyCured
      ? undefined
      : `To see the bug, run ${missing}. Then press F2 to patch it, and run it again.`;
  }

  /** When the chosen patches will be in memory, if that is later than the next BDOS call. */
  get delay(): string | undefined {
    const { patchesMustWait, inProgram } = this.machine;
    if (!patchesMustWait) return undefined;
    return `${inProgram ? 'once this program has ended, or ' : ''}after the next warm boot`;
  }

  /** A patch that would have prevented a fault, unless none fits or such a patch has been chosen already. */
  cureFor({ call, key }: LedgerEntry): string | undefined {
    const isDirectInput =
      call && isCall(call, 'bdos', BDOS.direct) && (call.registers.de & 0xff) === DIRECT.input;
    // The lookahead buffer cannot hold a NUL.
    const cures = isDirectInput && key.byte !== 0 ? [PLUPERFECT, ...FULL_CURES] : FULL_CURES;
    if (cures.some((name) => hasPatch(this.machine.patches, name))) return undefined;
    return cures.find((name) => this.fits(name));
  }

  /** Switches the patch that F2 stands for. */
  toggleMain(): string {
    const { main } = this;
    if (!main) throw new InputError(`No patch for the console fits ${this.machine.system.title}.`);
    return this.toggle(main);
  }

  /** Switches a patch off, or else on in place of any that it overlaps, and says what happened. */
  toggle(name: string): string {
    const { machine, catalog } = this;
    const before = machine.patches;
    machine.setPatches(
      catalog.toggle(before, hasPatch(before, name) ? catalog.place(name) : this.place(name)),
    );
    const [is, when] = this.delay ? ['will be', ` ${this.delay}`] : ['is', ''];
    if (hasPatch(before, name)) return `${name} ${is} off${when}.`;
    const displaced = before.map((other) => other.name).filter((other) => !hasPatch(machine.patches, other));
    return `${name} ${is} on${when}${displaced.length > 0 ? `, in place of ${displaced.join(' and ')}` : ''}.`;
  }

  /** An 8080 would stop in a patch with Z80 code, and the user would lose the session. */
  private place(name: string): PlacedPatch {
    const patch = this.catalog.place(name);
    if (this.machine.cpu.processor === '8080' && hasZ80Code(patch, this.catalog.system)) {
      throw new InputError(`patch ${name} needs a Z80, and this machine has an 8080`);
    }
    return patch;
  }

  private fits(name: string): boolean {
    const { machine, catalog, fitting } = this;
    // No patch reaches a system that the guest has loaded.
    if (machine.system.loaded) return false;
    if (!fitting.has(name)) fitting.set(name, unlessRefused(() => this.place(name)) !== undefined);
    // The running system may have come from a snapshot, and so not be the catalog's.
    const isSameKind =
      machine.system.bdosBase === catalog.system.bdosBase &&
      hasStockLayout(machine.system) === hasStockLayout(catalog.system);
    return isSameKind && fitting.get(name)!;
  }
}
