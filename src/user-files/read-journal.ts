// Reads the journals in the store. One that was cut short or damaged counts as far as it is whole.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from '../errors.js';
import { errorCode, fileError } from '../host-files.js';
import {
  type JournalRecord,
  JOURNAL_FORMAT,
  type PathRecord,
  type JournalHeader,
  JOURNAL_VERSION,
  CHECKSUM_SIZE,
  checksumOf,
} from './records.js';
import { storedIds, journalPath } from './store.js';
import * as v from 'valibot';

const LF = 0x0a;
/** Most lines are far shorter. */
const LINE_SIZES = [1 << 10, 1 << 20];

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const moment = v.tuple([v.number(), v.number()]);
const onPath = { path: v.string(), at: moment, found: v.string(), left: v.optional(v.string()) };

const ENTRY = v.variant('kind', [
  v.object({ kind: v.picklist(['nothing', 'folder']) }),
  v.object({ kind: v.literal('link'), target: v.string() }),
  v.object({ kind: v.literal('file'), mode: count, uid: count, gid: count }),
]);

const KEPT_WORK = v.object({
  from: v.string(),
  until: moment,
  changes: v.array(v.object({ run: v.string(), at: moment })),
  hasOutsideChange: v.boolean(),
});

const RECORD: v.GenericSchema<unknown, JournalRecord> = v.variant('type', [
  v.object({ type: v.literal('replace'), ...onPath, before: v.optional(ENTRY), length: v.optional(count) }),
  v.object({ type: v.literal('edit'), ...onPath, size: count }),
  v.object({ type: v.literal('stamp'), ...onPath }),
  v.object({ type: v.literal('undone'), ...onPath, since: moment }),
  v.object({ type: v.literal('undone-alone'), ...onPath, only: v.string() }),
  v.object({ type: v.literal('kept'), ...onPath, work: KEPT_WORK }),
  v.object({ type: v.literal('bytes'), edit: count, position: count, length: count }),
  v.object({ type: v.literal('alive') }),
]);

const ENVELOPE = v.object({ format: v.literal(JOURNAL_FORMAT), version: v.number() });
const HEADER = v.object({
  ...ENVELOPE.entries,
  folder: v.string(),
  command: v.string(),
  undoes: v.optional(v.string()),
});

/** Where a journal has some old bytes, and where they were in their file. */
export interface SavedBytes {
  readonly offset: number;
  readonly length: number;
  readonly position: number;
}

/** A record about a path, with its run and the bytes that go with it. */
export type PathEvent = PathRecord & { readonly run: StoredRun; readonly saved: SavedBytes[] };

/** A run, as its journal has it. */
export interface StoredRun extends JournalHeader {
  readonly id: string;
  /** When the journal was last written to. */
  readonly writtenAt: number;
  readonly events: PathEvent[];
  /** False if the journal ends in what is no whole record, as after damage, or a kill at just that moment. */
  isWhole: boolean;
}

/** Hears of a journal that cannot be read at all. */
type UnreadableListener = (id: string, cause: 'damaged' | 'later version') => void;

/** Every run in the store that can be read. */
export function readRuns(onUnreadable: UnreadableListener): StoredRun[] {
  return storedIds().flatMap((id) => withJournal(id, (file) => readRun(file, id, onUnreadable)) ?? []);
}

/** The old bytes that go with an event, each with its position. */
export function readSaved({ run, saved }: PathEvent): [position: number, bytes: Uint8Array][] {
  const pieces = withJournal(run.id, (file) =>
    saved.map(({ offset, length, position }): [number, Uint8Array] => {
      const stored = readAt(file, offset, length + CHECKSUM_SIZE);
      const bytes = stored.subarray(0, length);
      if (checksumOf(bytes) !== stored.readInt32LE(length)) {
        throw new Error(`its saved content in ${journalPath(run.id)} is damaged`);
      }
      return [position, bytes];
    }),
  );
  if (!pieces) throw new InputError(`the run ${run.id} is no longer in the store`);
  return pieces;
}

function readRun(file: number, id: string, onUnreadable: UnreadableListener): StoredRun | undefined {
  const { size, mtimeMs } = fstatSync(file);
  let offset = 0;
  const nextLine = (): unknown => {
    for (const length of LINE_SIZES) {
      const bytes = readAt(file, offset, Math.min(length, size - offset));
      const end = bytes.indexOf(LF);
      if (end < 0) continue;
      offset += end + 1;
      return parseJson(bytes.toString('utf8', 0, end));
    }
    return undefined;
  };
  const header = nextLine();
  if (v.is(ENVELOPE, header) && header.version !== JOURNAL_VERSION) {
    return void onUnreadable(id, 'later version');
  }
  // An empty one has only just been made.
  if (!v.is(HEADER, header)) return size === 0 ? undefined : void onUnreadable(id, 'damaged');

  const run: StoredRun = { ...header, id, writtenAt: mtimeMs, events: [], isWhole: offset === size };
  const edits: PathEvent[] = [];
  for (let line = v.safeParse(RECORD, nextLine()); line.success; line = v.safeParse(RECORD, nextLine())) {
    const record = line.output;
    const length = 'length' in record ? record.length : undefined;
    const saved =
      length === undefined ? [] : [{ offset, length, position: 'position' in record ? record.position : 0 }];
    offset += length === undefined ? 0 : length + CHECKSUM_SIZE;
    if (offset > size) break;
    if (record.type === 'bytes') edits[record.edit]?.saved.push(...saved);
    else if (record.type !== 'alive') run.events.push({ ...record, run, saved });
    if (record.type === 'edit') edits.push(run.events.at(-1)!);
    run.isWhole = offset === size;
  }
  return run;
}

/** Gives undefined if the journal has gone, since another run may prune the store at any moment. */
function withJournal<Result>(id: string, use: (file: number) => Result): Result | undefined {
  let file: number | undefined;
  try {
    file = openSync(journalPath(id), 'r');
    return use(file);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw errorCode(error) ? fileError('read', journalPath(id), error) : error;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function readAt(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, position));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
