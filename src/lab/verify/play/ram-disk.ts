// Disks for the rig, in shapes that cover every branch of a BDOS.
import { RECORD_SIZE, type DiskParameters, type Drive } from '../../../disk/drive.js';
import { EMPTY, ENTRY_SIZE, EXTENT_RECORDS } from '../../../disk/layout.js';
import { wordBytes } from '../../../machine/memory.js';
import { latin1Bytes } from '../../../text.js';
import { Random } from '../scenarios/random.js';

/** A disk's parameters. */
export interface DiskShape extends Omit<DiskParameters, 'directoryBlocks'> {
  /** Whether the BDOS keeps checksums of the directory. */
  readonly removable?: boolean;
  readonly skew?: number;
}

export const DISK_SHAPES = {
  tiny: { spt: 10, bsh: 3, exm: 0, dsm: 70, drm: 7, off: 0 },
  floppy: { spt: 26, bsh: 3, exm: 0, dsm: 242, drm: 63, off: 2, removable: true, skew: 7 },
  twoExtents: { spt: 40, bsh: 4, exm: 1, dsm: 255, drm: 15, off: 1, removable: true },
  sixteenExtents: { spt: 128, bsh: 7, exm: 15, dsm: 23, drm: 31, off: 3 },
  wide: { spt: 72, bsh: 4, exm: 0, dsm: 256, drm: 127, off: 2 },
  wideTwoExtents: { spt: 300, bsh: 5, exm: 1, dsm: 2047, drm: 1279, off: 0 },
  wideEightExtents: { spt: 64, bsh: 7, exm: 7, dsm: 511, drm: 23, off: 260 },
} satisfies Record<string, DiskShape>;

/** A disk as a scenario starts. */
export interface DiskSpec {
  readonly drive: number;
  readonly shape: DiskShape;
  /** With this seed, another user's file leaves only a few scattered blocks. */
  readonly filler?: number;
}

export const ENTRIES_IN_RECORD = RECORD_SIZE / ENTRY_SIZE;
const BLANK_RECORD = new Uint8Array(RECORD_SIZE).fill(EMPTY);
const FILLER_USER = 9;
const FREE_BLOCKS = 20;
/** Filling a disk is slow, and a scenario is played many times while it is shrunk. */
const filledDisks = new WeakMap<object, RamDisk>();

/** A disk that keeps only what is written to it, by record, counted from the start of the directory. */
export class RamDisk implements Drive {
  readonly label = 'test disk';
  readonly shape: DiskShape;
  readonly parameters: DiskParameters;
  readonly skewTable?: Uint8Array;
  readOnly = false;
  readonly records = new Map<number, Uint8Array>();
  /** A hash of all that it holds. */
  hash = 0;
  /** Hears of each transfer, and may fail it. The record is -1 outside the area for files. */
  onTransfer: (record: number, written?: Uint8Array) => boolean = () => true;

  constructor(spec: Omit<DiskSpec, 'drive'>) {
    const { shape, filler } = spec;
    const { spt, skew, drm, bsh } = shape;
    this.shape = shape;
    this.parameters = { ...shape, directoryBlocks: Math.ceil((drm + 1) / (ENTRIES_IN_RECORD << bsh)) };
    if (skew) this.skewTable = Uint8Array.from({ length: spt }, (_, sector) => ((sector * skew) % spt) + 1);
    if (filler === undefined) return;
    if (!filledDisks.has(spec)) filledDisks.set(spec, new RamDisk({ shape }).nearlyFill(new Random(filler)));
    const { records, hash } = filledDisks.get(spec)!;
    this.records = new Map(records);
    this.hash = hash;
  }

  /** How many block numbers a directory entry holds. */
  get slots(): number {
    return this.shape.dsm > 255 ? 8 : 16;
  }

  read(track: number, sector: number, bytes: Uint8Array): boolean {
    const record = this.recordAt(track, sector);
    if (!this.onTransfer(record) || record < 0) return false;
    bytes.set(this.contentOf(record));
    return true;
  }

  write(track: number, sector: number, bytes: Uint8Array): boolean {
    const record = this.recordAt(track, sector);
    if (!this.onTransfer(record, bytes) || record < 0) return false;
    this.store(record, bytes.slice());
    return true;
  }

  refresh(): boolean {
    return false;
  }

  flush(): void {}

  close(): void {}

  /** A record's bytes, which must not be changed. */
  contentOf(record: number): Uint8Array {
    return this.records.get(record) ?? BLANK_RECORD;
  }

  /** Stores a directory entry behind the BDOS's back. It is filled out with zeros. */
  setEntry(index: number, entry: readonly number[]): void {
    const record = Math.floor(index / ENTRIES_IN_RECORD);
    const start = (index % ENTRIES_IN_RECORD) * ENTRY_SIZE;
    const bytes = this.contentOf(record).slice();
    bytes.fill(0, start, start + ENTRY_SIZE).set(entry, start);
    this.store(record, bytes);
  }

  private recordAt(track: number, sector: number): number {
    const { spt, off, dsm, bsh } = this.shape;
    const index = this.skewTable?.indexOf(sector) ?? sector;
    const record = (track - off) * spt + index;
    return index >= 0 && index < spt && track >= off && record >> bsh <= dsm ? record : -1;
  }

  private store(record: number, bytes: Uint8Array): void {
    this.hash ^= hashBytes(this.contentOf(record), record) ^ hashBytes(bytes, record);
    this.records.set(record, bytes);
  }

  private nearlyFill(random: Random): this {
    const { dsm, exm, directoryBlocks } = this.parameters;
    const blocks = [];
    for (let block = directoryBlocks; block <= dsm; block++) {
      if (random.below(dsm) > FREE_BLOCKS) blocks.push(block);
    }
    for (let entry = 0; blocks.length > 0; entry++) {
      const map = blocks.splice(0, this.slots);
      const extent = entry * (exm + 1) + exm;
      const header = [
        FILLER_USER,
        ...latin1Bytes('FILLER     '),
        extent & 31,
        0,
        extent >> 5,
        EXTENT_RECORDS,
      ];
      this.setEntry(entry, [...header, ...(this.slots === 8 ? wordBytes(...map) : map)]);
    }
    return this;
  }
}

/** A 32-bit hash of some bytes, which goes on from `seed`. */
export function hashBytes(bytes: Uint8Array, seed: number, start = 0, end = bytes.length): number {
  let hash = Math.imul(seed ^ (seed >>> 15), 0x9e3779b1);
  for (let index = start; index < end; index++) hash = Math.imul(hash ^ bytes[index], 0x01000193);
  return hash ^ (hash >>> 16);
}
