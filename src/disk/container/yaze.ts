// The .ydsk files of the YAZE emulator: one record that holds the disk parameter block, and then the disk's records.
import { InputError } from '../../errors.js';
import { RECORD_SIZE } from '../drive.js';
import { DiskFormat } from '../image/format.js';
import { Damage, Reader } from '../packing/streams.js';
import { bytesAt, type Container, hasText, partOf } from './container.js';

const PARAMETERS = 32;

export const YAZE: Container = {
  name: 'yaze',
  title: 'YAZE disk',
  isWritable: true,
  recognises: (head) => hasText(head, '<CPM_Disk>'),
  open(file) {
    if (file.size < RECORD_SIZE) throw new Damage('it is cut short in its header');
    const medium = partOf(file, RECORD_SIZE);
    return {
      ownFormat: formatOf(new Reader(bytesAt(file, 0, RECORD_SIZE), PARAMETERS)),
      medium: () => medium,
    };
  },
};

/** Undefined if the header has only the length of a track, which is all that libdsk knows when it writes one. */
function formatOf(header: Reader): DiskFormat | undefined {
  const spt = header.word();
  const [bsh, , exm] = header.take(3);
  const [dsm, drm, allocation, , off] = Array.from({ length: 5 }, () => header.word());
  if (bsh === 0 && dsm === 0 && drm === 0) return undefined;
  const blocksize = RECORD_SIZE * 2 ** bsh;
  try {
    return new DiskFormat({
      name: 'yaze',
      origin: 'its header',
      seclen: RECORD_SIZE,
      sectrk: spt,
      tracks: off + Math.ceil(((dsm + 1) * 2 ** bsh) / spt),
      boottrk: off,
      blocksize,
      blocks: dsm + 1,
      maxdir: drm + 1,
      dirblks: allocation.toString(2).replaceAll('0', '').length,
      logicalextents: exm + 1,
    });
  } catch (error) {
    throw error instanceof InputError ? new Damage(error.message) : error;
  }
}
