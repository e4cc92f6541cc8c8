// Writes the journal of one run. Nothing is stored until the run changes something.
import {
  closeSync,
  existsSync,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { fileError, errorCode } from '../host-files.js';
import { canonicalFolder } from './paths.js';
import {
  type JournalHeader,
  type Stamp,
  stampOf,
  momentNow,
  type Moment,
  type JournalRecord,
  JOURNAL_FORMAT,
  JOURNAL_VERSION,
  type Entry,
  type KeptWork,
  CHECKSUM_SIZE,
  checksumOf,
} from './records.js';
import { STORE_LIMITS, noteGrowth, prepareStore, journalPath, storeFolder } from './store.js';

const ID_LENGTH = 6;
const COPY_CHUNK = 1 << 20;
/** A run that writes to an open file adds a record at least this often. */
export const ALIVE_MS = 1000;

/** What a journal is told of its run. */
export interface JournalOptions extends Pick<JournalHeader, 'command' | 'undoes'> {
  /** Hears why something could not be saved. Unless it throws, the change is made all the same. */
  readonly onFailure: (message: string) => void;
}

/** A file that is being changed in place. */
interface Edit {
  readonly number: number;
  readonly size: number;
  /** The length that has been saved at each position. */
  readonly saved: Map<number, number>;
}

/** One run's journal. All paths are canonical. */
export class Journal {
  /** The run's name in `cpm undo`, once it has changed something. */
  id: string | undefined;
  private descriptor: number | undefined;
  private size = 0;
  private writtenAt = 0;
  private failure: string | undefined;
  /** By path: the stamp that this run has left there, if it has saved what was there before. */
  private readonly left = new Map<string, Stamp | undefined>();
  private readonly edits = new Map<string, Edit>();
  /** The files whose last stamp is still to be noted. */
  private readonly unsettled = new Set<string>();

  constructor(private readonly options: JournalOptions) {}

  /** Saves what is at a path, which is about to get the stamp `left`, or else to be written bit by bit. */
  noteReplace(path: string, left: Stamp | undefined): void {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    const found = stampOf(stats);
    const isSaved = this.left.get(path) === found;
    let file: number | undefined;
    try {
      if (!isSaved && stats?.isFile()) {
        if (this.size + stats.size > STORE_LIMITS.bytes) throw new Error('it is too large');
        file = openSync(path, 'r');
      }
    } catch (error) {
      // Another run may have removed it just now. Any other such file does not end the journal.
      if (errorCode(error) === 'ENOENT') return this.noteReplace(path, left);
      return this.options.onFailure(fileError('save', `${path} for cpm undo`, error).message);
    }
    try {
      this.guarded(() => {
        if (file !== undefined) return this.saveFile(path, file, left);
        const before = isSaved ? undefined : entryOf(path, stats);
        this.append({ type: 'replace', path, at: momentNow(), found, left, before });
      });
    } finally {
      if (file !== undefined) closeSync(file);
    }
    this.left.set(path, left);
    if (left === undefined) this.unsettled.add(path);
  }

  /** Saves the part of an open file that is about to be overwritten or cut off. */
  noteEdit(path: string, position: number, old: Uint8Array): void {
    this.guarded(() => {
      let edit = this.edits.get(path);
      if (!edit) {
        const stats = lstatSync(path);
        this.append({ type: 'edit', path, at: momentNow(), found: stampOf(stats), size: stats.size });
        this.edits.set(path, (edit = { number: this.edits.size, size: stats.size, saved: new Map() }));
        this.unsettled.add(path);
      }
      const length = Math.min(old.length, edit.size - position);
      if (length <= (edit.saved.get(position) ?? 0)) return this.keepAlive();
      edit.saved.set(position, length);
      this.append({ type: 'bytes', edit: edit.number, position, length }, (start, count) =>
        old.subarray(start, start + count),
      );
    });
  }

  /** Notes that a file's stamp is about to change with no old content being lost, as when it grows. */
  noteTouch(path: string): void {
    this.guarded(() => {
      if (this.unsettled.has(path)) return this.keepAlive();
      this.append({ type: 'stamp', path, at: momentNow(), found: stampAt(path) });
      this.unsettled.add(path);
    });
  }

  /** Notes the stamp of a file that has been written bit by bit. */
  settle(path: string): void {
    if (this.unsettled.delete(path)) this.mark(path, { type: 'stamp' });
  }

  /** Adds a record that goes with no change. */
  mark(
    path: string,
    fields:
      | { type: 'stamp' }
      | { type: 'undone'; since: Moment }
      | { type: 'undone-alone'; only: string }
      | { type: 'kept'; work: KeptWork },
  ): void {
    this.guarded(() => {
      const stamp = stampAt(path);
      this.append({ ...fields, path, at: momentNow(), found: stamp, left: stamp });
    });
  }

  /** Ends the journal. */
  close(): void {
    for (const path of this.unsettled) this.settle(path);
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }

  private saveFile(path: string, file: number, left: Stamp | undefined): void {
    // Another run may have replaced the file since its status was taken.
    const stats = fstatSync(file);
    const before = entryOf(path, stats);
    const record = {
      type: 'replace',
      path,
      at: momentNow(),
      found: stampOf(stats),
      left,
      before,
      length: stats.size,
    } as const;
    this.append(record, (position, length) => {
      const chunk = Buffer.alloc(length);
      readSync(file, chunk, 0, length, position);
      return chunk;
    });
  }

  private keepAlive(): void {
    if (Date.now() - this.writtenAt > ALIVE_MS) this.append({ type: 'alive' });
  }

  /** `read` gives a piece of the old content, for a record with a length. */
  private append(record: JournalRecord, read?: (position: number, length: number) => Uint8Array): void {
    const line = Buffer.from(
      `${this.descriptor === undefined ? this.open() : ''}${JSON.stringify(record)}\n`,
    );
    if (!read || !('length' in record)) return this.write(line);
    const checksum = Buffer.alloc(CHECKSUM_SIZE);
    for (let position = 0, sum = 0; position === 0 || position < record.length!; position += COPY_CHUNK) {
      const chunk = read(position, Math.min(COPY_CHUNK, record.length! - position));
      checksum.writeInt32LE((sum = checksumOf(chunk, sum)));
      const isLast = position + COPY_CHUNK >= record.length!;
      this.write(Buffer.concat([...(position === 0 ? [line] : []), chunk, ...(isLast ? [checksum] : [])]));
    }
  }

  private write(bytes: Uint8Array): void {
    if (this.size + bytes.length > STORE_LIMITS.bytes) {
      throw new Error('this run has changed more than it can hold');
    }
    writeFileSync(this.descriptor!, bytes);
    noteGrowth(this.size, (this.size += bytes.length));
    this.writtenAt = Date.now();
  }

  /** Makes the file, and returns its first line. */
  private open(): string {
    prepareStore();
    do {
      this.id = Math.random()
        .toString(36)
        .slice(2, 2 + ID_LENGTH)
        .padEnd(ID_LENGTH, '0');
    } while (existsSync(journalPath(this.id)));
    this.descriptor = openSync(journalPath(this.id), 'wx', 0o600);
    const { command, undoes } = this.options;
    const header: JournalHeader = {
      format: JOURNAL_FORMAT,
      version: JOURNAL_VERSION,
      folder: canonicalFolder('.'),
      command,
      undoes,
    };
    return `${JSON.stringify(header)}\n`;
  }

  /** After a failure the journal may end in half a record, so nothing more is added. */
  private guarded(action: () => void): void {
    try {
      if (this.failure === undefined) return action();
    } catch (error) {
      this.failure = fileError('save old content in', storeFolder(), error).message;
    }
    this.options.onFailure(this.failure!);
  }
}

/** The stamp of what is at a path now. */
export function stampAt(path: string): Stamp {
  return stampOf(lstatSync(path, { throwIfNoEntry: false }));
}

function entryOf(path: string, stats: Stats | undefined): Entry {
  if (stats?.isSymbolicLink()) return { kind: 'link', target: readlinkSync(path) };
  if (stats?.isFile()) return { kind: 'file', mode: stats.mode & 0o7777, uid: stats.uid, gid: stats.gid };
  return { kind: stats?.isDirectory() ? 'folder' : 'nothing' };
}
