// The format of a journal, which holds what one run has changed.
//
// A journal is lines of JSON: a header, and then records. A record with a `length` is followed by so many bytes of old
// content, and their checksum in four bytes. Each record is written before the change that it describes, so a run that is killed leaves nothing out.
import type { Stats } from 'node:fs';

export const JOURNAL_FORMAT = 'cpm-lab undo';
export const JOURNAL_VERSION = 1;

/** The first line. */
export interface JournalHeader {
  readonly format: typeof JOURNAL_FORMAT;
  readonly version: number;
  /** Where the run was started. */
  readonly folder: string;
  readonly command: string;
  /** For a run of `cpm undo`: the run that it takes back. */
  readonly undoes?: string;
}

/** Milliseconds since 1970, and then the host's monotonic clock, which orders parallel runs within a millisecond. */
export type Moment = readonly [wall: number, monotonic: number];

/** What was at a path. A file's content follows its record. */
export type Entry =
  | { readonly kind: 'nothing' | 'folder' }
  | { readonly kind: 'link'; readonly target: string }
  | { readonly kind: 'file'; readonly mode: number; readonly uid: number; readonly gid: number };

/** A size and a time of modification, by which a change that cpm did not make is noticed. Empty for no file. */
export type Stamp = string;

/** The fields of a record about a path. `left` is absent while the file is still being written. */
interface OnPath {
  readonly path: string;
  readonly at: Moment;
  readonly found: Stamp;
  readonly left?: Stamp;
}

/** Whose work a kept file holds, so that their runs can still be undone, last first. */
export interface KeptWork {
  /** Where the file was, and until when. */
  readonly from: string;
  readonly until: Moment;
  /** The runs that had changed it there, oldest first. */
  readonly changes: readonly { readonly run: string; readonly at: Moment }[];
  /** Whether another program had changed it before any of them. */
  readonly hasOutsideChange: boolean;
}

/** A record about a path. */
export type PathRecord =
  /** What is at the path is about to be replaced or removed. `before` is absent if the run has saved it already. */
  | (OnPath & { readonly type: 'replace'; readonly before?: Entry; readonly length?: number })
  /** A file of this size is about to be changed in place. `bytes` records follow. */
  | (OnPath & { readonly type: 'edit'; readonly size: number })
  /** The stamp is changing, but nothing more needs to be saved. */
  | (OnPath & { readonly type: 'stamp' })
  /** An undo has taken back every change to the path from the moment `since` on. */
  | (OnPath & { readonly type: 'undone'; readonly since: Moment })
  /** An undo has taken back the changes of the run `only`, and no others, in a file that runs share entry by entry. */
  | (OnPath & { readonly type: 'undone-alone'; readonly only: string })
  /** An undo has put a file here to keep it. */
  | (OnPath & { readonly type: 'kept'; readonly work: KeptWork });

/** Any record. */
export type JournalRecord =
  | PathRecord
  /** Old bytes of the file of the journal's `edit` record with this number, counted from 0. */
  | { readonly type: 'bytes'; readonly edit: number; readonly position: number; readonly length: number }
  /** The run is still writing to the files that it has open. This moves the journal's own time of modification. */
  | { readonly type: 'alive' };

/** The present. */
export function momentNow(): Moment {
  return [Date.now(), Number(process.hrtime.bigint() / 1000n)];
}

/** Below 0 if the first is earlier, as `sort` wants it. */
export function compareMoments(a: Moment, b: Moment): number {
  return a[0] - b[0] || a[1] - b[1];
}

/** The stamp of what has this status. A folder's own time moves with its files, and means nothing. */
export function stampOf(stats: Stats | undefined): Stamp {
  return !stats ? '' : stats.isDirectory() ? 'folder' : `${stats.size}@${stats.mtimeMs}`;
}

/** The time of modification in a stamp. It is NaN if there is none. */
export function timeOf(stamp: Stamp): number {
  return Number(stamp.split('@')[1]);
}

/** The bytes in a checksum. */
export const CHECKSUM_SIZE = 4;

/** Adds bytes to a checksum. Only the last piece may have a length that four does not divide. */
export function checksumOf(bytes: Uint8Array, before = 0): number {
  // Node's own checksums would take longer to load than this takes for a usual file.
  const words = new Int32Array((bytes.length + 3) >> 2);
  new Uint8Array(words.buffer).set(bytes);
  let sum = before;
  for (let index = 0; index < words.length; index++) {
    sum = Math.imul(((sum << 5) | (sum >>> 27)) ^ words[index], 0x9e3779b1);
  }
  return sum;
}
