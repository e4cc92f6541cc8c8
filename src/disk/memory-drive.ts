// Drives that live in memory and cost only what has been written to them.
import type { DiskParameters, Drive, ReadableDisk } from './drive.js';
import { FileSystem } from './file-system.js';
import { EMPTY, ROOMY_PARAMETERS } from './layout.js';
import { OverlayDrive } from './overlay-drive.js';

/** A writable drive that starts with `files` in user area 0. By default it is as roomy as a folder drive. */
export function createMemoryDrive(
  label: string,
  files: Record<string, Uint8Array> = {},
  parameters: DiskParameters = ROOMY_PARAMETERS,
): Drive {
  const drive = new OverlayDrive(blankDisk(label, parameters));
  new FileSystem(drive).writeAll(Object.entries(files).map(([name, bytes]) => ({ name, bytes, user: 0 })));
  return drive;
}

/** Such a drive, but filled only when it is first used, since most runs never look at the built-in tools. */
export function createLazyMemoryDrive(label: string, files: Record<string, Uint8Array>): Drive {
  let filled: Drive | undefined;
  const read: Drive['read'] = (track, sector, record) =>
    (filled ??= createMemoryDrive(label, files)).read(track, sector, record);
  return new OverlayDrive({ label, parameters: ROOMY_PARAMETERS, read });
}

function blankDisk(label: string, parameters: DiskParameters): ReadableDisk {
  const { spt, bsh, dsm, off } = parameters;
  const tracks = off + Math.ceil(((dsm + 1) << bsh) / spt);
  return {
    label,
    parameters,
    read(track, sector, record) {
      if (track >= tracks || sector >= spt) return false;
      record.fill(EMPTY);
      return true;
    },
  };
}
