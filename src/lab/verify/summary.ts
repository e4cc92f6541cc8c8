// The verdict, and what was and was not checked, as sentences.
import { counted } from '../../columns.js';
import type { System } from '../../system/system.js';
import { fails } from './findings/order.js';
import type { CoveredLine, VerifyFinding, VerifyReport } from './report.js';

/** How much was played. */
export interface Tally {
  scenarios: number;
  /** Those of them that steering found. */
  steered: number;
  calls: number;
  lines: number;
  /** Calls and lines that came after the sides had parted. */
  uncomparedCalls: number;
  uncomparedLines: number;
  /** Scenarios that were left, because the subject kept hanging. */
  unplayed: number;
}

interface Facts extends Tally, Pick<VerifyReport, 'findings' | 'patches' | 'examples'> {
  readonly rules: number;
  readonly isStrict: boolean;
  /** Absent if the verification stopped at a failure. */
  readonly console?: { readonly depth: number; readonly moves: number; readonly leftOut: readonly string[] };
  readonly systems: readonly System[];
}

type Judged = Pick<VerifyReport, 'findings' | 'patches' | 'examples' | 'toReview'>;

export function summarise(
  facts: Facts,
): Pick<VerifyReport, 'passed' | 'needsReview' | 'toReview' | 'verdict' | 'checked' | 'notChecked'> {
  const toReview = leftToJudge(facts);
  const { passed, sentences } = verdictOf({ ...facts, toReview });
  return {
    passed,
    needsReview: passed && toReview.length > 0,
    toReview: passed ? toReview : [],
    verdict: sentences.join(' '),
    checked: checked(facts),
    notChecked: notChecked(facts),
  };
}

/** The first sentence gives the verdict and its reasons. A second lists the findings that did not decide it. */
export function verdictOf({ findings, patches, examples, toReview }: Judged): {
  passed: boolean;
  sentences: string[];
} {
  const count = (test: (finding: VerifyFinding) => boolean): number => findings.filter(test).length;
  const list = (...parts: [number, string, string?][]): string =>
    parts
      .filter(([number]) => number > 0)
      .map(([number, noun, rest = '']) => counted(number, noun) + rest)
      .join(', ');
  const objections = list(
    [count((each) => fails(each) && each.rule !== undefined), 'broken rule'],
    [count((each) => fails(each) && each.kind === 'fault' && !each.rule), 'new fault'],
    [examples.filter(({ passed }) => !passed).length, 'failed example'],
    [count((each) => fails(each) && each.kind === 'difference'), 'undeclared difference'],
    [
      patches.reduce((sum, { instructions }) => sum + instructions.total - instructions.ran, 0),
      'patched instruction',
      ' that never ran',
    ],
  );
  const others = list(
    [count(({ declared, rule }) => declared && rule !== undefined), 'rule', ' broken on purpose'],
    [count(({ status }) => status === 'cured'), 'fault', ' cured'],
    [count(({ status }) => status === 'inherited'), 'fault', ' inherited'],
    [count(({ declared, rule }) => declared && !rule), 'declared difference'],
  );
  const clean = `no new fault or undeclared difference was found${patches.length > 0 ? ', and all patched code ran' : ''}`;
  const verdict = objections
    ? `Failed: ${objections}.`
    : toReview.length > 0
      ? `Needs review: nothing failed, but ${toReview.join(', and ')}.`
      : `Passed: ${clean}.`;
  return { passed: !objections, sentences: others ? [verdict, `Also: ${others}.`] : [verdict] };
}

function leftToJudge({ findings, calls, lines, uncomparedCalls, uncomparedLines }: Facts): string[] {
  const unshown = findings.filter(({ needsReview }) => needsReview).length;
  return [
    unshown > 0 && `no example covers ${counted(unshown, 'declared difference')}`,
    uncomparedCalls > calls && 'most BDOS calls were not compared',
    uncomparedLines > lines && 'most command lines were not compared',
  ].filter((reason) => reason !== false);
}

/** A sentence for each declaration that no finding bears out. */
export function unseenDeclarations(unseen: {
  changes: readonly string[];
  breaks: readonly string[];
}): string[] {
  return [
    ...unseen.changes.map((word) => `"${word}" is declared to change, but no such difference was seen.`),
    ...unseen.breaks.map((rule) => `The rule "${rule}" is declared to be broken, but it was not seen to be.`),
  ];
}

/** How a line of a patch falls short of having run in every way, or nothing if it does not. */
export function shortfallOf({ missed, role, runs, branch }: CoveredLine): string {
  if (missed) return role === 'unused' ? 'nothing led here or read it' : 'never ran';
  if (runs === 0 || !branch || (branch.taken && branch.notTaken)) return '';
  return branch.taken ? 'always taken' : 'never taken';
}

function checked({ calls, lines, scenarios, steered, rules, isStrict, console }: Facts): string[] {
  const ofThem = steered > 0 ? `, ${steered} of them steered into the patch` : '';
  return [
    `${counted(calls, 'BDOS call')} and ${counted(lines, 'command line')} were compared, in ${counted(scenarios, 'scenario')}${ofThem}.`,
    `The comparison took in results, output, FCBs, buffers and files${isStrict ? ", every byte of the disks, and the BIOS's disk calls" : ''}.`,
    `The patched system was tried against ${counted(rules, 'rule')} from Digital Research's manual.`,
    `It was watched for halts, hangs, clobbered registers, stray writes${isStrict ? ', stack overflow' : ''} and inconsistent disks.`,
    console &&
      `Every sequence of up to ${console.depth} console calls and keys was set against an ideal console (${counted(console.moves, 'move')}).`,
  ].filter((sentence) => sentence !== undefined);
}

function notChecked({
  uncomparedCalls,
  uncomparedLines,
  unplayed,
  isStrict,
  patches,
  systems,
  console,
}: Facts): string[] {
  const directions = patches.reduce((sum, { directions }) => sum + directions.total - directions.ran, 0);
  return [
    !console && 'It stopped at a failure, and left the other scenarios and the console search.',
    ...(console?.leftOut ?? []).map(
      (move) => `The console search left out the move "${move}", which is declared to change.`,
    ),
    uncomparedCalls + uncomparedLines > 0 &&
      `${counted(uncomparedCalls, 'BDOS call')} and ${counted(uncomparedLines, 'command line')} came after a lasting difference or a crash, and were not compared.`,
    unplayed > 0 &&
      `${counted(unplayed, 'scenario')} were left out, because the patched system kept hanging.`,
    directions > 0 && `${counted(directions, 'branch direction')} of the patched code never ran.`,
    !isStrict &&
      "Between two systems, where blocks lie, bad sectors, batches and the system's own stack are not compared.",
    systems.some(({ plus }) => plus) &&
      "CP/M Plus's further functions, passwords and date stamps were not tried, nor were changed disks noticed.",
    "Interrupts, a real BIOS's timing and deblocking, and a program's own error handlers were not tried.",
  ].filter((sentence) => sentence !== false);
}
