// Reads ImageDisk (.IMD) files: a text header, then one record for each track with its sectors.
import { InputError } from '../errors.js';
import { latin1Text } from '../text.js';
import { EMPTY, END_OF_FILE } from './layout.js';

/** The most that an IMD file, and the sectors in it, may hold. */
export const MAX_IMD_SIZE = 16 * 1024 * 1024;

const SIGNATURE = 'IMD ';
const MAX_MODE = 9;
const MAX_SIZE_CODE = 6;
const HAS_CYLINDER_MAP = 0x80;
const HAS_HEAD_MAP = 0x40;
// A sector's record type is 0 if it could not be read. Otherwise one less than the type holds these bits.
const MAX_RECORD_TYPE = 8;
const COMPRESSED = 1;
const DATA_ERROR = 4;

/** One side of one cylinder. */
export interface ImdTrack {
  readonly cylinder: number;
  readonly head: number;
  readonly sectorSize: number;
  /** In the order of their numbers. Undefined for one that is missing or was misread. */
  readonly sectors: readonly (Uint8Array | undefined)[];
}

interface NumberedTrack extends Omit<ImdTrack, 'sectors'> {
  readonly sectors: Map<number, Uint8Array | undefined>;
}

/** Whether a file starts as an IMD file does. */
export function isImd(bytes: Uint8Array): boolean {
  return latin1Text(bytes.subarray(0, SIGNATURE.length)) === SIGNATURE;
}

/** The sectors of an IMD file in order, as a raw image. Those that are missing read as never written. */
export function imdToRaw(bytes: Uint8Array, fileName: string): Uint8Array {
  const tracks = parseImd(bytes, fileName);
  const raw = new Uint8Array(tracks.reduce((sum, track) => sum + trackSize(track), 0)).fill(EMPTY);
  let position = 0;
  for (const { sectors, sectorSize } of tracks) {
    for (const sector of sectors) {
      if (sector) raw.set(sector, position);
      position += sectorSize;
    }
  }
  return raw;
}

/** The bytes on a track. */
export function trackSize(track: ImdTrack): number {
  return track.sectorSize * track.sectors.length;
}

/** The formatted tracks of an IMD file by cylinder and head. There is at least one. */
export function parseImd(bytes: Uint8Array, fileName: string): ImdTrack[] {
  const refuse = (cause: string): InputError => new InputError(`${fileName}: damaged IMD file: ${cause}`);
  let position = bytes.indexOf(END_OF_FILE) + 1;
  if (position === 0) throw refuse('it is cut short in its header');
  let place = '';
  const take = (count: number): Uint8Array => {
    if (position + count > bytes.length) throw refuse(`it is cut short in ${place}`);
    return bytes.subarray(position, (position += count));
  };

  const tracks = new Map<number, NumberedTrack>();
  let total = 0;
  while (position < bytes.length) {
    // Transfer programs pad a file with ^Z, which is not the first byte of any track.
    if (bytes[position] === END_OF_FILE && bytes.subarray(position).every((byte) => byte === END_OF_FILE)) {
      break;
    }
    place = `the track at byte ${position}`;
    const [mode, cylinder, flags, count, sizeCode] = take(5);
    const head = flags & ~(HAS_CYLINDER_MAP | HAS_HEAD_MAP);
    if (mode > MAX_MODE || head > 1) throw refuse(`${place} has an impossible header`);
    if (count === 0) continue;
    place = `cylinder ${cylinder}, head ${head}`;
    if (sizeCode > MAX_SIZE_CODE) throw refuse(`${place} has the unknown sector size code ${sizeCode}`);
    if (tracks.has(cylinder * 2 + head)) throw refuse(`${place} is there twice`);
    const sectorSize = 128 << sizeCode;
    total += count * sectorSize;
    if (total > MAX_IMD_SIZE) throw refuse('its sectors add up to more than the limit of 16 MB');
    const numbers = take(count);
    if (flags & HAS_CYLINDER_MAP) take(count);
    if (flags & HAS_HEAD_MAP) take(count);
    const sectors = new Map<number, Uint8Array | undefined>();
    for (const number of numbers) {
      const [type] = take(1);
      if (type > MAX_RECORD_TYPE) throw refuse(`sector ${number} of ${place} has the unknown type ${type}`);
      let data: Uint8Array | undefined;
      if (type > 0) {
        data = (type - 1) & COMPRESSED ? new Uint8Array(sectorSize).fill(take(1)[0]) : take(sectorSize);
      }
      sectors.set(number, sectors.get(number) ?? ((type - 1) & DATA_ERROR ? undefined : data));
    }
    tracks.set(cylinder * 2 + head, { cylinder, head, sectorSize, sectors });
  }
  if (tracks.size === 0) throw refuse('it holds no tracks');
  const complete = fillGaps(tracks);
  if (complete.reduce((sum, track) => sum + trackSize(track), 0) > MAX_IMD_SIZE) {
    throw refuse('its tracks add up to more than the limit of 16 MB');
  }
  return complete;
}

/** The commonest of some items, of which there is at least one, going by `keyOf`. */
export function commonest<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item {
  const counts = new Map<string, number>();
  const keys = items.map(keyOf);
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const most = Math.max(...counts.values());
  return items[keys.findLastIndex((key) => counts.get(key) === most)];
}

/** Gives each sector or track that the drive never found a place, so that those after it keep theirs. */
function fillGaps(tracks: Map<number, NumberedTrack>): ImdTrack[] {
  const numbersOf = (track: NumberedTrack): number[] => [...track.sectors.keys()].sort((a, b) => a - b);
  const usualByHead = [0, 1].flatMap((head) => {
    const side = [...tracks.values()].filter((track) => track.head === head);
    return side.length > 0 ? commonest(side, (track) => `${track.sectorSize}:${numbersOf(track)}`) : [];
  });
  // A 40-track disk that was read in an 80-track drive has only even cylinders.
  const step = [...tracks.values()].every((track) => track.cylinder % 2 === 0) ? 2 : 1;
  const last = Math.max(...tracks.keys());
  const complete: ImdTrack[] = [];
  for (let cylinder = 0; cylinder * 2 <= last; cylinder += step) {
    for (const usual of usualByHead) {
      const { head } = usual;
      if (cylinder * 2 + head > last) break;
      const track = tracks.get(cylinder * 2 + head) ?? { ...usual, sectors: new Map() };
      const { sectorSize, sectors } = track;
      const isUsual =
        sectorSize === usual.sectorSize && numbersOf(track).every((number) => usual.sectors.has(number));
      const numbers = numbersOf(isUsual ? usual : track);
      complete.push({ cylinder, head, sectorSize, sectors: numbers.map((number) => sectors.get(number)) });
    }
  }
  return complete;
}
