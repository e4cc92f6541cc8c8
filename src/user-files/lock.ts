// Keeps two processes from writing one image. Each first puts a mark of its own beside the image and then
// looks for another's, so two that start together cannot both miss each other, and a mark left by a killed
// process can be swept away without a race.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../errors.js';
import { isRunning, fileError, namesIn, isSameFile } from '../host-files.js';
import { canonicalPath, endOfLinks } from './paths.js';

/** A part of a file. */
export type Range = readonly [start: number, end: number];

/** For each mark, the parts of its image that this process is writing, such as a card's slices. */
const marksHeld = new Map<string, Set<Range>>();

/** If a file's name is that of a mark: the name of its image, and the process that holds it. */
export function readLockName(name: string): { image: string; owner: number } | undefined {
  const match = /^\.(.+)\.lock-([1-9]\d*)$/.exec(name);
  return match ? { image: match[1], owner: Number(match[2]) } : undefined;
}

/** Takes the lock, or says who has it. Returns the function that releases it. */
export function lockImage(path: string, [start, end]: Range = [0, Infinity]): () => void {
  const real = canonicalPath(endOfLinks(path));
  // This process may hold the same file under another of its names.
  const held = [...marksHeld.keys()].find((mark) => isMarkOf(mark, real));
  const mark = held ?? join(dirname(real), `.${basename(real)}.lock-${process.pid}`);
  const ranges = marksHeld.get(mark) ?? new Set();
  if ([...ranges].some((other) => start < other[1] && other[0] < end)) {
    throw new InputError(`${path}: already mounted for writing; mount it once, or read-only`);
  }
  const range: Range = [start, end];
  const unlock = (): void => {
    if (!ranges.delete(range) || ranges.size > 0) return;
    marksHeld.delete(mark);
    rmSync(mark, { force: true });
  };
  ranges.add(range);
  if (held) return unlock;
  try {
    rmSync(mark, { force: true });
    writeFileSync(mark, '', { flag: 'wx' });
    marksHeld.set(mark, ranges);
    for (const other of marksOf(real, readdirSync(dirname(real)))) {
      if (isRunning(other.owner)) throw inUse(path, other, ' or mount the image read-only');
      rmSync(other.mark, { force: true });
    }
    return unlock;
  } catch (error) {
    if (marksHeld.has(mark)) unlock();
    if (error instanceof InputError) throw error;
    throw new InputError(`${fileError('put a lock beside', path, error).message}; mount it read-only`);
  }
}

/** Refuses a file that another process has mounted for writing. */
export function refuseIfLocked(path: string): void {
  const real = canonicalPath(endOfLinks(path));
  const other = marksOf(real, namesIn(dirname(real))).find(({ owner }) => isRunning(owner));
  if (other) throw inUse(path, other, ' first');
}

/** Other processes' marks on a file, among the names in its folder. */
function marksOf(real: string, names: readonly string[]): { mark: string; owner: number }[] {
  return names.flatMap((name) => {
    const owner = name[0] === '.' ? readLockName(name)?.owner : undefined;
    const mark = join(dirname(real), name);
    return owner && owner !== process.pid && isMarkOf(mark, real) ? { mark, owner } : [];
  });
}

/** It goes by identity and not by name, since on Windows and macOS Games.img and games.img are one file. */
function isMarkOf(mark: string, real: string): boolean {
  return isSameFile(join(dirname(mark), readLockName(basename(mark))!.image), real);
}

function inUse(path: string, { mark, owner }: { mark: string; owner: number }, cure: string): InputError {
  return new InputError(
    `${path}: in use by process ${owner}; end that${cure} (the lock is ${basename(mark)})`,
  );
}
