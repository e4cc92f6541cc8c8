// The reference's side of a verification: the scenarios, and what it did in each. Many subjects can share one.
import type { Subject } from '../../console/judge.js';
import type { Task } from '../../tasks.js';
import { commandLines } from './command-lines.js';
import { consoleCalls } from './console-calls.js';
import { fileCalls } from './file-calls.js';
import { Footprint, FootprintWatch, type FootprintPart } from '../play/footprint.js';
import type { FaultKind } from '../play/observation.js';
import { Player } from '../play/player.js';
import { rulesFor, type RuleCase } from '../rules/rules.js';
import { Random } from './random.js';
import { replay, type Generator, type Recording } from './recorder.js';
import type { Scenario } from './scenario.js';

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

/** What playing one scenario adds to a baseline. */
export interface BaselinePart {
  readonly scenario: Scenario;
  /** If the scenario is a rule's, its place in `ruleCases`. */
  readonly ruleIndex?: number;
  readonly faults: readonly FaultKind[];
  /** Only a strict baseline has a footprint. */
  readonly footprint?: FootprintPart;
}

/** The reference. It is whole once the part from each of its `tasks` has been added, in order. */
export class Baseline {
  readonly player: Player;
  readonly footprint: Footprint;
  readonly ruleCases: readonly RuleCase[];
  /** The generated ones. The families take turns, so that whatever is wrong shows early. */
  readonly scenarios: Scenario[] = [];
  readonly faults = new Set<FaultKind>();
  private readonly generators: (() => Recording)[];
  private readonly recordings = new WeakMap<Scenario, Recording>();

  /** A baseline that is whole. */
  static played(reference: Subject, settings: BaselineSettings): Baseline {
    const baseline = new Baseline(reference, settings);
    for (const task of baseline.tasks()) baseline.add(task());
    return baseline;
  }

  constructor(
    readonly reference: Subject,
    readonly settings: BaselineSettings,
  ) {
    const { isStrict, pages, effort = 1 } = settings;
    this.player = new Player(reference);
    this.footprint = new Footprint(reference.system);
    this.ruleCases = rulesFor(pages);
    const pieces = isStrict ? 1 : PIECES_BETWEEN_SYSTEMS;
    this.generators = Object.values(FAMILIES)
      .flatMap(({ count, ...family }) => {
        const total = Math.ceil(count * effort * pieces);
        const length = Math.ceil(family.length / pieces);
        return Array.from({ length: total }, (_, seed) => ({ ...family, length, seed, place: seed / total }));
      })
      .sort((one, other) => one.place - other.place)
      .map(({ generate, length, seed }) => () => {
        const [random, leftovers] = [new Random(seed), new Random(~seed)];
        return generate(this.player, { random, leftovers, length, isPortable: !isStrict, pages });
      });
  }

  /** How many scenarios are to be generated. */
  get size(): number {
    return this.generators.length;
  }

  /** Each plays one scenario: the rules' first, and then the generated ones. */
  *tasks(): Iterable<Task<BaselinePart>> {
    const watch = this.settings.isStrict ? new FootprintWatch(this.player.rig) : undefined;
    for (const [ruleIndex, { scenario }] of this.ruleCases.entries()) {
      yield () => ({ ...this.record(() => replay(this.player, scenario), watch), ruleIndex });
    }
    for (const generate of this.generators) yield () => this.record(generate, watch);
    watch?.close();
  }

  /** Takes in a part from any thread, and gives the scenario as this baseline knows it. */
  add({ scenario, ruleIndex, faults, footprint }: BaselinePart): Scenario {
    for (const fault of faults) this.faults.add(fault);
    if (footprint) this.footprint.add(footprint);
    if (ruleIndex !== undefined) return this.ruleCases[ruleIndex].scenario;
    this.scenarios.push(scenario);
    return scenario;
  }

  /** What the reference does in a scenario. It is played now, unless a task has played it on this thread. */
  recordingOf(scenario: Scenario): Recording {
    return this.recordings.get(scenario) ?? replay(this.player, scenario);
  }

  private record(play: () => Recording, watch: FootprintWatch | undefined): BaselinePart {
    const [recording, footprint] = watch?.watch(play) ?? [play()];
    const { scenario, observations } = recording;
    this.recordings.set(scenario, recording);
    footprint?.variables.push(...this.player.guard.takeUse().variables);
    const faults = observations.flatMap((seen) =>
      Object.entries(seen?.faults ?? {}).flatMap(([kind, words]) => (words ? [kind as FaultKind] : [])),
    );
    return { scenario, faults, footprint };
  }
}
