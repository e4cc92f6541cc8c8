// What a live run comes to: its message, its exit status and its JSON.
import { writeSync } from 'node:fs';
import { hexWord } from '../../hex.js';
import { errorCode, fileError, pause } from '../../host-files.js';
import type { Machine } from '../../machine/machine.js';
import type { BatchLine } from '../../machine/supervision/batch.js';
import { FIRST_FAILURE_CODE, type RunOutcome } from '../../machine/supervision/outcome.js';
import { type RunEnd, type BatchAwareEnd, describeLine } from '../../runtime/run-end.js';
import { EXIT, report } from '../messages.js';

/** The console's bytes are turned into JSON this many at a time. */
const CHUNK = 1 << 20;
const RETRY_MS = 2;

/** All that is known when a run is over. */
export interface RunReport {
  readonly end: BatchAwareEnd | (Omit<RunEnd, 'kind'> & { readonly kind: 'output-limit' });
  readonly outcome: RunOutcome;
  /** What messages are about: the program, or the command of `-c`. */
  readonly subject: string | undefined;
  /** The line that `--fail-on` has matched. */
  readonly failureText: string | undefined;
  /** The program waits for a key, and was sent no ^Z. */
  readonly wantsEof: boolean;
}

/** Says what went wrong, if anything did, and sets the exit status. */
export function conclude(
  { end, outcome, subject, failureText, wantsEof }: RunReport,
  driveErrors: readonly string[],
): void {
  const about = (line: BatchLine | undefined, message: string): string =>
    [line ? describeLine(line) : subject, message].filter((part) => part !== undefined).join(': ');
  const { returnCode, fault } = outcome.results;
  const unreported = driveErrors.filter((message) => message !== fault?.driveFailure);
  for (const message of unreported) report(message);
  const advice = end.kind === 'waiting' && wantsEof ? '; for a filter, --eof sends ^Z' : '';
  const failure = returnCode && returnCode.code >= FIRST_FAILURE_CODE ? returnCode : undefined;
  if (failure) {
    const { line, code, isFirst } = failure;
    const who = line || isFirst ? 'the program' : subject ? 'a program that it ran' : 'a program';
    report(about(line, `${who} failed, with return code ${hexWord(code)}h`));
  }
  if (failureText !== undefined) {
    report(about(undefined, `printed "${failureText}", which --fail-on counts as a failure`));
  }
  if (end.kind === 'batch-abandoned') report(end.message);
  else if (end.failed) report(about(outcome.batchLine, end.message + advice));

  if (end.failed) process.exitCode = EXIT.guestFailed;
  else if (unreported.length > 0) process.exitCode = EXIT.badInput;
  else if (failure || failureText !== undefined) process.exitCode = EXIT.finding;
}

/** Prints the result as JSON, and returns only when all of it is out, because a signal may end the process next. */
export function printResult(
  machine: Machine,
  { end, outcome, failureText }: RunReport,
  console: Uint8Array,
): void {
  const result = {
    exitStatus: process.exitCode ?? EXIT.success,
    end: end.kind,
    message: end.message,
    returnCode: outcome.results.returnCode?.code ?? null,
    ...(failureText !== undefined && { failureText }),
    system: machine.system.name,
    patches: machine.patches.map(({ name }) => name),
    tstates: machine.tstates,
    console: '',
    lookahead: machine.lookahead ?? null,
  };
  const [before, after] = JSON.stringify(result, null, 2).split(/(?<=^ {2}"console": ")/m);
  const bytes = Buffer.from(console.buffer, console.byteOffset, console.length);
  try {
    writeWhole(before);
    for (let start = 0; start < bytes.length; start += CHUNK) {
      writeWhole(JSON.stringify(bytes.toString('latin1', start, start + CHUNK)).slice(1, -1));
    }
    writeWhole(`${after}\n`);
  } catch (error) {
    if (errorCode(error) !== 'EPIPE') throw fileError('write to', 'standard output', error);
  }
}

function writeWhole(text: string): void {
  const bytes = Buffer.from(text);
  for (let offset = 0; offset < bytes.length;) {
    try {
      offset += writeSync(1, bytes, offset);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      pause(RETRY_MS);
    }
  }
}
