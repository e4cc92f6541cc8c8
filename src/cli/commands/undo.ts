// `cpm undo`.
import { basename, dirname, isAbsolute, relative, sep } from 'node:path';
import type { CommandModule } from 'yargs';
import { counted } from '../../columns.js';
import { NOTES_FILE } from '../../disk/folder/notes.js';
import { undoNotes } from '../../disk/folder/undo-notes.js';
import { InputError } from '../../errors.js';
import { fileError, kindOfPath } from '../../host-files.js';
import { printable } from '../../text.js';
import { useJournal, sweepFolder } from '../../user-files/changes.js';
import { lastChangeOf, ChangeHistory } from '../../user-files/change-history.js';
import { Journal } from '../../user-files/journal.js';
import { canonicalFolder, canonicalPath } from '../../user-files/paths.js';
import { type StoredRun, readRuns } from '../../user-files/read-journal.js';
import { pruneStore, STORE_LIMITS, storeFolder, journalPath } from '../../user-files/store.js';
import { removeUnwantedFolders, type UndoneFile, undoPath } from '../../user-files/undo.js';
import { printJson, EXIT, report } from '../messages.js';

const FILES_SHOWN = 4;

interface UndoArguments {
  readonly run?: string;
  readonly file?: string[];
  readonly list?: boolean;
  readonly all?: boolean;
  readonly empty?: boolean;
  readonly json?: boolean;
}

/** Takes back what a run has done to the user's files. */
export const undoCommand: CommandModule<object, UndoArguments> = {
  command: 'undo [run]',
  describe: 'Take back what the last run in this folder did to your files',
  builder: (yargs) =>
    yargs
      .positional('run', { type: 'string', describe: 'an earlier run, by the id that --list shows' })
      .options({
        file: {
          type: 'string',
          array: true,
          nargs: 1,
          describe: 'FILE: take back only the change to this file; repeatable',
        },
        list: { type: 'boolean', describe: 'show the runs that were started in this folder, newest first' },
        all: { type: 'boolean', describe: 'show the runs of every folder' },
        empty: {
          type: 'boolean',
          conflicts: ['run', 'file', 'list', 'all'],
          describe: 'forget every run, and delete the saved content',
        },
        json: { type: 'boolean', describe: 'print the result as JSON' },
      })
      .example('$0 undo', 'the last run; give it again to go further back')
      .example('$0 undo --list', 'the earlier runs, and their ids')
      .example('$0 undo k3f9a2 --file notes.txt', 'one file of an earlier run'),
  handler: (options) =>
    options.empty ? emptyStore(options) : options.list || options.all ? listRuns(options) : undo(options),
};

function emptyStore({ json }: UndoArguments): void {
  try {
    const forgotten = pruneStore({ ...STORE_LIMITS, runs: 0 });
    if (json) printJson({ forgotten });
    else console.log(`Forgot ${counted(forgotten, 'run')}. ${storeFolder()} now holds no saved content.`);
  } catch (error) {
    throw fileError('empty', storeFolder(), error);
  }
}

function listRuns({ run: id, file, all, json }: UndoArguments): void {
  const history = readHistory();
  const here = canonicalFolder('.');
  const chosen =
    id === undefined ? history.runs.filter(({ folder }) => all || folder === here) : [findRun(history, id)];
  const runs = chosen
    .filter((run) => pick(history.pathsOf(run), file).length > 0)
    .map((run) => {
      const [files, standing] = [history.pathsOf(run), history.standingPathsOf(run)];
      const state =
        standing.length === 0
          ? 'undone'
          : files.every((path) => standing.includes(path))
            ? 'in effect'
            : 'partly undone';
      return {
        id: run.id,
        time: new Date(lastChangeOf(run)[0]),
        folder: run.folder,
        command: run.command,
        state,
        files,
      };
    });
  if (json) return printJson({ runs });
  if (runs.length === 0) {
    return console.log(
      `No run is on record${all ? '' : ' for this folder; --all lists those of other folders'}.`,
    );
  }
  for (const { id: each, time, folder, command, state, files } of runs) {
    const shown = id === undefined ? files.slice(0, FILES_SHOWN) : files;
    const more =
      shown.length < files.length ? ` and ${files.length - shown.length} more (cpm undo --list ${each})` : '';
    const where = folder === here ? '' : `  in ${folder}`;
    print(`${each}  ${localTime(time)}  ${command}${where}${state === 'in effect' ? '' : `  [${state}]`}`);
    print(`        ${shown.map(asTyped).join(', ')}${more}`);
  }
}

