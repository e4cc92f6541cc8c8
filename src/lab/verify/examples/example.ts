// An example is a scenario with expectations. Patch files and the rules are written in the same lines.
import { InputError } from '../../../errors.js';
import type { SourceLine } from '../../../patch/placed-patch.js';
import type { Observation } from '../play/observation.js';
import { DISK_SHAPES, type DiskSpec } from '../play/ram-disk.js';
import type { Scenario, Step } from '../scenarios/scenario.js';
import { Actions } from './actions.js';
import { readExpectations, type Expectation } from './expectations.js';
import { Words } from './words.js';

const EMPTY_DISKS = [0, 1, 2, 3].map((drive) => ({ drive, shape: DISK_SHAPES.floppy }));

/** An example, ready to be played. */
export interface Example {
  readonly scenario: Scenario;
  /** For each step, its line in the source, and what must hold after it. */
  readonly checks: readonly { readonly line: SourceLine; readonly expectations: readonly Expectation[] }[];
  /** Whether any line has a "->". */
  readonly expectsAnything: boolean;
}

/** An example from a patch file. */
export interface PatchExample extends Example {
  readonly patch: string;
  readonly title: string;
}

/** The first expectation that does not hold. */
export interface Miss {
  /** The index of the step. */
  readonly index: number;
  readonly expectation: Expectation;
  /** What the system did instead. */
  readonly got: string;
  /** Whether that is a fault, which is reported by itself. */
  readonly isFault: boolean;
}

/** Reads an example's lines. An error names the file and the line. */
export function readExample(
  lines: readonly SourceLine[],
  file: string,
  disks: readonly DiskSpec[] = EMPTY_DISKS,
): Example {
  const actions = new Actions();
  const steps: Step[] = [];
  const checks: Example['checks'][number][] = [];
  let expectsAnything = false;
  for (const line of lines) {
    const where = `${file}:${line.number}`;
    const words = new Words(line.text, where);
    if (words.next === undefined) continue;
    const taken = actions.read(words);
    expectsAnything ||= words.next === '->';
    for (const step of taken) {
      const rest = step === taken.at(-1) ? words : new Words('', where);
      const { expectations, watches } = readExpectations(rest, step);
      steps.push({ ...step, watches });
      checks.push({ line, expectations });
    }
    if (words.next === '->') words.fail('"type" and "store" have no result to expect');
    if (words.next !== undefined) words.fail(`the line should end, or go on with "->", before ${words.next}`);
  }
  if (actions.isUnfinished) {
    throw new InputError(`${file}:${lines.at(-1)!.number}: "type" and "store" must be followed by a call`);
  }
  return { scenario: { disks, spoilsRegisters: true, isExample: true, steps }, checks, expectsAnything };
}

/** Holds an example against what a system did in its scenario. */
export function firstMiss(
  { checks }: Example,
  observations: readonly (Observation | undefined)[],
): Miss | undefined {
  let output = '';
  for (const [index, { expectations }] of checks.entries()) {
    const seen = observations[index];
    const miss = { index, expectation: expectations[0], isFault: false };
    if (!seen) {
      return { ...miss, got: 'cannot make the call, because its file is not open or its search has ended' };
    }
    const { halt, hang, stray, code, stack } = seen.faults;
    const fault = halt ?? hang ?? stray ?? code ?? stack;
    if (fault) return { ...miss, got: fault, isFault: true };
    output += seen.log.console;
    for (const expectation of expectations) {
      const [holds, got] = expectation.test(seen, output);
      if (!holds) return { ...miss, expectation, got };
    }
  }
  return undefined;
}
