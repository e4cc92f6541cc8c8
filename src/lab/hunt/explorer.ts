// Finds a way into a program, and presses keys wherever one might go astray.
//
// It answers each prompt in many ways, from a snapshot, and keeps the answers that reach new code or that the
// program treats unlike the others. Work goes cheapest first: new code and rare behaviour are cheap, and each
// step that has found nothing new makes the next dearer. So it goes wide at menus and deep through repetition.
import { isCall } from '../../keys/console-calls.js';
import { BDOS } from '../../system/bdos-functions.js';
import { latin1Bytes } from '../../text.js';
import type { Experiment } from '../experiment.js';
import { Agenda } from './agenda.js';
import { KEYS, longerLines, variations, wordsOfProgram, type Answer } from './answers.js';
import { PromptList, lastLine, promptName, type Prompt } from './prompts.js';
import { shortenRoute } from './shorten.js';
import type { HuntBudget } from './timing-search.js';
import {
  isWorse,
  keysOf,
  overwritesBdos,
  patiently,
  replay,
  withBursts,
  type Burst,
  type Found,
} from './timing.js';
import { Walker, type Leg } from './walker.js';

/** What the exploration may spend for each timing of the budget. */
const RUNS_PER_TIMING = 6;
const TSTATES_PER_TIMING = 300_000;
/** How many answers in a row may reach no new code. */
const STALE_LIMIT = 300;
/** A behaviour is rare until it has been seen this often. */
const RARE = 16;
/** Answers that behave alike may still set different switches, so a few are kept at each place. */
const ALIKE_KEPT = 3;
/** How many places with the same prompt and no new code are given every answer. */
const SWEEPS_PER_PROMPT = 48;
/** What the first answer at a new place costs. Each one after it costs one more. */
const HANDICAP = 4;
/** Dear enough for the likeliest answers to come first, so that routes are made of patient keys where they can be. */
const EARLY_KEY_COST = 7.5;
/** Lines wait until single keys have shown whether the place takes them. */
const LINE_HANDICAP = 16;
const LINE_LIMIT = 16;

/** How far an exploration got. */
export interface Reach {
  /** Runs from one prompt to the next, and how many of them pressed keys early, while the program was busy. */
  runs: number;
  earlyRuns: number;
  /** How many different instructions of the program ran. */
  instructions: number;
  /** The most keys that it took to reach new code. */
  depth: number;
  /** How many different prompts there were, by their call and last line, and the first hundred of them. */
  promptCount: number;
  prompts: Prompt[];
  /** `nothing-new` means that none of its answers was left to try, not that the program has no more in it. */
  stoppedBy: 'fault' | 'budget' | 'nothing-new';
  seconds: number;
}

/** How to explore. */
export interface ExplorerSettings {
  /** The keys to press early. */
  readonly keys: Uint8Array;
  readonly budget: HuntBudget;
  readonly onProgress?: (reach: Readonly<Reach>) => void;
}

/** The end of a leg that is worth going on from. */
interface Place {
  readonly leg: Leg;
  readonly route: readonly Burst[];
  readonly restore: () => void;
  /** How many legs have gone by since the last new code. */
  readonly staleness: number;
  /** The last answer on the route, and the latest that was given to each prompt. */
  readonly answer: string;
  readonly habits: ReadonlyMap<string, string>;
  isSwept?: boolean;
  /** What a letter did, if it was only echoed; and whether a CR then does something else, as in a line editor. */
  afterLetter?: string;
  takesLines?: boolean;
}

/** One exploration. The experiment's own script is a prelude. */
export class Explorer {
  readonly reach: Reach = {
    ...{ runs: 0, earlyRuns: 0, instructions: 0, depth: 0, promptCount: 0, prompts: [] },
    ...{ stoppedBy: 'budget', seconds: 0 },
  };
  /** The first way that was found to the worst fault. */
  found: Found | undefined;
  /** The ways to new code. */
  readonly routes: (readonly Burst[])[] = [];
  private readonly walker: Walker;
  private readonly words: readonly string[];
  private readonly startedAt = performance.now();
  private readonly agenda = new Agenda();
  private readonly prompts = new PromptList();
  /** How often each behaviour, path, state, seam and so on has been met. */
  private readonly tally = new Map<string, number>();
  private tstates = 0;

  constructor(
    private readonly experiment: Experiment,
    private readonly settings: ExplorerSettings,
  ) {
    this.walker = new Walker(experiment);
    this.words = wordsOfProgram(experiment.program?.code ?? new Uint8Array(0));
  }

  /** Explores until a key is lost, or the answers or the budget run out. */
  run(): this {
    // Going back never goes behind the prelude, whose script cannot be rewound.
    const start = this.placeAt(this.walker.playPrelude(), undefined, '');
    if (start.leg.end !== 'over') this.visit(start, { keys: '', isHabit: true });
    while (!this.isOver()) this.agenda.advance();
    if (this.found) this.found = this.shorten(this.found, start);
    return this;
  }

