// Turns occurrences and the console search's counterexamples into findings.
import { PROBE_CALLS } from '../../console/probe.js';
import type { Counterexample } from '../../console/search.js';
import { stepRows } from '../../console/summary.js';
import { ASPECTS, isSideEffect } from '../compare/aspects.js';
import type { Difference } from '../compare/differences.js';
import { judge, type Judgement, type Sides, type Occurrence } from '../compare/judge.js';
import { FAULTS, type FaultKind } from '../play/observation.js';
import { DISK_SHAPES } from '../play/ram-disk.js';
import { replay } from '../scenarios/recorder.js';
import type { VerifyFinding } from '../report.js';
import { TEXT, type Call, type Scenario } from '../scenarios/scenario.js';
import { shrink } from './shrink.js';
import { describeArea, describeSetting, describeSteps } from './words.js';

/** A finding, and the scenario that shows it. */
export interface Evidence {
  readonly finding: VerifyFinding;
  readonly scenario: Scenario;
  /** Absent for a difference, and for a fault of the console. */
  readonly fault?: FaultKind;
}

/** All the occurrences that have one key. */
export class OccurrenceGroup {
  readonly areas = new Set<string>();
  private count = 0;
  private shortest: { scenario: Scenario; occurrence: Occurrence } | undefined;

  add(scenario: Scenario, occurrence: Occurrence): void {
    this.areas.add(occurrence.area);
    this.count++;
    if (occurrence.index >= (this.shortest?.occurrence.index ?? Infinity)) return;
    this.shortest = {
      scenario: { ...scenario, steps: scenario.steps.slice(0, occurrence.index + 1) },
      occurrence,
    };
  }

  /** The occurrence that takes the fewest steps. */
  get first(): Occurrence {
    return this.shortest!.occurrence;
  }

  /** Shrinks the shortest, and puts it in words. `shown` has the differences that the examples show. */
  toEvidence(sides: Sides, mostTrials: number, shown: readonly Difference[]): Evidence {
    const { key } = this.first;
    const isIt = (occurrence: Occurrence): boolean => occurrence.key === key;
    const play = (scenario: Scenario): Judgement => judge(sides, replay(sides.reference, scenario), isIt);
    const check = (scenario: Scenario): number => play(scenario).occurrences.find(isIt)?.index ?? -1;
    const scenario = shrink(this.shortest!.scenario, check, mostTrials);
    const { occurrences, views } = play(scenario);
    const occurrence = occurrences.find(isIt);
    if (!occurrence) throw new Error(`"${key}" did not happen a second time`);

    const [subject, reference] = views.map((view, side) => {
      if (!occurrence.fault) return ASPECTS[occurrence.aspect].describe(view, views[1 - side]);
      return view.seen?.faults[occurrence.fault] ?? 'does not';
    });
    const finding: VerifyFinding = {
      kind: occurrence.fault ? 'fault' : 'difference',
      status: occurrence.status,
      declared: occurrence.declared,
      ...headingOf(occurrence),
      count: this.count,
      needsReview: occurrence.declared ? needsExample(occurrence, shown) : undefined,
      areas: [...this.areas].sort((one, other) => one.localeCompare(other, 'en', { numeric: true })),
      steps: [...describeSetting(scenario), ...describeSteps(scenario.steps)],
      subject,
      reference,
    };
    return { finding, scenario, fault: occurrence.fault };
  }
}

function headingOf(occurrence: Occurrence): Pick<VerifyFinding, 'title' | 'severity' | 'declaration'> {
  const { fault, area } = occurrence;
  if (fault) return { title: FAULTS[fault], severity: fault === 'registers' ? 'result' : 'data' };
  const { title, severity } = ASPECTS[occurrence.aspect];
  return { title: `${describeArea(area)} ${title}`, severity, declaration: occurrence.declaration };
}

/** A side effect needs no example, unless it is the very thing that the patch declares. */
function needsExample(occurrence: Occurrence, shown: readonly Difference[]): boolean {
  if (occurrence.fault || shown.some(({ declaration }) => declaration === occurrence.declaration)) {
    return false;
  }
  return !isSideEffect(occurrence.aspect) || occurrence.area === 'traffic';
}

/** A fault that the console search has found. */
export function consoleEvidence(counterexample: Counterexample): Evidence {
  const { description, status, fault } = counterexample;
  const rows = stepRows(counterexample);
  const wrong = `${rows.at(-1)!.got}, ${rows.at(-1)!.ideal}`;
  const sound = 'has no such fault in this sequence';
  const finding: VerifyFinding = {
    kind: 'fault',
    status,
    declared: false,
    severity: fault === 'destroyed' || fault === 'broken' ? 'data' : 'result',
    areas: ['console'],
    title: description,
    steps: rows.map(({ text, got, isNotable, ideal }) =>
      isNotable && !ideal ? `${text}, and ${got}` : text,
    ),
    subject: status === 'cured' ? sound : wrong,
    reference: status === 'new' ? sound : status === 'cured' ? wrong : 'has this kind of fault too',
  };

  const calls: Call[] = [];
  let typed: number[] = [];
  for (const { move, isAnswer } of rows) {
    if (typeof move !== 'number') {
      const { layer, number, de } = PROBE_CALLS[move];
      calls.push({
        kind: 'call',
        number,
        de,
        toBios: layer === 'bios',
        typed,
        ...(move === 'line' && { de: TEXT, text: [1, 0, 0] }),
      });
      typed = [];
    } else if (isAnswer) {
      const waiting = calls.pop()!;
      calls.push({ ...waiting, answers: [...(waiting.answers ?? []), move] });
    } else {
      typed.push(move);
    }
  }
  return {
    finding,
    scenario: { disks: [{ drive: 0, shape: DISK_SHAPES.floppy }], spoilsRegisters: false, steps: calls },
  };
}
