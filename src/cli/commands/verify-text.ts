// The report of `cpm verify` as text.
import { join } from 'node:path';
import { columns, counted, indent } from '../../columns.js';
import { hexWord } from '../../hex.js';
import type {
  Cost,
  FunctionCost,
  PatchCoverage,
  VerifyFinding,
  VerifyReport,
} from '../../lab/verify/report.js';
import { fails, shortfallOf } from '../../lab/verify/summary.js';

const MISSED_SHOWN = 12;
const AREAS_SHOWN = 8;

interface TextOptions {
  readonly verbose?: boolean;
  readonly out?: string;
}

/** The name of a finding's files, without a type. */
export function programName(index: number): string {
  return `FIND${index + 1}`;
}

export function describeVerification(report: VerifyReport, options: TextOptions): string[] {
  const undeclared = report.findings.filter((each) => fails(each) && each.kind === 'difference');
  const areas = undeclared.flatMap((finding) => finding.areas).join();
  const sections = [
    [
      `Subject: ${report.subject}. Reference: ${report.reference}. Declared: ${report.declared.join(', ') || 'nothing'}.`,
    ],
    ...describeFindings(report, options),
    ...report.patches.map((patch) => describePatch(patch, options)),
    describeCost(report.cost, options),
    ['Checked:', ...report.checked.map(indent), 'Not checked:', ...report.notChecked.map(indent)],
    [...(areas ? [`If the differences are meant, declare them: --allow ${areas}`] : []), report.verdict],
  ];
  return sections.flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}

/** Inherited faults take a line each, unless all is asked for. */
function describeFindings({ findings }: VerifyReport, { verbose, out }: TextOptions): string[][] {
  const sections: string[][] = [];
  const brief: string[] = [];
  findings.forEach((finding, index) => {
    const { steps, subject, reference, program, status } = finding;
    const file = out === undefined ? '' : `${join(out, programName(index))}.COM`;
    if (status === 'inherited' && !verbose) return brief.push(`${headingOf(finding)}${file && ` (${file})`}`);
    const doubt =
      program?.tellsApart || status === 'inherited' ? '' : ', which prints the same on both sides';
    return sections.push([
      headingOf(finding),
      ...steps.map((step, number) => `  ${number + 1}. ${step}`),
      `  The subject ${subject}.`,
      `  The reference ${reference}.`,
      ...(file ? [`  Saved as ${file}${doubt}.`] : []),
    ]);
  });
  return brief.length > 0 ? [...sections, brief] : sections;
}

function headingOf({ kind, status, declared, title, areas }: VerifyFinding): string {
  if (kind === 'difference') return `${declared ? 'Declared' : 'UNDECLARED'} difference: ${title}.`;
  const more = areas.length > AREAS_SHOWN ? ` and ${areas.length - AREAS_SHOWN} more` : '';
  const where = areas[0] === 'console' ? '' : ` (seen in ${areas.slice(0, AREAS_SHOWN).join(', ')}${more})`;
  return `${{ new: 'NEW', inherited: 'Inherited', cured: 'Cured' }[status]} fault: ${title}${where}.`;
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
  const heading = `Mean cost of a call, reference > subject${verbose ? '' : ', where they differ'}:`;
  return [heading, columns([['', '', 'Function', 'Calls', 'T-states', 'Reads', 'Writes'], ...rows])];
}
