// Turns a case of a rule that one side fails into a finding.
import { areaOf } from '../compare/changes.js';
import type { Sides } from '../compare/judge.js';
import type { Miss } from '../examples/example.js';
import type { Player } from '../play/player.js';
import type { VerifyFinding } from '../report.js';
import { RULES, type RuleCase } from '../rules/rules.js';
import { replay } from '../scenarios/recorder.js';
import type { Scenario } from '../scenarios/scenario.js';
import type { Evidence } from './findings.js';
import { shrink } from './shrink.js';
import { describeSetting, describeSteps } from './words.js';

/** A shrunk case may hang, and no step of a rule takes this long. */
const RULE_STEP_TSTATES = 50_000_000;

/** A case of a rule, and where each side first fails it. One of them does. */
export interface Breach {
  readonly ruleCase: RuleCase;
  readonly subject?: Miss;
  readonly reference?: Miss;
}

/** A breach is new if the reference gets further through the case. */
export function statusOf({ subject, reference }: Breach): VerifyFinding['status'] {
  if (!subject) return 'cured';
  return reference && reference.index <= subject.index ? 'inherited' : 'new';
}

/** The finding for some breaches of one rule. It shows the first, which is shrunk if it is new. */
export function ruleEvidence(
  breaches: readonly Breach[],
  { sides, isNamed, mostTrials }: { sides: Sides; isNamed: boolean; mostTrials: number },
): Evidence {
  const { ruleCase, subject, reference } = breaches[0];
  const status = statusOf(breaches[0]);
  const { index, expectation, got } = subject ?? reference!;
  /** Whether the expectation holds after the last step, and what came of that. */
  const outcomeOn = (player: Player, scenario: Scenario): [boolean, string] | undefined => {
    const { observations } = replay(player, scenario, RULE_STEP_TSTATES);
    const seen = observations.at(-1);
    return seen && expectation.test(seen, observations.map((each) => each?.log.console ?? '').join(''));
  };
  const stillBreaks = (scenario: Scenario): number =>
    outcomeOn(sides.reference, scenario)?.[0] && outcomeOn(sides.subject, scenario)?.[0] === false
      ? scenario.steps.length - 1
      : -1;
  const whole = { ...ruleCase.scenario, steps: ruleCase.scenario.steps.slice(0, index + 1) };
  const scenario = shrink(whole, stillBreaks, status === 'new' ? mostTrials : 0);
  const [ours, theirs] = [sides.subject, sides.reference].map(
    (player) => outcomeOn(player, scenario)?.[1] ?? got,
  );
  const { promise, severity } = RULES[ruleCase.rule];
  const finding: VerifyFinding = {
    kind: 'fault',
    status,
    declared: isNamed && status === 'new',
    severity,
    count: breaches.length,
    rule: ruleCase.rule,
    promise,
    areas: [areaOf(scenario.steps.at(-1)!)],
    title: `the rule "${ruleCase.rule}" is broken`,
    steps: [...describeSetting(scenario), ...describeSteps(scenario.steps)],
    subject: ours,
    reference: theirs,
  };
  return { finding, scenario };
}