  private shorten(found: Found, start: Place): Found {
    start.restore();
    const { end, polls } = this.walker.walk([]);
    if (end !== 'waiting') return found;
    const restore = this.walker.checkpoint();
    const timing = shortenRoute(this.walker, () => (restore(), polls), found);
    const isSound =
      timing !== found.timing &&
      replay(withBursts(this.experiment, timing), found.fault).fault === found.fault;
    return isSound ? { ...found, timing } : found;
  }

  /** Gives one answer at a place, and follows up whatever is new in what comes of it. */
  private visit(from: Place, answer: Answer): Leg {
    const bursts = patiently(latin1Bytes(answer.keys));
    if (bursts.length > 0 && from.leg.end === 'busy') {
      bursts[0] = { ...bursts[0], when: { kind: 'at-poll', count: from.leg.polls + 1 } };
    }
    const leg = this.walk(from, bursts);
    const isOnlyEchoed =
      leg.end === 'waiting' && leg.site === from.leg.site && lastLine(leg.text).length <= 1;
    if (answer.keys === 'A' && isOnlyEchoed) from.afterLetter = leg.behaviour;
    if (answer.keys === '\r' && from.afterLetter) from.takesLines ||= leg.behaviour !== from.afterLetter;
    // The program may have been counting, and now looks at the answer as it did not before.
    if (leg.hasNewCode && answer.isHabit && answer.keys) this.sweep(from, true);
    if (this.count(leg.path) === 1 || leg.hasNewCode) this.guessOn(from, answer, leg);

    // A rare behaviour is kept again at each place, as the right key of a combination is.
    const isRare =
      this.count(leg.behaviour) <= RARE && this.count(`${leg.behaviour} ${keysOf(from.route)}`) <= ALIKE_KEPT;
    if (leg.hasNewCode || isRare || answer.isHabit) this.keep(leg, from, answer.keys);
    this.planEarlyKeys(from, leg);
    return leg;
  }

  private *visitEach(place: Place, answers: Iterable<Answer>): Generator<Leg, void> {
    for (const answer of answers) {
      // New code cuts an answer short, and is not new the next time.
      let leg: Leg;
      do yield (leg = this.visit(place, answer));
      while (leg.hasNewCode && leg.bursts.length < answer.keys.length);
    }
  }

  /** Plans to press keys at each seam of a leg that has not been met before. */
  private planEarlyKeys(from: Place, { seams, bursts }: Leg): void {
    const { keys } = this.settings;
    const last = bursts.at(-1);
    const timingAt = (poll: number | undefined, early: Uint8Array): Burst[] =>
      poll === undefined
        ? bursts.with(-1, { when: last!.when, keys: Uint8Array.of(...last!.keys, ...early) })
        : [...bursts, { when: { kind: 'at-poll', count: poll }, keys: early }];
    // The last seams come first: they give the plainest scripts.
    const timings = seams
      .filter(({ name, poll }) => (poll !== undefined || last) && this.count(`seam ${name}`) === 1)
      .reverse()
      .flatMap(({ poll }) => [timingAt(poll, keys.subarray(0, 1)), timingAt(poll, keys)]);
    if (timings.length === 0) return;
    this.agenda.add({ runs: this.pressEarly(from, timings), cost: () => EARLY_KEY_COST, isPromising: true });
  }

  private *pressEarly(from: Place, timings: readonly Burst[][]): Generator<Leg, void> {
    for (const timing of timings) {
      const leg = this.walk(from, timing);
      this.reach.earlyRuns++;
      // A key may open a way that is there only while the program is busy.
      if (leg.hasNewCode) {
        this.keep(leg, from, '');
        this.planEarlyKeys(from, leg);
      }
      yield leg;
    }
  }

  private walk(from: Place, bursts: readonly Burst[]): Leg {
    from.restore();
    const leg = this.walker.walk(bursts);
    this.reach.runs++;
    this.tstates += leg.tstates;
    const timing = [...from.route, ...leg.bursts];
    if (leg.hasNewCode) {
      this.routes.push(timing);
      this.reach.depth = Math.max(this.reach.depth, keysOf(timing).length);
    }
    // The key may yet arrive, after the leg has been cut short. Only a script of its own settles that.
    if (isWorse(leg.fault, this.found?.fault) && this.count(`${leg.fault} ${leg.end} ${leg.site}`) === 1) {
      const script = withBursts(this.experiment, timing);
      const { fault, trial } = replay(script, leg.fault);
      const isOwnDoing =
        fault === 'hang' && overwritesBdos({ ...script, maxCycles: trial.ledger.call?.tstate });
      if (fault && !isOwnDoing && isWorse(fault, this.found?.fault)) this.found = { timing, fault };
    }
    return leg;
  }

