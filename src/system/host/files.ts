// The files of CP/M Plus or the Z-System, and their utilities, in a folder or on a disk.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Drive } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { isValidName } from '../../disk/names.js';
import { fileError, readUserFile } from '../../host-files.js';
import { PLUS_FILES, hasPlusBdos, type FileSet } from '../plus.js';
import { Z_LIBRARY } from '../z-system.js';

/** No program is larger, and HELP.HLP is not much larger. */
const FILE_LIMIT = 128 << 10;
/** A folder with more programs than this is not a system's own. */
const MOST_UTILITIES = 48;

/** The files that a system is made from, as against its utilities. */
export const SYSTEM_FILES = [...PLUS_FILES, Z_LIBRARY];

/** What a system needs of a folder's files, or undefined if no BDOS is among them. */
export function systemFilesInFolder(folder: string): FileSet | undefined {
  let names: string[];
  try {
    names = readdirSync(folder).sort();
  } catch (error) {
    throw fileError('read', folder, error);
  }
  const paths = new Map(names.map((name) => [name.toUpperCase(), join(folder, name)]));
  const isSmallFile = (name: string): boolean => {
    const stats = statSync(paths.get(name)!, { throwIfNoEntry: false });
    return stats !== undefined && stats.isFile() && stats.size <= FILE_LIMIT;
  };
  return pick(
    [...paths.keys()].filter((name) => isWanted(name) && isSmallFile(name)),
    (name) => readUserFile(paths.get(name)!, 'a file of a system', FILE_LIMIT),
  );
}

/** The same for a drive. */
export function systemFilesOnDrive(drive: Drive): FileSet | undefined {
  const files = new FileSystem(drive);
  const wanted = files
    .list()
    .filter(({ name, user, size }) => user === 0 && size <= FILE_LIMIT && isWanted(name));
  return pick(
    wanted.map(({ name }) => name),
    (name) => files.read(name)!,
  );
}

function isWanted(name: string): boolean {
  return SYSTEM_FILES.includes(name) || name === 'HELP.HLP' || (name.endsWith('.COM') && isValidName(name));
}

function pick(names: readonly string[], read: (name: string) => Uint8Array): FileSet | undefined {
  if (!hasPlusBdos(names) && !names.includes(Z_LIBRARY)) return undefined;
  const wanted = names.length > MOST_UTILITIES ? names.filter((name) => SYSTEM_FILES.includes(name)) : names;
  return new Map(wanted.map((name) => [name, read(name)]));
}
