// Lists the timings of some keys as tasks, each of which tries one timing and goes back to a snapshot.
//
// A timing presses the keys in order, in one or more bursts, each at a poll or when the program waits.
// Timings of one burst come first, then those of two, and so on, so a small budget covers the simple ones.
import { PollCounter } from '../../keys/poll-counter.js';
import type { KeyAction } from '../../keys/script.js';
import { describeCall, isFault } from '../../keys/story.js';
import type { OsCall } from '../../machine/events.js';
import { describeEnd, type RunEnd } from '../../runtime/run-end.js';
import type { RunnerStop } from '../../runtime/runner.js';
import { Trial, type Experiment } from '../experiment.js';
import type { Plan, Task } from '../tasks.js';
import { FollowingAllowance } from './following-allowance.js';
import { KeyboardWatch } from './keyboard-watch.js';
import { cachedDrives, type SectorCache } from './sector-cache.js';
import type { MapRow } from './timing-map.js';
import { WHEN_WAITING, faultIn, followFault, type Burst, type Found } from './timing.js';

/** The clock is read between slices. */
const SLICE = 5_000_000;
/** Once the same call has polled this often with no output or key between, only its 32nd, 64th and so on are tried. */
const QUIET_POLLS = 16;
const NO_POLLS: Readonly<Partial<Record<string, number>>> = {};

/** How far the list of timings has got. */
export interface Position {
  /** The points tried in the run without keys, and the repeats of quiet polls that were passed over. */
  points: number;
  pointsSkipped: number;
  /** Every timing of up to this many bursts was tried. */
  burstsCovered: number;
  /** Whether there was nothing left to try. */
  complete: boolean;
  /** How the run without keys ended, if the search got that far. */
  baseline: RunEnd | null;
  /** Whether that was in a BDOS call that hung or crashed. */
  hang: boolean;
}

/** What came of one timing. */
export interface Outcome {
  readonly verdict: 'clean' | 'keys-left' | 'faulty';
  readonly found?: Found;
  /** What it took to follow the fault to its end. */
  readonly following?: { readonly site: string; readonly share: number };
}

/** A task with no outcome only gives the search a chance to stop. */
export interface TimingResult {
  readonly position: Position;
  /** Where the timing's first keys are pressed. */
  readonly start: Pick<MapRow, 'point' | 'tstate'>;
  /** A `repeat` is a timing that need not be run, since it leads to the same state as the one before it. */
  readonly outcome?: Outcome | 'repeat';
}

/** What to try. */
export interface TimingSettings {
  readonly keys: Uint8Array;
  /** If so, the first fault is all that matters, and what comes of it does not. */
  readonly stopAtFirstFault: boolean;
  /** When to give up a timing, by `wallClock`. */
  readonly deadline: number;
}

/** All that another thread needs. */
export interface TimingInput extends TimingSettings {
  /** The cache stands in for its drives. */
  readonly experiment: Experiment;
  readonly cache: SectorCache;
}

/** Milliseconds, on which all threads agree. */
export function wallClock(): number {
  return performance.timeOrigin + performance.now();
}

/** The timings, for another thread. */
export const TIMINGS: Plan<TimingInput, TimingResult> = {
  name: 'timings',
  tasks(input) {
    const experiment = { ...input.experiment, drives: cachedDrives(input.cache) };
    return new TimingTasks(experiment, input, () => wallClock() >= input.deadline).list();
  },
};

type Tasks<Return = void> = Generator<Task<TimingResult>, Return>;

/** One machine's way through the timings. The experiment's own script is a prelude: they begin where it ends. */
export class TimingTasks {
  private readonly position: Position = {
    points: 0,
    pointsSkipped: 0,
    burstsCovered: 0,
    complete: false,
    baseline: null,
    hang: false,
  };
  private readonly trial: Trial;
  private readonly polls: PollCounter;
  private readonly keyboard: KeyboardWatch;
  private readonly allowance = new FollowingAllowance();
  /** What the machine is being run towards. */
  private goal: 'next-point' | 'settled-keys' | 'end' = 'next-point';
  private hasFault = false;
  /** By call and caller. Replaced and never changed, so a checkpoint can share it. */
  private quietPolls = NO_POLLS;
  private start: TimingResult['start'] = { point: 'the start', tstate: 0 };

  /** A timing is given up once `isOver`. */
  constructor(
    experiment: Experiment,
    private readonly settings: TimingSettings,
    private readonly isOver: () => boolean,
  ) {
    this.trial = new Trial(experiment, (entry) => {
      this.quietPolls = NO_POLLS;
      if (!isFault(entry) || this.hasFault) return;
      this.hasFault = true;
      machine.pause();
    });
    const { machine } = this.trial;
    this.polls = new PollCounter(machine, (call) => this.isWorthStopping(call) && machine.pause());
    this.keyboard = new KeyboardWatch(machine);
    machine.on(['output'], () => (this.quietPolls = NO_POLLS));
  }

  /** The last task says that the list is complete. */
  *list(): Tasks {
    const { keys } = this.settings;
    // Going back to the first point, and not to the start, plays the prelude only once.
    const first = yield* this.toNextPoint();
    const restart = this.checkpoint();
    for (let bursts = 1; bursts <= keys.length; bursts++) {
      restart();
      yield* this.explore(first, [], keys, bursts);
      this.position.burstsCovered = bursts;
    }
    this.position.complete = true;
    yield this.task();
  }

  private get isFirstPass(): boolean {
    return this.position.burstsCovered === 0;
  }

