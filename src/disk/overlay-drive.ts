// A private, copy-on-write view of a drive, for runs that must leave no trace.
import { Directory, type FileLayout, sameLayout } from './directory.js';
import { type DiskParameters, type Drive, type ReadableDisk, RECORD_SIZE } from './drive.js';
import { readContent } from './file-system.js';
import { locate } from './layout.js';
import { displayName } from './names.js';

/** A file that differs from the base drive's. */
export interface ChangedFile {
  readonly user: number;
  readonly name: string;
  /** The name as the directory has it. */
  readonly padded: string;
  /** Undefined if the file was erased. */
  readonly content: Uint8Array | undefined;
}

type Track = (Uint8Array | undefined)[];

/** Reads through to a base drive and keeps every write to itself. It does nothing to the base but read. */
export class OverlayDrive implements Drive {
  readonly label: string;
  readonly parameters: DiskParameters;
  readonly skewTable?: Uint8Array;
  readOnly = false;

  // A checkpoint shares the map and its tracks, and the next write copies the little that it must.
  private tracks = new Map<number, Track>();
  private readonly unsharedTracks = new Set<number>();

  constructor(private readonly base: ReadableDisk) {
    this.label = base.label;
    this.parameters = base.parameters;
    this.skewTable = base.skewTable;
  }

  read(track: number, sector: number, record: Uint8Array): boolean {
    const written = this.tracks.get(track)?.[sector];
    if (!written) return this.base.read(track, sector, record);
    record.set(written);
    return true;
  }

  write(track: number, sector: number, record: Uint8Array): boolean {
    const copy = new Uint8Array(RECORD_SIZE);
    // Reading is how to learn whether the base has such a sector.
    if (this.readOnly || !this.read(track, sector, copy)) return false;
    copy.set(record);
    if (!this.unsharedTracks.has(track)) {
      if (this.unsharedTracks.size === 0) this.tracks = new Map(this.tracks);
      this.tracks.set(track, this.tracks.get(track)?.slice() ?? []);
      this.unsharedTracks.add(track);
    }
    this.tracks.get(track)![sector] = copy;
    return true;
  }

  refresh(): boolean {
    return false;
  }

  flush(): void {}

  close(): void {}

  checkpoint(): () => void {
    const { tracks } = this;
    this.unsharedTracks.clear();
    return () => {
      this.tracks = tracks;
      this.unsharedTracks.clear();
    };
  }

  /** The files that were created, changed or erased, by user number and then by name. */
  changedFiles(): ChangedFile[] {
    if (this.tracks.size === 0) return [];
    const before = Directory.of(this.base).files();
    const after = Directory.of(this).files();
    const changed: ChangedFile[] = [];
    for (const [key, file] of new Map([...before, ...after])) {
      const old = before.get(key);
      const exists = after.has(key);
      if (exists && old && sameLayout(old, file) && !this.hasWritten(file)) continue;
      const content = exists ? readContent(this, file) : undefined;
      if (content && old?.records === file.records) {
        if (readContent(this.base, old).every((byte, index) => byte === content[index])) continue;
      }
      changed.push({ user: file.user, name: displayName(file.name), padded: file.name, content });
    }
    return changed.sort((a, b) => a.user - b.user || (a.name < b.name ? -1 : 1));
  }

  private hasWritten(file: FileLayout): boolean {
    const { bsh } = this.parameters;
    for (let record = 0; record < file.records; record++) {
      const block = file.blocks[record >> bsh];
      const [track, sector] = locate(this, (block << bsh) + (record % (1 << bsh)));
      if (block !== 0 && this.tracks.get(track)?.[sector]) return true;
    }
    return false;
  }
}
