// Plays a recorded scenario on the subject, and sets each step beside what the reference did.
import { ASPECTS, type Aspect, type AspectName, type View } from './aspects.js';
import { areaOf } from './changes.js';
import { FAULTS, type FaultKind, type Observation } from '../play/observation.js';
import type { Player } from '../play/player.js';
import type { Recording } from '../scenarios/recorder.js';
import type { VerifyFinding } from '../report.js';
import { LONGEST_STEP } from '../play/rig.js';
import { FIRST_DISK_FUNCTION } from '../scenarios/scenario.js';

/** A step hangs if it takes so many times as long as on the reference, plus an allowance for logging a disk in. */
const HANG_FACTOR = 20;
const HANG_ALLOWANCE = { strict: 5_000_000, loose: 50_000_000 };
const PASSING_FAULTS: FaultKind[] = ['registers', 'load'];
const ERROR_ASPECTS: AspectName[] = ['outcome', 'result', 'console', 'printer'];
const FAULT_KINDS = Object.keys(FAULTS) as FaultKind[];
const ASPECT_LIST = Object.entries(ASPECTS) as [AspectName, Aspect][];

/** The two systems. */
export interface Sides {
  readonly subject: Player;
  readonly reference: Player;
  readonly isStrict: boolean;
  /** The areas that may differ. */
  readonly declared: ReadonlySet<string>;
  /** The kinds of fault that the reference has shown anywhere. */
  readonly referenceFaults: ReadonlySet<FaultKind>;
}

/** A fault or a difference at one step. Those with one key make one finding. */
export type Occurrence = {
  readonly key: string;
  readonly index: number;
  readonly area: string;
  readonly status: VerifyFinding['status'];
  /** The subject's side and the reference's. If the reference passed over the step, it has seen nothing. */
  readonly views: readonly View[];
} & ({ readonly fault: FaultKind } | { readonly fault?: undefined; readonly aspect: AspectName });

/** What came of a scenario on the subject. */
export interface Judgement {
  readonly occurrences: readonly Occurrence[];
  readonly observations: readonly (Observation | undefined)[];
  /** How many steps were taken before the sides parted. Later ones are only watched for faults. */
  readonly compared: number;
}

/** Plays as far as the end, a crash, or an occurrence that `isEnough`. */
export function judge(
  sides: Sides,
  recording: Recording,
  isEnough?: (occurrence: Occurrence) => boolean,
): Judgement {
  const { subject, reference, isStrict } = sides;
  const { scenario } = recording;
  const occurrences: Occurrence[] = [];
  const observations: (Observation | undefined)[] = [];
  let [compared, isInStep] = [0, true];
  subject.begin(scenario);
  for (const [index, step] of scenario.steps.entries()) {
    const expected = recording.observations[index];
    const allowance = HANG_ALLOWANCE[isStrict && isInStep ? 'strict' : 'loose'];
    const seen = subject.play(
      step,
      Math.min(LONGEST_STEP, HANG_FACTOR * (expected?.tstates ?? 0) + allowance),
    );
    observations.push(seen);
    if (!seen) continue;
    const views = [
      { step, seen, rig: subject.rig, isStrict },
      { step, seen: expected!, rig: reference.rig, isStrict },
    ];
    const found = faultsAt(index, views, isInStep ? expected : undefined, sides);
    const hasCrashed = Boolean(seen.faults.halt ?? seen.faults.hang);
    if (isInStep && expected) {
      compared = index + 1;
      const differences = ASPECT_LIST.filter(
        ([, { onlyStrict, differs }]) => (isStrict || !onlyStrict) && differs(views[0], views[1]),
      );
      // What is meant to change may well do so by other calls to the BIOS.
      const isMeant = differences[0]?.[0] === 'traffic' && sides.declared.has(areaOf(step));
      const isExplained = isMeant || hasCrashed || expected.faults.halt || expected.faults.hang;
      if (differences.length > 0 && !isExplained) {
        found.push(differenceAt(index, differences[0][0], views, sides));
      }
      isInStep = differences.every(([name, { lasts }]) => !lasts && !leavesState(name, views));
      if (
        found.some(({ fault, status }) => fault && !PASSING_FAULTS.includes(fault) && status !== 'inherited')
      ) {
        isInStep = false;
      }
    }
    occurrences.push(...found);
    if ((isEnough && found.some(isEnough)) || hasCrashed) break;
  }
  return { occurrences, observations, compared };
}

/** Whether `@changes` or `--allow` covers it. A fault cannot be declared. */
export function isDeclared({ fault, area }: Occurrence, { declared }: Sides): boolean {
  return !fault && declared.has(area);
}

/** Once the sides have parted, a fault is new only if the reference never has its kind. */
function faultsAt(
  index: number,
  views: readonly View[],
  expected: Observation | undefined,
  { referenceFaults }: Sides,
): Occurrence[] {
  const { step, seen } = views[0];
  return FAULT_KINDS.flatMap((fault) => {
    const [isOurs, isTheirs] = [seen.faults[fault], expected?.faults[fault]];
    if (!isOurs && !isTheirs) return [];
    if (!expected && (fault === 'disk' || referenceFaults.has(fault))) return [];
    const status = !isTheirs ? 'new' : isOurs ? 'inherited' : 'cured';
    return [{ key: `${status} ${fault}`, index, area: areaOf(step), status, views, fault }];
  });
}

function differenceAt(
  index: number,
  aspect: AspectName,
  views: readonly View[],
  { declared }: Sides,
): Occurrence {
  const { step } = views[0];
  const isError =
    ERROR_ASPECTS.includes(aspect) &&
    // A result that is meant to change does so after an ignored error too.
    !(aspect === 'result' && declared.has(areaOf(step))) &&
    step.kind === 'call' &&
    step.number >= FIRST_DISK_FUNCTION &&
    views.every(({ seen }) => seen.log.console !== '');
  const area = aspect === 'traffic' ? aspect : isError ? 'errors' : areaOf(step);
  return { key: area, index, area, status: 'new', views, aspect };
}

/** Whether a difference that does not always last does so here: the console, an FCB and the prompt have a state. */
function leavesState(aspect: AspectName, views: readonly View[]): boolean {
  const [{ step, isStrict }] = views;
  if (aspect === 'de' || aspect === 'traffic') return false;
  if (step.kind === 'call') return step.number < FIRST_DISK_FUNCTION || (isStrict && aspect === 'argument');
  const [ours, theirs] = views.map(({ seen }) => /([A-P])\d*> ?$/.exec(seen.log.console)?.[1]);
  return ours !== theirs;
}
