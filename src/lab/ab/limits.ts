// Decides when to give up on a run that may never end, and says why.
import { counted } from '../../columns.js';
import { InputError } from '../../errors.js';
import type { Machine } from '../../machine/machine.js';
import { positiveNumber } from '../../runtime/machine-options.js';
import type { RunnerStop } from '../../runtime/runner.js';
import { hashMemory } from '../memory-hash.js';

const MEGABYTE = 1 << 20;
/** A report holds all the output of both sides, and must fit in one string as JSON. */
const MOST_MEGABYTES = 100;
/** How often memory is looked at within the time that is allowed without progress. */
const LOOKS = 40;

/** How far a run may go. All but `megabytes` are in T-states. */
export interface Limits {
  /** Of output, to all devices together. */
  readonly megabytes: number;
  readonly inAll: number;
  /** With no output, and with memory in no new state. A long computation makes progress, and a closed loop does not. */
  readonly withoutProgress: number;
  /** After the sides have parted over a key that is still lost. */
  readonly afterLostKey: number;
}

/** At 4 MHz the times are 7 hours, 8 minutes and 25 seconds. */
export const DEFAULT_LIMITS: Limits = {
  megabytes: 16,
  inAll: 100_000_000_000,
  withoutProgress: 2_000_000_000,
  afterLostKey: 100_000_000,
};

/** The limits, with the user's for output if there is one. `option` names that in an error. */
export function limitsWith(maxOutput: number | string | undefined, option: string): Limits {
  const megabytes = positiveNumber(maxOutput, option) ?? DEFAULT_LIMITS.megabytes;
  if (megabytes > MOST_MEGABYTES) throw new InputError(`${option} must be at most ${MOST_MEGABYTES}`);
  return { ...DEFAULT_LIMITS, megabytes };
}

/** Holds one machine to the limits. */
export class LimitWatch {
  private outputBytes = 0;
  private progressAt = 0;
  private lookedAt = 0;
  /** The hash of each state in which memory has been found. */
  private readonly states = new Set<string>();
  private keyLostAt: number | undefined;

  /** If the run `hasMaxCycles`, that takes the place of the limits in T-states. */
  constructor(
    private readonly machine: Machine,
    private readonly limits: Limits,
    private readonly hasMaxCycles: boolean,
  ) {
    machine.on(['output'], ({ tstate }) => {
      this.outputBytes++;
      this.progressAt = tstate;
    });
  }

  /** Call it between slices. It gives a stop if the run has reached a limit. */
  check(isKeyLost = false): RunnerStop | undefined {
    const { tstates } = this.machine;
    const { megabytes, inAll, withoutProgress, afterLostKey } = this.limits;
    this.keyLostAt = isKeyLost ? (this.keyLostAt ?? tstates) : undefined;
    if (this.outputBytes >= megabytes * MEGABYTE) {
      return cutOff(`after ${counted(megabytes, 'megabyte')} of output`, '--max-output');
    }
    if (this.hasMaxCycles) return undefined;
    if (tstates - (this.keyLostAt ?? tstates) >= afterLostKey) {
      return cutOff(`${counted(afterLostKey, 'T-state')} after the sides parted with a key lost`);
    }
    if (tstates - this.lookedAt >= withoutProgress / LOOKS) this.lookAtMemory();
    if (tstates - this.progressAt >= withoutProgress) {
      return cutOff(`after ${counted(withoutProgress, 'T-state')} with no output and nothing new in memory`);
    }
    return tstates >= inAll ? cutOff(`after ${counted(inAll, 'T-state')}`) : undefined;
  }

  private lookAtMemory(): void {
    const { cpu, tstates } = this.machine;
    const state = hashMemory(cpu.physical, [[0, cpu.physical.length]]);
    if (!this.states.has(state)) this.progressAt = tstates;
    this.states.add(state);
    this.lookedAt = tstates;
  }
}

function cutOff(when: string, option = '--max-cycles'): RunnerStop {
  return {
    reason: 'fault',
    cause: 'max-cycles',
    message: `still running ${when} (${option} sets another limit)`,
  };
}
