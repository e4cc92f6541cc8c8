// The report of `cpm verify` as text.
import { join } from 'node:path';
import { columns, counted, indent } from '../../columns.js';
import { hexWord } from '../../hex.js';
import { adviceOf, groupsOf, openingOf, type Group, type Row } from '../../lab/verify/outline.js';
import type { Cost, FunctionCost, PatchCoverage, VerifyReport } from '../../lab/verify/report.js';
import { shortfallOf } from '../../lab/verify/summary.js';

const MISSED_SHOWN = 12;
const FINDINGS_SHOWN = 8;

interface TextOptions {
  readonly verbose?: boolean;
  readonly out?: string;
}

/** The name of a finding's files, without a type. */
export function programName(index: number): string {
  return `FIND${index + 1}`;
}

export function describeVerification(report: VerifyReport, options: TextOptions): string[] {
  const sections = [
    [`Patched: ${report.subject}. Stock: ${report.reference}.`, ...openingOf(report)],
    ...groupsOf(report).map((group) => describeGroup(group, report, options)),
    ...report.patches.map((patch) => describePatch(patch, options)),
    describeCost(report.cost, options),
    ['Checked:', ...report.checked.map(indent), 'Not checked:', ...report.notChecked.map(indent)],
    [...adviceOf(report), report.verdict],
  ];
  return sections.flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}

/** The findings of a folded group, and the later ones of a long group, take a line each, unless all is asked for. */
function describeGroup(
  { heading, rows, isFolded }: Group,
  { findings }: VerifyReport,
  { verbose, out }: TextOptions,
): string[] {
  const describeRow = ({ label, title, steps, outcomes, finding }: Row, index: number): string[] => {
    const file =
      finding && out !== undefined ? `${join(out, programName(findings.indexOf(finding)))}.COM` : '';
    if (finding && (isFolded || index >= FINDINGS_SHOWN) && !verbose) {
      return [`${label}: ${title}.${file && ` (${file})`}`];
    }
    const doubt =
      finding?.program?.tellsApart || finding?.status === 'inherited'
        ? ''
        : ', which prints the same on both sides';
    const details = [
      ...steps.map((step, number) => `${number + 1}. ${step}`),
      ...outcomes,
      ...(file ? [`Saved as ${file}${doubt}.`] : []),
    ];
    return [`${label}: ${title}.`, ...details.map(indent)];
  };
  return [`${heading}:`, ...rows.flatMap(describeRow).map(indent)];
}

function describePatch(
  { name, hunks, instructions, directions, needsZ80 }: PatchCoverage,
  { verbose }: TextOptions,
): string[] {
  const lines = hunks.flatMap(({ after }) => after).filter((line) => verbose || shortfallOf(line) !== '');
  const shown = verbose ? lines : lines.slice(0, MISSED_SHOWN);
  const rows = shown.map((line) => [
    '',
    `${hexWord(line.address)}h`,
    line.label ? `${line.label}:` : '',
    line.text,
    shortfallOf(line),
  ]);
  return [
    `${name}: ${instructions.ran} of ${counted(instructions.total, 'instruction')} ran, and ` +
      `${directions.ran} of ${counted(directions.total, 'branch direction')}. ${needsZ80 ? 'It needs a Z80' : 'An 8080 will do for it'}.`,
    ...(rows.length > 0 ? [columns(rows)] : []),
    ...(lines.length > shown.length
      ? [`  and ${lines.length - shown.length} more, which --verbose shows`]
      : []),
  ];
}

function describeCost(cost: readonly FunctionCost[], { verbose }: TextOptions): string[] {
  const measures = ['tstates', 'reads', 'writes'] as const satisfies (keyof Cost)[];
  const changed = cost.filter(
    ({ before, after }) => verbose || measures.some((each) => before[each] !== after[each]),
  );
  if (changed.length === 0) return ['Cost: the same in every function.'];
  const rows = changed.map(({ number, name, calls, before, after }) => [
    '',
    `${number ?? ''}`,
    name,
    `${calls}`,
    ...measures.map((each) =>
      before[each] === after[each] ? `${before[each]}` : `${before[each]} > ${after[each]}`,
    ),
  ]);
  const heading = `Mean cost of a call, stock > patched${verbose ? '' : ', where they differ'}:`;
  return [heading, columns([['', '', 'Function', 'Calls', 'T-states', 'Reads', 'Writes'], ...rows])];
}
