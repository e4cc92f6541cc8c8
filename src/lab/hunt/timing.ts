// A timing: some keys, and when they are pressed. Also what can come of one.
import type { LedgerEntry } from '../../keys/ledger.js';
import type { KeyAction, KeyStep } from '../../keys/script.js';
import { harmOf, isFault, type Harm } from '../../keys/story.js';
import type { RunnerStop } from '../../runtime/runner.js';
import { BDOS_OFFSETS } from '../../system/system.js';
import { latin1Text } from '../../text.js';
import { Trial, type Experiment } from '../experiment.js';

/** How long a run is followed after a fault, to see whether the key arrives: so many T-states, or so many calls. */
const AFTERMATH = { tstates: 400_000_000, calls: 100_000 };
const FIRST_SLICE = 20_000;
const LONGEST_SLICE = 5_000_000;

/** Keys pressed together, and when. */
export interface Burst {
  readonly when: KeyAction;
  readonly keys: Uint8Array;
}

/** The moment at which the program waits for a key. */
export const WHEN_WAITING: KeyAction = { kind: 'wait-idle' };

/** Each key in a burst of its own, when the program waits. */
export function patiently(keys: Uint8Array): Burst[] {
  return Array.from(keys, (key) => ({ when: WHEN_WAITING, keys: Uint8Array.of(key) }));
}

/** The keys of some bursts, as text. */
export function keysOf(bursts: readonly Burst[]): string {
  return bursts.map(({ keys }) => latin1Text(keys)).join('');
}

/** What can go wrong in a timing. */
export type Fault = Harm | 'hang';

/** A timing that goes wrong. */
export interface Found {
  readonly timing: readonly Burst[];
  readonly fault: Fault;
}

/** The mildest first. */
export const FAULTS: readonly Fault[] = ['delayed', 'reordered', 'lost', 'hang'];

/** Whether one fault, or none, is worse than another. */
export function isWorse(one: Fault | undefined, other: Fault | undefined): boolean {
  return FAULTS.indexOf(one!) > FAULTS.indexOf(other!);
}

/** The worst that has happened in a run so far. A key that has been missed counts as lost until it arrives. */
export function faultIn({ ledger, hang }: Trial): Fault | undefined {
  if (hang) return 'hang';
  const keys = new Set(ledger.entries.filter(isFault).map(({ key }) => key));
  const stepsOfKey = (key: LedgerEntry['key']): LedgerEntry[] =>
    ledger.entries.filter((entry) => entry.key === key);
  const harms: (Fault | undefined)[] = Array.from(keys, (key) => harmOf(stepsOfKey(key)));
  return FAULTS.findLast((fault) => harms.includes(fault));
}

/**
 * Runs on from a fault until every key is accounted for, or the program ends, waits or has had long enough.
 * `share` is how much of that time it took.
 */
export function followFault(trial: Trial): { stop: RunnerStop; share: number } {
  const { machine, player, ledger } = trial;
  const from = machine.tstates;
  let calls = 0;
  const stopListening = machine.on(['call'], () => calls++);
  for (let slice = FIRST_SLICE; ; slice = Math.min(2 * slice, LONGEST_SLICE)) {
    const stop = trial.run(slice);
    const share = Math.max((machine.tstates - from) / AFTERMATH.tstates, calls / AFTERMATH.calls);
    const isRunning = stop.reason === 'budget' || stop.reason === 'breakpoint';
    const hasArrived = player.isFinished && ledger.isSettled && faultIn(trial) !== 'lost';
    if (isRunning && !hasArrived && share < 1) continue;
    stopListening();
    return { stop, share };
  }
}

/** The experiment's script, and then some bursts. */
export function withBursts(experiment: Experiment, bursts: readonly Burst[]): Experiment {
  const steps = bursts.flatMap(({ when, keys }): KeyStep[] => [when, { kind: 'press', keys }]);
  return { ...experiment, steps: [...experiment.steps, ...steps] };
}

/** The same, but with each run of single keys that come as the program waits written as one `type`. */
export function withTyping(experiment: Experiment, bursts: readonly Burst[]): Experiment {
  const steps: KeyStep[] = [];
  for (const { when, keys } of bursts) {
    const last = steps.at(-1);
    if (when.kind !== 'wait-idle' || keys.length > 1) steps.push(when, { kind: 'press', keys });
    else if (last?.kind !== 'type') steps.push({ kind: 'type', keys });
    else steps[steps.length - 1] = { kind: 'type', keys: Uint8Array.of(...last.keys, ...keys) };
  }
  return { ...experiment, steps: [...experiment.steps, ...steps] };
}

/** A script that has been played on a fresh machine, for as long as anything could happen to its keys. */
export interface Replay {
  readonly fault: Fault | undefined;
  readonly trial: Trial;
  readonly stop: RunnerStop;
}

/** Plays an experiment's script. A hang may come long after the last key, so one that is `expected` is waited for. */
export function replay(experiment: Experiment, expected?: Fault): Replay {
  const trial = new Trial(experiment);
  const { ledger, player, hangWatch } = trial;
  let stop: RunnerStop;
  const isOver = (): boolean => player.isFinished && ledger.isSettled && !hangWatch.isSuspect;
  const patience = expected === 'hang' ? AFTERMATH.tstates : 0;
  do stop = trial.run(LONGEST_SLICE);
  while (stop.reason === 'budget' && !faultIn(trial) && (!isOver() || trial.machine.tstates < patience));
  if (stop.reason === 'budget' && faultIn(trial)) ({ stop } = followFault(trial));
  const fault = faultIn(trial);
  trial.finish(stop);
  return { fault, trial, stop };
}

/** Whether the program itself writes into the BDOS before its run is over, as a debugger may when it is told to. */
export function overwritesBdos(experiment: Experiment): boolean {
  const trial = new Trial(experiment);
  const { machine, ledger } = trial;
  const { bdosBase, biosBase } = machine.system;
  for (let address = bdosBase + BDOS_OFFSETS.entry; address < biosBase; address++) {
    machine.setWatchpoint(address, true);
  }
  for (;;) {
    const stop = trial.run(LONGEST_SLICE);
    if (stop.reason !== 'breakpoint' && stop.reason !== 'budget') return false;
    if (stop.reason === 'budget' || stop.cause !== 'write') continue;
    if (!ledger.call && machine.inProgram && machine.cpu.pc < bdosBase) return true;
  }
}
