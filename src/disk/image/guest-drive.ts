// An image as the guest uses it. A stale byte count would make cpmtools and `cpm disk get` cut off what it has added.
import { ByteCountKeeper } from '../byte-counts.js';
import { Directory } from '../directory.js';
import { ImageDrive } from './image-drive.js';

/** An image drive that keeps its files' byte counts true. */
export class GuestImageDrive extends ImageDrive {
  private readonly counts = new ByteCountKeeper(this, () => Directory.of(this));

  override write(track: number, sector: number, record: Uint8Array): boolean {
    if (!this.readOnly) this.counts.noteWrite(track, sector, record);
    return super.write(track, sector, record);
  }

  commitFile(name: string): void {
    if (!this.readOnly) this.counts.settle(name);
  }

  override flush(): void {
    if (!this.readOnly) this.counts.settle();
  }

  override close(): void {
    try {
      this.flush();
    } finally {
      super.close();
    }
  }
}
