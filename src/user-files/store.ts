// The folder that holds the journals, and its limits.
import { appendFileSync, lstatSync, mkdirSync, readdirSync, rmSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { dataFolder, errorCode, fileError } from '../host-files.js';

const DAY_MS = 86_400_000;
const JOURNAL_NAME = /^([a-z\d]+)\.journal$/;
/** Each run adds a byte to this file, and one for each `TALLY_UNIT` that it saves. That tells cheaply when to prune. */
const TALLY = 'tally';
const TALLY_UNIT = 1 << 16;
const TALLY_LIMIT = 256;

/** Beyond any of these, the oldest runs are forgotten. */
export const STORE_LIMITS = { bytes: 1 << 30, runs: 5000, days: 30 };

/** The folder's path. */
export function storeFolder(): string {
  return join(dataFolder(), 'undo');
}

/** The path of a run's journal. */
export function journalPath(id: string): string {
  return join(storeFolder(), `${id}.journal`);
}

/** The ids of the runs in the store. */
export function storedIds(): string[] {
  try {
    return readdirSync(storeFolder()).flatMap((name) => JOURNAL_NAME.exec(name)?.[1] ?? []);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw fileError('read', storeFolder(), error);
  }
}

/** Makes the folder if need be, so that only this user can read it. */
export function prepareStore(): void {
  const folder = storeFolder();
  const stats = statSync(folder, { throwIfNoEntry: false });
  if (!stats) mkdirSync(folder, { recursive: true, mode: 0o700 });
  // Under sudo, the home folder may be that of another user.
  else if (process.geteuid && stats.uid !== process.geteuid()) throw new Error('it belongs to another user');
}

/** Counts a new run, or some bytes that it has saved, and prunes the store on a new day or when enough has come. */
export function noteGrowth(bytesBefore: number, bytesAfter: number): void {
  const units = Math.ceil(bytesAfter / TALLY_UNIT) - Math.ceil(bytesBefore / TALLY_UNIT);
  if (units === 0) return;
  const tally = join(storeFolder(), TALLY);
  const { size = 0, mtimeMs = 0 } = statSync(tally, { throwIfNoEntry: false }) ?? {};
  appendFileSync(tally, new Uint8Array(units), { mode: 0o600 });
  if (size + units < TALLY_LIMIT && Math.floor(mtimeMs / DAY_MS) === Math.floor(Date.now() / DAY_MS)) return;
  truncateSync(tally);
  pruneStore();
}

/** Removes the oldest journals until the rest are within the limits, and says how many it removed. */
export function pruneStore({ bytes, runs, days } = STORE_LIMITS): number {
  const journals = storedIds()
    .map((id) => ({ path: journalPath(id), stats: lstatSync(journalPath(id), { throwIfNoEntry: false }) }))
    .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0));
  let total = 0;
  const old = journals.filter(({ stats }, index) => {
    total += stats?.size ?? 0;
    return !stats || total > bytes || index >= runs || stats.mtimeMs < Date.now() - days * DAY_MS;
  });
  for (const { path } of old) rmSync(path, { force: true });
  return old.length;
}
