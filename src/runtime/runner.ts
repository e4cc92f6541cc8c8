// Runs a machine against the wall clock, in slices short enough to keep a front end responsive.
//
// A front end loops: `const stop = runner.advance()`, act on it, `await runner.rest(stop)`.
import type { Machine } from '../machine/machine.js';
import type { Stop } from '../machine/stop.js';
import { linger } from '../keys/linger.js';
import { KeyPlayer } from '../keys/player.js';

const SLICE_MS = 4;
const PACED_SLICE_MS = 20;
const SMALLEST_SLICE = 10_000;
const FIRST_SLICE = 1_000_000;
/** A machine that has fallen further behind the wall clock than this does not try to catch up. */
const LAG_LIMIT_MS = 40;
/** How long a guest that seems to wait sleeps between two slices, and how long a pipe gets to bring it keys. */
const DOZE_MS = 500;
/** A person's wait is one turn of the guest's loop for each of these, and starts again at so many turns. */
const LINGER_TURN_MS = 4;
const LINGER_TURNS = 2039;
/** The longest delay that a timer takes. */
const TIMER_LIMIT_MS = 2 ** 31 - 1;

/** The speed that most CP/M games were written for. */
export const GAME_MHZ = 4;

/** Why a slice ended: as a machine's run does, or for a reason of the host's. */
export type RunnerStop =
  | Stop
  | { readonly reason: 'ended'; readonly cause: 'quit' | 'prompt' }
  | { readonly reason: 'fault'; readonly cause: 'max-cycles'; readonly message: string };

/** How to run. */
export interface RunnerOptions {
  readonly player?: KeyPlayer;
  /** The speed to keep to. Without one, as fast as possible. */
  readonly mhz?: number;
  readonly maxCycles?: number;
  /** A person is at the keyboard, and the guest is to feel how long they take. */
  readonly isAttended?: boolean;
  /** Asked after each slice: whether the commands that the host has given to the prompt are over. */
  readonly areCommandsOver?: () => boolean;
  /** Called after each slice, to pass on what the guest has sent. What it throws comes out of `advance`. */
  readonly afterSlice?: () => void;
}

/** The stop for a guest that has used up `--max-cycles`. */
export function outOfCycles(maxCycles: number): RunnerStop {
  return {
    reason: 'fault',
    cause: 'max-cycles',
    message: `still running after ${maxCycles} T-states (--max-cycles)`,
  };
}

/** Paces a machine, and sleeps while it waits. */
export class Runner {
  readonly player: KeyPlayer;
  /** The speed to keep to, which may be changed at any time. Without one, as fast as possible. */
  mhz: number | undefined;
  private slice = FIRST_SLICE;
  /** The wall time up to which the machine has lived. */
  private livedUntil = 0;
  /** Whether `quit` has been called. */
  isQuitting = false;
  private isWoken = false;
  /** The wall time since which the guest has waited for a key. */
  private waitingSince: number | undefined;
  private endRest: (() => void) | undefined;

  constructor(
    readonly machine: Machine,
    private readonly options: RunnerOptions = {},
  ) {
    this.player = options.player ?? new KeyPlayer(machine);
    this.mhz = options.mhz;
  }

  /** Takes up a snapshot's speed, where null is unlimited, unless the runner was given a speed of its own. */
  adoptSpeed(mhz: number | null | undefined): void {
    if (mhz !== undefined && this.options.mhz === undefined) this.mhz = mhz ?? undefined;
  }

  /** Whether the guest is being run slowly, because it computes while it waits for a person's key. */
  get isDozing(): boolean {
    return (this.options.isAttended ?? false) && this.player.isFinished && this.machine.io.seemsToWait;
  }

  /** Call this just before a person's key is given to the guest. It passes on how long the guest has waited. */
  noteArrival(): void {
    const { waitingSince, machine } = this;
    if (waitingSince === undefined || !this.options.isAttended || this.isWoken) return;
    this.waitingSince = undefined;
    linger(machine, Math.floor((now() - waitingSince) / LINGER_TURN_MS) % LINGER_TURNS);
  }

