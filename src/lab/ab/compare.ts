// Runs a program on two sides with the same keys, and says how they differ.
import { FINAL_FATES, harmOf, reportKeys, type KeyReport } from '../../keys/story.js';
import { driveName } from '../../machine/bios/disk-io.js';
import type { RunEnd } from '../../runtime/run-end.js';
import type { TerminalName } from '../../terminal/names.js';
import { latin1Text } from '../../text.js';
import type { Experiment, Trial } from '../experiment.js';
import { CallMatcher, type Parting } from './call-matcher.js';
import { TrafficMatcher, type DiskTraffic, type TrafficParting } from './disk-traffic.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import type { RegisterDifference } from './registers.js';
import { tieKeysToPolls } from './retime.js';
import { Side } from './side.js';
import type { Timeline } from './timeline.js';

/** What is compared. */
const ASPECTS = ['calls', 'console', 'printer', 'punch', 'keys', 'files', 'end'] as const;

/** What one side did. */
export interface SideReport {
  readonly system: string;
  readonly patches: readonly string[];
  readonly end: RunEnd;
  readonly tstates: number;
  /** All of the console's output, and the screen that it left. */
  readonly console: string;
  readonly screen: readonly string[];
  readonly printer: string;
  readonly punch: string;
  readonly keys: readonly KeyReport[];
  readonly traffic: DiskTraffic;
  readonly timeline: Timeline;
}

/** A file that the two sides left differently. Each side has its size, or what became of it. */
export interface FileDifference {
  readonly drive: string;
  readonly user: number;
  readonly name: string;
  readonly a: number | 'erased' | 'untouched';
  readonly b: number | 'erased' | 'untouched';
}

/** The result of an A/B run. */
export interface Comparison {
  /** What differs. Timing alone is no difference. */
  readonly differences: readonly ('calls' | 'console' | 'printer' | 'punch' | 'keys' | 'files' | 'end')[];
  readonly firstCall: Parting | null;
  /** The T-state on each side at which they first differ in a call, a key or the console, or else their ends. */
  readonly firstDifference: { readonly a: number; readonly b: number } | null;
  /** The `id` of each key that fares differently. */
  readonly differentKeys: readonly number[];
  readonly files: readonly FileDifference[];
  /** Registers and disk traffic are noted, and are not among the `differences`. */
  readonly registers: readonly RegisterDifference[];
  readonly firstTransfer: TrafficParting | null;
  /** What was compared this time; and what was left out, and why. */
  readonly compared: Comparison['differences'];
  readonly notCompared: readonly string[];
  readonly a: SideReport;
  readonly b: SideReport;
}

/** How to compare. */
export interface CompareSettings {
  readonly terminal?: TerminalName;
  readonly limits?: Limits;
  /** Patient keys for when the script has run out. It is called only if a side waits for them. */
  readonly moreKeys?: () => Uint8Array;
  /** Is called very often, with a function that says how far the run has got. */
  readonly onProgress?: (describe: () => string) => void;
}

/** Runs both experiments. If they share a script, its keys come at the same points of the program. */
export function compareExperiments(
  ofA: Experiment,
  ofB: Experiment,
  { terminal, limits = DEFAULT_LIMITS, moreKeys, onProgress }: CompareSettings = {},
): Comparison {
  const steps = ofA.steps === ofB.steps ? { steps: tieKeysToPolls(ofA, limits) } : {};
  const withCcp = !ofA.program && haveSameCcp(ofA, ofB);
  const sides = [ofA, ofB].map((each) => new Side({ ...each, ...steps }, { withCcp, limits, moreKeys }));
  const [sideA, sideB] = sides;
  const matcher = new CallMatcher(sideA.log, sideB.log);
  const traffic = new TrafficMatcher(sideA.traffic, sideB.traffic);
  for (let running = sides; running.length > 0; running = running.filter((side) => !side.end)) {
    // A program may wait for ever for a key that it has lost. At the prompt, the next command can still be compared.
    const isKeyLost =
      Boolean(ofA.program && matcher.parting) && sides.some(({ lostKeys }) => lostKeys.size > 0);
    // The side that is behind goes next, so that few calls wait to be compared.
    running.reduce((one, other) => (isBehind(other, one) ? other : one)).advance(isKeyLost);
    matcher.match();
    traffic.match(sides.every((side) => side.end && !side.isCut));
    onProgress?.(() => describeProgress(sides));
  }

  // Two runs that were cut short stopped at different points, so only what both reached can be compared.
  const areCut = sideA.isCut && sideB.isCut;
  const { parting } = matcher;
  const firstCall =
    parting && (!areCut || [parting.a, parting.b].every((call) => call && call.result !== null))
      ? parting
      : null;
  const keys = sides.map(({ trial }) => reportKeys(trial.ledger.entries));
  const differentKeys = compareKeys(keys[0], keys[1], areCut);
  const files = areCut ? [] : compareFiles(sideA.trial, sideB.trial);
  const partsAt = (device: 'console' | 'printer' | 'serial'): number | undefined =>
    firstDifferentByte(sideA.output.text(device), sideB.output.text(device), areCut);
  // Under CP/M Plus a program has no CCP to return to.
  const isReturnABoot = ofA.system.plus !== undefined || ofB.system.plus !== undefined;
  const endingOf = ({ end, isCut }: Side): string =>
    `${isReturnABoot && end!.kind === 'return' ? 'warm-boot' : end!.kind} ${isCut}`;
  const consoleOffset = partsAt('console');
  const checks: Record<(typeof ASPECTS)[number], boolean> = {
    calls: firstCall !== null,
    console: consoleOffset !== undefined,
    printer: partsAt('printer') !== undefined,
    punch: partsAt('serial') !== undefined,
    keys: differentKeys.length > 0,
    files: files.length > 0,
    end: endingOf(sideA) !== endingOf(sideB),
  };
  const differences = ASPECTS.filter((name) => checks[name]);

  const moments = sides.map(({ trial, output }, index) =>
    Math.min(
      trial.machine.tstates,
      firstCall?.[index === 0 ? 'a' : 'b']?.tstate ?? Infinity,
      output.marks().find(({ length }) => length > (consoleOffset ?? Infinity))?.tstate ?? Infinity,
      (!firstCall && keys[index][differentKeys[0] - 1]?.steps.at(-1)?.tstate) || Infinity,
    ),
  );
  const notableKeys = new Set([
    ...differentKeys,
    ...keys
      .flat()
      .filter(({ steps }) => harmOf(steps))
      .map(({ id }) => id),
  ]);
  const [a, b] = sides.map(({ trial: { machine }, end, output, recorder, traffic: { totals } }, index) => ({
    system: machine.system.name,
    patches: machine.patches.map(({ name }) => name),
    end: end!,
    tstates: machine.tstates,
    console: output.text('console'),
    printer: output.text('printer'),
    punch: output.text('serial'),
    keys: keys[index],
    traffic: totals,
    ...recorder.finish({ output, keys: keys[index], notableKeys, moment: moments[index], terminal }),
  }));
  const notCompared = [
    areCut && 'the files, and whatever would have come next, because both sides were cut off',
    sideA.isCut !== sideB.isCut &&
      `whatever side ${sideA.isCut ? 'A' : 'B'} would have done next, because it was cut off`,
    traffic.hasGivenUp && 'the later disk traffic, because one side ran too far ahead of the other',
    !ofA.program && !withCcp && "the CCP's own calls, because the two CCPs are not the same code",
    parting && firstCall && 'calls and registers after the sides part',
  ].filter((what) => typeof what === 'string');
  return {
    differences,
    firstCall,
    firstDifference: differences.length > 0 ? { a: moments[0], b: moments[1] } : null,
    differentKeys,
    files,
    registers: matcher.registers.differences,
    firstTransfer: traffic.parting ?? null,
    compared: ASPECTS.filter((name) => name !== 'files' || !areCut),
    ...{ notCompared, a, b },
  };
}

