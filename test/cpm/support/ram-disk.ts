// Disks for the bare machine, in shapes that cover every branch of a BDOS.

export interface DiskShape {
  spt: number;
  bsh: number;
  exm: number;
  dsm: number;
  drm: number;
  off: number;
  /** Whether the BDOS keeps checksums of the directory. */
  removable?: boolean;
  skew?: number;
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

const BLANK_SECTOR = new Uint8Array(128).fill(0xe5);

export class RamDisk {
  private readonly sectors = new Map<number, Uint8Array>();
  /** The XLT table, whose sector numbers start at 1. */
  readonly skewTable?: number[];
  readonly directoryBlocks: number;

  constructor(readonly shape: DiskShape) {
    const { spt, skew, drm, bsh } = shape;
    if (skew) this.skewTable = Array.from({ length: spt }, (_, sector) => ((sector * skew) % spt) + 1);
    this.directoryBlocks = Math.ceil((drm + 1) / (4 << bsh));
  }

  /** The 15 bytes of the DPB. */
  get parameterBlock() {
    const { spt, bsh, exm, dsm, drm, off, removable } = this.shape;
    const reserved = 0xffff0000 >>> this.directoryBlocks;
    const checked = removable ? (drm + 1) / 4 : 0;
    const bytes = [bsh, (1 << bsh) - 1, exm];
    return [...word(spt), ...bytes, ...word(dsm), ...word(drm), ...word(reserved).reverse()].concat(
      word(checked),
      word(off),
    );
  }

  read(track: number, sector: number) {
    return this.sectors.get(track * 0x10000 + sector) ?? BLANK_SECTOR;
  }

  write(track: number, sector: number, bytes: Uint8Array) {
    this.sectors.set(track * 0x10000 + sector, bytes.slice());
  }

  /** Stores a directory entry behind the BDOS's back. */
  setEntry(index: number, entry: number[]) {
    const { spt, off } = this.shape;
    const track = off + Math.floor((index >> 2) / spt);
    const logical = (index >> 2) % spt;
    const sector = this.skewTable?.[logical] ?? logical;
    const record = this.read(track, sector).slice();
    record.set(entry, (index & 3) * 32);
    this.write(track, sector, record);
  }
}

/** A 16-bit value as it stands in memory. */
export function word(value: number) {
  return [value & 0xff, (value >> 8) & 0xff];
}
