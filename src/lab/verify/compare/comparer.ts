// Plays scenarios on the subject under watch, and sums each one up as plain data.
import type { Subject } from '../../console/judge.js';
import { Coverage } from '../coverage/coverage.js';
import { Player } from '../play/player.js';
import type { Baseline } from '../scenarios/baseline.js';
import type { Recording } from '../scenarios/recorder.js';
import type { Tally } from '../summary.js';
import type { Change } from './changes.js';
import { costsOf, type CostSums } from './cost.js';
import { judge, type Judgement, type Occurrence, type Sides } from './judge.js';

/** A hang is slow to prove, so after this many the other scenarios are left. */
const MOST_HANGS = 10;

/** What the report needs of one scenario. */
export interface Comparison {
  readonly occurrences: readonly Occurrence[];
  readonly counts: Pick<Tally, 'calls' | 'lines' | 'uncomparedCalls' | 'uncomparedLines'>;
  readonly costs: CostSums;
}

/** One subject beside a baseline. */
export class Comparer {
  readonly sides: Sides;
  readonly coverage: Coverage;
  private hangs = 0;

  /** Unless the baseline `isWhole`, its footprint and its faults are not used. */
  constructor(subject: Subject, baseline: Baseline, changes: readonly Change[], isWhole: boolean) {
    const { isStrict } = baseline.settings;
    const player = new Player(subject, isWhole && isStrict ? baseline.footprint : undefined);
    const coverage = (this.coverage = new Coverage(player));
    player.rig.onStop = (address) => {
      player.guard.watchStack();
      coverage.visit(address);
    };
    const referenceFaults = isWhole ? baseline.faults : new Set<never>();
    this.sides = { subject: player, reference: baseline.player, isStrict, changes, referenceFaults };
  }

  /** Whether the subject has hung too often for more scenarios to be worth playing. */
  get keepsHanging(): boolean {
    return this.hangs >= MOST_HANGS;
  }

  /** Plays a scenario, as `judge` does. */
  compare(recording: Recording, isEnough?: (occurrence: Occurrence) => boolean): Judgement & Comparison {
    const { scenario } = recording;
    // Steering starts best from the generated scenarios, which are the most varied.
    this.coverage.scenario = scenario.isExample ? undefined : scenario;
    const judgement = judge(this.sides, recording, isEnough);
    this.coverage.scenario = undefined;
    this.countHangs(judgement.occurrences);
    const counts = { calls: 0, lines: 0, uncomparedCalls: 0, uncomparedLines: 0 };
    scenario.steps.forEach(({ kind }, index) => {
      const count = recording.observations[index]?.calls ?? 0;
      const isCompared = index < judgement.compared;
      if (kind === 'call') counts[isCompared ? 'calls' : 'uncomparedCalls'] += count;
      if (kind === 'line') counts[isCompared ? 'lines' : 'uncomparedLines'] += count;
    });
    return { ...judgement, counts, costs: costsOf(recording, judgement) };
  }

  /** Notes whether the subject has hung in a scenario. */
  countHangs(occurrences: readonly Occurrence[]): void {
    if (occurrences.some(({ fault, status }) => fault === 'hang' && status === 'new')) this.hangs++;
  }
}
