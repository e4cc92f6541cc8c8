// What the sub-commands of `cpm disk` share: opening the image, choosing files and printing.
import { type Stats, statSync } from 'node:fs';
import { MAX_USER } from '../../../disk/directory.js';
import { type FileInfo, FileSystem } from '../../../disk/file-system.js';
import type { ImageDrive } from '../../../disk/image/image-drive.js';
import { describeDamage, type FormatOptions, openImage } from '../../../disk/image/host/open.js';
import { splitSlice } from '../../../disk/image/host/slice-path.js';
import { wildcardMatcher } from '../../../disk/wildcards.js';
import { InputError } from '../../../errors.js';
import { kindOfPath, isSameFile } from '../../../host-files.js';
import { printable } from '../../../text.js';
import { printJson, report } from '../../messages.js';

/** The arguments that every sub-command has. */
export interface ImageArguments extends FormatOptions {
  readonly image: string;
  readonly json?: boolean;
}

/** The arguments of one that picks files in the image. */
export interface NameArguments extends ImageArguments {
  readonly names?: readonly string[];
  readonly user?: string;
}

/** Opens an image for the length of `use`, however damaged it is. */
export function withUncheckedImage<Result>(
  args: ImageArguments,
  access: 'read' | 'write',
  use: (drive: ImageDrive) => Result,
): Result {
  const { drive, protection, notices } = openImage(args.image, { ...args, readOnly: access === 'read' });
  try {
    if (access === 'write' && protection) throw new InputError(`cannot change ${args.image}: ${protection}`);
    notices.forEach(report);
    return use(drive);
  } finally {
    drive.close();
  }
}

/** Opens a sound image for the length of `use`. */
export function withImage(
  args: ImageArguments,
  access: 'read' | 'write',
  use: (files: FileSystem, drive: ImageDrive) => void,
): void {
  withUncheckedImage(args, access, (drive) => {
    const damage = describeDamage(drive);
    if (damage) throw new InputError(damage);
    for (const problem of drive.image.problems ?? []) report(`${args.image}: ${problem}`);
    // ISX counts the unused bytes where the others count the used ones.
    use(new FileSystem(drive, { exactSizes: drive.format.definition.os !== 'isx' }), drive);
  });
}

/** The status of the file that a path leads to, if it leads to one. */
export function fileStats(path: string): Stats | undefined {
  return kindOfPath(path) === 'file' ? statSync(path) : undefined;
}

/** Refuses an output that is the image's own file, by any name or link. */
export function refuseImageItself(image: string, output: string, cure: string): void {
  if (isSameFile(splitSlice(image).file, output)) {
    throw new InputError(`${output}: that is the image itself; ${cure}`);
  }
}

/** A user number as it was typed. */
export function parseUser(text: string): number {
  if (!/^\d{1,2}$/.test(text) || Number(text) > MAX_USER) {
    throw new InputError(`"${text}" is not a user area; use a number from 0 to 15`);
  }
  return Number(text);
}

/** A test for the files that a name picks. It looks in `user`, or in every area, unless it starts with "3:". */
export function selector(name: string, user: number | undefined): (file: FileInfo) => boolean {
  const { area = user, pattern } = parseName(name);
  const matches = wildcardMatcher(pattern);
  return (file) => (area ?? file.user) === file.user && matches(file.name);
}

function parseName(name: string): { area?: number; pattern: string } {
  const [, prefix, pattern] = /^(?:(\d+):)?(.*)$/s.exec(name)!;
  return prefix === undefined ? { pattern } : { area: parseUser(prefix), pattern: pattern || '*' };
}

/** The files that the names pick. Each name must pick at least one. */
export function pickFiles(files: FileSystem, { image, names = [], user = '0' }: NameArguments): FileInfo[] {
  const listing = files.list();
  const picked = names.flatMap((name) => {
    const found = listing.filter(selector(name, parseUser(user)));
    if (found.length > 0) return narrowBySpelling(found, name, image);
    const elsewhere = listing.find(selector(name, undefined));
    const advice = elsewhere ? `there is one in user area ${elsewhere.user}; see --user` : 'see cpm disk ls';
    throw new InputError(`${image}: no file matches ${printable(name)}; ${advice}`);
  });
  return [...new Set(picked)];
}

/** Programs can make names that differ only in letter case, and a name without wildcards means one file. */
function narrowBySpelling(found: FileInfo[], name: string, image: string): FileInfo[] {
  const { pattern } = parseName(name);
  if (found.length === 1 || /[*?]/.test(pattern)) return found;
  const exact = found.find((file) => file.name === pattern);
  if (exact) return [exact];
  const names = found.map((file) => file.name).join(' or ');
  throw new InputError(`${image}: ${name} could be ${names}; type it in the letter case of the one you mean`);
}

/** Prints the result as JSON if that was asked for, and otherwise the lines, if any. */
export function printResult({ json }: { json?: boolean }, result: object, lines: string[] = []): void {
  if (json) printJson(result);
  else if (lines.length > 0) console.log(lines.join('\n'));
}
