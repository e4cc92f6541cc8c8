// A host folder as a sector-level disk. The guest works on a mirror in memory; the intake fills it from the
// host and the publisher sends whole files back.
import { resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { ByteCountKeeper, unusedBytes } from '../byte-counts.js';
import { fileKey, Directory, type DirectoryFile } from '../directory.js';
import type { Drive, StoppedProgram, DriveLayout } from '../drive.js';
import { readContent } from '../file-system.js';
import { blockSize, MAX_RECORDS, ROOMY_PARAMETERS } from '../layout.js';
import { matchesPadded } from '../names.js';
import { HostWriter } from './host-writer.js';
import { HostFolder } from './host-folder.js';
import { Intake } from './intake.js';
import { LeftOut } from './left-out.js';
import { Mirror, type MirrorOptions, type Pair } from './mirror.js';
import { closeOpenFiles } from './open-files.js';
import { LATER_RESERVE } from './placement.js';
import { Publisher } from './publisher.js';
import { isLfOnlyText } from './text-style.js';

/** How to mount a folder. */
export interface FolderOptions extends MirrorOptions {
  /** A read-only mount writes nothing. */
  readonly readOnly?: boolean;
  /** Tests for the names of the files that get room before any other, in order of need. */
  readonly wanted?: readonly RegExp[];
  /** If given, the drive has only the files whose names pass this. */
  readonly only?: (name: string) => boolean;
  /** Whether the guest sees what it has written, whatever another run stores under that name, until keys arrive. */
  readonly holdsOwnFiles?: boolean;
  /** The letter that `--crlf` would take for this drive. */
  readonly letter?: string;
}

/** A folder behind the BIOS. */
export class FolderDrive implements Drive {
  readonly parameters = ROOMY_PARAMETERS;
  readOnly: boolean;
  private readonly mirror: Mirror;
  private readonly leftOut: LeftOut;
  private intake: Intake;
  private readonly writer: HostWriter;
  private readonly publisher: Publisher;
  /** Only under CP/M Plus. */
  private readonly counts?: ByteCountKeeper;
  /** The padded names that the guest has asked for. Snapshots read every file, and that is not its doing. */
  private readonly asked = new Set<string>();
  private writesPublished = 0;
  private isCutOff = false;
  private hasExplainedNotes = false;

  constructor(
    readonly label: string,
    private readonly options: FolderOptions,
  ) {
    this.readOnly = options.readOnly ?? false;
    this.mirror = new Mirror(new HostFolder(resolve(label), label, options.only), options);
    this.leftOut = new LeftOut(this.mirror);
    this.writer = new HostWriter(this.mirror, this.leftOut, options.holdsOwnFiles ? 'this-run' : 'host');
    this.publisher = new Publisher(this.mirror, this.writer, (file) => this.contentOf(file));
    if (options.isPlus) this.counts = new ByteCountKeeper(this, () => this.mirror.directory);
    this.intake = this.load();
  }

  read(track: number, sector: number, record: Uint8Array): boolean {
    const number = this.recordNumber(track, sector);
    if (number === undefined) return false;
    const opened = this.mirror.read(number, record);
    if (opened) this.explainLineEnds(opened);
    return true;
  }

  write(track: number, sector: number, record: Uint8Array): boolean {
    const number = this.recordNumber(track, sector);
    if (number === undefined || this.readOnly) return false;
    if (this.mirror.writes === 0) this.beginWriting();
    this.counts?.noteWrite(track, sector, record);
    this.mirror.write(number, record);
    return true;
  }

  refresh(): boolean {
    return this.intake.run();
  }

  noteLookup(pattern: string, isFirstOnly = false): void {
    const { pairs } = this.mirror;
    if (pattern.includes('?')) {
      // Aztec C's programs search for any one file as they end, and miss nothing if there is one.
      if (isFirstOnly && [...pairs.values()].some(({ file }) => matchesPadded(pattern, file.name))) return;
    } else if (this.asked.has(pattern)) return;
    this.asked.add(pattern);
    this.leftOut.tellOfMatches(pattern, pairs.has(fileKey({ user: 0, name: pattern })));
  }

  noteClock(date: number): void {
    this.mirror.dates?.noteClock(date);
  }

  noteAttention(sign: 'prompt' | 'keys'): void {
    this.writer.settleCopies();
    if (sign === 'keys') this.writer.release();
  }

  commitFile(name: string): void {
    const { mirror } = this;
    if (mirror.writes === this.writesPublished || mirror.isWrecked()) return;
    this.counts?.settle(name);
    mirror.folder.avoidingOpenFiles(() => this.publisher.commit(name));
  }

  noteCutOff(program?: StoppedProgram): void {
    const { mirror } = this;
    this.isCutOff = mirror.writes > mirror.writesAtRest;
    if (program && this.isCutOff && !mirror.isWrecked()) closeOpenFiles(mirror, program);
  }

  layout(): DriveLayout | undefined {
    const { mirror } = this;
    const files = [...mirror.used.files().values()];
    const contents =
      !mirror.hasLooseBlocks() && files.every((file) => mirror.isStored(file)) && this.contentsOf(files);
    return contents ? { directory: mirror.directory.bytes.slice(), contents } : undefined;
  }

  adoptLayout(directory: Uint8Array, isSame: (contents: DriveLayout['contents']) => boolean): boolean {
    const { mirror } = this;
    this.flush();
    this.reload();
    const files = [...new Directory(this.parameters, Uint8Array.from(directory)).files().values()];
    const contents = this.contentsOf(files);
    if (!contents || !isSame(contents)) return false;
    const pairs = files.map((file) => ({ ...mirror.pairs.get(fileKey(file))!, file }));
    mirror.clear();
    mirror.directory.bytes.set(directory);
    for (const pair of pairs) {
      mirror.attach(pair);
      mirror.secure(pair);
    }
    return true;
  }

  flush(): void {
    const { mirror, isCutOff } = this;
    this.isCutOff = false;
    if (mirror.writes === this.writesPublished) return;
    try {
      if (mirror.isWrecked()) this.dropWreckedDirectory();
      this.counts?.settle();
      mirror.folder.avoidingOpenFiles(() => this.publisher.commitAll(isCutOff));
      this.sendDates();
      this.explainNotes();
      this.writesPublished = mirror.writes;
    } finally {
      mirror.writesAtRest = mirror.writes;
    }
  }

  close(): void {
    try {
      this.noteCutOff();
      this.flush();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        `some of CP/M's changes to ${this.mirror.folder.title} are lost: ${error.message}`,
      );
    } finally {
      this.writer.settleCopies();
    }
  }

  private beginWriting(): void {
    const { pairs, folder } = this.mirror;
    // Failing now is better than taking in a whole file that can never be saved.
    folder.prepareForWriting();
    let free = this.parameters.dsm + 1 - this.parameters.directoryBlocks;
    for (const { file } of pairs.values()) free -= file.blocks.length;
    if (free >= LATER_RESERVE.blocks) return;
    const room = `${(free * blockSize(this.parameters)) >> 10}K`;
    this.options.onNotice(`the files that the command names leave only ${room} free in ${folder.title}`);
  }

  private contentOf(file: DirectoryFile): Uint8Array {
    const records = readContent(this, file);
    const unused = this.options.isPlus ? unusedBytes(records, file.lastRecordBytes) : 0;
    return records.subarray(0, records.length - unused);
  }

  private sendDates(): void {
    for (const [key, date] of this.mirror.dates?.takeChosen() ?? []) {
      const pair = this.mirror.pairs.get(key);
      if (pair) this.writer.setDate(pair, date);
    }
  }

  private explainNotes(): void {
    if (!this.mirror.hasChangedNotes || this.hasExplainedNotes) return;
    this.hasExplainedNotes = true;
    this.options.onNotice(
      `${this.mirror.folder.title} keeps a disk label, passwords and the settings for date stamps ` +
        'only until the end of this run; an image keeps them for good',
      'warning',
    );
  }

  private explainLineEnds({ file, path, content, text }: Pair): void {
    const { crlf, runFiles, letter = 'A', onNotice } = this.options;
    if (crlf || text || runFiles.hasExplainedLineEnds || !this.asked.has(file.name)) return;
    if (!content || !isLfOnlyText(path, content)) return;
    runFiles.hasExplainedLineEnds = true;
    onNotice(
      `${this.mirror.folder.describe(path)} has LF line ends, and most CP/M programs need CR LF; ` +
        `--crlf ${letter} converts text files both ways`,
    );
  }

  private load(): Intake {
    const intake = new Intake(this.mirror, this.leftOut, this.options.wanted ?? []);
    intake.run();
    return intake;
  }

  private reload(): void {
    this.mirror.clear();
    this.mirror.writesAtRest = this.mirror.writes;
    this.intake = this.load();
    this.mirror.hasHiddenChanges = true;
  }

  /** The host's bytes of these files, unless one is missing or is shown otherwise. They begin with how text is shown. */
  private contentsOf(files: readonly DirectoryFile[]): Uint8Array[] | undefined {
    const contents: Uint8Array[] = [Uint8Array.of(this.options.crlf ? 1 : 0)];
    for (const file of files) {
      const pair = this.mirror.pairs.get(fileKey(file));
      if (pair) this.mirror.secure(pair);
      const content = pair?.content ?? (pair?.stats.size === 0 ? new Uint8Array(0) : undefined);
      const isAlike = pair?.file.attributes === file.attributes && pair.file.records === file.records;
      if (!content || !isAlike) return undefined;
      contents.push(content);
    }
    return contents;
  }

  /** To pass it on would erase or mangle the user's files. */
  private dropWreckedDirectory(): never {
    this.reload();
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
