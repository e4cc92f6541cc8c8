// Every change that cpm makes to a user's file is made here, after the run's journal has saved what it replaces.
// The linter keeps the rest of the program from writing files by itself. Faults are thrown as Node gives them.
import {
  chmodSync,
  closeSync,
  constants,
  copyFileSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  ftruncateSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { InputError } from '../errors.js';
import {
  windowsDevice,
  fileError,
  namesIn,
  isRunning,
  kindOfPath,
  dataFolder,
  errorCode,
  isWritable,
  pause,
} from '../host-files.js';
import { Journal, stampAt } from './journal.js';
import { refuseIfLocked, readLockName } from './lock.js';
import { freePathBeside, canonicalPath, endOfLinks, savesFolder } from './paths.js';
import { stampOf, type Stamp } from './records.js';

/** On Windows, a virus scanner or an indexer holds a file for a moment. These are the waits between attempts. */
const RETRY_WAITS_MS = [10, 20, 40, 80, 150, 300, 400];
const IN_USE_CODES = ['EPERM', 'EBUSY', 'EACCES'];
const CUT_CHUNK = 1 << 20;

/** Who owns a file, and who may do what with it. */
export type Permissions = Pick<Stats, 'mode' | 'uid' | 'gid'>;

/** Windows will not replace, rename or erase a file while another program has it open. */
export class FileInUseError extends InputError {
  constructor(readonly paths: readonly string[]) {
    super(`cannot change ${paths.join(' or ')}: it is open in another program`);
  }
}

let journal: Journal | undefined;

/** From now on, changes are saved in this journal, or with none are not saved. The one before it is closed. */
export function useJournal(next: Journal | undefined): void {
  journal?.close();
  journal = next;
}

/** Writes a file that the user has named, so that a crash leaves the old content or the new. Its mode, and links to it, are kept. */
export function writeFileAtomically(path: string, content: Uint8Array | string): void {
  try {
    const device = windowsDevice(path);
    const existing = device ? undefined : statSync(path, { throwIfNoEntry: false });
    // A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    if (device || (existing && !existing.isFile())) return writeFileSync(device ?? path, content);
    if (existing) refuseIfLocked(path);
    replaceOrKeepBeside(existing ? realpathSync(path) : path, content, existing);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** As `replaceFile`. If another program has the file open, the content is kept beside it, and the error says where. */
export function replaceOrKeepBeside(
  path: string,
  content: Uint8Array | string,
  permissions?: Permissions,
): void {
  try {
    replaceFile(path, content, permissions);
  } catch (error) {
    if (!(error instanceof FileInUseError)) throw error;
    const beside = freePathBeside(path);
    replaceFile(beside, content, permissions);
    throw new InputError(`${error.message}; the new content is kept as ${beside}`);
  }
}

/**
 * Atomically puts a new file at `path`, in place of any file or link, and returns its status before that step.
 * `whenWritten` is called once nothing but that step is left.
 */
export function replaceFile(
  path: string,
  content: Uint8Array | string,
  permissions?: Permissions,
  whenWritten?: () => void,
): Stats {
  return throughTemporary(path, (temporary) => {
    const descriptor = openSync(temporary, 'wx');
    try {
      if (permissions) grant(descriptor, permissions);
      writeFileSync(descriptor, content);
    } finally {
      closeSync(descriptor);
    }
    whenWritten?.();
  });
}

/** Puts a copy of a file at another path. */
export function copyFile(from: string, to: string): void {
  throughTemporary(to, (temporary) => copyFileSync(from, temporary, constants.COPYFILE_FICLONE));
}

/** Puts a symbolic link at a path. */
export function makeLink(path: string, target: string): void {
  throughTemporary(path, (temporary) => symlinkSync(target, temporary));
}

/** Gives a file a second name, as a hard link. */
export function addName(from: string, to: string): void {
  throughTemporary(to, (temporary) => linkSync(from, temporary));
}

/** Renames a file, atomically replacing any at `to`. */
export function renameFile(from: string, to: string): void {
  const stamp = stampOf(lstatSync(from));
  saveBefore(from, '');
  saveBefore(to, stamp);
  retrying([from, to], () => renameSync(from, to));
}

/** Removes a file or a link, if it is there. */
export function removeFile(path: string): void {
  if (!lstatSync(path, { throwIfNoEntry: false })) return;
  saveBefore(path, '');
  retrying([path], () => rmSync(path, { force: true }));
}

/** Sets the permissions of a file that is not a link. */
export function setMode(path: string, mode: number): void {
  saveBefore(path, stampAt(path));
  chmodSync(path, mode);
}

/** Marks a file as modified, by default now. */
export function touchFile(path: string, date = new Date()): void {
  const canonical = canonicalPath(path);
  journal?.noteTouch(canonical);
  utimesSync(path, new Date(), date);
  journal?.settle(canonical);
}

/** Makes a folder and those above it, unless they are there. */
export function makeFolders(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return;
  if (!stats) {
    if (dirname(path) !== path) makeFolders(dirname(path));
    saveBefore(path, 'folder');
  }
  // Another run may make it first. A file in its place is an error.
  mkdirSync(path, { recursive: true });
}

/** Removes an empty folder. */
export function removeFolder(path: string): void {
  saveBefore(path, '');
  rmdirSync(path);
}

/** Clears away the temporary files and the locks that killed runs have left among these names in a folder. */
export function sweepFolder(folder: string, names: readonly string[] = namesIn(folder)): void {
  for (const name of names) {
    const owner = name[0] === '.' && (/^\.cpm-(\d+)-\w*\.tmp$/.exec(name)?.[1] ?? readLockName(name)?.owner);
    if (!owner || isRunning(Number(owner))) continue;
    const path = join(folder, name);
    // A lock of ours is empty. Another program's file may have a name like it.
    if (!readLockName(name) || lstatSync(path, { throwIfNoEntry: false })?.size === 0) {
      rmSync(path, { force: true });
    }
  }
}

/** A file that is written bit by bit: an image in place, or an output from its start. */
export class OpenFile {
  readonly descriptor: number;
  /** Undefined for a device or a pipe, which has no content to lose. */
  private readonly canonical: string | undefined;

  /** With `mayCreate`, it is only written, and is made if it is not there. */
  constructor(path: string, mayCreate = false) {
    const device = windowsDevice(path);
    if (mayCreate && !device && !kindOfPath(path)) saveBefore(endOfLinks(path), undefined);
    // Not in append mode: Windows cannot truncate such a file.
    this.descriptor = openSync(
      device ?? path,
      mayCreate ? constants.O_WRONLY | (device ? 0 : constants.O_CREAT) : 'r+',
    );
    this.canonical =
      !device && fstatSync(this.descriptor).isFile() ? canonicalPath(endOfLinks(path)) : undefined;
  }

  /** Throws away what the file holds. */
  empty(): void {
    if (!this.canonical) return;
    if (fstatSync(this.descriptor).size === 0) journal?.noteEdit(this.canonical, 0, new Uint8Array(0));
    else journal?.noteReplace(this.canonical, undefined);
    ftruncateSync(this.descriptor);
  }

  /** Adds to a file that has been emptied. */
  append(content: Uint8Array | string): void {
    if (this.canonical) journal?.noteTouch(this.canonical);
    writeFileSync(this.descriptor, content);
  }

  /** Writes bytes at a position. */
  writeAt(position: number, bytes: Uint8Array): void {
    if (journal && this.canonical) {
      const old = this.readAt(position, bytes.length);
      if (Buffer.compare(old, bytes) === 0) return;
      journal.noteEdit(this.canonical, position, old);
    }
    for (let done = 0; done < bytes.length;) {
      done += writeSync(this.descriptor, bytes, done, bytes.length - done, position + done);
    }
  }

  /** Cuts or lengthens the file. */
  resize(size: number): void {
    const end = fstatSync(this.descriptor).size;
    if (end === size) return;
    for (let position = size; position === size || position < end; position += CUT_CHUNK) {
      journal?.noteEdit(this.canonical!, position, this.readAt(position, CUT_CHUNK));
    }
    ftruncateSync(this.descriptor, size);
  }

  /** Closes the file. */
  close(): void {
    closeSync(this.descriptor);
    if (this.canonical) journal?.settle(this.canonical);
  }

  private readAt(position: number, length: number): Uint8Array {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.descriptor, bytes, 0, length, position));
  }
}

function saveBefore(path: string, left: Stamp | undefined): void {
  // What cpm keeps in its own data folder is no file of the user's, unless a program of theirs has saved it.
  const isIn = (folder: string): boolean => resolve(path).startsWith(folder + sep);
  if (journal && (!isIn(dataFolder()) || isIn(savesFolder()))) {
    journal.noteReplace(canonicalPath(path), left);
  }
}

/** Has `make` put something at a temporary path, and renames that to `path`. */
function throughTemporary(path: string, make: (temporary: string) => void): Stats {
  const temporary = join(dirname(path), `.cpm-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    make(temporary);
    const stats = lstatSync(temporary);
    saveBefore(path, stampOf(stats));
    retrying([path], () => renameSync(temporary, path));
    // Renaming does nothing if the two are names of one file.
    if (stats.nlink > 1) rmSync(temporary, { force: true });
    return stats;
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

function retrying(paths: readonly string[], change: () => void): void {
  for (let attempt = 0; ; attempt++) {
    try {
      return change();
    } catch (error) {
      if (process.platform !== 'win32' || !IN_USE_CODES.includes(errorCode(error) ?? '')) throw error;
      // A file that is read-only gives the same codes.
      const files = paths.filter((path) => kindOfPath(path) === 'file' && isWritable(path, statSync(path)));
      if (files.length === 0) throw error;
      if (attempt === RETRY_WAITS_MS.length) throw new FileInUseError(files);
      pause(RETRY_WAITS_MS[attempt]);
    }
  }
}

function grant(descriptor: number, { mode, uid, gid }: Permissions): void {
  const now = fstatSync(descriptor);
  if (mode !== now.mode) fchmodSync(descriptor, mode & 0o777);
  try {
    // Only root can give a file away, but anyone can give it to a group of theirs.
    const owner = process.geteuid?.() === 0 ? uid : now.uid;
    if (owner !== now.uid || gid !== now.gid) fchownSync(descriptor, owner, gid);
  } catch {
    // It stays in this user's own group, as a file that any editor has replaced would.
  }
}
