// Paths as the journals spell them, and names for files that are kept beside others.
import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import { dataFolder, namesIn } from '../host-files.js';

const MOST_LINKS = 40;
const CPM_STEM_LENGTH = 8;

/** Where the files that programs save on archives and read-only containers are kept, in a folder for each. */
export function savesFolder(): string {
  return join(dataFolder(), 'saves');
}

/** The one spelling of a folder: absolute, with no links, and in the letter case that the host has. */
export function canonicalFolder(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    // Some of Windows's virtual drives cannot answer.
    return resolve(path);
  }
}

/** The same for a path that need not exist. If it is a link, it stands for the link and not for its target. */
export function canonicalPath(path: string): string {
  const mayIgnoreCase = process.platform !== 'linux' && lstatSync(path, { throwIfNoEntry: false })?.isFile();
  return mayIgnoreCase ? canonicalFolder(path) : join(canonicalFolder(dirname(path)), basename(path));
}

/** Where writing to a path leads, even if nothing is there yet. */
export function endOfLinks(path: string): string {
  let end = path;
  for (
    let left = MOST_LINKS;
    left > 0 && lstatSync(end, { throwIfNoEntry: false })?.isSymbolicLink();
    left--
  ) {
    end = resolve(canonicalFolder(dirname(end)), readlinkSync(end));
  }
  return end;
}

/** The first of NOTES~1.TXT, NOTES~2.TXT and so on that is free in any letter case. A stem that fits CP/M still does. */
export function freePathBeside(path: string): string {
  const { dir, name, ext } = parse(path);
  const taken = new Set(namesIn(dir || '.').map((other) => other.toUpperCase()));
  for (let number = 1; ; number++) {
    const mark = `~${number}`;
    const stem = name.length > CPM_STEM_LENGTH ? name : name.slice(0, CPM_STEM_LENGTH - mark.length);
    if (!taken.has((stem + mark + ext).toUpperCase())) return join(dir, stem + mark + ext);
  }
}
