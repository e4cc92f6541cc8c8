// The count of the bytes that are used in a file's last record. CP/M Plus's function 30 and cpmtools set it, and no
// BDOS keeps it true: it stays as it was when a program writes on at the end of the file.
import { Directory, fileKey, lastRecordOf } from './directory.js';
import { type Drive, RECORD_SIZE } from './drive.js';
import { directoryRecords, END_OF_FILE, locate } from './layout.js';

/**
 * How many bytes a count cuts off the end of some records. A few programs count the unused bytes instead, and fill
 * them with ^Z. A count that looks like theirs cuts nothing, as it would cut data.
 */
export function unusedBytes(records: Uint8Array, count: number): number {
  if (count === 0 || count >= RECORD_SIZE || records.length === 0) return 0;
  const endsInPadding = (length: number): boolean =>
    records.subarray(-length).every((byte) => byte === END_OF_FILE);
  return endsInPadding(count) && !endsInPadding(RECORD_SIZE - count) ? 0 : RECORD_SIZE - count;
}

/** Follows the guest's writes to a drive, and clears each count that they have made untrue. */
export class ByteCountKeeper {
  private readonly directorySectors: Set<number>;
  private writes = 0;
  /** By sector: the number of the last write to it. */
  private readonly writtenAt = new Map<number, number>();
  /** By file key: the number of the write that set its count, or -1 if the file has been shortened since. */
  private readonly countedAt = new Map<string, number>();

  constructor(
    private readonly drive: Drive,
    private readonly readDirectory: () => Directory,
  ) {
    const records = Array(directoryRecords(drive.parameters)).keys();
    this.directorySectors = new Set(Array.from(records, (record) => sectorKey(...locate(drive, record))));
  }

  /** Hears of a record that is about to be written. */
  noteWrite(track: number, sector: number, record: Uint8Array): void {
    const { drive } = this;
    const key = sectorKey(track, sector);
    this.writtenAt.set(key, ++this.writes);
    if (!this.directorySectors.has(key)) return;
    const before = Directory.ofRecord(drive.parameters, new Uint8Array(RECORD_SIZE));
    const after = Directory.ofRecord(drive.parameters, record);
    drive.read(track, sector, before.bytes);
    for (let slot = 0; slot <= after.parameters.drm; slot++) {
      if (after.kind(slot) !== 'file' || after.entry(slot).lastRecordBytes === 0) continue;
      const [old, entry] = [before.entry(slot), after.entry(slot)];
      if (entry.lastRecordBytes !== old.lastRecordBytes) this.countedAt.set(fileKey(entry), this.writes);
      else if ((entry.extent - old.extent || entry.recordCount - old.recordCount) < 0) {
        this.countedAt.set(fileKey(entry), -1);
      }
    }
  }

  /** Clears the untrue counts of the files with one padded name, or of all files. */
  settle(name?: string): void {
    const { drive, writtenAt, countedAt } = this;
    if (writtenAt.size === 0) return;
    const directory = this.readDirectory();
    for (const [key, file] of directory.files()) {
      if (name !== undefined && file.name !== name) continue;
      const last = lastRecordOf(file, drive.parameters);
      if (last === undefined || !file.slots.some((slot) => directory.entry(slot).lastRecordBytes)) continue;
      const sector = sectorKey(...locate(drive, last));
      if ((writtenAt.get(sector) ?? 0) > (countedAt.get(key) ?? 0)) {
        directory.setByteCount(file, 0);
        directory.save(drive, [file]);
      }
      // What is true now stays true under another name.
      writtenAt.delete(sector);
    }
    if (name !== undefined) return;
    writtenAt.clear();
    countedAt.clear();
  }
}

function sectorKey(track: number, sector: number): number {
  return track * 0x10000 + sector;
}
