// Has the timings of some keys tried against a program, and adds up what comes of them until the budget runs out.
import type { Experiment } from '../experiment.js';
import { runAlone, type RunWork } from '../tasks.js';
import { FollowingAllowance } from './following-allowance.js';
import type { SectorCache } from './sector-cache.js';
import { TimingMap } from './timing-map.js';
import {
  TIMINGS,
  TimingTasks,
  wallClock,
  type Outcome,
  type Position,
  type TimingResult,
} from './timing-tasks.js';
import { isWorse, type Fault, type Found } from './timing.js';

/** When to stop looking. */
export interface HuntBudget {
  readonly timings?: number;
  readonly seconds?: number;
}

/** How much a search has covered. */
export interface Coverage extends Position {
  timings: number;
  /** Timings in which a key was missed or came out of order, or the BDOS hung. */
  faulty: number;
  /** Those by what came of it. The rest had a key missed or overtaken, and were not followed further. */
  faults: Record<Fault, number>;
  /** Timings without a fault in which the program never took all of its keys. */
  withKeysLeft: number;
  seconds: number;
}

/** How to search. */
export interface SearchSettings {
  readonly keys: Uint8Array;
  readonly budget: HuntBudget;
  readonly stopAtFirstFault: boolean;
  /** What has been read of the experiment's drives. */
  readonly cache: SectorCache;
  readonly onProgress?: (coverage: Readonly<Coverage>) => void;
  readonly runWork?: RunWork;
}

/** One search. */
export class TimingSearch {
  readonly coverage: Coverage = {
    timings: 0,
    faulty: 0,
    faults: { delayed: 0, reordered: 0, lost: 0, hang: 0 },
    withKeysLeft: 0,
    points: 0,
    pointsSkipped: 0,
    burstsCovered: 0,
    complete: false,
    baseline: null,
    hang: false,
    seconds: 0,
  };
  readonly map = new TimingMap();
  /** The first timing with the worst fault. */
  found: Found | undefined;
  private readonly allowance = new FollowingAllowance();

  constructor(
    private readonly experiment: Experiment,
    private readonly settings: SearchSettings,
  ) {}

  /** Searches until the timings or the budget run out. */
  run(): this {
    const { coverage, experiment } = this;
    const { keys, budget, stopAtFirstFault, cache, onProgress, runWork = runAlone } = this.settings;
    const startedAt = wallClock();
    const settings = { keys, stopAtFirstFault, deadline: startedAt + 1000 * (budget.seconds ?? Infinity) };
    const hasEnough = (): boolean =>
      coverage.timings >= (budget.timings ?? Infinity) || (stopAtFirstFault && this.found !== undefined);
    const isLate = (): boolean => {
      onProgress?.(coverage);
      return wallClock() >= settings.deadline;
    };
    const results = runWork({
      plan: TIMINGS,
      input: () => ({ ...settings, cache, experiment: { ...experiment, drives: [] } }),
      tasks: () => new TimingTasks(experiment, settings, () => hasEnough() || isLate()).list(),
    });
    let latest: Outcome;
    for (const { position, start, outcome } of results) {
      Object.assign(coverage, position);
      if (hasEnough()) break;
      if (outcome && outcome !== 'repeat') latest = outcome;
      if (outcome) this.count(start, latest!);
      if (isLate()) break;
    }
    coverage.seconds = (wallClock() - startedAt) / 1000;
    return this;
  }

  private count(start: TimingResult['start'], { verdict, found: followed, following }: Outcome): void {
    const { coverage, allowance } = this;
    const isAffordable = !following || allowance.covers(following.site);
    if (following && isAffordable) allowance.spend(following.site, following.share);
    const found = isAffordable ? followed : undefined;
    coverage.timings++;
    this.map.add(start, verdict === 'faulty', found?.fault);
    if (verdict === 'faulty') coverage.faulty++;
    if (verdict === 'keys-left') coverage.withKeysLeft++;
    if (!found) return;
    coverage.faults[found.fault]++;
    if (isWorse(found.fault, this.found?.fault)) this.found = found;
  }
}
