// `cpm disk formats` and `convert`: the sub-commands that deal with containers and formats.
import { statSync } from 'node:fs';
import { columns, counted } from '../../../columns.js';
import { MAX_CONTAINER_SIZE } from '../../../disk/container/container.js';
import { CONTAINERS } from '../../../disk/container/containers.js';
import { UnknownFormatError } from '../../../disk/image/detect.js';
import { formatDiskdef } from '../../../disk/image/diskdefs.js';
import type { DiskFormat } from '../../../disk/image/format.js';
import { writeNewImage } from '../../../disk/image/host/create.js';
import { describeDamage, type FormatOptions, openFormatCatalog } from '../../../disk/image/host/open.js';
import { splitSlice } from '../../../disk/image/host/slice-path.js';
import {
  containerSectors,
  copySectors,
  openImageBytes,
  type Sectors,
} from '../../../disk/image/open-bytes.js';
import { blockSize } from '../../../disk/layout.js';
import { InputError } from '../../../errors.js';
import { readUserFile } from '../../../host-files.js';
import { EXIT, report } from '../../messages.js';
import { type ImageArguments, printResult, refuseImageItself, withUncheckedImage } from './common.js';

/** Lists the containers and the formats. */
export function listFormats(args: FormatOptions & { json?: boolean }): void {
  const containers = CONTAINERS.map(({ name, title, isWritable }) => ({ name, title, writable: isWritable }));
  const formats = openFormatCatalog(args.diskdefs)
    .all()
    .map(({ name, definition: { title, tracks, sectrk, seclen, maxdir }, imageSize, parameters }) => ({
      name,
      title: title ?? '',
      size: imageSize,
      tracks,
      sectors: sectrk,
      sectorSize: seclen,
      blockSize: blockSize(parameters),
      directoryEntries: maxdir,
    }));
  printResult(args, { containers, formats }, [
    columns([
      ['Container', 'Access'],
      ...containers.map(({ title, writable }) => [title, writable ? 'read and write' : 'read']),
    ]),
    '',
    columns([
      ['Format', 'Bytes', 'Tracks', 'Sectors', 'Block', 'Entries', 'Disk'],
      ...formats.map((format) =>
        [
          format.name,
          format.size,
          format.tracks,
          `${format.sectors} x ${format.sectorSize}`,
          `${format.blockSize / 1024}K`,
          format.directoryEntries,
          format.title,
        ].map(String),
      ),
    ]),
  ]);
}

/** Writes a disk's sectors as a raw image. */
export function convertDisk(args: ImageArguments & { output: string; force?: boolean }): void {
  const { image, output } = args;
  refuseImageItself(image, output, 'give the raw image another name');
  const { bytes, unreadable, format, damage } = readSectors(args);
  writeNewImage(output, bytes, args.force ?? false);
  if (damage) report(damage);
  if (unreadable > 0) {
    report(`${image}: ${counted(unreadable, 'record')} could not be read, and ${output} has E5h there`);
  }
  if (damage || unreadable > 0) process.exitCode = EXIT.finding;

  const listed =
    format &&
    openFormatCatalog(args.diskdefs)
      .all()
      .find((other) => other.layout === format.layout);
  const diskdef = format && !listed ? formatDiskdef(format.definition) : undefined;
  if (diskdef) {
    report('a raw image does not state its format; save this in a file, and name it with --diskdefs');
  }
  if (listed && !isDetected(output, bytes, listed)) report(`open ${output} with --format ${listed.name}`);
  const result = { format: format?.name ?? null, size: bytes.length, unreadable, diskdef };
  printResult(args, result, diskdef ? [diskdef] : []);
}

/** In the order of the disk's format, or as the container has them if that is not known. */
function readSectors(args: ImageArguments): Sectors & { format?: DiskFormat; damage?: string } {
  try {
    return withUncheckedImage(args, 'read', (drive) => {
      const { format, medium } = drive;
      return { ...copySectors(medium, format.imageSize), format, damage: describeDamage(drive) };
    });
  } catch (error) {
    const { file } = splitSlice(args.image);
    const isSmall = error instanceof UnknownFormatError && statSync(file).size <= MAX_CONTAINER_SIZE;
    const sectors = isSmall && containerSectors(args.image, readUserFile(file, 'a disk', MAX_CONTAINER_SIZE));
    if (!sectors) throw error;
    report(`${args.image}: its format is not known, so its sectors are written by cylinder, side and ID`);
    return sectors;
  }
}

function isDetected(path: string, bytes: Uint8Array, format: DiskFormat): boolean {
  try {
    return openImageBytes(path, bytes).drive.format.layout === format.layout;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
