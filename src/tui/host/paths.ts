// Paths that are typed at a prompt of ours, where no shell has seen them.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, sep } from 'node:path';
import { commonStart } from '../common-start.js';

/** The path that a user means: without quotes, with ~ expanded, and in the letter case of a file that exists. */
export function resolveTypedPath(typed: string): string {
  const path = expandHome(typed.replace(/^(["'])(.*)\1$/, '$2'));
  if (existsSync(path)) return path;
  try {
    const wanted = basename(path).toLowerCase();
    const match = readdirSync(dirname(path)).find((name) => name.toLowerCase() === wanted);
    return match === undefined ? path : join(dirname(path), match);
  } catch {
    return path;
  }
}

/** Completes the last name in a path. Letter case counts only if some name fits with it. */
export function completePath(typed: string): { path: string; names: string[] } {
  const folder = typed.slice(0, Math.max(typed.lastIndexOf('/'), typed.lastIndexOf(sep)) + 1);
  const start = typed.slice(folder.length);
  try {
    const place = expandHome(folder) || '.';
    const loose = readdirSync(place)
      .filter((name) => name.toLowerCase().startsWith(start.toLowerCase()))
      .filter((name) => start !== '' || !name.startsWith('.'));
    const exact = loose.filter((name) => name.startsWith(start));
    const names = (exact.length > 0 ? exact : loose).sort();
    const common = commonStart(names);
    const isFolder = names.length === 1 && statSync(join(place, common)).isDirectory();
    return { path: common.length < start.length ? typed : folder + common + (isFolder ? sep : ''), names };
  } catch {
    return { path: typed, names: [] };
  }
}

function expandHome(path: string): string {
  return path.replace(/^~(?=$|[\\/])/, () => homedir());
}
