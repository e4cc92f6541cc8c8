// Writes patches into a system image or a disk's system tracks, and takes them out again.
import { InputError } from '../errors.js';
import { hexByte } from '../hex.js';
import { findSystem, hasSystemAt } from '../system/find.js';
import type { System } from '../system/system.js';
import { describeMismatch, fitPatch, systemOffset, type Patch } from './patch.js';
import type { PlacedPatch } from './placed-patch.js';

const BYTES_PER_LINE = 16;
const UNPATCHABLE = {
  imd: 'an ImageDisk file is read-only; convert it to a raw image first',
  movcpm: "MOVCPM's relocation bitmap would not match the patch; patch the system that it generates",
};

/** An image after an edit. */
export interface EditedImage {
  readonly image: Uint8Array;
  readonly system: System;
  readonly placed: PlacedPatch;
}

/** A copy of an image with a patch applied or reverted, and every other byte as it was. */
export function editImage(
  image: Uint8Array,
  name: string,
  patch: Patch,
  action: 'apply' | 'revert',
): EditedImage {
  const { system, container, offset } = findSystem(image, name);
  if (container !== 'plain') throw new InputError(`${name}: ${UNPATCHABLE[container]}`);
  const fit = fitPatch(patch, system);
  if (fit.status === 'mismatch') {
    throw new InputError(
      `patch ${patch.name} does not match ${name}: ${describeMismatch(fit.mismatch, system)}; nothing was written`,
    );
  }
  if (fit.status !== (action === 'apply' ? 'applies' : 'applied')) {
    throw new InputError(
      `${name}: patch ${patch.name} is ${action === 'apply' ? 'already' : 'not'} applied; nothing was written`,
    );
  }
  const edited = image.slice();
  for (const { address, before, after } of fit.placed.hunks) {
    edited.set(action === 'apply' ? after : before, offset + address - system.ccpBase);
  }
  if (!hasSystemAt(edited, offset)) {
    throw new InputError(
      `patch ${patch.name} changes the signature by which ${name}'s system is found, so it could not be booted or reverted; nothing was written`,
    );
  }
  return { image: edited, system, placed: fit.placed };
}

/** A placed patch as source, with the bytes that it replaced. This is what lets a HEX patch be reverted. */
export function undoSource({ placed, system }: EditedImage): string {
  const data = (bytes: Uint8Array): string[] =>
    Array.from({ length: Math.ceil(bytes.length / BYTES_PER_LINE) }, (_, line) => {
      const part = bytes.subarray(line * BYTES_PER_LINE, (line + 1) * BYTES_PER_LINE);
      return `        db ${Array.from(part, (byte) => `0${hexByte(byte)}h`).join(',')}`;
    });
  const hunks = placed.hunks.flatMap(({ address, before, after }) => [
    `@at ${systemOffset(address, system)}`,
    '@expect',
    ...data(before),
    '@replace',
    ...data(after),
  ]);
  return ['@cpm-patch 1', `@title What ${placed.name} changed`, ...hunks, ''].join('\n');
}
