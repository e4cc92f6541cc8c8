// Mounts whatever a user names as a drive. A run that has only folders does not load this, nor any code for images.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { fileError, kindOfPath } from '../host-files.js';
import { ARCHIVES } from './container/archives.js';
import { MAX_USER } from './directory.js';
import { type Drive, isBatchQueue, type NoticeListener, RECORD_SIZE } from './drive.js';
import { type FolderMountOptions, mountFolder } from './folder/mount-folder.js';
import { SavedFiles } from './folder/saved-files.js';
import { SavingDrive } from './folder/saving-drive.js';
import { type ImageMountOptions, mountImage } from './image/host/mount-image.js';
import { splitSlice } from './image/host/slice-path.js';
import type { ImageDrive } from './image/image-drive.js';
import { directoryRecords, EMPTY, ENTRY_SIZE, locate } from './layout.js';
import { fcbName, STEM_LENGTH } from './names.js';
import { withUnpackedCopies } from './packing/unpacked-drive.js';

/** How to mount a drive. */
export type MountOptions = FolderMountOptions & Omit<ImageMountOptions, 'onNotice'>;

/** Mounts a folder or an image. The caller must close the drive. */
export function mountDrive(path: string, options: MountOptions): Drive {
  const { file } = splitSlice(path);
  try {
    // Resolving fails if the current folder has been deleted.
    statSync(resolve(file));
  } catch (error) {
    throw fileError('mount', path, error);
  }
  if (kindOfPath(path) === 'folder') return mountFolder(path, options);
  if (options.crlf) {
    throw new InputError(`${path}: --crlf is for folders; cpm disk put --text converts a file for an image`);
  }
  if (options.lowerCase) {
    throw new InputError(`${path}: --lower-case is for folders; an image keeps CP/M's own names`);
  }
  const image = mountImage(path, options);
  options.runFiles?.add(file);
  const drive = image.image.container.isWritable ? image : withSavedFiles(image, file, options);
  return keepQueuesPrivate(drive, options.onNotice);
}

/** A container that can only be read, as a drive on which programs can save. */
function withSavedFiles(image: ImageDrive, file: string, { onNotice, readOnly }: MountOptions): Drive {
  // Such containers are read whole when they are opened.
  image.close();
  const download = ARCHIVES.includes(image.image.container) ? withUnpackedCopies(image, onNotice) : image;
  const drive = new SavingDrive(download, new SavedFiles(file, onNotice), onNotice);
  drive.readOnly = readOnly ?? false;
  return drive;
}

/**
 * Makes a drive keep the directory entries of queues in memory, where they end with the run. To the disk they
 * are erased files. A queue that is on the disk already shows with the type OLD, and stays as it is there.
 */
function keepQueuesPrivate(drive: Drive, onNotice: NoticeListener): Drive {
  const read = drive.read.bind(drive);
  const write = drive.write.bind(drive);
  const place = (track: number, sector: number): number => track * 0x10000 + sector;
  /** The directory's records as the guest sees them, or null where that is as the disk has them. */
  const seen = new Map<number, Uint8Array | null>();

  for (let number = 0; number < directoryRecords(drive.parameters); number++) {
    const [track, sector] = locate(drive, number);
    const record = new Uint8Array(RECORD_SIZE);
    const stale = read(track, sector, record) ? queueEntries(record) : [];
    for (const entry of stale) entry.set(Buffer.from('OLD'), 1 + STEM_LENGTH);
    seen.set(place(track, sector), stale.length > 0 ? record : null);
  }
  if ([...seen.values()].some(Boolean)) {
    onNotice(`${drive.label} holds what is left of an earlier batch, which is not run; it shows as $$$.OLD`);
  }

  drive.read = (track, sector, record) => {
    const own = seen.get(place(track, sector));
    if (own) record.set(own);
    return Boolean(own) || read(track, sector, record);
  };
  drive.write = (track, sector, record) => {
    const before = seen.get(place(track, sector));
    if (before === undefined) return write(track, sector, record);
    const stored = Uint8Array.from(record);
    for (const entry of queueEntries(stored)) entry[0] = EMPTY;
    const onDisk = new Uint8Array(RECORD_SIZE);
    if (before && read(track, sector, onDisk)) {
      for (let start = 0; start < RECORD_SIZE; start += ENTRY_SIZE) {
        const entry = record.subarray(start, start + ENTRY_SIZE);
        const isUnchanged = entry.every((byte, index) => byte === before[start + index]);
        if (isUnchanged) stored.set(onDisk.subarray(start, start + ENTRY_SIZE), start);
      }
    }
    if (!write(track, sector, stored)) return false;
    const differs = stored.some((byte, index) => byte !== record[index]);
    seen.set(place(track, sector), differs ? Uint8Array.from(record) : null);
    return true;
  };
  return drive;
}

function queueEntries(record: Uint8Array): Uint8Array[] {
  return Array.from({ length: RECORD_SIZE / ENTRY_SIZE }, (_, index) =>
    record.subarray(index * ENTRY_SIZE, (index + 1) * ENTRY_SIZE),
  ).filter((entry) => entry[0] <= MAX_USER && isBatchQueue(fcbName(entry, 1)));
}
