// Lets programs write to an archive, or to an image that can only be read. They write to a copy in memory, and each
// file that differs from the download's is kept in a folder, from which the next run takes it.
import { InputError } from '../../errors.js';
import { fileKey } from '../directory.js';
import type { DiskParameters, Drive, NoticeListener, ReadableDisk } from '../drive.js';
import { FileSystem, type NewFile } from '../file-system.js';
import { type ChangedFile, OverlayDrive } from '../overlay-drive.js';
import { isWorkFile } from './host-names.js';
import { someOf } from './left-out.js';
import type { SavedFiles } from './saved-files.js';

/** A download with its saved files laid over it. */
export class SavingDrive implements Drive {
  readonly label: string;
  readonly parameters: DiskParameters;
  readonly skewTable?: Uint8Array;
  readOnly = false;
  private readonly overlay: OverlayDrive;
  /** The differences from the download that have been dealt with, by key. */
  private settled: Map<string, ChangedFile>;
  private hasWritten = false;
  private isCutOff = false;
  private hasNamedFolder = false;

  constructor(
    download: ReadableDisk,
    private readonly saved: SavedFiles,
    private readonly onNotice: NoticeListener,
  ) {
    ({ label: this.label, parameters: this.parameters, skewTable: this.skewTable } = download);
    this.overlay = new OverlayDrive(download);
    const files = saved.read();
    if (files.length > 0) onNotice(`${this.label} has your saved ${namesOf(files)}, from ${saved.folder}`);
    for (const file of files) {
      try {
        new FileSystem(this.overlay).writeAll([file]);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        onNotice(`${error.message}; the saved ${file.name} is left out, and stays in its folder`, 'warning');
      }
    }
    this.settled = this.differences();
  }

  read(track: number, sector: number, record: Uint8Array): boolean {
    return this.overlay.read(track, sector, record);
  }

  write(track: number, sector: number, record: Uint8Array): boolean {
    if (this.readOnly) return false;
    // Failing now is better than taking in a whole file that can never be saved.
    if (!this.hasWritten) this.saved.prepare();
    this.hasWritten = true;
    return this.overlay.write(track, sector, record);
  }

  refresh(): boolean {
    return false;
  }

  commitFile(name: string): void {
    if (!this.hasWritten || isWorkFile(name)) return;
    // Many programs close a file as soon as they have made it, and then open it to write.
    const closed = this.unsettled(this.differences()).filter(
      ({ padded, content }) => padded === name && content?.length,
    );
    for (const file of closed) this.settled.set(keyOf(file), file);
    this.save(closed, []);
  }

  noteCutOff(): void {
    this.isCutOff = this.hasWritten;
  }

  flush(): void {
    const { settled: before, isCutOff } = this;
    const now = this.hasWritten ? this.differences() : before;
    const changed = this.unsettled(now);
    this.settled = now;
    this.hasWritten = this.isCutOff = false;
    const wasSaved = (file: ChangedFile): boolean => before.get(keyOf(file))?.content !== undefined;
    // A file that was made anew and never closed is empty, and must not cost the user the old one.
    const written = changed.filter((file) => file.content && (file.content.length > 0 || !wasSaved(file)));
    if (isCutOff) {
      const lost = changed.filter(({ padded, content }) => content && !isWorkFile(padded));
      if (lost.length > 0) {
        this.warn(`did not save ${namesOf(lost)}, left open by a program that was stopped`);
      }
      return this.save([], []);
    }
    const members = changed.filter(({ content }) => !content);
    if (members.length > 0) {
      this.warn(`its own files cannot be erased for good, so the next run has ${namesOf(members)} again`);
    }
    this.save(
      written,
      [...before.values()].filter((file) => file.content && !now.get(keyOf(file))?.content),
    );
  }

  close(): void {
    try {
      this.noteCutOff();
      this.flush();
    } finally {
      this.saved.close();
    }
  }

  private differences(): Map<string, ChangedFile> {
    return new Map(this.overlay.changedFiles().map((file) => [keyOf(file), file]));
  }

  private unsettled(differences: Map<string, ChangedFile>): ChangedFile[] {
    return [...differences.values()].filter((file) => {
      const old = this.settled.get(keyOf(file));
      if (!old?.content || !file.content) return !old || old.content !== file.content;
      return Buffer.compare(old.content, file.content) !== 0;
    });
  }

  private save(written: readonly ChangedFile[], erased: readonly ChangedFile[]): void {
    const files = written.map((file): NewFile => ({ ...file, bytes: file.content! }));
    this.saved.update(files, erased);
    if (files.length === 0 || this.hasNamedFolder) return;
    this.hasNamedFolder = true;
    this.warn(`saved ${namesOf(files)} in ${this.saved.folder}, where the next run will look`);
  }

  private warn(message: string): void {
    this.onNotice(`${this.label}: ${message}`, 'warning');
  }
}

function keyOf({ user, padded }: ChangedFile): string {
  return fileKey({ user, name: padded });
}

function namesOf(files: readonly { readonly name: string }[]): string {
  return someOf(files.map(({ name }) => name));
}