function undo({ run: id, file, json }: UndoArguments): void {
  const history = readHistory();
  const here = canonicalFolder('.');
  sweepQuietly(here);
  const pathsOf = (run: StoredRun): string[] => pick(history.standingPathsOf(run), file);
  const run =
    id === undefined
      ? history.runs.find((each) => each.folder === here && !each.undoes && pathsOf(each).length > 0)
      : findRun(history, id);
  const picked = run ? pathsOf(run) : [];
  const missing = file?.find((name) => pick(picked, [name]).length === 0);
  if (!run || picked.length === 0 || missing !== undefined) {
    const what = missing === undefined ? 'nothing' : `no change to the host file ${missing}`;
    const where = run
      ? `the run ${run.id}, or it has been undone already`
      : 'the runs that were started in this folder';
    throw new InputError(
      `there is ${what} to undo in ${where}; see cpm undo --list ${run ? run.id : '--all'}`,
    );
  }
  // Taking back only the new name of a renamed file would leave the file under neither.
  const formerNames = picked.flatMap((path) => history.renamedFrom(run, path) ?? []);
  const paths = history
    .standingPathsOf(run)
    .filter((path) => picked.includes(path) || (formerNames.includes(path) && !kindOfPath(path)));

  // An undo that could not be undone might destroy something, so it changes nothing that it cannot save.
  const onFailure = (message: string): never => {
    throw new InputError(message);
  };
  const journal = new Journal({ command: `cpm undo ${run.id}`, undoes: run.id, onFailure });
  useJournal(journal);
  const files = paths.flatMap((path) => tryToUndo(history, run, path, journal) ?? []);
  const folders = new Set([...paths, ...paths.map(dirname)]);
  for (const folder of folders) sweepQuietly(folder);
  files.push(...removeUnwantedFolders(readHistory(), folders));
  useJournal(undefined);

  if (files.some(({ action }) => action === 'failed')) process.exitCode = EXIT.badInput;
  if (json) printJson({ id: journal.id ?? null, undone: { id: run.id, command: run.command }, files });
  else describeUndo(run, files, journal.id);
  for (const { path, action, problem } of files) {
    if (problem) report(action === 'failed' ? problem : `warning: ${asTyped(path)}: ${problem}`);
  }
  if (!run.isWhole) {
    report(
      `warning: the record of ${run.id} breaks off, because it is damaged or the run was killed; any later change of that run is not undone`,
    );
  }
  if (process.exitCode && id === undefined) {
    report('to go further back all the same, name an earlier run from cpm undo --list');
  }
}

/** A path that fails keeps back no other. */
function tryToUndo(
  history: ChangeHistory,
  run: StoredRun,
  path: string,
  journal: Journal,
): UndoneFile | undefined {
  try {
    const change = history.changeOf(run, path);
    const isNotes = basename(path) === NOTES_FILE && !change.hasOutsideChange;
    if (isNotes && undoNotes(history, run, path, journal)) {
      return { path, action: kindOfPath(path) ? 'restored' : 'removed' };
    }
    return undoPath(change, journal);
  } catch (error) {
    return { path, action: 'failed', problem: fileError('restore', asTyped(path), error).message };
  }
}

function describeUndo(run: StoredRun, files: readonly UndoneFile[], id: string | undefined): void {
  print(`Undoing ${run.id} of ${localTime(new Date(lastChangeOf(run)[0]))}: ${run.command}`);
  for (const { path, action, keptAs } of files.filter((file) => file.action !== 'failed')) {
    if (keptAs) print(`  kept ${asTyped(path)} as ${asTyped(keptAs)}, because it has been changed since`);
    if (action === 'unchanged') print(`  ${asTyped(path)} was already as before`);
    else if (action === 'restored' || !keptAs) print(`  ${action} ${asTyped(path)}`);
  }
  if (id !== undefined) print(`To take this back: cpm undo ${id}`);
}

function readHistory(): ChangeHistory {
  const causes = { damaged: 'is damaged', 'later version': 'is from a later release of cpm' };
  return new ChangeHistory(
    readRuns((id, cause) =>
      report(`warning: ${journalPath(id)} ${causes[cause]}, so its run is passed over`),
    ),
  );
}

function findRun(history: ChangeHistory, id: string): StoredRun {
  const run = history.runs.find((each) => each.id === id.toLowerCase());
  if (run) return run;
  throw new InputError(`${id}: no run has this id; see cpm undo --list, or name a file with --file`);
}

/** The paths that the user's names stand for, or all if there are no names. Letter case matters only where it has to. */
function pick(paths: readonly string[], names: readonly string[] | undefined): string[] {
  if (!names) return [...paths];
  const picked = names
    .map(canonicalPath)
    .flatMap((wanted) =>
      paths.includes(wanted) ? wanted : paths.filter((path) => path.toUpperCase() === wanted.toUpperCase()),
    );
  return [...new Set(picked)];
}

/** What killed runs have left is only litter, so failing to remove it fails no undo. */
function sweepQuietly(folder: string): void {
  try {
    sweepFolder(folder);
  } catch {
    // It stays where it is.
  }
}

function asTyped(path: string): string {
  const near = relative(canonicalFolder('.'), path);
  return near === '' || near.split(sep)[0] === '..' || isAbsolute(near) ? path : near;
}

function localTime(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace('T', ' ');
}

function print(line: string): void {
  console.log(printable(line));
}
