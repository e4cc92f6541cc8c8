// Judges one of a patch's examples, by what the two sides did in it.
import { differingAspects, placeDifferences, type Difference } from '../compare/differences.js';
import type { Sides } from '../compare/judge.js';
import type { ExampleResult } from '../report.js';
import type { Recording } from '../scenarios/recorder.js';
import { firstMiss, type PatchExample } from './example.js';

/** The result, and the differences that the example shows, if only the subject passes it. */
export function judgeExample(
  example: PatchExample,
  observations: readonly Recording['observations'][],
  { subject, reference, isStrict, changes }: Sides,
): { result: ExampleResult; shown: Difference[] } {
  const [miss, stockMiss] = observations.map((each) => firstMiss(example, each));
  const result = { patch: example.patch, title: example.title, passed: !miss, stockPasses: !stockMiss };
  if (miss) {
    const { number, text } = example.checks[miss.index].line;
    const failure = { line: number, source: text.trim(), expected: miss.expectation.text, got: miss.got };
    return { result: { ...result, failure }, shown: [] };
  }
  const shown = example.scenario.steps.flatMap((step, index) => {
    const [ours, theirs] = observations.map((each) => each[index]);
    if (!stockMiss || !ours || !theirs) return [];
    const views = [
      { step, seen: ours, rig: subject.rig, isStrict },
      { step, seen: theirs, rig: reference.rig, isStrict },
    ];
    return placeDifferences(differingAspects(views[0], views[1]), views, changes);
  });
  return { result, shown };
}
