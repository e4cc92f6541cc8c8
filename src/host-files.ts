// Finding and reading the files that a user names, with errors that a user can act on.
// eslint-disable-next-line no-restricted-imports -- It opens files only for reading.
import { accessSync, closeSync, constants, fstatSync, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs'; // prettier-ignore
import { join, resolve } from 'node:path';
import { InputError, messageOf } from './errors.js';

const READ_CHUNK = 0x10000;

const CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'it already exists',
  EFBIG: 'the file would be too large',
  EISDIR: 'it is a folder, not a file',
  ELOOP: 'its symbolic links form a loop',
  ENAMETOOLONG: 'the name is too long',
  ENOENT: 'no such file or folder; check the path',
  ENOSPC: 'the host disk is full',
  ENOTDIR: 'part of the path is not a folder',
  EPERM: 'permission denied',
  EROFS: 'the host file system is read-only',
};

/** The code of a system error, such as ENOENT. */
export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** A failed file operation in plain words: "cannot `action` `path`: cause". */
export function fileError(action: string, path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  return new InputError(`cannot ${action} ${path}: ${CAUSES[errorCode(error) ?? ''] ?? messageOf(error)}`);
}

/** Whether a file or folder may be written. One with no write permission at all is safe even from root. */
export function isWritable(path: string, stats: Stats): boolean {
  try {
    accessSync(path, constants.W_OK);
    // Windows marks ordinary folders read-only, and means nothing by it.
    return (stats.mode & 0o222) !== 0 || (stats.isDirectory() && process.platform === 'win32');
  } catch {
    return false;
  }
}

/** What is at a path, if anything can be found there. */
export function kindOfPath(path: string): 'folder' | 'file' | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  } catch {
    return undefined;
  }
}

/** The names in a folder, in order, or none if it cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** Whether the process that left its number on a lock or a temporary file still runs. */
export function isRunning(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** Reads a whole file or pipe, and refuses one of more than `limit` bytes. `kind` reads like "a patch". */
export function readUserFile(path: string, kind: string, limit: number): Uint8Array {
  let descriptor: number | undefined;
  try {
    descriptor = openForReading(path);
    const { size } = fstatSync(descriptor);
    const chunks: Uint8Array[] = [];
    for (let total = 0; Math.max(size, total) <= limit;) {
      const chunk = new Uint8Array(total < size ? size - total + 1 : READ_CHUNK);
      const count = readSync(descriptor, chunk);
      // The byte to spare shows that a file has not grown, so most take one read and no copy.
      if (total === 0 && count === size) return chunk.subarray(0, count);
      if (count === 0) return new Uint8Array(Buffer.concat(chunks));
      chunks.push(chunk.subarray(0, count));
      total += count;
    }
    throw new InputError(`${path}: too large for ${kind}; the limit is ${limit} bytes`);
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Opens a file that will only be read. Whatever changes a file is in user-files/changes.ts. */
export function openForReading(path: string): number {
  return openSync(windowsDevice(path) ?? path, 'r');
}

/** On Windows, the path of the device that a name such as NUL or PRN stands for. Node would make a file of that name. */
export function windowsDevice(path: string): string | undefined {
  if (process.platform !== 'win32') return undefined;
  const name = /(?:^|[\\/])(con|prn|aux|nul|com[1-9]|lpt[1-9]):?$/i.exec(path)?.[1];
  return name && `\\\\.\\${name.toUpperCase()}`;
}

/** Whether two paths lead to one file or folder. */
export function isSameFile(a: string, b: string): boolean {
  if (a === b) return true;
  try {
    const [first, second] = [a, b].map((path) => statSync(path, { bigint: true }));
    return first.dev === second.dev && first.ino === second.ino;
  } catch {
    return false;
  }
}

/** Where cpm keeps this user's data. Most runs need it, so it spares them the loading of Node's `os`. */
export function dataFolder(): string {
  const { env, platform } = process;
  const home = (): string =>
    (platform === 'win32' ? undefined : env.HOME) || process.getBuiltinModule('node:os').homedir();
  if (platform === 'win32') {
    return join(env.LOCALAPPDATA || join(home(), 'AppData', 'Local'), 'cpm-lab', 'Data');
  }
  if (platform === 'darwin') return join(home(), 'Library', 'Application Support', 'cpm-lab');
  return resolve(env.XDG_DATA_HOME || join(home(), '.local', 'share'), 'cpm-lab');
}

/** Blocks the process for a moment. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
