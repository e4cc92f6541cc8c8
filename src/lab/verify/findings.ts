// Turns sightings and the console search's counterexamples into findings.
import { PROBE_CALLS } from '../console/probe.js';
import type { Counterexample } from '../console/search.js';
import { stepRows } from '../console/summary.js';
import { ASPECTS } from './aspects.js';
import { isDeclared, judge, type Sides, type Sighting } from './judge.js';
import { FAULTS, type FaultKind } from './observation.js';
import { DISK_SHAPES } from './ram-disk.js';
import { replay } from './recorder.js';
import type { VerifyFinding } from './report.js';
import { TEXT, type Call, type Scenario } from './scenario.js';
import { shrink } from './shrink.js';
import { describeArea, describeSetting, describeSteps } from './words.js';

/** A finding, and the scenario that shows it. */
export interface Evidence {
  readonly finding: VerifyFinding;
  readonly scenario: Scenario;
  /** Absent for a difference, and for a fault of the console. */
  readonly fault?: FaultKind;
}

/** All the sightings that have one key. */
export class Lead {
  readonly areas = new Set<string>();
  private shortest: { scenario: Scenario; sighting: Sighting } | undefined;

  add(scenario: Scenario, sighting: Sighting): void {
    this.areas.add(sighting.area);
    if (sighting.index >= (this.shortest?.sighting.index ?? Infinity)) return;
    this.shortest = {
      scenario: { ...scenario, steps: scenario.steps.slice(0, sighting.index + 1) },
      sighting,
    };
  }

  /** Shrinks the shortest, and puts it in words. */
  follow(sides: Sides, mostTrials: number): Evidence {
    const { key } = this.shortest!.sighting;
    const isIt = (sighting: Sighting): boolean => sighting.key === key;
    const play = (scenario: Scenario): Sighting | undefined =>
      judge(sides, replay(sides.reference, scenario), isIt).sightings.find(isIt);
    const scenario = shrink(this.shortest!.scenario, (each) => play(each)?.index ?? -1, mostTrials);
    const sighting = play(scenario);
    if (!sighting) throw new Error(`"${key}" did not happen a second time`);

    const { views } = sighting;
    const [subject, reference] = views.map((view, side) => {
      if (!sighting.fault) return ASPECTS[sighting.aspect].describe(view, views[1 - side]);
      return view.seen?.faults[sighting.fault] ?? 'does not';
    });
    const finding: VerifyFinding = {
      kind: sighting.fault ? 'fault' : 'difference',
      status: sighting.status,
      declared: isDeclared(sighting, sides),
      areas: [...this.areas].sort((one, other) => one.localeCompare(other, 'en', { numeric: true })),
      title: sighting.fault
        ? FAULTS[sighting.fault]
        : `${describeArea(sighting.area)} ${ASPECTS[sighting.aspect].title}`,
      steps: [...describeSetting(scenario), ...describeSteps(scenario.steps)],
      subject,
      reference,
    };
    return { finding, scenario, fault: sighting.fault };
  }
}

/** A fault that the console search has found. */
export function consoleEvidence(counterexample: Counterexample): Evidence {
  const { description, status } = counterexample;
  const rows = stepRows(counterexample);
  const wrong = `${rows.at(-1)!.got}, ${rows.at(-1)!.ideal}`;
  const sound = 'has no such fault in this sequence';
  const finding: VerifyFinding = {
    kind: 'fault',
    status,
    declared: false,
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
