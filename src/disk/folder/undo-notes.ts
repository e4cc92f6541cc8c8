// Takes one run's changes out of a folder's .cpm-drive.json. Putting the whole file back would also drop the names and
// attributes that later runs have noted there, so the entries of the runs that still stand are put together anew.
import { statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { readUserFile } from '../../host-files.js';
import { decodeText } from '../../text.js';
import { ChangeHistory } from '../../user-files/change-history.js';
import { removeFile, replaceFile } from '../../user-files/changes.js';
import { Journal } from '../../user-files/journal.js';
import { type StoredRun, readSaved } from '../../user-files/read-journal.js';
import { notesText } from './notes.js';

const SIZE_LIMIT = 16 << 20;

type Entries = Record<string, unknown>;

/** The file as it once was. */
interface Version {
  readonly bytes: Uint8Array | undefined;
  readonly entries: Entries;
}

/** Says whether it could. It cannot if a version of the file is no JSON. */
export function undoNotes(history: ChangeHistory, run: StoredRun, path: string, journal: Journal): boolean {
  const saves = history
    .timelineWithout(run, path)
    .filter(({ event }) => event.type === 'replace' && event.before);
  const stats = statSync(path, { throwIfNoEntry: false });
  const present = stats && readUserFile(path, 'file attributes', SIZE_LIMIT);
  const versions = [...saves.map(({ event }) => readSaved(event)[0]?.[1]), present].map(readVersion);
  if (!versions.every((version) => version !== undefined)) return false;

  const entries = { ...versions[0].entries };
  saves.forEach(({ event, stands }, index) => {
    if (!stands || event.run.undoes) return;
    const [before, after] = [versions[index].entries, versions[index + 1].entries];
    for (const name of Object.keys({ ...before, ...after })) {
      if (!(name in after)) delete entries[name];
      else if (!isDeepStrictEqual(before[name], after[name])) entries[name] = after[name];
    }
  });
  const { bytes } = versions.find((version) => isDeepStrictEqual(version.entries, entries)) ?? {
    bytes: notesText(entries),
  };
  if (bytes === undefined) removeFile(path);
  else replaceFile(path, bytes, stats);
  journal.mark(path, { type: 'undone-alone', only: run.id });
  return true;
}

function readVersion(bytes: Uint8Array | undefined): Version | undefined {
  try {
    return {
      bytes,
      entries: bytes ? { ...(JSON.parse(decodeText(bytes)) as { files: Entries }).files } : {},
    };
  } catch {
    return undefined;
  }
}
