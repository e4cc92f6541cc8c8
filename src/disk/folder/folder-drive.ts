// A host folder as a sector-level disk. The guest works on a mirror in memory; the intake fills it from the
// host and the publisher sends whole files back.
import { resolve } from 'node:path';
import { InputError } from '../../errors.js';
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
  /** The names of files that are to be passed over in silence. */
  readonly hidden?: readonly string[];
  /** Hears of files that are left out, and of conflicts. */
  readonly onNotice: (message: string) => void;
}

/** A folder behind the BIOS. */
export class FolderDrive implements Drive {
  readonly parameters = ROOMY_PARAMETERS;
  readOnly: boolean;
  private readonly mirror: Mirror;
  private intake: Intake;
  private readonly publisher: Publisher;
  private writesPublished = 0;
  private isReloaded = false;

  constructor(
    readonly label: string,
    private readonly options: FolderOptions,
  ) {
    this.readOnly = options.readOnly ?? false;
    this.mirror = new Mirror(new HostFolder(resolve(label), label, options.hidden), options.onNotice);
    this.publisher = new Publisher(this.mirror, (file) => readContent(this, file));
    this.intake = this.load();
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
    const hasChanged = this.intake.run() || this.isReloaded;
    this.isReloaded = false;
    return hasChanged;
  }

  commitFile(name: string): void {
    const { mirror } = this;
    if (mirror.writes > this.writesPublished && !mirror.isWrecked()) this.publisher.commit(name);
  }

  flush(): void {
    const { mirror } = this;
    mirror.writesAtRest = mirror.writes;
    if (mirror.writes === this.writesPublished) return;
    if (mirror.isWrecked()) this.reload();
    this.publisher.commitAll();
    this.writesPublished = mirror.writes;
  }

  close(): void {
    const { mirror } = this;
    if (mirror.writes > mirror.writesAtRest && !mirror.isWrecked()) this.publisher.commitInterrupted();
    else this.flush();
  }

  private load(): Intake {
    const intake = new Intake(this.mirror, this.options.wanted ?? []);
    intake.run();
    return intake;
  }

  /** To pass a wrecked directory on would erase or mangle the user's files. */
  private reload(): never {
    this.mirror.clear();
    this.intake = this.load();
    this.isReloaded = true;
    throw new InputError(
      `a program has overwritten the CP/M directory of ${this.mirror.folder.title}; ` +
        'its changes since then are dropped, and the files are as the host has them',
    );
  }

  private recordNumber(track: number, sector: number): number | undefined {
    const number = track * this.parameters.spt + sector;
    return sector < this.parameters.spt && number < MAX_RECORDS ? number : undefined;
  }
}
