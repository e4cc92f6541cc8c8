// A host folder as a sector-level disk. The guest works on a mirror in memory; the intake fills it from the
// host and the publisher sends whole files back.
import { resolve } from 'node:path';
import type { Drive } from '../drive.js';
import { readContent } from '../file-system.js';
import { MAX_RECORDS, ROOMY_PARAMETERS } from '../layout.js';
import { HostFolder } from './host-folder.js';
import { Intake } from './intake.js';
import { Mirror } from './mirror.js';
import { Publisher } from './publisher.js';

/** How to mount a folder. */
export interface FolderOptions {
  readonly readOnly?: boolean;
  /** Tests for the names of the files that get room before any other, in order of need. */
  readonly wanted?: readonly RegExp[];
  /** Hears of files that are left out, and of conflicts. */
  readonly onNotice: (message: string) => void;
}

/** A folder behind the BIOS. */
export class FolderDrive implements Drive {
  readonly parameters = ROOMY_PARAMETERS;
  readOnly: boolean;
  private readonly mirror: Mirror;
  private readonly intake: Intake;
  private readonly publisher: Publisher;
  private writesPublished = 0;

  constructor(
    readonly label: string,
    options: FolderOptions,
  ) {
    this.readOnly = options.readOnly ?? false;
    this.mirror = new Mirror(new HostFolder(resolve(label), label), options.onNotice);
    this.intake = new Intake(this.mirror, options.wanted ?? []);
    this.publisher = new Publisher(this.mirror, (file) => readContent(this, file));
    this.intake.run();
  }

  read(track: number, sector: number, record: Uint8Array): boolean {
    const number = this.recordNumber(track, sector);
    if (number !== undefined) this.mirror.read(number, record);
    return number !== undefined;
  }

  write(track: number, sector: number, record: Uint8Array): boolean {
    const number = this.recordNumber(track, sector);
    if (number === undefined || this.readOnly) return false;
    // Failing now is better than taking in a whole file that can never be saved.
    if (this.mirror.writes === 0) this.mirror.folder.prepareForWriting();
    this.mirror.write(number, record);
    return true;
  }

  refresh(): boolean {
    return this.intake.run();
  }

  commitFile(name: string): void {
    if (this.mirror.writes > this.writesPublished) this.publisher.commit(name);
  }

  flush(): void {
    const { mirror } = this;
    mirror.writesAtRest = mirror.writes;
    if (mirror.writes > this.writesPublished) this.publisher.commitAll();
    this.writesPublished = mirror.writes;
  }

  close(): void {
    this.flush();
  }

  private recordNumber(track: number, sector: number): number | undefined {
    const number = track * this.parameters.spt + sector;
    return sector < this.parameters.spt && number < MAX_RECORDS ? number : undefined;
  }
}