  private task(attempt?: () => TimingResult['outcome']): Task<TimingResult> {
    return () => ({ position: { ...this.position }, start: this.start, outcome: attempt?.() });
  }

  /** From the stop that the machine is at, lists each way to press `keys` in exactly this many bursts. */
  private *explore(from: RunnerStop, pressed: readonly Burst[], keys: Uint8Array, bursts: number): Tasks {
    const { trial, position, keyboard } = this;
    const { machine, player } = trial;
    let stop = from;
    for (let isFirst = true; !this.hasFault; isFirst = false, stop = yield* this.toNextPoint()) {
      const isPoll = stop.reason === 'breakpoint';
      if (!isPoll && !(stop.reason === 'waiting' && stop.device === 'keyboard' && player.isFinished)) break;
      const when: KeyAction = isPoll ? { kind: 'at-poll', count: this.polls.count } : WHEN_WAITING;
      const isRepeat = isPoll && !isFirst && !keyboard.mayHaveSeenKeys;
      if (this.isFirstPass) position.points++;
      if (pressed.length === 0) this.start = this.describePoint(isPoll);
      if (bursts > 1) yield* this.split(pressed, { when, keys }, bursts);
      else if (isRepeat) yield this.task(() => 'repeat');
      else yield this.task(() => this.attempt(pressed, { when, keys }));
      if (!isPoll) break;
      keyboard.restart();
    }
    if (pressed.length > 0 ? this.hasFault || trial.hang : this.hasFault && this.isFirstPass) {
      yield this.task(() => this.judge(pressed, stop));
    } else if (this.isFirstPass) {
      position.baseline = describeEnd(stop, machine, player);
      position.hang = trial.hang !== undefined;
    }
  }

  /** Lists each way to press some of the keys now, and the rest in the bursts that are left. */
  private *split(pressed: readonly Burst[], { when, keys }: Burst, bursts: number): Tasks {
    const goBack = this.checkpoint();
    for (let size = 1; size <= keys.length - (bursts - 1); size++) {
      yield this.task();
      const burst = { when, keys: keys.subarray(0, size) };
      this.trial.machine.type(burst.keys);
      yield* this.explore(yield* this.toNextPoint(), [...pressed, burst], keys.subarray(size), bursts - 1);
      goBack();
    }
  }

  private *toNextPoint(): Tasks<RunnerStop> {
    for (;;) {
      this.goal = 'next-point';
      const stop = this.trial.run(SLICE);
      if (stop.reason !== 'budget') return stop;
      yield this.task();
    }
  }

  private describePoint(isPoll: boolean): TimingResult['start'] {
    const { machine, ledger } = this.trial;
    const moment = isPoll ? `poll ${this.polls.count}` : 'waiting';
    return {
      point: ledger.call ? `${moment}, ${describeCall(ledger.call)}` : moment,
      tstate: machine.tstates,
    };
  }

  /** Presses a timing's last burst, and leaves the machine as it was. */
  private attempt(pressed: readonly Burst[], last: Burst): Outcome | undefined {
    const goBack = this.checkpoint();
    this.trial.machine.type(last.keys);
    this.goal = 'settled-keys';
    let stop: RunnerStop = { reason: 'budget' };
    while (stop.reason === 'budget' && !this.isOver()) stop = this.trial.run(SLICE);
    const outcome = stop.reason === 'budget' ? undefined : this.judge([...pressed, last], stop);
    goBack();
    return outcome;
  }

  private judge(timing: readonly Burst[], stop: RunnerStop): Outcome {
    const { trial } = this;
    if (!this.hasFault && !trial.hang) {
      return { verdict: trial.ledger.isSettled ? 'clean' : 'keys-left' };
    }
    const isRunning = stop.reason === 'breakpoint';
    const following = isRunning ? this.follow() : undefined;
    const fault = isRunning && !following ? undefined : faultIn(trial);
    return { verdict: 'faulty', found: fault && { timing, fault }, following };
  }

  /** Runs on to see what comes of a fault, if that can be afforded. */
  private follow(): Outcome['following'] {
    const { fate, call } = this.trial.ledger.entries.find(isFault)!;
    const site = `${fate} ${call?.caller} ${call?.registers.sp}`;
    if (!this.allowance.covers(site)) return undefined;
    this.goal = 'end';
    const share = this.settings.stopAtFirstFault ? 0 : followFault(this.trial).share;
    this.allowance.spend(site, share);
    return { site, share };
  }

  private isWorthStopping({ layer, number, caller }: OsCall): boolean {
    if (this.goal !== 'next-point') return this.goal === 'settled-keys' && this.trial.ledger.isSettled;
    if (!this.trial.player.isFinished) return false;
    const site = `${layer} ${number} ${caller}`;
    const count = (this.quietPolls[site] ?? 0) + 1;
    this.quietPolls = { ...this.quietPolls, [site]: count };
    const isTried = count <= QUIET_POLLS || (count & (count - 1)) === 0;
    if (!isTried && this.isFirstPass) this.position.pointsSkipped++;
    return isTried;
  }

  private checkpoint(): () => void {
    const { trial, hasFault, quietPolls } = this;
    const { hang } = trial;
    const parts = [trial.checkpoint(), this.polls.checkpoint(), this.keyboard.checkpoint()];
    return () => {
      for (const restore of parts) restore();
      trial.hang = hang;
      this.hasFault = hasFault;
      this.quietPolls = quietPolls;
    };
  }
}