/** Where two texts part. If both were cut short, one may stop before the other. */
export function firstDifferentByte(one: string, other: string, areCut = false): number | undefined {
  if (areCut ? one.startsWith(other) || other.startsWith(one) : one === other) return undefined;
  let offset = 0;
  while (one[offset] === other[offset]) offset++;
  return offset;
}

function isBehind(one: Side, other: Side): boolean {
  const lead = one.log.entries.length - other.log.entries.length;
  return (lead || one.trial.machine.tstates - other.trial.machine.tstates) < 0;
}

function describeProgress(sides: readonly Side[]): string {
  const [a, b] = sides.map(({ trial }) => Math.round(trial.machine.tstates / 1e6).toLocaleString('en-US'));
  return `comparing: A has run ${a} million T-states, and B ${b} million`;
}

function haveSameCcp(a: Experiment, b: Experiment): boolean {
  const [ofA, ofB] = [a, b].map(({ system: { code, ccpBase, bdosBase }, patches = [] }) => {
    const hunks = patches.flatMap((patch) => patch.hunks).filter(({ address }) => address < bdosBase);
    return [latin1Text(code.subarray(0, bdosBase - ccpBase)), ...hunks.map(({ after }) => after)].join();
  });
  return ofA === ofB;
}

/**
 * A key differs if it ends up elsewhere, or comes to harm on one side only. Its way may differ, as long as the guest
 * cannot tell. In runs that were cut short, a key that is still on its way, and unharmed, is not compared.
 */
function compareKeys(a: readonly KeyReport[], b: readonly KeyReport[], areCut: boolean): number[] {
  const outcome = (key: KeyReport | undefined): string | undefined => {
    const fate = key?.steps.findLast((step) => FINAL_FATES.includes(step.fate))?.fate;
    const harm = key && harmOf(key.steps);
    return areCut && !fate && !harm ? undefined : `${key?.byte} ${fate} ${harm}`;
  };
  return (a.length > b.length ? a : b).flatMap(({ id }, index) => {
    const [ofA, ofB] = [outcome(a[index]), outcome(b[index])];
    return ofA && ofB && ofA !== ofB ? [id] : [];
  });
}

function compareFiles(a: Trial, b: Trial): FileDifference[] {
  return a.drives.flatMap((driveOfA, number) => {
    const [ofA, ofB] = [driveOfA, b.drives[number]].map(
      (drive) => new Map(drive?.changedFiles().map((file) => [`${file.user} ${file.name}`, file])),
    );
    return [...new Map([...ofA, ...ofB])].flatMap(([key, { user, name }]): FileDifference[] => {
      const [one, other] = [ofA.get(key), ofB.get(key)];
      const isSame = one && other && areEqual(one.content, other.content);
      const state = (file: typeof one): FileDifference['a'] =>
        file ? (file.content?.length ?? 'erased') : 'untouched';
      return isSame ? [] : [{ drive: driveName(number), user, name, a: state(one), b: state(other) }];
    });
  });
}

function areEqual(one: Uint8Array | undefined, other: Uint8Array | undefined): boolean {
  if (!one || !other) return one === other;
  return one.length === other.length && one.every((byte, index) => byte === other[index]);
}
