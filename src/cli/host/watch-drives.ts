// Tells a run's drives what sectors cannot: what the guest looks for, when someone is there, and how a program ends.
import { fcbName, NAME_LENGTH } from '../../disk/names.js';
import { unlessRefused } from '../../errors.js';
import type { Machine } from '../../machine/machine.js';
import { readBytes } from '../../machine/memory.js';
import { BDOS, hasTrait } from '../../system/bdos-functions.js';

/** In place of a drive, it makes a search find every entry on the current one. */
const ANY = 0x3f;

/**
 * Follows a machine for as long as it lives. A fault of the host that only holds up a notice is passed over.
 * With `isOneJob`, the whole run counts as a batch.
 */
export function watchDrives(machine: Machine, isOneJob = false): void {
  const tellAll = (sign: 'prompt' | 'keys'): void => {
    for (const drive of machine.drives) unlessRefused(() => drive?.noteAttention?.(sign));
  };
  // A batch is one piece of work, even if one of its programs asks for a key.
  machine.on(['input'], () => isOneJob || machine.outcome.isInBatch || tellAll('keys'));
  machine.on(['prompt'], () => tellAll('prompt'));
  machine.on(['program-end'], ({ by }) => {
    if (by !== 'bdos-error' && by !== 'host') return;
    machine.drives.forEach((drive, number) => drive?.noteCutOff?.({ memory: machine.cpu.memory, number }));
  });
  machine.on(['bdos-entry'], ({ number, de }) => {
    if (!hasTrait(number, 'looks-up')) return;
    const fcb = readBytes(machine.cpu.memory, de, 1 + NAME_LENGTH);
    const pattern = fcb[0] === ANY ? '?'.repeat(NAME_LENGTH) : fcbName(fcb, 1);
    // A program erases its output before it makes it, and misses nothing by that.
    if (number === BDOS.delete && !pattern.includes('?')) return;
    unlessRefused(() => machine.drives[machine.outcome.driveOf(fcb[0])]?.noteLookup?.(pattern));
  });
}
