// Switches patches on a running machine.
import type { Machine } from '../../machine/machine.js';
import { withPatch, type PlacedPatch } from '../../patch/placed-patch.js';

/** The patch that has a key of its own. */
export const MAIN_PATCH = 'pluperfect';

/** Switches a patch off, or else on in place of any that it overlaps, and says what happened. */
export function togglePatch(machine: Machine, patch: PlacedPatch): string {
  const before = machine.patches;
  if (before.includes(patch)) {
    machine.setPatches(before.filter((other) => other !== patch));
    return `${patch.name} is off.`;
  }
  machine.setPatches(withPatch(before, patch));
  const displaced = before.filter((other) => !machine.patches.includes(other)).map(({ name }) => name);
  return `${patch.name} is on${displaced.length > 0 ? `, in place of ${displaced.join(' and ')}` : ''}.`;
}