  /** Makes a place of where the machine stands, unless it has stood there before. */
  private keep(leg: Leg, from: Place, answer: string): void {
    if (leg.end === 'over' || this.count(`state ${this.walker.stateName()}`) > 1) return;
    const place = this.placeAt(leg, from, answer);
    this.prompts.add(leg, place.route);
    if (place.staleness > STALE_LIMIT) return;
    this.sweep(place, leg.hasNewCode);
    const habit = leg.end === 'busy' ? '' : (place.habits.get(promptName(leg)) ?? place.answer);
    if (habit === '' && leg.end === 'waiting') return;
    this.agenda.add({
      runs: this.visitEach(place, [{ keys: habit, isHabit: true }]),
      cost: () => 2 * (place.staleness + 1) * (1 + Math.log2(this.timesMet(leg.behaviour))),
      isPromising: leg.hasNewCode,
    });
  }

  private placeAt(leg: Leg, from: Place | undefined, answer: string): Place {
    const habits = new Map(from?.habits);
    if (from && answer) habits.set(promptName(from.leg), answer);
    return {
      leg,
      route: [...(from?.route ?? []), ...leg.bursts],
      restore: this.walker.checkpoint(),
      staleness: from && !leg.hasNewCode ? from.staleness + 1 : 0,
      answer: answer || (from?.answer ?? ''),
      habits,
    };
  }

  /** Plans to give every answer at a place. */
  private sweep(place: Place, isPromising: boolean): void {
    const { leg, staleness } = place;
    if (place.isSwept || !leg.asking || (!isPromising && this.timesMet(leg.behaviour) > RARE)) return;
    const repeats = isPromising ? 0 : this.count(`sweep ${promptName(leg)}`);
    if (repeats > SWEEPS_PER_PROMPT) return;
    place.isSwept = true;
    const weight = (): number => (isPromising ? 1 : staleness + repeats * this.timesMet(leg.behaviour));
    const plan = (answers: Iterable<Answer>, handicap: number): void =>
      this.agenda.add({
        runs: this.visitEach(place, answers),
        cost: (made) => weight() * (made + handicap),
        isPromising,
      });
    const isLine = (place.takesLines = isCall(leg.asking, 'bdos', BDOS.readLine));
    const keys = (isLine ? ['\r'] : KEYS).map((key) => ({ keys: key }));
    const characters = provided(() => place.takesLines, variations('', 0));
    const words = provided(() => place.takesLines || place.afterLetter, longerLines(leg.text, this.words));
    plan(keys, HANDICAP);
    plan(characters, isLine ? HANDICAP + 1 : LINE_HANDICAP);
    plan(words, LINE_HANDICAP);
  }

  /** A line that takes another path than the others may begin the right one, or have the right length. */
  private guessOn(place: Place, { keys, varied }: Answer, { path, hasNewCode }: Leg): void {
    if (varied === undefined) return;
    const positions = [
      ...(varied + 1 < LINE_LIMIT ? [varied + 1] : []),
      ...(hasNewCode && varied > 0 ? [0] : []),
    ];
    const repeats = hasNewCode ? 1 : this.count(`guess ${promptName(place.leg)}`);
    for (const position of positions) {
      this.agenda.add({
        runs: this.visitEach(place, variations(keys.slice(0, -1), position)),
        cost: (made) =>
          (place.staleness + repeats * (1 + Math.log2(this.timesMet(path)))) * (made + HANDICAP),
        isPromising: hasNewCode,
      });
    }
  }

  /** Notes one more meeting, and says how many that makes. */
  private count(name: string): number {
    const count = (this.tally.get(name) ?? 0) + 1;
    this.tally.set(name, count);
    return count;
  }

  private timesMet(name: string): number {
    return this.tally.get(name) ?? 1;
  }

  private isOver(): boolean {
    const { reach, settings } = this;
    const { timings = Infinity, seconds = Infinity } = settings.budget;
    reach.instructions = this.walker.instructions;
    reach.prompts = this.prompts.prompts;
    reach.promptCount = this.prompts.count;
    reach.seconds = (performance.now() - this.startedAt) / 1000;
    settings.onProgress?.(reach);
    const isSpent =
      reach.runs >= timings * RUNS_PER_TIMING ||
      this.tstates >= timings * TSTATES_PER_TIMING ||
      reach.seconds >= seconds;
    if (isWorse(this.found?.fault, 'reordered')) reach.stoppedBy = 'fault';
    else if (this.agenda.isEmpty) reach.stoppedBy = 'nothing-new';
    else if (!isSpent) return false;
    return true;
  }
}

/** Answers that are given only if something has turned out to be so by the time their turn comes. */
function* provided(isSo: () => unknown, answers: Iterable<Answer>): Generator<Answer, void> {
  if (isSo()) yield* answers;
}
