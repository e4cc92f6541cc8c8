// Writes patches into a system image or a disk's system tracks, and takes them out again.
import { RECORD_SIZE } from '../disk/drive.js';
import { InputError, unlessRefused } from '../errors.js';
import { hexByte } from '../hex.js';
import { findSystem, type FoundSystem } from '../system/find.js';
import { differOnlyInSystemArea } from '../system/image.js';
import { systemFromCode, type System } from '../system/system.js';
import { firstDirectoryRecord, gather, inOrder, type TrackOrder } from '../system/track-order.js';
import { fitPatch, objectionToWriting, type Patch } from './patch.js';
import { mismatchError } from './mismatch.js';
import { systemOffset } from './offsets.js';
import type { PlacedPatch } from './placed-patch.js';

const BYTES_PER_LINE = 16;

/** What to do with a patch. */
export type EditAction = 'apply' | 'revert';

/** An image after an edit. */
export interface EditedImage {
  readonly image: Uint8Array;
  readonly system: System;
  readonly placed: PlacedPatch;
  /** The patch that was reverted lay where it would if the tracks were in order, which they are not. */
  readonly wasMisplaced: boolean;
}

/** A copy of an image with a patch applied or reverted, and every other byte as it was. */
export function editImage(
  image: Uint8Array,
  name: string,
  patch: Patch,
  action: EditAction,
  { force = false } = {},
): EditedImage {
  const refuse = (cause: string): never => {
    throw new InputError(`${cause}; nothing was written`);
  };
  const found = findSystem(image, name);
  const { system, container, offset, order } = found;
  if (container === 'movcpm') {
    refuse(
      `${name}: MOVCPM's relocation bitmap would not match the patch; patch the system that it generates`,
    );
  }
  const { bytes, store } = found.view;
  const rewrite = (placed: PlacedPatch, where: TrackOrder): Uint8Array => {
    const changed = Uint8Array.from(bytes);
    for (const { address, before, after } of placed.hunks) {
      (action === 'apply' ? after : before).forEach((byte, index) => {
        const at = address + index - system.ccpBase;
        changed[where.places[Math.floor(at / RECORD_SIZE)] + (at % RECORD_SIZE)] = byte;
      });
    }
    return changed;
  };

  const fit = fitPatch(patch, system);
  if (action === 'revert' && fit.status !== 'applied' && order.kind !== 'in order') {
    // The first release took every system to lie in one piece, and its .undo files hold what it wrote over.
    const asIfInOrder = systemFromCode(name, gather(bytes, inOrder(offset))!, system.bdosBase);
    const old = fitPatch(patch, asIfInOrder);
    if (old.status === 'applied') {
      return {
        image: store(rewrite(old.placed, inOrder(offset))),
        system,
        placed: old.placed,
        wasMisplaced: true,
      };
    }
  }
  if (fit.status === 'mismatch') {
    throw mismatchError(patch, fit.mismatch, system);
  }
  if (fit.status !== (action === 'apply' ? 'applies' : 'applied')) {
    refuse(`${name}: patch ${patch.name} is ${action === 'apply' ? 'already' : 'not'} applied`);
  }
  const objection = action === 'apply' && objectionToWriting(fit, system, force);
  if (objection) refuse(objection);
  const changed = rewrite(fit.placed, order);
  const edited = store(changed);
  // A revert only puts back what was there, even where an earlier release wrote over the directory.
  if (action === 'apply') {
    const isSafe =
      (found.view.isDisk ? differOnlyInSystemArea(image, edited, name) : true) ?? seemsSafe(found, changed);
    if (!isSafe) {
      refuse(
        `${name}: patch ${patch.name} would change its directory or a file, which lies where that part of the system should`,
      );
    }
    if (outlineOf(edited, name) !== outlineOf(image, name)) {
      refuse(
        `patch ${patch.name} changes the signature by which ${name}'s system is found, so it could not be booted or reverted`,
      );
    }
  }
  return { image: edited, system, placed: fit.placed, wasMisplaced: false };
}

/** For a disk of unknown format: whether a change stays clear of all that looks like its file system. */
function seemsSafe({ view, order, suspicion }: FoundSystem, changed: Uint8Array): boolean {
  // A loader that steps over the directory has blocks set aside behind it, unless the system was never put there.
  if (order.kind === 'around the directory' && !suspicion) return true;
  const start = firstDirectoryRecord(view.bytes) ?? Infinity;
  return view.bytes.every((byte, at) => at < start || byte === changed[at]);
}

/** What kind of system an image is found to hold, and where. */
function outlineOf(image: Uint8Array, name: string): string | undefined {
  const found = unlessRefused(() => findSystem(image, name));
  return found && `${found.system.title} ${found.system.bdosBase} ${found.order.places}`;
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
