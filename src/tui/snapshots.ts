// The menu's commands that save and load a snapshot.
import { statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { fileError, readUserFile } from '../host-files.js';
import { loadSnapshot, saveSnapshot } from '../runtime/host/snapshot-file.js';
import { SNAPSHOT_LIMIT, isSnapshot } from '../runtime/host/snapshot-format.js';
import { driveName } from '../machine/bios/disk-io.js';
import { writeFileAtomically } from '../user-files/changes.js';
import type { Workbench } from './workbench.js';

const DEFAULT_PATH = 'cpm-lab.snapshot';

/** Asks for a path, and saves there unless that would replace some other kind of file. */
export function askToSaveSnapshot({ machine, runner, screen, messages }: Workbench): void {
  const save = (path: string): void => {
    if (holdsData(path) && !isSnapshot(readSnapshotFile(path))) {
      throw new InputError(`${path}: it exists and is not a snapshot; choose another name`);
    }
    writeFileAtomically(path, saveSnapshot(machine, screen.model.save(), runner.mhz ?? null));
    messages.tell(`Saved ${path}.`);
  };
  messages.askForPath('Save a snapshot as', save, { fallback: DEFAULT_PATH });
}

/** Asks for a path, and loads it. */
export function askToLoadSnapshot(bench: Workbench): void {
  if (bench.options.isRecording) {
    throw new InputError('a key script cannot load a snapshot; start without --record');
  }
  bench.messages.askForPath('Load the snapshot', (path) => load(bench, path), { fallback: DEFAULT_PATH });
}

function load(bench: Workbench, path: string): void {
  const { machine, execution, messages } = bench;
  const knownPatches = bench.options.catalog.offers().flatMap(({ patch }) => patch ?? []);
  const { screen, mhz, changedDrives, bringsSystem } = loadSnapshot(
    machine,
    readSnapshotFile(path),
    path,
    knownPatches,
  );
  bench.runner.adoptSpeed(mhz);
  if (screen) bench.screen.restore(screen);
  for (const record of [execution.history, bench.keys, bench.calls, bench.keyboard]) record.clear();
  if (execution.state !== 'paused') execution.resume();
  const news = `Loaded ${path}.${bringsSystem ? ' It runs the system that it was saved with, until a reset.' : ''}`;
  if (changedDrives.length === 0) return messages.tell(news);
  const cure = machine.atPrompt
    ? 'a warm boot logs them in again'
    : 'they are write-protected until the program ends';
  const names = changedDrives.map(driveName).join(' ');
  messages.tell(`${news} The files on ${names} have changed since, so ${cure}.`, 'caution');
}

function readSnapshotFile(path: string): Uint8Array {
  return readUserFile(path, 'a snapshot', SNAPSHOT_LIMIT);
}

function holdsData(path: string): boolean {
  try {
    return (statSync(path, { throwIfNoEntry: false })?.size ?? 0) > 0;
  } catch (error) {
    throw fileError('write', path, error);
  }
}
