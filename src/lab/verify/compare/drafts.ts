// Compares each scenario as soon as the reference has played it, so that threads can share the scenarios.
//
// What the two sides did takes as long to send to another thread as to play, so only a summary is sent. It is a
// draft, because the reference's footprint and faults are not known until it has played every scenario. A draft
// on which those could have a bearing is thrown away, and its scenario is compared again.
import type { Subject } from '../../console/judge.js';
import type { Plan, RunWork, Task } from '../../tasks.js';
import type { Visit } from '../coverage/coverage.js';
import { firstMiss } from '../examples/example.js';
import type { MemoryUse } from '../play/guard.js';
import { Baseline, type BaselinePart, type BaselineSettings } from '../scenarios/baseline.js';
import type { Recording } from '../scenarios/recorder.js';
import type { Scenario } from '../scenarios/scenario.js';
import type { Change } from './changes.js';
import { Comparer, type Comparison } from './comparer.js';

interface Draft extends Comparison {
  readonly visits: readonly Visit[];
  readonly use: MemoryUse;
}

/** There is no draft for a rule that either side breaks, or once the subject keeps hanging. */
interface DraftResult {
  readonly part: BaselinePart;
  readonly draft?: Draft;
}

interface DraftInput {
  readonly subject: Subject;
  readonly changes: readonly Change[];
  readonly reference: Subject;
  readonly settings: BaselineSettings;
}

/** The scenarios, for another thread. */
export const DRAFTS: Plan<DraftInput, DraftResult> = {
  name: 'drafts',
  tasks: ({ subject, changes, reference, settings }) =>
    new Drafts(subject, new Baseline(reference, settings), changes).tasks(),
};

/** The drafts for one subject. */
export class Drafts {
  /** What the subject did, in the scenarios that were drafted on this thread. */
  readonly played = new WeakMap<Scenario, Recording['observations']>();
  private readonly drafts = new Map<Scenario, Draft>();

  constructor(
    private readonly subject: Subject,
    private readonly baseline: Baseline,
    private readonly changes: readonly Change[],
  ) {}

  /** Makes the drafts, and makes the baseline whole. */
  make(runWork: RunWork, onProgress: () => void): void {
    const { subject, baseline, changes } = this;
    const { reference, settings } = baseline;
    const input = (): DraftInput => ({ subject, changes, reference, settings });
    for (const { part, draft } of runWork({ plan: DRAFTS, input, tasks: () => this.tasks() })) {
      const scenario = baseline.add(part);
      if (draft) this.drafts.set(scenario, draft);
      onProgress();
    }
  }

  /** Each plays one scenario on both sides. */
  *tasks(): Iterable<Task<DraftResult>> {
    const comparer = new Comparer(this.subject, this.baseline, this.changes, false);
    for (const play of this.baseline.tasks()) {
      yield () => {
        const part = play();
        return { part, draft: comparer.keepsHanging ? undefined : this.draft(comparer, part) };
      };
    }
  }

  /** If a scenario's draft is what this comparer would find, gives it, and leaves the comparer as if it had. */
  adopt(scenario: Scenario, comparer: Comparer): Comparison | undefined {
    const draft = this.drafts.get(scenario);
    const { subject, referenceFaults } = comparer.sides;
    const hasCommonFault = draft?.occurrences.some(
      ({ fault, status }) => fault && status === 'new' && referenceFaults.has(fault),
    );
    if (!draft || hasCommonFault || subject.guard.mayObject(draft.use)) return undefined;
    for (const address of draft.use.variables) subject.guard.use.variables.add(address);
    for (const visit of draft.visits) comparer.coverage.add(visit, scenario.isExample ? undefined : scenario);
    comparer.countHangs(draft.occurrences);
    return draft;
  }

  private draft(comparer: Comparer, { scenario, ruleIndex }: BaselinePart): Draft | undefined {
    const recording = this.baseline.recordingOf(scenario);
    const { occurrences, counts, costs, observations } = comparer.compare(recording);
    const [visits, use] = [comparer.coverage.takeVisits(), comparer.sides.subject.guard.takeUse()];
    this.played.set(scenario, observations);
    const ruleCase = ruleIndex === undefined ? undefined : this.baseline.ruleCases[ruleIndex];
    if (ruleCase && (firstMiss(ruleCase, observations) ?? firstMiss(ruleCase, recording.observations))) {
      return undefined;
    }
    return { occurrences, counts, costs, visits, use };
  }
}
