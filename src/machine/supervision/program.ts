// A program to launch, and how to find one on the drives.
import type { Drive } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { isValidName } from '../../disk/names.js';
import { InputError } from '../../errors.js';
import { driveName, driveNumber } from '../bios/disk-io.js';

/** A .COM file and its arguments. */
export interface Program {
  /** For messages. */
  readonly name: string;
  readonly code: Uint8Array;
  readonly args: readonly string[];
  /** The arguments that are known to name files, which go into an FCB whole. */
  readonly fileNames?: readonly string[];
}

/** Whether a name begins with a drive, as B:STAT does and a Windows path does not. */
export function namesDrive(prog: string): boolean {
  return /^[a-p]:[^\\/]+$/i.test(prog);
}

/** A program's name with .COM at its end. */
export function withComExtension(name: string): string {
  return /\.com$/i.test(name) ? name : `${name}.com`;
}

/** Reads a command's program from the drive that it names, or else from the first drive that has it. */
export function programOnDrives(
  [prog, ...args]: readonly string[],
  drives: readonly (Drive | undefined)[],
): Program {
  const hasDrive = namesDrive(prog);
  const name = withComExtension(hasDrive ? prog.slice(2) : prog).toUpperCase();
  const numbers = hasDrive ? [driveNumber(prog)] : [...drives.keys()].filter((number) => drives[number]);
  for (const number of numbers) {
    const drive = drives[number];
    if (!drive) throw new InputError(`${prog}: ${driveName(number)} is not mounted`);
    const code = isValidName(name) ? new FileSystem(drive).read(name) : undefined;
    if (code) return { name: driveName(number) + name, code, args };
  }
  throw new InputError(`${prog}: no such program on ${numbers.map(driveName).join(' or ')}; check the name`);
}
