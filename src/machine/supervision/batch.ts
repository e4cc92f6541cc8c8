// Follows a batch through the calls that are made on its queue, $$$.SUB, which holds the commands last first.
//
// A CCP, or XSUB, takes a command by reading the last record and then shortening the file: by closing it with a
// lower record count, by truncating it, or by deleting it if that record was the only one. A batch has been given up
// if the prompt comes back while commands are left, or after the queue was deleted while a command was running.
import { BATCH_FILE, fcbName } from '../../disk/names.js';
import { BDOS, hasTrait } from '../../system/bdos-functions.js';
import { printable, latin1Text } from '../../text.js';
import type { Selection } from '../family/family.js';
import { readBytes } from '../memory.js';

const [NEW_NAME, RECORD_COUNT, NEXT_RECORD, RANDOM_RECORD] = [16, 15, 32, 33];

/** A command of a batch. SUBMIT has dropped comments by then, so `number` counts commands. */
export interface BatchLine {
  readonly number: number;
  readonly text: string;
}

/** A batch that is running, as plain data that is replaced and never changed. */
export interface Batch {
  /** The last command that the CCP has taken, and where it found the queue. */
  readonly line?: BatchLine & Selection;
  /** Whether the CCP has yet to come back for the next command. */
  readonly isInLine: boolean;
  /** How many commands are still in the queue. */
  readonly left: number;
  /** The record that has just been read from the queue, and the address that it was read to. */
  readonly read?: { readonly record: number; readonly dma: number };
  readonly deletedBy?: 'ccp' | 'program';
}

/** A batch that stopped early. It is `lost` if the CCP no longer found its queue. */
export interface AbandonedBatch {
  readonly line: BatchLine;
  readonly cause: 'ccp' | 'program' | 'lost';
}

/** A call with an FCB in DE. `drive` and `user` say where that leads. */
export interface FileCall extends Selection {
  readonly number: number;
  readonly de: number;
  readonly dma: number;
  readonly fromCcp: boolean;
}

/** A batch that has yet to run its first command. */
export const NEW_BATCH: Batch = { isInLine: false, left: 0 };

/** Whether a function that takes an FCB is being called on a $$$.SUB, or renames a file to that. */
export function namesQueue(number: number, de: number, memory: Uint8Array): boolean {
  const name = de + 1 + (number === BDOS.rename ? NEW_NAME : 0);
  return (memory[name] & 0x7f) === BATCH_FILE.charCodeAt(0) && fcbName(memory, name) === BATCH_FILE;
}

/** The batch as such a call leaves it. With no batch running, only the finishing of a queue starts one. */
export function batchAfter(before: Batch | undefined, call: FileCall, memory: Uint8Array): Batch | undefined {
  const { number, de, dma, drive, user, fromCcp } = call;
  const { read, ...batch } = before ?? NEW_BATCH;
  const { line } = batch;
  if (line && !fromCcp && (drive !== line.drive || user !== line.user)) return before;
  if (!before && !fromCcp && !hasTrait(number, 'finishes-file')) return undefined;
  if (number === BDOS.read || number === BDOS.readRandom) {
    return {
      ...batch,
      read: { record: memory[de + (number === BDOS.read ? NEXT_RECORD : RANDOM_RECORD)], dma },
    };
  }

  const count = number === BDOS.delete ? 0 : memory[de + RECORD_COUNT];
  const isShortened =
    number === BDOS.truncate || ((number === BDOS.close || number === BDOS.delete) && count === read?.record);
  if (read && isShortened) {
    if (!fromCcp) return { ...batch, left: read.record };
    const text = printable(latin1Text(readBytes(memory, read.dma + 1, memory[read.dma] & 0x7f)));
    return {
      line: { number: (line?.number ?? 0) + 1, text, drive, user },
      isInLine: true,
      left: read.record,
    };
  }
  if (number === BDOS.open && fromCcp) return { ...batch, isInLine: false };
  if (number === BDOS.delete && batch.isInLine) return { deletedBy: fromCcp ? 'ccp' : 'program', ...batch };
  // A SUBMIT within a batch may delete the queue only to write another.
  return number === BDOS.make || number === BDOS.rename ? { line, isInLine: batch.isInLine, left: 0 } : batch;
}

/** For a CCP that has come to its prompt: how the batch was given up, if it was. */
export function abandonmentOf({ line, left, deletedBy }: Batch): AbandonedBatch | undefined {
  return line && (deletedBy || left > 0) ? { line, cause: deletedBy ?? 'lost' } : undefined;
}
