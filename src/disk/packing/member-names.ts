// CP/M names for files that were archived on any system. A drive has no folders, so all of them come side by side.
import { printable } from '../../text.js';
import { displayName, isValidName, padName, splitAtDot, STEM_LENGTH, TYPE_LENGTH } from '../names.js';

const RENAMES_SHOWN = 3;

/** What an archive calls a file. */
export interface StoredName {
  /** The folders that it is in, outermost first. */
  readonly folders: readonly string[];
  readonly name: string;
}

/** A padded name for each file, no two alike, and a notice if any file could not keep its own. */
export function cpmNames(files: readonly StoredName[]): { names: string[]; notices: string[] } {
  const names: string[] = [];
  const taken = new Set<string>();
  const give = (index: number, name: string): void => void taken.add((names[index] = name));
  // Of several files with one name, that nearest the top keeps it.
  const byDepth = [...files.entries()].sort(([, a], [, b]) => a.folders.length - b.folders.length);
  for (const [index, { name }] of byDepth) {
    if (isValidName(name) && !taken.has(padName(name))) give(index, padName(name));
  }
  const renames: string[] = [];
  for (const [index, { folders, name }] of byDepth) {
    if (names[index]) continue;
    const fitted = fittedName(name);
    let unused = fitted;
    for (let copy = 1; taken.has(unused); copy++) unused = numbered(fitted, copy);
    give(index, unused);
    renames.push(`${printable([...folders, name].join('/'))} is ${displayName(unused)}`);
  }
  if (renames.length === 0) return { names, notices: [] };
  const more = renames.length > RENAMES_SHOWN ? ` (and ${renames.length - RENAMES_SHOWN} more)` : '';
  return { names, notices: [`renamed to fit CP/M: ${renames.slice(0, RENAMES_SHOWN).join(', ')}${more}`] };
}

/** Any name cut to 8.3 form and padded. A hyphen stands in for other characters, as the CCP ends a name at "_". */
function fittedName(name: string): string {
  const fit = (part: string, length: number): string =>
    Array.from(part.slice(0, length), (character) => (isValidName(character) ? character : '-')).join('');
  const [stem, type = ''] = splitAtDot(name);
  return padName(`${fit(stem, STEM_LENGTH) || '-'}.${fit(type, TYPE_LENGTH)}`);
}

/** A padded name whose stem ends in "~1", "~2" and so on. */
function numbered(padded: string, copy: number): string {
  const stem = padded.slice(0, STEM_LENGTH - `~${copy}`.length).trimEnd();
  return `${stem}~${copy}`.padEnd(STEM_LENGTH) + padded.slice(STEM_LENGTH);
}
