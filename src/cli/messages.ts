// Our own messages, which go to standard error, and the exit statuses that go with them.
import { writeSync } from 'node:fs';
import { InputError, messageOf } from '../errors.js';
import { errorCode, fileError } from '../host-files.js';

/** The command's exit statuses. */
export const EXIT = { success: 0, finding: 1, badInput: 2, guestFailed: 3, internalError: 70 } as const;

let isWatchingOutput = false;

/** Prints one line on standard error. */
export function report(message: string): void {
  try {
    writeSync(2, `cpm: ${message.replace(/[\0-\x1f\x7f-\x9f]+/g, ' ')}\n`);
  } catch {
    // The terminal has gone, and there is nowhere left to say so.
  }
}

/** Reports what was thrown, and sets the exit status. */
export function reportFailure(error: unknown): void {
  const isUsers = error instanceof InputError;
  report(isUsers ? error.message : `internal error: ${messageOf(error)}; CPM_DEBUG=1 shows where`);
  if (!isUsers && process.env.CPM_DEBUG) console.error(error);
  process.exitCode = isUsers ? EXIT.badInput : EXIT.internalError;
}

/** Reports a failed write to standard output, but not a closed pipe: `cpm patch list | head` is no failure. */
export function watchStandardOutput(): void {
  if (isWatchingOutput) return;
  isWatchingOutput = true;
  let isFirst = true;
  process.stdout.on('error', (error) => {
    if (isFirst && errorCode(error) !== 'EPIPE') {
      reportFailure(fileError('write to', 'standard output', error));
    }
    isFirst = false;
  });
}

/** Whether `process.stdout` is in use, whose errors come late. */
export function usesStandardOutput(): boolean {
  return isWatchingOutput;
}

/** Prints a value on standard output as JSON. */
export function printJson(value: unknown): void {
  watchStandardOutput();
  console.log(JSON.stringify(value, null, 2));
}

/** Passes notices to standard error, or to a front end that has the screen. */
export class Notices {
  private listener: ((message: string) => void) | undefined;
  private readonly held: string[] = [];

  /** With `holdBack`, notices wait for a listener, or for `release`. */
  constructor(private holdBack = false) {}

  /** Tells the user something. */
  readonly tell = (message: string): void => {
    if (this.listener) this.listener(message);
    else if (this.holdBack) this.held.push(message);
    else report(message);
  };

  /** Sends notices to a listener until the returned function is called. */
  readonly listen = (listener: (message: string) => void): (() => void) => {
    this.listener = listener;
    this.held.splice(0).forEach((message) => listener(message));
    return () => (this.listener = undefined);
  };

  /** Goes back to standard error. */
  release(): void {
    this.listener = undefined;
    this.holdBack = false;
    this.held.splice(0).forEach(report);
  }
}