  /** Runs one slice, of at most `limit` T-states. */
  advance(limit = Infinity): RunnerStop {
    const { machine, mhz } = this;
    const { maxCycles = Infinity, afterSlice } = this.options;
    if (this.isQuitting) return { reason: 'ended', cause: 'quit' };
    if (machine.tstates >= maxCycles) return outOfCycles(maxCycles);
    this.isWoken = false;

    const startedAt = now();
    const before = machine.tstates;
    const paced = mhz === undefined ? Infinity : Math.ceil(mhz * 1000 * PACED_SLICE_MS);
    const stop = this.player.run(Math.min(limit, this.slice, paced, maxCycles - before));
    const spent = machine.tstates - before;
    const elapsed = now() - startedAt;
    afterSlice?.();

    // Growth is slow, because code that calls the host costs far more for each T-state than code that does not.
    if (elapsed > SLICE_MS) this.slice = Math.max(SMALLEST_SLICE, Math.floor((spent * SLICE_MS) / elapsed));
    else if (spent >= this.slice) this.slice = Math.ceil(this.slice * 1.25);
    if (spent > 0) {
      this.livedUntil = Math.max(this.livedUntil, startedAt - LAG_LIMIT_MS) + (mhz ? spent / mhz / 1000 : 0);
    }
    return this.options.areCommandsOver?.() ? { reason: 'ended', cause: 'prompt' } : stop;
  }

  /**
   * Sleeps for as long as the stop calls for, or until `wake`. A timed wait takes its time on the wall
   * clock if `inRealTime`, and otherwise none. After a breakpoint, a fault or an end, only `wake` ends it.
   */
  async rest(stop: RunnerStop, inRealTime = true): Promise<void> {
    const isKeyAwaited = stop.reason === 'waiting' && stop.device === 'keyboard' && stop.until === undefined;
    this.waitingSince = isKeyAwaited ? (this.waitingSince ?? now()) : undefined;
    if (stop.reason === 'waiting' && stop.isGuess) return this.sleep(inRealTime ? DOZE_MS : 0);
    if (stop.reason === 'budget') {
      return this.sleep(this.isDozing ? DOZE_MS : this.mhz === undefined ? 0 : this.livedUntil - now());
    }
    if (stop.reason !== 'waiting' || stop.until === undefined) {
      await this.sleep(Infinity);
      this.livedUntil = now();
      return;
    }
    const { machine } = this;
    // Input may have ended the wait. Time must not pass before the guest has seen it, or a replay would differ.
    if (this.isWoken) return this.sleep(0);
    if (!inRealTime) {
      machine.idle(stop.until);
      return this.sleep(0);
    }
    const perMillisecond = machine.clockHz / 1000;
    const lived = Math.min(
      stop.until - machine.tstates,
      Math.max(0, now() - this.livedUntil) * perMillisecond,
    );
    machine.idle(machine.tstates + lived);
    this.livedUntil += lived / perMillisecond;
    return this.sleep((stop.until - machine.tstates) / perMillisecond);
  }

  /** Ends a rest, because something has happened that the guest or the front end should see. */
  wake(): void {
    this.isWoken = true;
    this.endRest?.();
  }

  /** Waits for the next `wake`, and leaves it to end the next rest as well. */
  async nextWake(): Promise<void> {
    await new Promise<void>((resolve) => (this.endRest = resolve));
  }

  /** Makes the next slice end the run. */
  quit(): void {
    this.isQuitting = true;
    this.wake();
  }

  /** Sleeps until the time is up or `wake` is called, and at least lets other work run. */
  private sleep(milliseconds: number): Promise<void> {
    if (milliseconds <= 0 || this.isWoken) {
      this.isWoken = false;
      return new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(() => resolve()));
    }
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.endRest?.(), Math.min(Math.ceil(milliseconds), TIMER_LIMIT_MS));
      this.endRest = () => {
        clearTimeout(timer);
        this.endRest = undefined;
        this.isWoken = false;
        resolve();
      };
    });
  }
}

/** Milliseconds. Under Node, `performance` would cost a module load at start-up. */
function now(): number {
  return globalThis.process ? globalThis.process.uptime() * 1000 : performance.now();
}
