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
import { Walker, type ProgramRun } from './walker.js';

/** What the exploration may spend for each timing of the budget. */
const RUNS_PER_TIMING = 6;
const TSTATES_PER_TIMING = 300_000;
/** How many answers in a row may reach no new code. */
const STALE_LIMIT = 300;
/** A behaviour is rare until it has been seen this often. */
const RARE = 16;
/** Answers that behave alike may still set different switches, so a few are kept at each resume point. */
const ALIKE_KEPT = 3;
/** How many resume points with the same prompt and no new code are given every answer. */
const SWEEPS_PER_PROMPT = 48;
/** What the first answer at a new resume point costs. Each one after it costs one more. */
const HANDICAP = 4;
/** Dear enough for the likeliest answers to come first, so that routes are made of patient keys where they can be. */
const EARLY_KEY_COST = 7.5;
/** Lines wait until single keys have shown whether the resume point takes them. */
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

/** The end of a run that is worth going on from. */
interface ResumePoint {
  readonly run: ProgramRun;
  readonly route: readonly Burst[];
  readonly restore: () => void;
  /** How many runs have gone by since the last new code. */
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
  /** How often each behaviour, path, state, transition and so on has been met. */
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
    const start = this.pointAt(this.walker.playPrelude(), undefined, '');
    if (start.run.end !== 'over') this.visit(start, { keys: '', isHabit: true });
    while (!this.isOver()) this.agenda.advance();
    if (this.found) this.found = this.shorten(this.found, start);
    return this;
  }

  private shorten(found: Found, start: ResumePoint): Found {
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

  /** Gives one answer at a resume point, and follows up whatever is new in what comes of it. */
  private visit(from: ResumePoint, answer: Answer): ProgramRun {
    const bursts = patiently(latin1Bytes(answer.keys));
    if (bursts.length > 0 && from.run.end === 'busy') {
      bursts[0] = { ...bursts[0], when: { kind: 'at-poll', count: from.run.polls + 1 } };
    }
    const run = this.walk(from, bursts);
    const isOnlyEchoed =
      run.end === 'waiting' && run.site === from.run.site && lastLine(run.text).length <= 1;
    if (answer.keys === 'A' && isOnlyEchoed) from.afterLetter = run.behaviour;
    if (answer.keys === '\r' && from.afterLetter) from.takesLines ||= run.behaviour !== from.afterLetter;
    // The program may have been counting, and now looks at the answer as it did not before.
    if (run.hasNewCode && answer.isHabit && answer.keys) this.sweep(from, true);
    if (this.count(run.path) === 1 || run.hasNewCode) this.guessOn(from, answer, run);

    // A rare behaviour is kept again at each resume point, as the right key of a combination is.
    const isRare =
      this.count(run.behaviour) <= RARE && this.count(`${run.behaviour} ${keysOf(from.route)}`) <= ALIKE_KEPT;
    if (run.hasNewCode || isRare || answer.isHabit) this.keep(run, from, answer.keys);
    this.planEarlyKeys(from, run);
    return run;
  }

  private *visitEach(point: ResumePoint, answers: Iterable<Answer>): Generator<ProgramRun, void> {
    for (const answer of answers) {
      // New code cuts an answer short, and is not new the next time.
      let run: ProgramRun;
      do yield (run = this.visit(point, answer));
      while (run.hasNewCode && run.bursts.length < answer.keys.length);
    }
  }

  /** Plans to press keys at each transition of a run that has not been met before. */
  private planEarlyKeys(from: ResumePoint, { transitions, bursts }: ProgramRun): void {
    const { keys } = this.settings;
    const last = bursts.at(-1);
    const timingAt = (poll: number | undefined, early: Uint8Array): Burst[] =>
      poll === undefined
        ? bursts.with(-1, { when: last!.when, keys: Uint8Array.of(...last!.keys, ...early) })
        : [...bursts, { when: { kind: 'at-poll', count: poll }, keys: early }];
    // The last transitions come first: they give the plainest scripts.
    const timings = transitions
      .filter(({ name, poll }) => (poll !== undefined || last) && this.count(`transition ${name}`) === 1)
      .reverse()
      .flatMap(({ poll }) => [timingAt(poll, keys.subarray(0, 1)), timingAt(poll, keys)]);
    if (timings.length === 0) return;
    this.agenda.add({ runs: this.pressEarly(from, timings), cost: () => EARLY_KEY_COST, isPromising: true });
  }

  private *pressEarly(from: ResumePoint, timings: readonly Burst[][]): Generator<ProgramRun, void> {
    for (const timing of timings) {
      const run = this.walk(from, timing);
      this.reach.earlyRuns++;
      // A key may open a way that is there only while the program is busy.
      if (run.hasNewCode) {
        this.keep(run, from, '');
        this.planEarlyKeys(from, run);
      }
      yield run;
    }
  }

  private walk(from: ResumePoint, bursts: readonly Burst[]): ProgramRun {
    from.restore();
    const run = this.walker.walk(bursts);
    this.reach.runs++;
    this.tstates += run.tstates;
    const timing = [...from.route, ...run.bursts];
    if (run.hasNewCode) {
      this.routes.push(timing);
      this.reach.depth = Math.max(this.reach.depth, keysOf(timing).length);
    }
    // The key may yet arrive, after the run has been cut short. Only a script of its own settles that.
    if (isWorse(run.fault, this.found?.fault) && this.count(`${run.fault} ${run.end} ${run.site}`) === 1) {
      const script = withBursts(this.experiment, timing);
      const { fault, trial } = replay(script, run.fault);
      const isOwnDoing =
        fault === 'hang' && overwritesBdos({ ...script, maxCycles: trial.ledger.call?.tstate });
      if (fault && !isOwnDoing && isWorse(fault, this.found?.fault)) this.found = { timing, fault };
    }
    return run;
  }

  /** Makes a resume point of where the machine stands, unless it has stood there before. */
  private keep(run: ProgramRun, from: ResumePoint, answer: string): void {
    if (run.end === 'over' || this.count(`state ${this.walker.stateName()}`) > 1) return;
    const point = this.pointAt(run, from, answer);
    this.prompts.add(run, point.route);
    if (point.staleness > STALE_LIMIT) return;
    this.sweep(point, run.hasNewCode);
    const habit = run.end === 'busy' ? '' : (point.habits.get(promptName(run)) ?? point.answer);
    if (habit === '' && run.end === 'waiting') return;
    this.agenda.add({
      runs: this.visitEach(point, [{ keys: habit, isHabit: true }]),
      cost: () => 2 * (point.staleness + 1) * (1 + Math.log2(this.timesMet(run.behaviour))),
      isPromising: run.hasNewCode,
    });
  }

  private pointAt(run: ProgramRun, from: ResumePoint | undefined, answer: string): ResumePoint {
    const habits = new Map(from?.habits);
    if (from && answer) habits.set(promptName(from.run), answer);
    return {
      run,
      route: [...(from?.route ?? []), ...run.bursts],
      restore: this.walker.checkpoint(),
      staleness: from && !run.hasNewCode ? from.staleness + 1 : 0,
      answer: answer || (from?.answer ?? ''),
      habits,
    };
  }

  /** Plans to give every answer at a resume point. */
  private sweep(point: ResumePoint, isPromising: boolean): void {
    const { run, staleness } = point;
    if (point.isSwept || !run.asking || (!isPromising && this.timesMet(run.behaviour) > RARE)) return;
    const repeats = isPromising ? 0 : this.count(`sweep ${promptName(run)}`);
    if (repeats > SWEEPS_PER_PROMPT) return;
    point.isSwept = true;
    const weight = (): number => (isPromising ? 1 : staleness + repeats * this.timesMet(run.behaviour));
    const plan = (answers: Iterable<Answer>, handicap: number): void =>
      this.agenda.add({
        runs: this.visitEach(point, answers),
        cost: (made) => weight() * (made + handicap),
        isPromising,
      });
    const isLine = (point.takesLines = isCall(run.asking, 'bdos', BDOS.readLine));
    const keys = (isLine ? ['\r'] : KEYS).map((key) => ({ keys: key }));
    const characters = provided(() => point.takesLines, variations('', 0));
    const words = provided(() => point.takesLines || point.afterLetter, longerLines(run.text, this.words));
    plan(keys, HANDICAP);
    plan(characters, isLine ? HANDICAP + 1 : LINE_HANDICAP);
    plan(words, LINE_HANDICAP);
  }

  /** A line that takes another path than the others may begin the right one, or have the right length. */
  private guessOn(point: ResumePoint, { keys, varied }: Answer, { path, hasNewCode }: ProgramRun): void {
    if (varied === undefined) return;
    const positions = [
      ...(varied + 1 < LINE_LIMIT ? [varied + 1] : []),
      ...(hasNewCode && varied > 0 ? [0] : []),
    ];
    const repeats = hasNewCode ? 1 : this.count(`guess ${promptName(point.run)}`);
    for (const position of positions) {
      this.agenda.add({
        runs: this.visitEach(point, variations(keys.slice(0, -1), position)),
        cost: (made) =>
          (point.staleness + repeats * (1 + Math.log2(this.timesMet(path)))) * (made + HANDICAP),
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
