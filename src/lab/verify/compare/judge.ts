// Plays a recorded scenario on the subject, and sets each step beside what the reference did.
import { ASPECTS, isSame, isSideEffect, type Aspect, type AspectName, type View } from './aspects.js';
import { areaOf, type Change } from './changes.js';
import { endOnOtherDrives } from './command-output.js';
import { differingAspects, placeDifferences, type Difference } from './differences.js';
import { FAULTS, type FaultKind, type Observation } from '../play/observation.js';
import type { Player } from '../play/player.js';
import type { Recording } from '../scenarios/recorder.js';
import type { VerifyFinding } from '../report.js';
import { LONGEST_STEP } from '../play/rig.js';
import { FCB, FIRST_DISK_FUNCTION, takesFcb } from '../scenarios/scenario.js';

/** A step hangs if it takes so many times as long as on the reference, plus an allowance for logging a disk in. */
const HANG_FACTOR = 20;
const HANG_ALLOWANCE = { strict: 5_000_000, loose: 50_000_000 };
const PASSING_FAULTS: FaultKind[] = ['registers', 'load'];
const FAULT_KINDS = Object.keys(FAULTS) as FaultKind[];

/** The two systems. */
export interface Sides {
  readonly subject: Player;
  readonly reference: Player;
  readonly isStrict: boolean;
  /** What may differ. */
  readonly changes: readonly Change[];
  /** The kinds of fault that the reference has shown anywhere. */
  readonly referenceFaults: ReadonlySet<FaultKind>;
}

/** A fault or a difference at one step. Those with one key make one finding. */
export type Occurrence = {
  readonly key: string;
  readonly index: number;
  readonly area: string;
  /** Whether `@changes` or `--allow` covers it. A fault cannot be declared. */
  readonly declared: boolean;
  readonly status: VerifyFinding['status'];
} & ({ readonly fault: FaultKind } | ({ readonly fault?: undefined } & Difference));

/** What came of a scenario on the subject. */
export interface Judgement {
  readonly occurrences: readonly Occurrence[];
  readonly observations: readonly (Observation | undefined)[];
  /** How many steps were taken before the sides parted. Later ones are only watched for faults. */
  readonly compared: number;
  /** The subject's side of the last step played, and the reference's, which has seen nothing if it passed over it. */
  readonly views: readonly View[];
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
  let views: View[] = [];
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
    views = [
      { step, seen, rig: subject.rig, isStrict },
      { step, seen: expected!, rig: reference.rig, isStrict },
    ];
    const found = faultsAt(index, views, isInStep ? expected : undefined, sides);
    const hasCrashed = Boolean(seen.faults.halt ?? seen.faults.hang);
    if (isInStep && expected) {
      compared = index + 1;
      const aspects = differingAspects(views[0], views[1]);
      if (aspects.length > 0 && !hasCrashed && !expected.faults.halt && !expected.faults.hang) {
        for (const difference of placeDifferences(aspects, views, sides.changes)) {
          found.push({ ...difference, index, status: 'new' });
        }
      }
      isInStep = aspects.every((aspect) =>
        scenario.isExample ? isSideEffect(aspect) : canGoOn(aspect, views),
      );
      if (
        found.some(({ fault, status }) => fault && !PASSING_FAULTS.includes(fault) && status !== 'inherited')
      ) {
        isInStep = false;
      }
    }
    occurrences.push(...found);
    if ((isEnough && found.some(isEnough)) || hasCrashed) break;
  }
  return { occurrences, observations, compared, views };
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
    return [{ key: `${status} ${fault}`, index, area: areaOf(step), declared: false, status, fault }];
  });
}

/** Whether later steps can still be compared after a difference. The console, an FCB and the prompt have a state. */
function canGoOn(name: AspectName, [ours, theirs]: readonly View[]): boolean {
  const { step, isStrict } = ours;
  const aspect: Aspect = ASPECTS[name];
  if (aspect.lasts) return false;
  if (isSideEffect(name)) return true;
  if (step.kind !== 'call') return !endOnOtherDrives(ours.seen.log.console, theirs.seen.log.console);
  if (name === 'fcb' && isStrict) return takeOverRecordNumbers(ours, theirs);
  return step.number >= FIRST_DISK_FUNCTION;
}

/** A program may set an FCB's record numbers. So if only those differ, the subject goes on with the reference's. */
function takeOverRecordNumbers({ step, seen, rig }: View, { seen: { argument } }: View): boolean {
  if (step.kind !== 'call' || !takesFcb(step)) return false;
  if (!isSame(seen.argument.subarray(0, FCB.record), argument.subarray(0, FCB.record))) return false;
  rig.poke(step.de, argument);
  return true;
}
