// Reading and writing the files that a user names, with errors that a user can act on.
import {
  closeSync,
  fchmodSync,
  fstatSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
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

/** Reads a whole file or pipe, and refuses one of more than `limit` bytes. `kind` reads like "a patch". */
export function readUserFile(path: string, kind: string, limit: number): Uint8Array {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const { size } = fstatSync(descriptor);
    const chunks: Uint8Array[] = [];
    for (let total = 0; Math.max(size, total) <= limit;) {
      const chunk = new Uint8Array(Math.max(size - total, READ_CHUNK));
      const count = readSync(descriptor, chunk);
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

/** Replaces a file so that a crash leaves the old content or the new. Its mode, and links to it, are kept. */
export function writeFileAtomically(path: string, content: Uint8Array | string): void {
  let temporary: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    if (existing && !existing.isFile()) return writeFileSync(path, content);
    const target = existing ? realpathSync(path) : path;
    const candidate = join(dirname(target), `.${basename(target)}.${process.pid}-${Date.now()}.tmp`);
    const descriptor = openSync(candidate, 'wx');
    temporary = candidate;
    try {
      if (existing) fchmodSync(descriptor, existing.mode);
      writeFileSync(descriptor, content);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, target);
  } catch (error) {
    if (temporary !== undefined) rmSync(temporary, { force: true });
    throw fileError('write', path, error);
  }
}
