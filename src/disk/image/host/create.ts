// Makes raw images.
import { existsSync } from 'node:fs';
import { InputError } from '../../../errors.js';
import { writeFileAtomically } from '../../../user-files/changes.js';
import { EMPTY } from '../../layout.js';
import type { DiskFormat } from '../format.js';
import { lockImage } from '../../../user-files/lock.js';
import { splitSlice } from './slice-path.js';

const LARGEST_WHOLE_IMAGE = 64 * 1024 * 1024;

/** Writes a freshly formatted image and returns its size. A very large one starts short and grows with use. */
export function createImage(path: string, format: DiskFormat, mayReplace: boolean): number {
  const size = format.imageSize <= LARGEST_WHOLE_IMAGE ? format.imageSize : format.shortestSize;
  writeNewImage(path, new Uint8Array(size).fill(EMPTY), mayReplace);
  return size;
}

/** Writes a raw image in one step, unless the path is taken or in use. */
export function writeNewImage(path: string, bytes: Uint8Array, mayReplace: boolean): void {
  const { file, slice } = splitSlice(path);
  if (slice !== undefined) {
    throw new InputError(
      `${path}: that means slice ${slice} of ${file}, and cpm makes only whole images; give a name without :${slice}`,
    );
  }
  const [ending] = /\.(imd|td0|lbr|ar[ck]|zip|ydsk)$/i.exec(path) ?? [];
  if (ending) {
    throw new InputError(
      `${path}: cpm makes only raw images, and no ${ending} files; give it a name such as .img`,
    );
  }
  const exists = existsSync(path);
  if (exists && !mayReplace) throw new InputError(`${path}: it already exists; --force replaces it`);
  const unlock = exists ? lockImage(path) : undefined;
  try {
    writeFileAtomically(path, bytes);
  } finally {
    unlock?.();
  }
}
