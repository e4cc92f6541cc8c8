// The host's side of a folder drive. None of its changes follows a symbolic link.
// A path is relative to the folder: "prog.com" for user 0 and "3/prog.com" for user 3.
import { closeSync, lstatSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { InputError } from '../../errors.js';
import { fileError, isWritable, readUserFile, openForReading } from '../../host-files.js';
import {
  sweepFolder,
  renameFile,
  addName,
  touchFile,
  removeFile,
  setMode,
  makeFolders,
  FileInUseError,
  type Permissions,
  replaceFile,
} from '../../user-files/changes.js';
import { RECORD_SIZE } from '../drive.js';
import { MAX_FILE_SIZE } from '../layout.js';
import { hostPath, nameInPath, userOfFolder, userOfPath } from './host-names.js';

/** The permission of a file's owner to write it. */
export const OWNER_WRITE = 0o200;
const USER = process.geteuid?.();

/** The files of one user area. */
export interface Area {
  readonly user: number;
  readonly names: readonly string[];
}

/** Whether a change made after `checkedAt` is sure to move the time stamp, which ticks coarsely. */
export function isSettled(stats: Stats, checkedAt: number): boolean {
  const changedAt = Math.max(stats.mtimeMs, stats.ctimeMs);
  return checkedAt - changedAt > (stats.mtimeMs % 1000 === 0 ? 2000 : 20);
}

/** Whether a file is unchanged. An editor can put the time of modification back, but not that of the last change. */
export function sameStamp(a: Stats, b: Stats): boolean {
  return a.ctimeMs === b.ctimeMs && sameVersion(a, b);
}

/** As `sameStamp`, for a file that has just been renamed, linked or given other permissions. */
export function sameVersion(a: Stats, b: Stats): boolean {
  return a.mtimeMs === b.mtimeMs && a.size === b.size && a.ino === b.ino;
}

/** A folder and its user areas. Faults are thrown as InputErrors. */
export class HostFolder {
  /** The folder's name in a sentence. */
  readonly title: string;
  private listing?: { areas: Area[]; folders: [string, Stats][]; listedAt: number };
  private readonly prefix: string;
  /** The absolute paths that have just turned out to be open in another program. */
  private readonly inUse = new Set<string>();

  /** `root` is absolute, and `label` is how the user wrote it. With `isListed`, only the files of user 0 that pass it are listed. */
  constructor(
    private readonly root: string,
    private readonly label: string,
    private readonly isListed?: (name: string) => boolean,
  ) {
    this.title = label === '.' ? 'the current folder' : label;
    this.prefix = join(root, sep);
  }

  /** A path as the user would write it. */
  describe(path: string): string {
    return join(this.label, path);
  }

  /** The files and links in each user area. While no name changes, this returns the same array. */
  list(): readonly Area[] {
    const { listing } = this;
    const isCurrent = listing?.folders.every(([folder, before]) => {
      const now = this.status(folder);
      return now && sameStamp(before, now) && isSettled(before, listing.listedAt);
    });
    if (listing && isCurrent) return listing.areas;

    const listedAt = Date.now();
    const areas: Area[] = [];
    const folders: [string, Stats][] = [];
    const visit = (folder: string, user: number): void => {
      const names: string[] = [];
      areas.push({ user, names });
      folders.push([folder, statSync(this.prefix + folder)]);
      for (const entry of readdirSync(this.prefix + folder, { withFileTypes: true })) {
        if (this.isListed && (entry.isDirectory() || !this.isListed(entry.name))) continue;
        if (entry.isFile() || entry.isSymbolicLink()) names.push(entry.name);
        else if (user === 0 && entry.isDirectory() && userOfFolder(entry.name)) {
          try {
            visit(entry.name, userOfFolder(entry.name));
          } catch {
            // Someone else's folder may happen to have a number for its name. It shows as an empty area.
          }
        }
      }
    };
    this.attempt('read', '', () => visit('', 0));
    // The order decides which of two clashing names wins, so it must not depend on the host.
    for (const { names } of areas) (names as string[]).sort();
    this.listing = { areas, folders, listedAt };
    return areas;
  }

  /** Every name in a user's area, sub-folders included, as it is now. */
  namesInUse(user: number): string[] {
    const folder = hostPath(user, '');
    if (user !== 0 && !this.status(folder)?.isDirectory()) return [];
    return this.attempt('read', folder, () => readdirSync(this.prefix + folder));
  }

  /** The status of an ordinary file, or of the one that a link leads to. */
  stat(path: string): Stats | undefined {
    const stats = this.status(path);
    return stats?.isFile() ? stats : undefined;
  }

  /** Whether a path is a symbolic link. */
  isLink(path: string): boolean {
    const status = (): Stats | undefined => lstatSync(this.prefix + path, { throwIfNoEntry: false });
    return this.attempt('read', path, status)?.isSymbolicLink() ?? false;
  }

  /** Whether this user may write a file. Most files are the user's own, and then the status tells. */
  mayWrite(path: string, stats: Stats): boolean {
    return stats.uid === USER ? (stats.mode & OWNER_WRITE) !== 0 : isWritable(this.prefix + path, stats);
  }

  /** Within `avoidingOpenFiles`: whether a change has failed because another program has this file open. */
  isInUse(path: string): boolean {
    return this.inUse.has(this.prefix + path);
  }

  /** Runs some changes. If they meet a file that is open in another program, they are run again, and can then avoid it. */
  avoidingOpenFiles(changes: () => void): void {
    try {
      for (let known = -1; ;) {
        try {
          return changes();
        } catch (error) {
          if (this.inUse.size === 0 || this.inUse.size === known) throw error;
          known = this.inUse.size;
        }
      }
    } finally {
      this.inUse.clear();
    }
  }

  /** Whether this user may set a file's permissions and times. */
  mayChangeMode(stats: Stats): boolean {
    return !USER || stats.uid === USER;
  }

  /** Whether a path is a folder, a device, or a link that leads to no file. */
  isNoFile(path: string): boolean {
    const stats = this.status(path);
    return stats ? !stats.isFile() : this.isLink(path);
  }

  /** Whether nothing has this path, in any letter case. */
  isNameFree(path: string): boolean {
    const name = nameInPath(path).toUpperCase();
    return this.namesInUse(userOfPath(path)).every((other) => other.toUpperCase() !== name);
  }

  /** Whether a file has just these bytes. One that has gone meanwhile has not. */
  hasContent(path: string, content: Uint8Array): boolean {
    try {
      return Buffer.compare(this.read(path), content) === 0;
    } catch {
      return false;
    }
  }

  /** A file's content. */
  read(path: string): Uint8Array {
    // Opening a pipe that has taken the file's place would wait for ever.
    if (!this.stat(path)) throw new InputError(`cannot read ${this.describe(path)}: it is no longer there`);
    return readUserFile(this.prefix + path, 'CP/M', MAX_FILE_SIZE);
  }

  /** A file's first record. */
  readStart(path: string): Uint8Array {
    return this.attempt('read', path, () => {
      const descriptor = openForReading(this.prefix + path);
      try {
        const start = new Uint8Array(RECORD_SIZE);
        return start.subarray(0, readSync(descriptor, start));
      } finally {
        closeSync(descriptor);
      }
    });
  }

  /** Refuses a folder that cannot be written, and clears away what killed runs left in one that can. */
  prepareForWriting(): void {
    const stats = this.attempt('write to', '', () => statSync(this.root));
    if (!isWritable(this.root, stats)) {
      throw new InputError(`cannot write to ${this.title}: it is a read-only folder`);
    }
    for (const { user, names } of this.list()) {
      this.attempt('write to', '', () => sweepFolder(this.prefix + hostPath(user, ''), names));
    }
  }

  /** Creates or replaces a file, as `replaceFile` does. A link is replaced, and what it leads to is left alone. */
  write(
    path: string,
    content: Uint8Array | string,
    permissions?: Permissions,
    whenWritten?: () => void,
  ): Stats {
    return this.attempt('write', path, () => replaceFile(this.safe(path), content, permissions, whenWritten));
  }

  /** Renames a file, atomically replacing any at `to`. */
  rename(from: string, to: string): void {
    this.attempt('rename', from, () => renameFile(this.safe(from), this.safe(to)));
  }

  /** As `rename`, for a file that is about to be replaced: where the host can, its old name is never missing. */
  renameAndKeep(from: string, to: string): void {
    try {
      addName(this.safe(from), this.safe(to));
    } catch {
      this.rename(from, to);
    }
  }

  /** Marks a file as modified, by default now, and says whether it could. */
  touch(path: string, date?: Date): boolean {
    try {
      touchFile(this.prefix + path, date);
      return true;
    } catch {
      return false;
    }
  }

  /** Removes a file or a link, if it is there. */
  remove(path: string): void {
    this.attempt('erase', path, () => removeFile(this.safe(path)));
  }

  /** Sets the permissions of a file that is not a link. */
  setMode(path: string, mode: number): void {
    this.attempt('set the permissions of', path, () => setMode(this.safe(path), mode));
  }

  private status(path: string): Stats | undefined {
    try {
      return statSync(this.prefix + path, { throwIfNoEntry: false });
    } catch {
      return undefined;
    }
  }

  /** The absolute path, once it is certain that its user area is a real folder. */
  private safe(path: string): string {
    const [folder, name] = path.split('/');
    if (name === undefined) return this.prefix + path;
    const stats = lstatSync(this.prefix + folder, { throwIfNoEntry: false });
    if (!stats) makeFolders(this.prefix + folder);
    else if (!stats.isDirectory()) {
      throw new InputError(
        `cannot write ${this.describe(path)}: user area ${folder} needs a folder, but that is a file or a link`,
      );
    }
    return this.prefix + path;
  }

  private attempt<Result>(action: string, path: string, operation: () => Result): Result {
    try {
      return operation();
    } catch (error) {
      if (error instanceof FileInUseError) for (const held of error.paths) this.inUse.add(held);
      throw fileError(action, this.describe(path), error);
    }
  }
}
