// What a hunt comes to, in the words that the text and the page share.
import { counted } from '../../columns.js';
import { harmOf, summariseKey, type Harm, type KeyReport } from '../../keys/story.js';
import { quoteKeys } from '../../keys/text.js';
import { describePatches } from '../../patch/placed-patch.js';
import { latin1Bytes } from '../../text.js';
import type { Reach } from './explorer.js';
import type { HuntReport } from './hunt.js';
import { FAULTS, type Fault } from './timing.js';

const VERDICTS: Record<Fault, string> = {
  delayed: 'A key is delayed, and arrives',
  reordered: 'Keys arrive out of order',
  lost: 'A key is lost',
  hang: 'The BDOS hangs or crashes',
};

const HARMS: Record<Harm, string> = {
  delayed: 'It arrives, and in its turn.',
  reordered: 'It arrives, but out of its turn.',
  lost: 'It does not reach the program.',
};

const EXPLORATION_ENDS: Record<Reach['stoppedBy'], string> = {
  fault: 'It stopped at the first fault.',
  budget: 'Its budget ran out with answers still to try; --budget allows more.',
  'nothing-new': 'None of its answers led to anything more.',
};

/** The sentences of a report. */
export interface HuntSummary {
  /** How far it found its own way; empty if it did not try. */
  readonly reach: readonly string[];
  /** Which timings were searched. */
  readonly search: readonly string[];
  /** What was found, and the words that lead from that into the script. */
  readonly verdict: string;
  readonly leadIn?: string;
  /** The key script of the finding, or of the dependence. */
  readonly script: string | undefined;
  /** What the script does, and what cures it. */
  readonly explanation: readonly string[];
  readonly notChecked: string;
}

/** Puts a report into words. */
export function summariseHunt(report: HuntReport): HuntSummary {
  return {
    reach: report.reach ? describeReach(report.reach) : [],
    search: describeSearch(report),
    ...verdictOf(report),
    script: (report.finding ?? report.dependence)?.script.trimEnd(),
    explanation: explain(report),
    notChecked: `Not checked: ${gapsOf(report).join('; ')}.`,
  };
}

/** How the program failed with no keys at all, if that makes the hunt worthless. */
export function failureOf({ coverage: { baseline, points, hang } }: HuntReport): string | undefined {
  if (!baseline?.failed) return undefined;
  return hang || points === 0 || ['halt', 'bdos-error'].includes(baseline.kind)
    ? baseline.message
    : undefined;
}

/** Keys in quotes. */
export function quoteText(keys: string): string {
  return quoteKeys(latin1Bytes(keys));
}

function describeReach({ runs, earlyRuns, instructions, depth, promptCount, stoppedBy }: Reach): string[] {
  const reached = `${counted(instructions, 'instruction')} and ${counted(promptCount, 'prompt')}`;
  return [
    `Explored in ${counted(runs, 'run')}, ${earlyRuns.toLocaleString('en-US')} of them with keys pressed early.`,
    `It reached ${reached}${depth > 0 ? `, up to ${counted(depth, 'key')} deep` : ''}. ${EXPLORATION_ENDS[stoppedBy]}`,
  ];
}

function describeSearch({ subject, searched, coverage }: HuntReport): string[] {
  const { timings, withKeysLeft, points, pointsSkipped, burstsCovered, complete, baseline } = coverage;
  const patches = describePatches(subject.patches.map((name) => ({ name })));
  const after = searched.after && ` after ${quoteText(searched.after)}`;
  const keys = `${quoteText(searched.keys)}${after}`;
  const skipped = pointsSkipped > 0 ? `, passing over ${counted(pointsSkipped, 'repeated poll')}` : '';
  const some =
    burstsCovered > 0
      ? `every timing of up to ${counted(burstsCovered, 'burst')}`
      : 'some timings of one burst';
  return [
    `Tried ${counted(timings, 'timing')} of ${keys} in ${subject.program}, ${patches} on the ${subject.system} system.`,
    `That is ${complete ? 'every timing' : some} of those keys, at ${counted(points, 'point')}${skipped}.`,
    !complete && 'The budget ran out; --budget allows more.',
    baseline?.kind === 'max-cycles' && !coverage.hang && `The program was cut off: ${baseline.message}.`,
    withKeysLeft > 0 && `In ${counted(withKeysLeft, 'timing')} it left keys that it never asked for.`,
    searched.end.kind === 'waiting' && 'After those keys the program was still asking for keys.',
  ].filter((line) => line !== false);
}

function verdictOf(report: HuntReport): Pick<HuntSummary, 'verdict' | 'leadIn'> {
  const { finding, coverage, dependence } = report;
  const failure = failureOf(report);
  if (failure && !finding) {
    return { verdict: `No verdict, because the run fails with no keys at all: ${failure}.` };
  }
  if (dependence) {
    const verdict = 'The BDOS lost no key in these runs, but the output depends on the timing.';
    return { verdict, leadIn: 'For example:' };
  }
  if (!finding) return { verdict: 'No key went astray in these runs.' };
  const kinds = FAULTS.filter((fault) => coverage.faults[fault] > 0).reverse();
  const unfollowed = kinds.reduce((left, fault) => left - coverage.faults[fault], coverage.faulty);
  const counts = [
    ...kinds.map((fault) => `${coverage.faults[fault].toLocaleString('en-US')} ${fault}`),
    ...(unfollowed > 0 ? [`${unfollowed.toLocaleString('en-US')} not followed to the end`] : []),
  ];
  const share =
    coverage.faulty > 0 ? ` Faulty: ${counted(coverage.faulty, 'timing')} (${counts.join(', ')}).` : '';
  return { verdict: `${VERDICTS[finding.kind]}.${share}`, leadIn: 'The smallest:' };
}

function explain({ finding, dependence }: HuntReport): string[] {
  if (dependence) {
    const ignored = dependence.ignored.map((key) => `Key ${key.name} is ${summariseKey(key)}, to no effect.`);
    const cause =
      ignored.length > 0
        ? 'The program reads early keys and throws them away, as some run-times do when they look for ^C (in Turbo Pascal, unless {$C-} is given).'
        : 'Typed when the program waits, the same keys leave another screen.';
    return [...ignored, cause, 'No BDOS patch can change that.'];
  }
  if (!finding) return [];
  const { kind, keys, hang, isCutOff, curedBy } = finding;
  return [
    ...keys.flatMap(describeHarm),
    ...(kind === 'lost' && isCutOff
      ? ['The program was still running when the hunt stopped following it.']
      : []),
    ...(hang ? [`The run ends so: ${hang}.`] : []),
    curedBy.length > 0 ? `Cured by: ${curedBy.join(', ')}.` : 'No shipped patch cures it.',
  ];
}

function describeHarm(key: KeyReport): string[] {
  const harm = harmOf(key.steps);
  return harm ? [`Key ${key.name} is ${summariseKey(key)}. ${HARMS[harm]}`] : [];
}

function gapsOf({ reach, finding }: HuntReport): string[] {
  return [
    reach
      ? 'parts of the program that it did not reach, where --keys FILE can take it'
      : 'other keys, and what lies behind them, which a hunt without --text explores',
    ...(reach ? ['most timings at the other prompts'] : []),
    ...(finding ? ['whether there are more faults, with a cure or without'] : []),
  ];
}
