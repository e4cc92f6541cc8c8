// The reference's side of a verification: the scenarios, and what it did in each. Many subjects can share one.
import type { Subject } from '../../console/judge.js';
import { commandLines } from './command-lines.js';
import { consoleCalls } from './console-calls.js';
import { fileCalls } from './file-calls.js';
import { Footprint } from '../play/guard.js';
import type { FaultKind } from '../play/observation.js';
import { Player } from '../play/player.js';
import { rulesFor, type RuleCase } from '../rules/rules.js';
import { Random } from './random.js';
import { replay, type Generator, type Recording } from './recorder.js';

/** The three kinds of scenario, each with the steps in one and how many there are. */
const FAMILIES = {
  'console calls': { generate: consoleCalls, length: 25, count: 90 },
  'file calls': { generate: fileCalls, length: 100, count: 60 },
  'command lines': { generate: commandLines, length: 36, count: 14 },
} satisfies Record<string, { generate: Generator; length: number; count: number }>;

/** Two systems soon part, after which nothing is compared, so they get more and shorter scenarios. */
const PIECES_BETWEEN_SYSTEMS = 3;

/** What the scenarios must suit. */
export interface BaselineSettings {
  /** Whether the subjects are this same system, patched. */
  readonly isStrict: boolean;
  /** How many pages from 0100h up are a program's on both sides. */
  readonly pages: number;
  /** A factor on the number of scenarios. */
  readonly effort?: number;
}

/** The reference, having played every scenario. */
export class Baseline {
  readonly player: Player;
  readonly footprint: Footprint;
  /** The families take turns, so that whatever is wrong shows early. */
  readonly recordings: Recording[] = [];
  /** What the reference did in each case of each rule. */
  readonly ruleRecordings = new Map<RuleCase, Recording>();
  readonly faults = new Set<FaultKind>();
  readonly isStrict: boolean;

  constructor(
    readonly reference: Subject,
    { isStrict, pages, effort = 1 }: BaselineSettings,
    onProgress?: (done: number, total: number) => void,
  ) {
    this.isStrict = isStrict;
    this.player = new Player(reference);
    this.footprint = new Footprint(reference.system);
    const pieces = isStrict ? 1 : PIECES_BETWEEN_SYSTEMS;
    const plan = Object.values(FAMILIES)
      .flatMap(({ count, ...family }) => {
        const total = Math.ceil(count * effort * pieces);
        const length = Math.ceil(family.length / pieces);
        return Array.from({ length: total }, (_, seed) => ({ ...family, length, seed, place: seed / total }));
      })
      .sort((one, other) => one.place - other.place);
    this.footprint.learn(this.player.rig, this.player.guard, () => {
      for (const each of rulesFor(pages)) this.ruleRecordings.set(each, replay(this.player, each.scenario));
      for (const { generate, length, seed } of plan) {
        onProgress?.(this.recordings.length, plan.length);
        const [random, leftovers] = [new Random(seed), new Random(~seed)];
        this.recordings.push(
          generate(this.player, { random, leftovers, length, isPortable: !isStrict, pages }),
        );
      }
    });
    for (const observation of [...this.ruleRecordings.values(), ...this.recordings].flatMap(
      ({ observations }) => observations,
    )) {
      for (const [kind, seen] of Object.entries(observation?.faults ?? {})) {
        if (seen) this.faults.add(kind as FaultKind);
      }
    }
  }
}
