// Runs a system beside a reference, with no test program, and judges what is different about it.
import { InputError } from '../../errors.js';
import { TPA } from '../../machine/memory.js';
import { describePatches } from '../../patch/placed-patch.js';
import type { Subject } from '../console/judge.js';
import { checkConsole } from '../console/search.js';
import { Baseline } from './scenarios/baseline.js';
import { areasOf } from './compare/changes.js';
import { CostTable } from './compare/cost.js';
import { Coverage } from './coverage/coverage.js';
import { OccurrenceGroup, consoleEvidence, type Evidence } from './findings/findings.js';
import { isInRanges, type Range } from './play/guard.js';
import { isDeclared, judge, type Sides, type Occurrence } from './compare/judge.js';
import { Player } from './play/player.js';
import { programFor } from './findings/program.js';
import { replay, type Recording } from './scenarios/recorder.js';
import type { PatchCoverage, VerifyReport } from './report.js';
import { steer } from './coverage/steer.js';
import { fails, summarise, type Tally } from './summary.js';

const CONSOLE_DEPTH = 5;
/** A hang is slow to prove, so after this many the other scenarios are left. */
const MOST_HANGS = 10;
const MOST_PAGES = 200;
/** Below its lowest part, a system may keep a page or two from programs. */
const RESERVED_PAGES = 2;
/** A patch that breaks everything has dozens of findings, which share this many trials of shrinking. */
const SHRINK_TRIALS = { all: 4000, most: 250, least: 60 };

/** How to verify. */
export interface VerifySettings {
  /** By default, the same system unpatched. */
  readonly against?: Subject;
  /** More words for `@changes`. */
  readonly allow?: readonly string[];
  /** Whether each finding gets a program that shows it. */
  readonly withPrograms?: boolean;
  /** A factor on the number of scenarios. */
  readonly effort?: number;
  readonly onProgress?: (describe: () => string) => void;
  /** The reference's side, if many subjects share it. It takes the place of `against` and `effort`. */
  readonly baseline?: Baseline;
  /**
   * For a caller that wants only the verdict, so no finding is shrunk. It hears of each new fault and undeclared
   * difference in a scenario, and says whether to stop there.
   */
  readonly stopsAt?: (failure: Occurrence) => boolean;
}

/** Verifies a system, usually a patched one. */
export function verifySystem(subject: Subject, settings: VerifySettings = {}): VerifyReport {
  const { against, allow = [], effort, onProgress } = settings;
  const { system, patches = [] } = subject;
  const present = patches.find(({ hunks }) =>
    hunks.every(({ before, after }) => before.join() === after.join()),
  );
  if (present) {
    throw new InputError(
      `${system.name} has patch ${present.name} already; leave it out, and name an unpatched system with --against`,
    );
  }
  const declared = declaredBy(subject, allow);
  const reference = against ?? { system };
  const baseline =
    settings.baseline ??
    new Baseline(
      reference,
      { isStrict: reference.system === system, pages: pagesFor(subject, reference), effort },
      (done, total) => onProgress?.(() => `the reference: scenario ${done + 1} of ${total}`),
    );
  return new Verification(subject, baseline, declared, settings).report();
}

/** The words that the patches and the user declare, and the areas that they stand for. */
function declaredBy({ patches = [] }: Subject, allow: readonly string[]): Declared {
  const sources = [
    ...patches.map(({ name, changes = [] }) => ({ where: `patch ${name}: @changes`, words: changes })),
    { where: '--allow', words: allow },
  ];
  return {
    words: [...new Set(sources.flatMap(({ words }) => words))],
    areas: new Set(sources.flatMap(({ where, words }) => words.flatMap((word) => areasOf(word, where)))),
  };
}

/** How many pages from 0100h up are a program's on all these systems. */
export function pagesFor(...subjects: Subject[]): number {
  const lowest = Math.min(
    ...subjects.flatMap(({ system, patches = [] }) => [
      system.ccpBase,
      ...patches.flatMap(({ hunks }) => hunks.map(({ address }) => address)),
    ]),
  );
  return Math.min(MOST_PAGES, ((lowest - TPA) >> 8) - RESERVED_PAGES);
}

interface Declared {
  readonly words: readonly string[];
  readonly areas: ReadonlySet<string>;
}

/** One subject beside a baseline. */
class Verification {
  private readonly sides: Sides;
  private readonly coverage: Coverage;
  private readonly groups = new Map<string, OccurrenceGroup>();
  private readonly cost = new CostTable();
  /** What the subject did. */
  private readonly played: Recording[] = [];
  private readonly tally: Tally = {
    scenarios: 0,
    steered: 0,
    calls: 0,
    lines: 0,
    uncompared: 0,
    unplayed: 0,
  };
  private hangs = 0;
  private isStopped = false;

  constructor(
    private readonly subject: Subject,
    private readonly baseline: Baseline,
    private readonly declared: Declared,
    private readonly settings: VerifySettings,
  ) {
    const { isStrict, footprint, faults } = baseline;
    const player = new Player(subject, isStrict ? footprint : undefined);
    const coverage = (this.coverage = new Coverage(player));
    player.rig.onStop = (address) => {
      player.guard.watchStack();
      coverage.visit(address);
    };
    this.sides = {
      subject: player,
      reference: baseline.player,
      isStrict,
      declared: declared.areas,
      referenceFaults: faults,
    };
  }

