// `cpm disk get`, `put` and `rm`. Each checks every file before it changes the first.
import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { EOL } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { counted } from '../../../columns.js';
import type { FileInfo, NewFile } from '../../../disk/file-system.js';
import { hostName } from '../../../disk/folder/host-names.js';
import { isLfOnlyText } from '../../../disk/folder/text-style.js';
import { MAX_FILE_SIZE } from '../../../disk/layout.js';
import { displayName, isValidName, NAME_RULE, padName } from '../../../disk/names.js';
import { isBatch, toGuestText, toHostText } from '../../../disk/text-files.js';
import { wildcardMatcher } from '../../../disk/wildcards.js';
import { InputError } from '../../../errors.js';
import { fileError, readUserFile } from '../../../host-files.js';
import { printable } from '../../../text.js';
import { makeFolders, replaceOrKeepBeside } from '../../../user-files/changes.js';
import { refuseIfLocked } from '../../../user-files/lock.js';
import { report } from '../../messages.js';
import {
  fileStats,
  type ImageArguments,
  type NameArguments,
  parseUser,
  pickFiles,
  printResult,
  refuseImageItself,
  withImage,
} from './common.js';

interface Switches {
  readonly text?: boolean;
  readonly force?: boolean;
}

/** Copies files out of an image. One that cannot be read fails the command, and keeps back no other. */
export function getFiles(args: NameArguments & Switches & { to?: string }): void {
  const { to = '.' } = args;
  if (to === '-' && args.json) {
    throw new InputError('--to - and --json both want standard output; choose one');
  }
  withImage(args, 'read', (fileSystem) => {
    const taken = new Set<string>();
    const unreadable: string[] = [];
    const unconverted: string[] = [];
    const copies = pickFiles(fileSystem, args).flatMap(({ user, name }) => {
      let stored: Uint8Array;
      try {
        stored = fileSystem.read(name, user)!;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        unreadable.push(printable(name));
        return [];
      }
      const path = join(to, unusedHostName(name, taken));
      const text = args.text ? toHostText(name, stored, EOL) : undefined;
      if (args.text && !text) unconverted.push(printable(name));
      return { user, name, path, content: text ?? stored };
    });
    if (to === '-') {
      copies.forEach(({ content }) => process.stdout.write(content));
    } else {
      for (const { path } of copies) {
        refuseImageItself(args.image, path, 'choose another folder with --to');
        if (args.force && fileStats(path)) refuseIfLocked(path);
      }
      store(copies.filter(({ path, content }) => args.force || !isThereAlready(path, content)));
    }
    if (unconverted.length > 0) {
      report(
        `${args.image}: not text, or with data after a ^Z, so copied unchanged: ${unconverted.join(', ')}`,
      );
    }
    if (unreadable.length > 0) {
      const others = copies.length > 0 ? `; the other ${counted(copies.length, 'file')} came out whole` : '';
      throw new InputError(
        `${args.image}: cannot read ${unreadable.join(', ')} (see cpm disk check)${others}`,
      );
    }
    const files = copies.map(({ content, ...file }) => ({ ...file, size: content.length }));
    printResult(args, { files });
  });
}

function store(copies: { path: string; content: Uint8Array }[]): void {
  for (const { path, content } of copies) {
    try {
      makeFolders(dirname(path));
      // The name comes from the image, so a link that has it is replaced and not followed.
      replaceOrKeepBeside(path, content, fileStats(path));
    } catch (error) {
      throw fileError('write', path, error);
    }
  }
}

/** Copies files into an image, replacing any of the same names. */
export function putFiles(
  args: ImageArguments & Switches & { files: string[]; user?: string; as?: string },
): void {
  const user = parseUser(args.user ?? '0');
  const paths = [...new Set(args.files.flatMap(expandWildcards))];
  if (args.as !== undefined && paths.length > 1) {
    throw new InputError('--as names one file, but there are several');
  }
  withImage(args, 'write', (fileSystem) => {
    const existing = fileSystem.list().filter((file) => file.user === user);
    const copies = new Map<string, NewFile & { path: string }>();
    for (const path of paths) {
      const source = readUserFile(path, 'a CP/M file', MAX_FILE_SIZE);
      const given = args.as ?? basename(path);
      if (!isValidName(given)) throw new InputError(`cannot put ${given}: ${NAME_RULE}; give one with --as`);
      const name = existing.some((file) => file.name === given) ? given : displayName(padName(given));
      if (copies.has(name)) {
        throw new InputError(`${copies.get(name)!.path} and ${path} would both be ${name}`);
      }
      const bytes = args.text ? toGuestText(path, source) : source;
      if (!bytes) {
        throw new InputError(`${path}: not a text file, or it has data after a ^Z; leave out --text`);
      }
      copies.set(name, { user, name, path, bytes });
    }
    const replaced = existing.filter((file) => copies.has(file.name));
    refuseReadOnly(replaced, args);
    fileSystem.writeAll([...copies.values()]);
    for (const { name, path, bytes } of copies.values()) {
      if (!isBatch(name) || !isLfOnlyText(name, bytes)) continue;
      report(`${path} has LF line ends, so Digital Research's SUBMIT will misread it; put it with --text`);
    }
    const files = Array.from(copies.values(), ({ bytes, ...file }) => ({ ...file, size: bytes.length }));
    printResult(args, { files });
  });
}

/** Erases files in an image. */
export function removeFiles(args: NameArguments & Switches): void {
  withImage(args, 'write', (fileSystem) => {
    const files = pickFiles(fileSystem, args);
    refuseReadOnly(files, args);
    fileSystem.removeAll(files);
    printResult(args, { files });
  });
}

function refuseReadOnly(files: FileInfo[], { image, force }: ImageArguments & Switches): void {
  const file = files.find(({ readOnly }) => readOnly);
  if (file && !force) {
    throw new InputError(`${image}: ${printable(file.name)} is read-only; --force overrides that`);
  }
}

function unusedHostName(name: string, taken: Set<string>): string {
  let copy = 0;
  while (taken.has(hostName(name, copy).toUpperCase())) copy++;
  taken.add(hostName(name, copy).toUpperCase());
  return hostName(name, copy);
}

/** Whether the path has this content already. Anything else there is refused. */
function isThereAlready(path: string, content: Uint8Array): boolean {
  if (!existsSync(path)) return false;
  const stats = lstatSync(path);
  const isSameSize = stats.isFile() && stats.size === content.length;
  if (isSameSize && Buffer.compare(readUserFile(path, 'this copy', content.length), content) === 0) {
    return true;
  }
  throw new InputError(`${path}: it already exists and differs; --force replaces it`);
}

/** Not every shell expands wildcards. */
function expandWildcards(path: string): string[] {
  if (!/[*?]/.test(basename(path)) || existsSync(path)) return [path];
  const matches = wildcardMatcher(basename(path));
  let names: string[];
  try {
    names = readdirSync(dirname(path), { withFileTypes: true })
      .filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.') && matches(entry.name))
      .map((entry) => entry.name);
  } catch (error) {
    throw fileError('read', dirname(path), error);
  }
  if (names.length === 0) throw new InputError(`no host file matches ${path}`);
  return names.sort().map((name) => join(dirname(path), name));
}
