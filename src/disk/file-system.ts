// The files on any drive, read and written from the host's side without running the BDOS.
import { InputError } from '../errors.js';
import { printable } from '../text.js';
import { unusedBytes } from './byte-counts.js';
import {
  Directory,
  type DirectoryFile,
  fileKey,
  type FileLayout,
  lastRecordOf,
  MAX_USER,
  READ_ONLY,
  SYSTEM,
} from './directory.js';
import { type DirectoryUsage, type Drive, type ReadableDisk, RECORD_SIZE } from './drive.js';
import {
  blocksFor,
  blockSize,
  locate,
  MAX_FILE_SIZE,
  padToRecords,
  readRecords,
  recordsFor,
  writeRecords,
} from './layout.js';
import { displayName, isValidName, NAME_RULE, padName } from './names.js';

/** A file in a listing. */
export interface FileInfo {
  readonly user: number;
  /** Such as "PROG.COM". */
  readonly name: string;
  /** In bytes: a whole number of records, unless sizes are exact. */
  readonly size: number;
  readonly readOnly: boolean;
  readonly system: boolean;
}

/** A file to be written. */
export interface NewFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly user: number;
  /** For a file that a program has named: the name as a directory has it, which is then taken as it is. */
  readonly padded?: string;
}

/** A file's records. Those that were never written read as zeros. */
export function readContent(drive: ReadableDisk, file: FileLayout): Uint8Array {
  const content = new Uint8Array(file.records * RECORD_SIZE);
  const size = blockSize(drive.parameters);
  file.blocks.forEach((block, index) => {
    if (block === 0) return;
    readRecords(drive, block << drive.parameters.bsh, content.subarray(index * size, (index + 1) * size));
  });
  return content;
}

/** The CP/M file system on a drive. It keeps no state, so the guest may use the drive between calls. */
export class FileSystem {
  /** With `exactSizes`, a file's length within its last record is noted and honoured, as cpmtools does. */
  constructor(
    private readonly drive: Drive,
    private readonly options: { exactSizes?: boolean } = {},
  ) {}

  /** Every file, by user number and then by name. */
  list(): FileInfo[] {
    return listFiles(Directory.of(this.drive)).map(({ user, name, file }) => ({
      user,
      name,
      size: this.sizeOf(file),
      readOnly: (file.attributes & READ_ONLY) !== 0,
      system: (file.attributes & SYSTEM) !== 0,
    }));
  }

  /** A file's content, or undefined if there is no such file. */
  read(name: string, user = 0): Uint8Array | undefined {
    const file = find(listFiles(Directory.of(this.drive)), name, user);
    return file && readContent(this.drive, file).subarray(0, this.sizeOf(file));
  }

  /**
   * Creates or replaces a file, padding it with ^Z. If it does not fit, nothing changes.
   * The name goes into upper case, unless a file is spelled just so already.
   */
  write(name: string, bytes: Uint8Array, user = 0): void {
    this.writeAll([{ name, bytes, user }]);
  }

  /** Creates or replaces several files, as `write` does. If one does not fit, nothing changes. */
  writeAll(files: readonly NewFile[]): void {
    const { drive } = this;
    const { parameters } = drive;
    const size = blockSize(parameters);
    const directory = Directory.of(drive);
    const unused = directory.freeBlocks();
    const existing = listFiles(directory);
    const byKey = new Map<string, NewFile & { padded: string }>();
    for (const file of files) {
      this.checkNewFile(file);
      const namesake = existing.find(({ user, name }) => user === file.user && name === file.name);
      const padded = file.padded ?? namesake?.file.name ?? padName(file.name);
      byKey.set(fileKey({ user: file.user, name: padded }), { ...file, padded });
    }
    const replaced = existing.map(({ file }) => file).filter((file) => byKey.has(fileKey(file)));
    const passwords = [...byKey.values()].map(({ user, padded }) => directory.passwordOf(user, padded));
    const erased = [...replaced, ...passwords];
    for (const entries of erased) directory.remove(entries);
    // The old files' blocks are used last, so that they outlive a crash whenever there is room for both.
    const freeBlocks = replaced.length > 0 ? [...new Set([...unused, ...directory.freeBlocks()])] : unused;
    const freeSlots = directory.freeSlots();

    const placed = Array.from(byKey.values(), ({ name, padded, bytes, user }) => {
      const records = recordsFor(bytes.length);
      const needed = blocksFor(records, parameters);
      if (needed > freeBlocks.length) {
        const [wanted, free] = [needed, freeBlocks.length].map((blocks) => (blocks * size) / 1024);
        throw this.refusal('write', name, `it needs ${wanted}K and ${free}K is free`);
      }
      const entries = directory.entriesFor(needed);
      if (entries > freeSlots.length) throw this.refusal('write', name, 'the directory is full');
      const file: DirectoryFile = {
        user,
        name: padded,
        attributes: 0,
        records,
        blocks: freeBlocks.splice(0, needed),
        lastRecordBytes: this.options.exactSizes ? bytes.length % RECORD_SIZE : 0,
        slots: freeSlots.splice(0, entries),
      };
      directory.add(file);
      directory.setByteCount(file, file.lastRecordBytes);
      return { file, bytes };
    });

    for (const { file, bytes } of placed) {
      const content = padToRecords(bytes);
      file.blocks.forEach((block, index) => {
        writeRecords(drive, block << parameters.bsh, content.subarray(index * size, (index + 1) * size));
      });
    }
    directory.save(drive, [...placed.map(({ file }) => file), ...erased]);
    for (const { file } of placed) drive.commitFile?.(file.name);
  }

