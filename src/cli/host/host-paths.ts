// Finds the host's paths within an argument that is otherwise in a CP/M program's own syntax.
import { basename, dirname, sep } from 'node:path';
import { isValidName, splitAtDot } from '../../disk/names.js';
import { kindOfPath, namesIn } from '../../host-files.js';

/** A path starts an argument, or follows a delimiter or an option such as the -I of HI-TECH C. */
const BEFORE_PATH = /^$|[=,<>@[( ]$|^-[a-z]$/i;
/** A switch, an option or the next item of a list follows a name. */
const AFTER_NAME = /[/[\]),=;]|$/;
const SEPARATORS = ['/', sep];

/** A path that an argument has. */
export interface HostPath {
  /** As it was typed. */
  readonly text: string;
  readonly folder: string;
  /** It may lack its type, have wildcards, or be empty. */
  readonly name: string;
}

/** What the search must know of a run. */
export interface PathContext {
  /** Whether a path leads to a file that the guest may have. */
  readonly isGuestsFile: (path: string) => boolean;
  /** The names of the files on A:. */
  readonly namesOnA: () => readonly string[];
}

/** An argument, with each path replaced by what `replace` gives for it. */
export function replacePaths(
  word: string,
  context: PathContext,
  replace: (path: HostPath) => string,
): string {
  let result = '';
  for (let index = 0; index < word.length;) {
    const rest = word.slice(index);
    const mayStart = BEFORE_PATH.test(word.slice(0, index));
    const path = mayStart ? (fileAtStart(rest, context) ?? nameInFolder(rest, context)) : undefined;
    result += path ? replace(path) : rest[0];
    index += path?.text.length ?? 1;
  }
  return result;
}

/** A name's stem, in upper case. */
export function stemOf(name: string): string {
  return splitAtDot(name)[0].toUpperCase();
}

/** The longest path of an existing file with which a text starts. Such a name may have any character in it. */
function fileAtStart(rest: string, { isGuestsFile }: PathContext): HostPath | undefined {
  for (let end = rest.length; end > 0; end--) {
    if (rest[end] !== ' ' && rest.slice(end).search(AFTER_NAME) > 0) continue;
    const text = rest.slice(0, end);
    const name = basename(text);
    // A word without a dot is a stem or a keyword far more often than it is the native program of that name.
    const isWord = name === text && isValidName(name) && !name.includes('.');
    if (!isWord && isGuestsFile(text)) return { text, folder: dirname(text), name };
  }
  return undefined;
}

/** The longest path of an existing folder with which a text starts, and the name after it. */
function nameInFolder(rest: string, context: PathContext): HostPath | undefined {
  // The root is left out, because a switch that stands alone also starts with a slash.
  for (let slash = rest.length - 1; slash > 0; slash--) {
    if (!SEPARATORS.includes(rest[slash]) || /^\/+$/.test(rest.slice(0, slash))) continue;
    if (kindOfPath(rest.slice(0, slash + 1)) !== 'folder') continue;
    const after = rest.slice(slash + 1);
    const name = after.slice(0, after.search(AFTER_NAME));
    const path = { text: rest.slice(0, slash + 1) + name, folder: rest.slice(0, slash), name };
    const isFolderMissing = /^\/[^,=]*\./.test(after.slice(name.length)) && !name.includes('.');
    return isFolderMissing || isSwitch(path, context) ? undefined : path;
  }
  return undefined;
}

/** Whether TEST/N is a file with a switch, though there is also a folder called test. */
function isSwitch({ folder, name }: HostPath, { namesOnA }: PathContext): boolean {
  if (!/^[\w$-]+$/.test(folder) || !/^[^.*?]+$/.test(name)) return false;
  const hasStem = (names: readonly string[], stem: string): boolean =>
    names.some((other) => stemOf(other) === stem.toUpperCase());
  if (hasStem(namesIn(folder), name)) return false;
  return (
    /^(.|\d+|.*:.*)$/.test(name) ||
    hasStem(
      namesOnA().filter((other) => other !== folder),
      folder,
    )
  );
}
