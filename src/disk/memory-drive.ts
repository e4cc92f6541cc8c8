// Drives that live in memory and cost only what has been written to them.
import type { DiskParameters, Drive } from './drive.js';
import { FileSystem } from './file-system.js';
import { EMPTY, ROOMY_PARAMETERS } from './layout.js';
import { OverlayDrive } from './overlay-drive.js';

/** A writable drive that starts with `files` in user area 0. By default it is as roomy as a folder drive. */
export function createMemoryDrive(
  label: string,
  files: Record<string, Uint8Array> = {},
  parameters: DiskParameters = ROOMY_PARAMETERS,
): Drive {
  const drive = new OverlayDrive(blankDrive(label, parameters));
  new FileSystem(drive).writeAll(Object.entries(files).map(([name, bytes]) => ({ name, bytes, user: 0 })));
  return drive;
}

function blankDrive(label: string, parameters: DiskParameters): Drive {
  const { spt, bsh, dsm, off } = parameters;
  const tracks = off + Math.ceil(((dsm + 1) << bsh) / spt);
  return {
    label,
    parameters,
    readOnly: true,
    read(track, sector, record) {
      if (track >= tracks || sector >= spt) return false;
      record.fill(EMPTY);
      return true;
    },
    write: () => false,
    refresh: () => false,
    flush() {},
    close() {},
  };
}
