// What a disk's directory says: its files, and whether they fit together.
import { EMPTY, ENTRY_SIZE, EXTENT_RECORDS, directoryRecords } from '../../../disk/layout.js';
import { FCB } from '../scenarios/scenario.js';
import type { RamDisk } from './ram-disk.js';
import { wordAt } from '../../../words.js';

const HIGHEST_USER = 31;
const BLOCK_MAP = 16;

/** A directory, read whole. */
export interface Directory {
  /** For each file, its user area as a character and then its name with the attributes, and its records. */
  readonly files: ReadonlyMap<string, number>;
  /** The first way in which it is inconsistent, if it is. */
  readonly problem: string | undefined;
}

/** Reads a disk's directory. It is called after every write to one, so it looks only at records that were written. */
export function readDirectory(disk: RamDisk): Directory {
  const { dsm, directoryBlocks } = disk.parameters;
  const width = BLOCK_MAP / disk.slots;
  const isTaken = new Uint8Array(dsm + 1);
  const files = new Map<string, number>();
  let problem: string | undefined;
  for (let record = 0, end = directoryRecords(disk.parameters); record < end; record++) {
    const bytes = disk.records.get(record);
    for (let entry = 0; bytes && entry < bytes.length; entry += ENTRY_SIZE) {
      if (bytes[entry] === EMPTY) continue;
      if (bytes[entry] > HIGHEST_USER) problem ??= 'a directory entry belongs to no user area';
      if (bytes[entry + FCB.count] > EXTENT_RECORDS) problem ??= 'an extent has more than 128 records';
      let name = '';
      for (let offset = 0; offset < FCB.extent; offset++) name += String.fromCharCode(bytes[entry + offset]);
      const extent = (bytes[entry + FCB.module] & 0x3f) * 32 + (bytes[entry + FCB.extent] & 0x1f);
      files.set(name, Math.max(files.get(name) ?? 0, extent * EXTENT_RECORDS + bytes[entry + FCB.count]));
      for (let slot = entry + BLOCK_MAP; slot < entry + ENTRY_SIZE; slot += width) {
        const block = width === 1 ? bytes[slot] : wordAt(bytes, slot);
        if (block === 0) continue;
        if (block > dsm || block < directoryBlocks) {
          problem ??= `a file has block ${block}, which is not for files`;
        } else if (isTaken[block]) problem ??= `block ${block} is in the directory twice`;
        else isTaken[block] = 1;
      }
    }
  }
  return { files, problem };
}
