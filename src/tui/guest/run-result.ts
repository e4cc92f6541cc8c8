// Decides which stops close a front end. A person may read a BDOS error and carry on, as on a real machine.
import { Machine } from '../../machine/machine.js';
import type { RunnerStop } from '../../runtime/runner.js';

/** The result of the whole run, if this stop ends it. A fault of the program given to `cpm run` is its result, whatever follows. */
export function resultOf(stop: RunnerStop, { outcome, inProgram }: Machine): RunnerStop | undefined {
  if (stop.reason === 'ended') return (outcome.isLaunched && outcome.results.fault) || stop;
  if (stop.reason !== 'fault') return undefined;
  // With a key already waiting, the program is over before its error is reported.
  return stop.cause === 'max-cycles' || (outcome.isLaunched && !inProgram) ? stop : undefined;
}
