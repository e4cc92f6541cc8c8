// What each function costs on the two sides, over the steps that both took alike.
import { bdosFunction } from '../../../system/bdos-functions.js';
import type { Judgement } from './judge.js';
import type { Observation } from '../play/observation.js';
import type { Recording } from '../scenarios/recorder.js';
import type { Cost, FunctionCost } from '../report.js';

/** Command lines come after every function. */
const COMMAND_LINES = 256;

/** Adds up costs. */
export class CostTable {
  private readonly pairs = new Map<number, [before: Observation, after: Observation][]>();

  add({ scenario, observations }: Recording, judgement: Judgement): void {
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
      if (!this.pairs.has(number)) this.pairs.set(number, []);
      this.pairs.get(number)!.push([before, after]);
    });
  }

  rows(): FunctionCost[] {
    return [...this.pairs]
      .sort(([one], [other]) => one - other)
      .map(([number, pairs]) => {
        const calls = pairs.reduce((sum, [before]) => sum + before.calls, 0);
        const costOf = (side: number): Cost => {
          const mean = (of: (seen: Observation) => number, places: number): number =>
            Number((pairs.reduce((sum, pair) => sum + of(pair[side]), 0) / calls).toFixed(places));
          return {
            tstates: mean(({ tstates }) => tstates, 0),
            reads: mean(({ log }) => log.reads, 2),
            writes: mean(({ log }) => log.writes, 2),
          };
        };
        const label =
          number === COMMAND_LINES
            ? { number: null, name: 'command lines' }
            : { number, name: bdosFunction(number).name };
        return { ...label, calls, before: costOf(0), after: costOf(1) };
      });
  }
}
