// Generators make up a scenario while it is played, so that each step can follow from the results before it.
import { BDOS } from '../../../system/bdos-functions.js';
import type { Observation } from '../play/observation.js';
import type { Player } from '../play/player.js';
import { withLeftovers } from './leftovers.js';
import type { Random } from './random.js';
import type { Call, Scenario, Setting, Step } from './scenario.js';

/** A scenario, and what came of each step. A step that was passed over has nothing. */
export interface Recording {
  readonly scenario: Scenario;
  readonly observations: readonly (Observation | undefined)[];
}

/** What a generator is asked for. */
export interface Order {
  readonly random: Random;
  /** The least number of steps, or of command lines. */
  readonly length: number;
  /** Whether to keep to input on which the built-in system and Digital Research's agree. */
  readonly isPortable: boolean;
  /** How many pages from 0100h up hold no part of either system. */
  readonly pages: number;
  /** With this, FCBs and line buffers hold leftovers. */
  readonly leftovers?: Random;
}

/** Makes up one scenario, and plays it. */
export type Generator = (player: Player, order: Order) => Recording;

/** Writes down the steps that a generator takes. */
export class Recorder implements Recording {
  readonly scenario: Scenario;
  readonly observations: Observation[] = [];
  private readonly steps: Step[] = [];

  constructor(
    private readonly player: Player,
    setting: Setting,
    private readonly leftovers?: Random,
  ) {
    this.scenario = { ...setting, steps: this.steps };
    player.begin(setting);
    this.call(BDOS.resetDisks);
  }

  get length(): number {
    return this.steps.length;
  }

  take(step: Step): Observation | undefined {
    const observation = this.player.play(step);
    if (observation) {
      this.steps.push(step);
      this.observations.push(observation);
    }
    return observation;
  }

  /** Makes a call, and gives its result in A if it returns. */
  call(number: number, details: Partial<Call> = {}): number | undefined {
    const call: Call = { kind: 'call', number, de: IDLE_DE, ...details };
    const registers = this.take(this.leftovers ? withLeftovers(call, this.leftovers) : call)?.registers;
    return registers && registers.af >> 8;
  }
}

/** What a caller has in DE when a function takes nothing. */
export const IDLE_DE = 0x6789;

/** Plays a scenario again. */
export function replay(player: Player, scenario: Scenario, budget?: number): Recording {
  player.begin(scenario);
  return { scenario, observations: scenario.steps.map((step) => player.play(step, budget)) };
}
