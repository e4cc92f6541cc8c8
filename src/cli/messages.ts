// Our own messages, which go to standard error, and the exit statuses that go with them.
import { fstatSync, writeSync } from 'node:fs';
import { InputError, messageOf } from '../errors.js';
import { errorCode, fileError } from '../host-files.js';

/** The command's exit statuses. */
export const EXIT = { success: 0, finding: 1, badInput: 2, guestFailed: 3, internalError: 70 } as const;

let isWatchingOutput = false;
let isLineOpen = false;

/** Notes whether the guest's output has stopped in the middle of a line. */
export function noteOpenLine(isOpen: boolean): void {
  isLineOpen = isOpen;
}

/** Prints one line on standard error. */
export function report(message: string): void {
  printError([`cpm: ${message}`]);
}

/** Prints some lines that belong to the last report. */
export function reportDetails(lines: readonly string[]): void {
  printError(lines.map((line) => `  ${line}`));
}

function printError(lines: readonly string[]): void {
  try {
    const freshLine = isLineOpen && sharesLines() ? '\n' : '';
    isLineOpen = false;
    writeSync(2, freshLine + lines.map((line) => `${line.replace(/[\0-\x1f\x7f-\x9f]+/g, ' ')}\n`).join(''));
  } catch {
    // The terminal has gone, and there is nowhere left to say so.
  }
}

/** Whether standard error ends up where standard output does: in the same file, or by a pipe on the same terminal. */
function sharesLines(): boolean {
  const [output, errors] = [fstatSync(1), fstatSync(2)];
  return (
    (output.dev === errors.dev && output.ino === errors.ino) ||
    (output.isFIFO() && errors.isCharacterDevice())
  );
}

/** Reports what was thrown, and sets the exit status. */
export function reportFailure(error: unknown): void {
  const isUsers = error instanceof InputError;
  report(isUsers ? error.message : `internal error: ${messageOf(error)}; CPM_DEBUG=1 shows where`);
  if (isUsers && error.details) reportDetails(error.details());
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

/** Words as one line for a shell. */
export function shellLine(words: readonly string[]): string {
  const quote = (word: string): string =>
    process.platform === 'win32' ? `"${word.replaceAll('"', '""')}"` : `'${word.replaceAll("'", "'\\''")}'`;
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : quote(word))).join(' ');
}
