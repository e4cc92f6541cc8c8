// An image as CP/M 2.2 uses it. cpmtools and `cpm disk put` note how much of a file's last record is used, but
// CP/M 2.2 knows nothing of that count, and a stale one would make them cut off what the guest has added.
import { Directory, lastRecordOf } from '../directory.js';
import { ImageDrive } from './image-drive.js';

/** An image drive that clears a file's byte count when the file is closed with a new last record. */
export class GuestImageDrive extends ImageDrive {
  private readonly written = new Set<number | undefined>();

  override write(track: number, sector: number, record: Uint8Array): boolean {
    const isWritten = super.write(track, sector, record);
    if (isWritten) this.written.add(this.format.position(track, sector));
    return isWritten;
  }

  commitFile(name: string): void {
    if (this.written.size === 0 || this.readOnly) return;
    const directory = Directory.of(this);
    for (const file of directory.files().values()) {
      const last =
        file.name === name && file.lastRecordBytes > 0 ? lastRecordOf(file, this.parameters) : undefined;
      if (last === undefined || !this.written.has(this.format.recordPosition(last))) continue;
      directory.clearByteCount(file);
      directory.save(this, [file]);
    }
  }
}
