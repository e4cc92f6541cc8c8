// Tells a run's drives what sectors cannot: what the guest looks for, when someone is there, and how a program ends.
import { isBatchQueue } from '../../disk/drive.js';
import { fcbName, NAME_LENGTH } from '../../disk/names.js';
import { InputError } from '../../errors.js';
import type { Machine } from '../../machine/machine.js';
import { readBytes } from '../../machine/memory.js';
import { BDOS } from '../../system/bdos-functions.js';
import { BDOS_OFFSETS } from '../../system/system.js';

const LOOKUPS: number[] = [BDOS.open, BDOS.search, BDOS.delete, BDOS.size];
/** In place of a drive, it makes a search find every entry on the current one. */
const ANY = 0x3f;

/** Follows a machine for as long as it lives. */
export function watchDrives(machine: Machine): void {
  let current = 0;
  let lastCall = 0;
  let isInBatch = false;
  const tellAll = (sign: 'prompt' | 'keys'): void => {
    for (const drive of machine.drives) tolerating(() => drive?.noteAttention?.(sign));
  };
  // A batch is one piece of work, even if one of its programs asks for a key.
  machine.on(['input'], () => isInBatch || tellAll('keys'));
  machine.on(['reset', 'program-end'], ({ type }) => {
    // After an error, the BDOS ends the program from within a disk call, on its own stack.
    const { bdosBase, biosBase } = machine.system;
    const isInBdos = machine.cpu.sp > bdosBase + BDOS_OFFSETS.entry && machine.cpu.sp < biosBase;
    if (type === 'program-end' && !(isInBdos && lastCall >= BDOS.resetDisks)) return;
    for (const drive of machine.drives) drive?.noteCutOff?.();
  });
  machine.on(['bdos-entry'], ({ number, de, fromCcp }) => {
    lastCall = number;
    if (number === BDOS.resetDisks) current = 0;
    else if (number === BDOS.select) current = de & 0x0f;
    else if (number === BDOS.readLine && fromCcp) {
      isInBatch = false;
      tellAll('prompt');
    } else if (LOOKUPS.includes(number)) {
      const fcb = readBytes(machine.cpu.memory, de, 1 + NAME_LENGTH);
      const code = fcb[0] === ANY ? 0 : fcb[0] & 0x1f;
      const pattern = fcb[0] === ANY ? '?'.repeat(NAME_LENGTH) : fcbName(fcb, 1);
      isInBatch ||= number === BDOS.open && isBatchQueue(pattern);
      // A program erases its output before it makes it, and misses nothing by that.
      if (number === BDOS.delete && !pattern.includes('?')) return;
      tolerating(() => machine.drives[code === 0 ? current : code - 1]?.noteLookup?.(pattern));
    }
  });
}

/** A fault of the host is reported when it touches the guest's work, and not when it only holds up a notice. */
function tolerating(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}
