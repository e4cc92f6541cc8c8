// Keeps the sectors that a hunt has read, so that other threads can have them without mounting anything.
import { RECORD_SIZE, type ReadableDisk } from '../../disk/drive.js';
import { OverlayDrive } from '../../disk/overlay-drive.js';
import type { Experiment } from '../experiment.js';

type Drives = Experiment['drives'];

/** A drive as plain data, as far as it has been read. A sector that does not exist is null. */
interface CachedDrive extends Omit<ReadableDisk, 'read'> {
  readonly readOnly: boolean;
  readonly sectors: Map<number, Uint8Array | null>;
}

/** By drive number. */
export type SectorCache = readonly (CachedDrive | undefined)[];

/** A cache for some drives, with no sectors yet. */
export function emptyCache(drives: Drives): SectorCache {
  return drives.map((drive) => {
    if (!drive) return undefined;
    const { label, parameters, skewTable } = drive.base;
    return { label, parameters, skewTable, readOnly: drive.readOnly, sectors: new Map() };
  });
}

/** Drives that read from a cache, and fill it from their `sources`. With none, a sector that it lacks is an error. */
export function cachedDrives(cache: SectorCache, sources: Drives = []): Drives {
  return cache.map((cached, number) => {
    if (!cached) return undefined;
    const { sectors, readOnly } = cached;
    const source = sources[number]?.base;
    const read: ReadableDisk['read'] = (track, sector, record) => {
      const place = track * 0x10000 + sector;
      if (!sectors.has(place)) {
        if (!source) throw new Error('the sector is not in the cache');
        const bytes = new Uint8Array(RECORD_SIZE);
        sectors.set(place, source.read(track, sector, bytes) ? bytes : null);
      }
      const bytes = sectors.get(place);
      if (bytes) record.set(bytes);
      return bytes !== null;
    };
    return { base: new OverlayDrive({ ...cached, read }), readOnly };
  });
}
