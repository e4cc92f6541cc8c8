// The verdict, and what was and was not checked, as sentences.
import { counted } from '../../columns.js';
import type { System } from '../../system/system.js';
import type { CoveredLine, PatchCoverage, VerifyFinding, VerifyReport } from './report.js';

/** How much was played. */
export interface Tally {
  scenarios: number;
  /** Those of them that steering found. */
  steered: number;
  calls: number;
  lines: number;
  /** Calls and lines that came after the sides had parted. */
  uncompared: number;
  /** Scenarios that were left, because the subject kept hanging. */
  unplayed: number;
}

interface Facts extends Tally {
  readonly findings: readonly VerifyFinding[];
  readonly patches: readonly PatchCoverage[];
  readonly isStrict: boolean;
  /** Absent if the verification stopped at a failure. */
  readonly console?: { readonly depth: number; readonly moves: number };
  readonly systems: readonly System[];
}

/** Whether a finding fails the verdict. */
export function fails({ status, declared }: Pick<VerifyFinding, 'status' | 'declared'>): boolean {
  return status === 'new' && !declared;
}

export function summarise(facts: Facts): Pick<VerifyReport, 'passed' | 'verdict' | 'checked' | 'notChecked'> {
  const { passed, sentences } = verdictOf(facts);
  return { passed, verdict: sentences.join(' '), checked: checked(facts), notChecked: notChecked(facts) };
}

/** The first sentence says why it passed or failed. A second lists the findings that count for neither. */
export function verdictOf({ findings, patches }: Pick<VerifyReport, 'findings' | 'patches'>): {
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
    [count((each) => fails(each) && each.kind === 'fault'), 'new fault'],
    [count((each) => fails(each) && each.kind === 'difference'), 'undeclared difference'],
    [
      patches.reduce((sum, { instructions }) => sum + instructions.total - instructions.ran, 0),
      'patched instruction',
      ' that never ran',
    ],
  );
  const others = list(
    [count(({ status }) => status === 'cured'), 'fault', ' cured'],
    [count(({ status }) => status === 'inherited'), 'fault', ' inherited'],
    [count(({ declared }) => declared), 'declared difference'],
  );
  const clean = `no new fault or undeclared difference was found${patches.length > 0 ? ', and all patched code ran' : ''}`;
  const verdict = objections ? `Failed: ${objections}.` : `Passed: ${clean}.`;
  return { passed: !objections, sentences: others ? [verdict, `Also: ${others}.`] : [verdict] };
}

/** How a line of a patch falls short of having run in every way, or nothing if it does not. */
export function shortfallOf({ missed, role, runs, branch }: CoveredLine): string {
  if (missed) return role === 'unused' ? 'nothing led here or read it' : 'never ran';
  if (runs === 0 || !branch || (branch.taken && branch.notTaken)) return '';
  return branch.taken ? 'always taken' : 'never taken';
}

function checked({ calls, lines, scenarios, steered, isStrict, console }: Facts): string[] {
  const ofThem = steered > 0 ? `, ${steered} of them steered into the patch` : '';
  return [
    `${counted(calls, 'BDOS call')} and ${counted(lines, 'command line')} were compared, in ${counted(scenarios, 'scenario')}${ofThem}.`,
    `Compared were results, output, FCBs, buffers and files${isStrict ? ", every byte of the disks, and the BIOS's disk calls" : ''}.`,
    `Watched for were halts, hangs, clobbered registers, stray writes${isStrict ? ', stack overflow' : ''} and inconsistent disks.`,
    console &&
      `Every sequence of up to ${console.depth} console calls and keys was set against an ideal console (${counted(console.moves, 'move')}).`,
  ].filter((sentence) => sentence !== undefined);
}

function notChecked({
  uncompared,
  unplayed,
  isStrict,
  patches,
  findings,
  systems,
  console,
}: Facts): string[] {
  const directions = patches.reduce((sum, { directions }) => sum + directions.total - directions.ran, 0);
  return [
    !console && 'It stopped at a failure, and left the other scenarios and the console search.',
    uncompared > 0 &&
      `${counted(uncompared, 'call')} or lines came after a lasting difference or a crash, and were not compared.`,
    unplayed > 0 && `${counted(unplayed, 'scenario')} were left out, because the subject kept hanging.`,
    findings.some(({ declared }) => declared) &&
      'A declared difference is shown, not judged: read whether it is the one that was meant.',
    directions > 0 && `${counted(directions, 'branch direction')} of the patched code never ran.`,
    !isStrict &&
      "Between two systems, where blocks lie, bad sectors, batches and the system's own stack are not compared.",
    systems.some(({ plus }) => plus) &&
      "CP/M Plus's further functions, passwords and date stamps were not tried, nor were changed disks noticed.",
    "Interrupts, a real BIOS's timing and deblocking, and a program's own error handlers were not tried.",
  ].filter((sentence) => sentence !== false);
}
