// The front end for scripts: the guest's console bytes on standard output, and patient keys from standard input.
import { write, writeSync } from 'node:fs';
import { errorCode, fileError } from '../../host-files.js';
import { CR } from '../../keys/text.js';
import { EndOfInput } from '../../runtime/end-of-input.js';
import type { Runner, RunnerStop } from '../../runtime/runner.js';
import type { ByteBuffer } from './byte-buffer.js';
import { noteOpenLine } from '../messages.js';
import type { Notices } from './notices.js';
import { LF, PipedInput } from './piped-input.js';

/** A pipe that is not full takes this much without blocking. */
const SMALL_WRITE = 4096;
const RETRY_MS = 2;
const STILL_POLLING =
  'the program seems to wait for a key while it computes, and the input has ended; it may yet finish, and --max-cycles sets a limit';

/** How a headless run is connected. */
export interface HeadlessOptions {
  /** The console's output, to be sent to standard output. */
  readonly console: ByteBuffer | undefined;
  /** A serial peer that lives in real time. */
  readonly link: { readonly mayChange: boolean } | undefined;
  readonly notices: Notices;
  /** A program that wants more than the input holds gets ^Z. */
  readonly endsWithCtrlZ: boolean;
}

/** Runs until the guest ends, fails, or waits for something that will never come. */
export async function runHeadless(runner: Runner, options: HeadlessOptions): Promise<RunnerStop> {
  const { console, link, notices } = options;
  const { machine, player } = runner;
  const input = new PipedInput(() => runner.wake());
  const output = new StandardOutput(runner);
  const end = new EndOfInput(machine, options.endsWithCtrlZ);
  const nextKeys = (): Uint8Array | undefined =>
    input.hasEnded ? end.nextKey(input.hasGivenKeys) : input.take();
  let hasWarned = false;
  try {
    notices.flush();
    for (;;) {
      const stop = runner.advance();
      if (console?.length && !(await output.write(console.take()))) return { reason: 'ended', cause: 'quit' };
      notices.flush();
      if (stop.reason === 'ended' || stop.reason === 'fault') return stop;

      let mayGetKey = false;
      if (stop.reason === 'waiting') {
        // A key script has the keyboard until it is over or stuck.
        const wantsKey = stop.device === 'keyboard' && !player.isWaitingForClock;
        mayGetKey = wantsKey && !input.hasEnded;
        const keys = wantsKey ? nextKeys() : undefined;
        if (keys) {
          machine.feed(keys);
          continue;
        }
        if (stop.isGuess && input.hasEnded && !hasWarned) {
          hasWarned = true;
          notices.tell(STILL_POLLING);
        }
        const isPeerAwaited = link?.mayChange && (stop.device === 'serial' || machine.io.isPollingSerial);
        if (!mayGetKey && !isPeerAwaited && stop.until === undefined) return stop;
      }
      await runner.rest(stop, mayGetKey || link !== undefined || runner.mhz !== undefined);
    }
  } finally {
    input.close();
  }
}

/** Writes to the descriptor itself: `process.stdout` is slow to set up, and would buffer without limit. */
class StandardOutput {
  private total = 0;

  constructor(private readonly runner: Runner) {}

  /** Returns when the reader has taken the bytes, or false if it has gone or we were told to quit. */
  async write(bytes: Uint8Array): Promise<boolean> {
    this.total += bytes.length;
    const last = bytes.findLast((byte) => byte !== CR);
    if (last !== undefined) noteOpenLine(last !== LF);
    for (let offset = 0; offset < bytes.length;) {
      if (this.runner.isQuitting) return false;
      try {
        offset +=
          this.total <= SMALL_WRITE
            ? writeSync(1, bytes, offset)
            : await this.writeInBackground(bytes, offset);
      } catch (error) {
        const code = errorCode(error);
        if (code === 'EPIPE' || code === 'ECONNRESET') return false;
        if (code !== 'EAGAIN') throw fileError('write to', 'standard output', error);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
    return true;
  }

  /** A stalled reader must not keep signals from being handled. */
  private async writeInBackground(bytes: Uint8Array, offset: number): Promise<number> {
    const { runner } = this;
    let result: { error: Error | null; count: number } | undefined;
    write(1, bytes, offset, bytes.length - offset, null, (error, count) => {
      result = { error, count };
      runner.wake();
    });
    while (!result && !runner.isQuitting) await runner.nextWake();
    if (result?.error) throw result.error;
    return result?.count ?? 0;
  }
}
