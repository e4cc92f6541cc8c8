// What each function costs on the two sides, over the steps that both took alike.
import { bdosFunction } from '../../../system/bdos-functions.js';
import type { Judgement } from './judge.js';
import type { Observation } from '../play/observation.js';
import type { Recording } from '../scenarios/recorder.js';
import type { Cost, FunctionCost } from '../report.js';

/** Command lines come after every function. */
const COMMAND_LINES = 256;

type Sum = Pick<FunctionCost, 'calls' | 'before' | 'after'>;

/** By function: how many calls there were, and what they cost together. */
export type CostSums = Map<number, Sum>;

/** The costs of one scenario. */
export function costsOf({ scenario, observations }: Recording, judgement: Judgement): CostSums {
  const costOf = ({ tstates, log: { reads, writes } }: Observation): Cost => ({ tstates, reads, writes });
  const sums: CostSums = new Map();
  scenario.steps.slice(0, judgement.compared).forEach((step, index) => {
    const [before, after] = [observations[index], judgement.observations[index]];
    if (
      step.kind === 'change' ||
      !before ||
      before.outcome !== after?.outcome ||
      before.calls !== after.calls
    ) {
      return;
    }
    const number = step.kind === 'call' ? step.number : COMMAND_LINES;
    addCost(sums, number, { calls: before.calls, before: costOf(before), after: costOf(after) });
  });
  return sums;
}

/** The mean costs over some scenarios. */
export function costRows(scenarios: readonly CostSums[]): FunctionCost[] {
  const all: CostSums = new Map();
  for (const sums of scenarios) for (const [number, sum] of sums) addCost(all, number, sum);
  return [...all]
    .sort(([one], [other]) => one - other)
    .map(([number, { calls, before, after }]) => {
      const mean = ({ tstates, reads, writes }: Cost): Cost => ({
        tstates: Number((tstates / calls).toFixed(0)),
        reads: Number((reads / calls).toFixed(2)),
        writes: Number((writes / calls).toFixed(2)),
      });
      const label =
        number === COMMAND_LINES
          ? { number: null, name: 'command lines' }
          : { number, name: bdosFunction(number).name };
      return { ...label, calls, before: mean(before), after: mean(after) };
    });
}

function addCost(sums: CostSums, number: number, more: Sum): void {
  const plus = (one: Cost, other: Cost): Cost => ({
    tstates: one.tstates + other.tstates,
    reads: one.reads + other.reads,
    writes: one.writes + other.writes,
  });
  const sum = sums.get(number);
  sums.set(
    number,
    sum
      ? {
          calls: sum.calls + more.calls,
          before: plus(sum.before, more.before),
          after: plus(sum.after, more.after),
        }
      : more,
  );
}