  /** Erases a file, even a read-only one, and says whether there was one. */
  remove(name: string, user = 0): boolean {
    return this.removeAll([{ name, user }]) > 0;
  }

  /** Erases several files, and says how many there were. All are found first, for erasing A.B renames A~1.B. */
  removeAll(names: readonly Pick<FileInfo, 'name' | 'user'>[]): number {
    const { drive } = this;
    const directory = Directory.of(drive);
    const listed = listFiles(directory);
    const files = names.flatMap(({ name, user }) => find(listed, name, user) ?? []);
    if (files.length > 0 && drive.readOnly) {
      throw this.refusal('erase', names[0].name, 'the drive is read-only');
    }
    const erased = files.flatMap((file) => [file, directory.passwordOf(file.user, file.name)]);
    for (const entries of erased) directory.remove(entries);
    directory.save(drive, erased);
    return files.length;
  }

  /** What the BDOS would learn by logging the drive in. */
  usage(): DirectoryUsage {
    return Directory.of(this.drive).usage();
  }

  private sizeOf(file: FileLayout): number {
    const { drive } = this;
    const { lastRecordBytes } = file;
    const whole = file.records * RECORD_SIZE;
    const last = this.options.exactSizes && lastRecordBytes > 0 && lastRecordOf(file, drive.parameters);
    const record = new Uint8Array(RECORD_SIZE);
    return last && drive.read(...locate(drive, last), record)
      ? whole - unusedBytes(record, lastRecordBytes)
      : whole;
  }

  private checkNewFile({ name, padded, bytes, user }: NewFile): void {
    const refuse = (cause: string): InputError => this.refusal('write', name, cause);
    if (this.drive.readOnly) throw refuse('the drive is read-only');
    if (padded === undefined && !isValidName(name)) throw refuse(NAME_RULE);
    if (!Number.isInteger(user) || user < 0 || user > MAX_USER) throw refuse(`there is no user ${user}`);
    if (bytes.length > MAX_FILE_SIZE) throw refuse('a CP/M file holds at most 8 MB');
  }

  private refusal(action: string, name: string, cause: string): InputError {
    return new InputError(`${this.drive.label}: cannot ${action} ${printable(name)}: ${cause}`);
  }
}

/** A file, and the name that it goes by. */
interface ListedFile {
  readonly user: number;
  readonly name: string;
  readonly file: DirectoryFile;
}

/**
 * Every file, by user number and then by name. A dot in an entry can make two names read alike, as "A       B  "
 * and "A.B        " do, so the second is listed as A~1.B.
 */
function listFiles(directory: Directory): ListedFile[] {
  const files = [...directory.files().values()]
    .sort((a, b) => a.user - b.user || (a.name < b.name ? -1 : 1))
    .map((file) => ({ user: file.user, name: displayName(file.name), file }));
  if (!files.some(({ file }) => file.name.includes('.'))) return files;
  const taken = new Set(files.map(fileKey));
  const seen = new Set<string>();
  for (const listed of files) {
    if (seen.has(fileKey(listed))) {
      const { name } = listed;
      for (let copy = 1; taken.has(fileKey(listed)); copy++) listed.name = name.replace('.', `~${copy}.`);
      taken.add(fileKey(listed));
    }
    seen.add(fileKey(listed));
  }
  return files;
}

/** Programs can make names with lower-case letters, so an exact match comes first. */
function find(listing: ListedFile[], name: string, user: number): DirectoryFile | undefined {
  const files = listing.filter((listed) => listed.user === user);
  const upper = isValidName(name) ? padName(name) : undefined;
  const found =
    files.find((listed) => listed.name === name) ??
    files.find(({ file }) => file.name === upper) ??
    files.find(({ file }) => file.name.toUpperCase() === upper);
  return found?.file;
}
