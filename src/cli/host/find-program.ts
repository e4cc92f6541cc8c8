// Finds PROG: a host path or a name on a drive, in any letter case, with or without .COM.
import { basename, dirname, join } from 'node:path';
import type { Drive } from '../../disk/drive.js';
import { InputError } from '../../errors.js';
import { kindOfPath, namesIn, readUserFile } from '../../host-files.js';
import { driveNumber } from '../../machine/bios/disk-io.js';
import {
  namesDrive,
  programOnDrives,
  withComExtension,
  type Program,
} from '../../machine/supervision/program.js';
import type { DriveRequest } from '../options/drives.js';

/** Whether it fits the TPA is for the machine to say. This only keeps a wrong file from being read whole. */
const READ_LIMIT = 1 << 24;

/** Whether a name ends in .COM, in any letter case. */
export function isComFile(name: string): boolean {
  return withComExtension(name) === name;
}

/** Whether PROG can only turn out to be a .COM file, which is true of a bare word. */
export function namesComFile(prog: string): boolean {
  return isComFile(prog) || /^[\w$-]+$/.test(prog);
}

/** PROG's path on the host, if it has one. It is needed before mounting, so that a full folder keeps it. */
export function findOnHost(prog: string, requests: ReadonlyMap<number, DriveRequest>): string | undefined {
  const folderOf = (number: number): string[] => {
    const path = requests.get(number)?.path;
    return path !== undefined && kindOfPath(path) === 'folder' ? [path] : [];
  };
  if (namesDrive(prog)) return findIn(folderOf(driveNumber(prog)), prog.slice(2));
  const isBareName = basename(prog) === prog;
  return findIn(isBareName ? [...new Set([...folderOf(0), '.'])] : [dirname(prog)], basename(prog));
}

/** Reads PROG from the host if it was found there, or else from the first drive that has it. */
export function loadProgram(
  [prog, ...args]: readonly string[],
  hostPath: string | undefined,
  drives: readonly (Drive | undefined)[],
): Program {
  if (hostPath !== undefined) {
    return { name: hostPath, code: readUserFile(hostPath, 'the TPA', READ_LIMIT), args };
  }
  if (basename(prog) !== prog && !namesDrive(prog)) {
    throw new InputError(`${prog}: no such program; check the path`);
  }
  return programOnDrives([prog, ...args], drives);
}

/** NAME.COM comes first, because a host folder may well have a native program called NAME too. */
function findIn(folders: readonly string[], name: string): string | undefined {
  const isFile = (path: string): boolean => kindOfPath(path) === 'file';
  for (const wanted of new Set([withComExtension(name), name])) {
    // A bare word that is no .COM file here is more likely a tool on P: than the name of a program image.
    if (!wanted.includes('.') && folders.includes('.')) continue;
    for (const folder of folders) {
      const guesses = [wanted, wanted.toUpperCase(), wanted.toLowerCase()];
      const path =
        guesses.map((guess) => join(folder, guess)).find(isFile) ??
        namesIn(folder)
          .filter((other) => other.toLowerCase() === wanted.toLowerCase())
          .map((other) => join(folder, other))
          .find(isFile);
      if (path !== undefined) return path;
    }
  }
  return undefined;
}
