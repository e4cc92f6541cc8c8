// Switches patches on a running machine.
import type { Machine } from '../../machine/machine.js';
import type { PatchCatalog } from '../../patch/catalog.js';
import type { PlacedPatch } from '../../patch/placed-patch.js';

/** The patch that has a key of its own. */
export const MAIN_PATCH = 'pluperfect';

/** Whether a set has a patch. One with a resident part is another object at each address, so the name decides. */
export function hasPatch(patches: readonly PlacedPatch[], name: string): boolean {
  return patches.some((patch) => patch.name === name);
}

/** Switches a patch off, or else on in place of any that it overlaps, and says what happened. */
export function togglePatch(machine: Machine, catalog: PatchCatalog, name: string): string {
  const before = machine.patches;
  machine.setPatches(catalog.toggle(before, catalog.place(name)));
  const when = !machine.patchesMustWait
    ? ''
    : ` ${machine.inProgram ? 'once this program has ended, or ' : ''}after the next warm boot`;
  const is = when ? 'will be' : 'is';
  if (hasPatch(before, name)) return `${name} ${is} off${when}.`;
  const displaced = before.map((other) => other.name).filter((other) => !hasPatch(machine.patches, other));
  return `${name} ${is} on${when}${displaced.length > 0 ? `, in place of ${displaced.join(' and ')}` : ''}.`;
}
