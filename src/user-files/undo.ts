// Takes back a run's changes. It does so through the module that makes all changes, so an undo can be undone too.
import { lstatSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { kindOfPath, namesIn, readUserFile } from '../host-files.js';
import {
  removeFolder,
  renameFile,
  copyFile,
  OpenFile,
  removeFile,
  makeFolders,
  makeLink,
  replaceFile,
  setMode,
} from './changes.js';
import { ChangeHistory, type PathChange } from './change-history.js';
import { Journal } from './journal.js';
import { refuseIfLocked, lockImage } from './lock.js';
import { freePathBeside } from './paths.js';
import { type PathEvent, readSaved } from './read-journal.js';
import { type Entry, momentNow } from './records.js';

/** What has been done with one path. */
export interface UndoneFile {
  readonly path: string;
  readonly action: 'restored' | 'removed' | 'unchanged' | 'failed';
  /** Where the file was put first, because it had been changed since the run. */
  readonly keptAs?: string;
  /** Why it failed, or why the result is in doubt. */
  readonly problem?: string;
}

/** What was at a path before a run: an entry with its content, or the present file with other bytes and size. */
type EarlierState =
  | { readonly entry: Entry; readonly content: Uint8Array }
  | { readonly entry?: undefined; readonly edits: readonly (PathEvent & { type: 'edit' })[] };

/** Takes back a run's changes to one path. `journal` is the one in use. A folder has nothing to report yet. */
export function undoPath(change: PathChange, journal: Journal): UndoneFile | undefined {
  const { path, events, workLeft } = change;
  const undone = undoChange(change, journal);
  journal.mark(path, workLeft ? { type: 'kept', work: workLeft } : { type: 'undone', since: events[0].at });
  return undone;
}

/** Removes those of these folders, and of the folders above them, that undone runs have made and that are now empty. */
export function removeUnwantedFolders(history: ChangeHistory, folders: Iterable<string>): UndoneFile[] {
  const removed: UndoneFile[] = [];
  for (let path of folders) {
    for (
      ;
      history.isUnwantedFolder(path) && kindOfPath(path) === 'folder' && namesIn(path).length === 0;
      path = dirname(path)
    ) {
      removeFolder(path);
      removed.push({ path, action: 'removed' });
    }
  }
  return removed;
}

function undoChange(change: PathChange, journal: Journal): UndoneFile | undefined {
  const { path, isChangedSince, hasOutsideChange, laterWork } = change;
  const state = stateBefore(change.events);
  const present = lstatSync(path, { throwIfNoEntry: false });
  if (present?.isDirectory()) {
    // A folder that the run made goes once it is empty.
    if (state.entry?.kind === 'nothing' || state.entry?.kind === 'folder') return undefined;
    throw new Error('there is a folder of that name now');
  }
  if (!state.entry && state.edits.length === 0) return { path, action: 'unchanged' };
  if (!state.entry && !present?.isFile()) {
    throw new Error('only its changed sectors were saved, and the file has gone');
  }
  if (state.entry && isAlready(path, state.entry, state.content)) return { path, action: 'unchanged' };

  const unlock = present?.isFile() ? lockIfImage(path, state) : undefined;
  try {
    const isMixed = !state.entry && hasOutsideChange;
    const keptAs = present && (isChangedSince || isMixed) ? freePathBeside(path) : undefined;
    if (keptAs) {
      const work = { ...laterWork, from: path, until: momentNow() };
      (state.entry ? renameFile : copyFile)(path, keptAs);
      journal.mark(keptAs, { type: 'kept', work });
    }
    restore(path, state);
    const problem = isMixed
      ? 'another program has changed it too, and only the parts that cpm changed are restored; check it'
      : state.entry?.kind === 'file'
        ? describeNamesake(path)
        : undefined;
    return { path, action: state.entry?.kind === 'nothing' ? 'removed' : 'restored', keptAs, problem };
  } finally {
    unlock?.();
  }
}

/** Edits in place save only what they overwrite, so every later edit has to be taken back first. */
function stateBefore(events: readonly PathEvent[]): EarlierState {
  const whole = events.find((event) => event.type === 'replace');
  const edits = events
    .slice(0, whole && events.indexOf(whole))
    .filter((event) => event.type === 'edit')
    .reverse();
  if (!whole) return { edits };
  if (!whole.before) throw new Error('its old content was not saved');
  let content = readSaved(whole)[0]?.[1] ?? new Uint8Array(0);
  for (const edit of edits) {
    content = Buffer.concat([content], edit.size);
    for (const [position, bytes] of readSaved(edit).reverse()) content.set(bytes, position);
  }
  return { entry: whole.before, content };
}

function isAlready(path: string, entry: Entry, content: Uint8Array): boolean {
  const present = lstatSync(path, { throwIfNoEntry: false });
  if (entry.kind !== 'file') return entry.kind === 'nothing' && !present;
  if (!present?.isFile() || present.size !== content.length || (present.mode & 0o7777) !== entry.mode) {
    return false;
  }
  return Buffer.compare(readUserFile(path, 'a comparison', content.length), content) === 0;
}

function describeNamesake(path: string): string | undefined {
  const name = basename(path);
  const other = namesIn(dirname(path)).find(
    (each) => each !== name && each.toUpperCase() === name.toUpperCase(),
  );
  return (
    other && `${other} is there too, and CP/M sees only one of the two; rename the one that you do not want`
  );
}

function lockIfImage(path: string, state: EarlierState): (() => void) | undefined {
  return state.entry ? void refuseIfLocked(path) : lockImage(path);
}

function restore(path: string, state: EarlierState): void {
  if (!state.entry) {
    const file = new OpenFile(path);
    try {
      for (const edit of state.edits) {
        for (const [position, bytes] of readSaved(edit).reverse()) file.writeAt(position, bytes);
        file.resize(edit.size);
      }
    } finally {
      file.close();
    }
    return;
  }
  const { entry, content } = state;
  // Windows replaces no file that is read-only.
  if (entry.kind !== 'file' || process.platform === 'win32') removeFile(path);
  if (entry.kind === 'nothing') return;
  makeFolders(entry.kind === 'folder' ? path : dirname(path));
  if (entry.kind === 'link') makeLink(path, entry.target);
  if (entry.kind !== 'file') return;
  replaceFile(path, content, entry);
  // A new file never inherits the set-user-ID bit and its kin.
  if (entry.mode > 0o777) setMode(path, entry.mode);
}
