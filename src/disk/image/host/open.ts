// Turns an image into a drive: finds its format and refuses it if it is damaged.
import { InputError } from '../../../errors.js';
import { readUserFile } from '../../../host-files.js';
import { decodeText } from '../../../text.js';
import { openContainer } from '../../container/container.js';
import { containerOf } from '../../container/containers.js';
import type { Drive } from '../../drive.js';
import { FormatCatalog } from '../catalog.js';
import { checkImage } from '../check.js';
import type { ImageDrive } from '../image-drive.js';
import { openDisk, type OpenedDisk, openImageBytes } from '../open-bytes.js';
import { ImageFile } from './image-file.js';
import { splitSlice } from './slice-path.js';

const MAX_DISKDEFS_SIZE = 1024 * 1024;

/** How to read an image. */
export interface FormatOptions {
  /** The format's name. Without one it is detected. */
  readonly format?: string;
  /** The path of a diskdefs file with more formats. */
  readonly diskdefs?: string;
}

/** The shipped formats, and those of the user's diskdefs file if there is one. */
export function openFormatCatalog(path?: string): FormatCatalog {
  if (!path) return new FormatCatalog();
  return new FormatCatalog({
    path,
    text: decodeText(readUserFile(path, 'a diskdefs file', MAX_DISKDEFS_SIZE)),
  });
}

/** An image file, or a slice of one, as a drive. Unless it is only read, it is locked against other writers. */
export function openImage(
  path: string,
  options: FormatOptions & { readonly readOnly?: boolean },
): OpenedDisk {
  const { file: hostPath, slice } = splitSlice(path);
  const file = new ImageFile(hostPath);
  try {
    const container = containerOf(path, file);
    if (container.isWritable && !options.readOnly && !file.isProtected) file.openForWriting();
    const choice = { format: options.format, catalog: openFormatCatalog(options.diskdefs), slice };
    const disk = openDisk(openContainer(path, file, container), choice);
    file.settle(disk.range);
    return {
      ...disk,
      protection: disk.protection ?? (file.isProtected ? 'the file is write-protected' : undefined),
    };
  } catch (error) {
    file.close();
    throw error;
  }
}

/** A read-only drive from an image or an archive in memory. */
export function driveFromImage(label: string, bytes: Uint8Array, format?: string): Drive {
  const { drive } = openImageBytes(label, bytes, { format });
  const damage = describeDamage(drive);
  if (damage) throw new InputError(damage);
  return drive;
}

/** One line on what makes an image unsafe to use, or undefined if nothing does. */
export function describeDamage(drive: ImageDrive): string | undefined {
  const { problems, soundEntries, unsoundEntries } = checkImage(drive);
  const fatal = problems.filter((problem) => problem.isFatal);
  if (fatal.length === 0) return undefined;
  const lead =
    unsoundEntries > soundEntries ? "no CP/M directory found, so it is another system's disk, or " : '';
  const more = fatal.length > 1 ? ` (and ${fatal.length - 1} more; see cpm disk check)` : '';
  return `${drive.label}: ${lead}damaged, or not in format ${drive.format.name}: ${fatal[0].message}${more}`;
}
