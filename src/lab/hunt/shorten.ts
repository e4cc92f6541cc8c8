// Takes the detours out of a route that has led to a fault.
import type { Burst, Found } from './timing.js';
import type { Walker } from './walker.js';

/** Longer routes are repetition that the program insists on. */
const LONGEST_ROUTE = 48;
const CUTS = [16, 8, 4, 3, 2, 1];
/** No more cuts are tried after this many T-states. */
const ALLOWANCE = 300_000_000;

/** The same fault by fewer keys, as far as runs show. `restart` puts the walker back where the program first waits. */
export function shortenRoute(walker: Walker, restart: () => number, found: Found): readonly Burst[] {
  const last = found.timing.at(-1);
  let route = found.timing.slice(0, -1);
  if (!last || route.length > LONGEST_ROUTE || route.some(({ when }) => when.kind !== 'wait-idle')) {
    return found.timing;
  }
  let spent = 0;

  /** Goes up to the last key of a route, and gives the poll at which that is due. */
  const approach = (bursts: readonly Burst[]): number | undefined => {
    let polls = restart();
    for (const burst of bursts.slice(0, -1)) {
      const run = walker.walk([burst]);
      spent += run.tstates;
      if (run.end !== 'waiting') return undefined;
      polls = run.polls;
    }
    return polls;
  };

  const lastKeyAt = approach(route);
  if (lastKeyAt === undefined) return found.timing;
  let timing = found.timing;
  for (const size of CUTS) {
    for (let from = route.length - 1 - size; from >= 0 && spent < ALLOWANCE; from--) {
      const shorter = route.toSpliced(from, size);
      const polls = approach(shorter);
      if (polls === undefined) continue;
      // The early keys come as long after the route's last key as they did.
      const { when } = last;
      const moved =
        when.kind === 'at-poll'
          ? { ...last, when: { ...when, count: when.count + polls - lastKeyAt } }
          : last;
      const run = walker.walk([shorter.at(-1)!, moved]);
      spent += run.tstates;
      if (run.fault !== found.fault || run.bursts.length < 2) continue;
      [route, timing] = [shorter, [...shorter, moved]];
      from = Math.min(from, route.length - size);
    }
  }
  return timing;
}
