// ImageDisk (.IMD) files: a text header, then one record for each track with its sectors.
import { wordAt } from '../../words.js';
import { RECORD_SIZE } from '../drive.js';
import { END_OF_FILE } from '../layout.js';
import { Damage, TooLarge } from '../packing/streams.js';
import { type Container, hasText, MAX_CONTAINER_SIZE, wholeFile } from './container.js';
import { type Sector, type Track, trackedDisk } from './tracks.js';

const MAX_MODE = 9;
const MAX_SIZE_CODE = 6;
/** In place of a size code: each sector's size in bytes follows the maps. */
const SIZE_TABLE = 0xff;
const HAS_CYLINDER_MAP = 0x80;
const HAS_HEAD_MAP = 0x40;
// A sector's record type is 0 if it could not be read. Otherwise one less than the type holds these bits.
const MAX_RECORD_TYPE = 8;
const COMPRESSED = 1;
const DATA_ERROR = 4;

export const IMD: Container = {
  name: 'imd',
  title: 'IMD file',
  isWritable: false,
  recognises: (head) => hasText(head, 'IMD '),
  open: (file) => trackedDisk(file, () => readTracks(wholeFile(file))),
};

function readTracks(bytes: Uint8Array): Track[] {
  let position = bytes.indexOf(END_OF_FILE) + 1;
  if (position === 0) throw new Damage('it is cut short in its header');
  let place = '';
  const take = (count: number): Uint8Array => {
    if (position + count > bytes.length) throw new Damage(`it is cut short in ${place}`);
    return bytes.subarray(position, (position += count));
  };

  const tracks: Track[] = [];
  let total = 0;
  while (position < bytes.length) {
    // Transfer programs pad a file with ^Z, which is not the first byte of any track.
    if (bytes[position] === END_OF_FILE && bytes.subarray(position).every((byte) => byte === END_OF_FILE)) {
      break;
    }
    place = `the track at byte ${position}`;
    const [mode, cylinder, flags, count, sizeCode] = take(5);
    const head = flags & ~(HAS_CYLINDER_MAP | HAS_HEAD_MAP);
    if (mode > MAX_MODE || head > 1) throw new Damage(`${place} has an impossible header`);
    if (count === 0) continue;
    place = `cylinder ${cylinder}, head ${head}`;
    if (sizeCode > MAX_SIZE_CODE && sizeCode !== SIZE_TABLE) {
      throw new Damage(`${place} has the unknown sector size code ${sizeCode}`);
    }
    const ids = take(count);
    const cylinders = flags & HAS_CYLINDER_MAP ? take(count) : undefined;
    if (flags & HAS_HEAD_MAP) take(count);
    const sizes = Array.from(ids, () =>
      sizeCode === SIZE_TABLE ? wordAt(take(2), 0) : RECORD_SIZE << sizeCode,
    );
    const sectors = Array.from(ids, (id, index): Sector => {
      const size = sizes[index];
      total += Math.max(size, RECORD_SIZE);
      if (total > MAX_CONTAINER_SIZE) throw new TooLarge(MAX_CONTAINER_SIZE);
      const [type] = take(1);
      if (type > MAX_RECORD_TYPE) throw new Damage(`sector ${id} of ${place} has the unknown type ${type}`);
      let data: Uint8Array | undefined;
      if (type > 0) data = (type - 1) & COMPRESSED ? new Uint8Array(size).fill(take(1)[0]) : take(size);
      return {
        id,
        cylinder: cylinders?.[index] ?? cylinder,
        size,
        data: (type - 1) & DATA_ERROR ? undefined : data,
      };
    });
    // A table can give any size, but only whole records can be part of a CP/M disk.
    tracks.push({
      cylinder,
      head,
      sectors: sectors.filter(({ size }) => size > 0 && size % RECORD_SIZE === 0),
    });
  }
  return tracks;
}
