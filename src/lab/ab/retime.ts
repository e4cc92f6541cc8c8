// Ties a script's keys to guest events. A patch changes how long each call takes, so a key at a fixed
// T-state would land at different points of the two sides' programs, and timing would look like a difference.
import { Trial, type Experiment } from '../experiment.js';
import type { KeyStep } from '../../keys/script.js';
import { PollCounter } from '../../keys/poll-counter.js';
import { LimitWatch, type Limits } from './limits.js';

const TIMED_STEPS: readonly KeyStep['kind'][] = ['at-tstate', 'wait-tstates', 'wait-ms'];
const SLICE = 1_000_000;

/** The experiment's script, with each key at the poll where a run of the experiment could first see it. */
export function tieKeysToPolls(experiment: Experiment, limits: Limits): readonly KeyStep[] {
  if (!experiment.steps.some(({ kind }) => TIMED_STEPS.includes(kind))) return experiment.steps;
  const trial = new Trial(experiment);
  const { machine, player } = trial;
  const limitWatch = new LimitWatch(machine, limits, experiment.maxCycles !== undefined);
  const steps: KeyStep[] = [];
  let hasLooked = true;
  let hasRun = true;
  const polls = new PollCounter(machine, () => (hasLooked = false));
  machine.on(['return'], ({ call }) => {
    hasRun = true;
    // A look that finds earlier keys would have gone the same way with a later one behind them.
    hasLooked ||=
      (call.name === 'CONST' || call.name === 'EXTENSION') && machine.io.keyboard.buffer.used === 0;
  });
  machine.on(['input', 'reset'], (event) => {
    if (hasRun) {
      steps.push(
        machine.isWaitingForKey
          ? { kind: 'wait-idle' }
          : { kind: 'at-poll', count: polls.count + Number(hasLooked) },
      );
    }
    hasRun = false;
    steps.push(
      event.type === 'reset'
        ? { kind: 'reset' }
        : { kind: event.manner === 'timed' ? 'press' : 'paste', keys: event.keys },
    );
  });
  machine.on(['linger'], ({ tstate, turns }) => {
    // Apart from the one that a recording begins with, these are waits.
    if (tstate > 0) steps.push({ kind: 'wait-idle' });
    steps.push({ kind: 'linger', turns });
  });
  // The guest is reading the date, which must be right by now on the other side too.
  machine.on(['date'], ({ seconds }) =>
    steps.push({ kind: 'at-poll', count: polls.count }, { kind: 'date', seconds }),
  );
  while (!player.isFinished && trial.run(SLICE).reason === 'budget' && !limitWatch.check());

  if (player.unmetWait) return experiment.steps;
  // This side ended early. The other may go on, and gets the remaining keys whenever it waits.
  const keySteps = experiment.steps.filter(({ kind }) => ['press', 'type', 'paste'].includes(kind));
  const unplayed = keySteps.slice(steps.filter((step) => 'keys' in step).length);
  const lastDate = experiment.steps.findLast(({ kind }) => kind === 'date') ?? [];
  return [
    ...steps,
    ...[lastDate].flat(),
    ...unplayed.flatMap((step): KeyStep[] => [{ kind: 'wait-idle' }, step]),
  ];
}
