// Paths that are typed at a prompt of ours, where no shell has seen them.
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';

/** The path that a user means: without quotes, with ~ expanded, and in the letter case of a file that exists. */
export function resolveTypedPath(typed: string): string {
  const path = typed.replace(/^(["'])(.*)\1$/, '$2').replace(/^~(?=$|[\\/])/, () => homedir());
  if (existsSync(path)) return path;
  try {
    const wanted = basename(path).toLowerCase();
    const match = readdirSync(dirname(path)).find((name) => name.toLowerCase() === wanted);
    return match === undefined ? path : join(dirname(path), match);
  } catch {
    return path;
  }
}