  /** The whole report. */
  report(): VerifyReport {
    const { subject, baseline, sides, declared } = this;
    const { withPrograms, onProgress, stopsAt } = this.settings;
    baseline.recordings.forEach((recording, index, { length }) => {
      onProgress?.(() => `the subject: scenario ${index + 1} of ${length}`);
      if (this.hangs < MOST_HANGS) this.compare(recording);
      else this.tally.unplayed++;
    });
    const patches = this.isStopped ? [] : this.cover();
    const { all, most, least } = SHRINK_TRIALS;
    const trials = stopsAt ? 0 : Math.max(least, Math.min(most, all / this.groups.size));
    const evidence = [...this.groups.values()].map((group, index) => {
      onProgress?.(() => `shrinking finding ${index + 1} of ${this.groups.size}`);
      return group.toEvidence(sides, trials);
    });
    onProgress?.(() => 'the console search');
    const search = this.isStopped ? undefined : this.searchConsole();

    const labels = { subject: labelOf(subject), reference: labelOf(baseline.reference) };
    const findings = [...evidence, ...(search?.evidence ?? [])]
      .sort(
        (one, other) =>
          rankOf(one) - rankOf(other) ||
          one.finding.areas[0].localeCompare(other.finding.areas[0], 'en', { numeric: true }),
      )
      .map((each) =>
        withPrograms ? { ...each.finding, program: programFor(each, sides, labels) } : each.finding,
      );
    const systems = [subject.system, baseline.reference.system];
    return {
      ...labels,
      ...summarise({ ...this.tally, findings, patches, systems, isStrict: sides.isStrict, console: search }),
      declared: declared.words,
      findings,
      patches,
      needsZ80: patches.some(({ needsZ80 }) => needsZ80),
      cost: this.cost.rows(),
    };
  }

  private stopsAt(occurrence: Occurrence): boolean {
    const isFailure = fails({ status: occurrence.status, declared: isDeclared(occurrence, this.sides) });
    return (this.isStopped ||= isFailure && (this.settings.stopsAt?.(occurrence) ?? false));
  }

  private compare(recording: Recording): void {
    if (this.isStopped) return;
    const { scenario } = recording;
    const { tally, groups } = this;
    this.coverage.scenario = scenario;
    const judgement = judge(this.sides, recording, (occurrence) => this.stopsAt(occurrence));
    this.coverage.scenario = undefined;
    for (const occurrence of judgement.occurrences) {
      if (!groups.has(occurrence.key)) groups.set(occurrence.key, new OccurrenceGroup());
      groups.get(occurrence.key)!.add(scenario, occurrence);
    }
    this.played.push({ scenario, observations: judgement.observations });
    if (judgement.occurrences.some(({ fault, status }) => fault === 'hang' && status === 'new')) this.hangs++;
    if (tally.steered === 0) this.cost.add(recording, judgement);
    tally.scenarios++;
    scenario.steps.forEach(({ kind }, index) => {
      const count = recording.observations[index]?.calls ?? 0;
      if (kind !== 'change') {
        tally[index >= judgement.compared ? 'uncompared' : kind === 'call' ? 'calls' : 'lines'] += count;
      }
    });
  }

  /** Steers towards whatever of the patches has not run, and then says how much has. */
  private cover(): PatchCoverage[] {
    const { coverage, sides } = this;
    const probe = (ranges: readonly Range[]): boolean => this.dependsOn(ranges);
    const report = coverage.report(probe);
    const isWhole = report.every(
      ({ instructions, directions }) =>
        instructions.ran === instructions.total && directions.ran === directions.total,
    );
    if (isWhole) return report;
    const pool = this.played.map(({ scenario }) => scenario);
    const { reached } = coverage;
    steer({ player: sides.subject, coverage, pool }, (scenario) => {
      this.tally.steered++;
      this.settings.onProgress?.(
        () => `steering into the patch: ${this.tally.steered} scenarios reached more of it`,
      );
      this.compare(replay(sides.reference, scenario));
    });
    return coverage.reached === reached ? report : coverage.report(probe);
  }

  /** Whether the subject does anything else when some bytes of its patches are inverted. Then they are data. */
  private dependsOn(ranges: readonly Range[]): boolean {
    const patches = this.subject.patches!.map((patch) => ({
      ...patch,
      hunks: patch.hunks.map((hunk) => ({
        ...hunk,
        after: hunk.after.map((byte, index) => (isInRanges(hunk.address + index, ranges) ? ~byte : byte)),
      })),
    }));
    const sides = {
      ...this.sides,
      subject: new Player({ ...this.subject, patches }),
      isStrict: true,
      declared: new Set<string>(),
    };
    const isDifference = ({ fault, status }: Occurrence): boolean =>
      !fault || (status === 'new' && fault !== 'disk');
    return this.played.some(({ scenario, observations }) => {
      const steps = scenario.steps.slice(0, observations.length);
      return judge(sides, { scenario: { ...scenario, steps }, observations }, isDifference).occurrences.some(
        isDifference,
      );
    });
  }

  private searchConsole(): { evidence: Evidence[]; depth: number; moves: number } {
    const on = (subject: Subject): Subject => ({ ...subject, cpu: 'interpreter' });
    const { counterexamples, alsoNew, cured, depth, moves } = checkConsole(on(this.subject), CONSOLE_DEPTH, {
      against: on(this.baseline.reference),
    });
    // A system that crashes first has not cured what it never gets to.
    const isBroken = counterexamples.some(({ fault }) => fault === 'broken');
    const faults = [...counterexamples, ...alsoNew, ...(isBroken ? [] : cured)];
    return { evidence: faults.map(consoleEvidence), depth, moves };
  }
}

function labelOf({ system, patches = [] }: Subject): string {
  return patches.length > 0 ? `${describePatches(patches)} on ${system.name}` : system.name;
}

/** New faults, undeclared differences, cures, declared differences, and inherited faults. */
function rankOf({ finding: { kind, status, declared } }: Evidence): number {
  if (status !== 'new') return status === 'cured' ? 2 : 4;
  return kind === 'fault' ? 0 : declared ? 3 : 1;
}
