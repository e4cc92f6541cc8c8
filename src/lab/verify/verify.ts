// Runs a system beside a reference, with no test program, and judges what is different about it.
import { InputError } from '../../errors.js';
import { CTRL_S } from '../../keys/text.js';
import { TPA } from '../../machine/memory.js';
import { describePatches } from '../../patch/placed-patch.js';
import { lowestAddress } from '../../patch/resident.js';
import { BDOS } from '../../system/bdos-functions.js';
import { changesFullLines } from '../console/choices.js';
import type { Subject } from '../console/judge.js';
import { describeMove, type Move } from '../console/probe.js';
import { checkConsole } from '../console/search.js';
import { Baseline } from './scenarios/baseline.js';
import { readPurpose, type Purpose } from './claims.js';
import { allows } from './compare/changes.js';
import { CostTable } from './compare/cost.js';
import type { Difference } from './compare/differences.js';
import { judge, type Judgement, type Sides, type Occurrence } from './compare/judge.js';
import { Coverage } from './coverage/coverage.js';
import { steer } from './coverage/steer.js';
import { firstMiss, type PatchExample } from './examples/example.js';
import { judgeExample } from './examples/result.js';
import { ruleEvidence, statusOf, type Breach } from './findings/broken-rule.js';
import { OccurrenceGroup, consoleEvidence, type Evidence } from './findings/findings.js';
import { compareFindings, fails, withWorstStatus } from './findings/order.js';
import { programFor } from './findings/program.js';
import { isInRanges, type Range } from './play/guard.js';
import { Player } from './play/player.js';
import type { ExampleResult, PatchCoverage, VerifyFinding, VerifyReport } from './report.js';
import { RULES, type RuleCase } from './rules/rules.js';
import { replay, type Recording } from './scenarios/recorder.js';
import { summarise, unseenDeclarations, type Tally } from './summary.js';

const CONSOLE_DEPTH = 5;
/** A hang is slow to prove, so after this many the other scenarios are left. */
const MOST_HANGS = 10;
/** Below its lowest part, a system may keep a page or two from programs. */
const RESERVED_PAGES = 2;
/** A patch that breaks everything has dozens of findings, which share this many trials of shrinking. */
const SHRINK_TRIALS = { all: 1200, most: 250, least: 20 };

/** How to verify. */
export interface VerifySettings {
  /** By default, the same system unpatched. */
  readonly against?: Subject;
  /** More words for `@changes`. */
  readonly allow?: readonly string[];
  /** More words for `@breaks`. */
  readonly breaks?: readonly string[];
  /** Whether each finding gets a program that shows it. */
  readonly withPrograms?: boolean;
  /** A factor on the number of scenarios. */
  readonly effort?: number;
  readonly onProgress?: (describe: () => string) => void;
  /** The reference's side, if many subjects share it. It takes the place of `against` and `effort`. */
  readonly baseline?: Baseline;
  /**
   * For a caller that wants only the verdict, so no finding is shrunk. It hears the cause of each failure in a
   * scenario, and says whether to stop there. A cause is a kind of fault, an aspect that differs, "rule" or "example".
   */
  readonly stopsAt?: (cause: string) => boolean;
}

/** Verifies a system, usually a patched one. */
export function verifySystem(subject: Subject, settings: VerifySettings = {}): VerifyReport {
  const { against, effort, onProgress } = settings;
  const { system, patches = [] } = subject;
  const present = patches.find(({ hunks }) =>
    hunks.every(({ before, after }) => before.join() === after.join()),
  );
  if (present) {
    throw new InputError(
      `${system.name} has patch ${present.name} already; leave it out, and name an unpatched system with --against`,
    );
  }
  const purpose = readPurpose(patches, settings);
  const reference = against ?? { system };
  const baseline =
    settings.baseline ??
    new Baseline(
      reference,
      { isStrict: reference.system === system, pages: pagesFor(subject, reference), effort },
      (done, total) => onProgress?.(() => `the stock system: scenario ${done + 1} of ${total}`),
    );
  return new Verification(subject, baseline, purpose, settings).report();
}

/** How many pages from 0100h up are a program's on all these systems. */
export function pagesFor(...subjects: Subject[]): number {
  const lowest = Math.min(...subjects.map(({ system, patches = [] }) => lowestAddress(system, patches)));
  return ((lowest - TPA) >> 8) - RESERVED_PAGES;
}

/** One subject beside a baseline. */
class Verification {
  private readonly sides: Sides;
  private readonly coverage: Coverage;
  private readonly groups = new Map<string, OccurrenceGroup>();
  private readonly breaches: Breach[] = [];
  /** The differences that the patches' examples show. */
  private readonly shown: Difference[] = [];
  private readonly cost = new CostTable();
  /** What the subject did. */
  private readonly played: Recording[] = [];
  private readonly tally: Tally = {
    scenarios: 0,
    steered: 0,
    calls: 0,
    lines: 0,
    uncomparedCalls: 0,
    uncomparedLines: 0,
    unplayed: 0,
  };
  private hangs = 0;
  private isStopped = false;

  constructor(
    private readonly subject: Subject,
    private readonly baseline: Baseline,
    private readonly purpose: Purpose,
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
      changes: purpose.changes,
      referenceFaults: faults,
    };
  }

  /** The whole report. */
  report(): VerifyReport {
    const { subject, baseline, sides, purpose } = this;
    const { withPrograms, onProgress } = this.settings;
    const examples = purpose.examples.flatMap((example) => this.tryExample(example) ?? []);
    for (const [ruleCase, recording] of baseline.ruleRecordings) this.tryRule(ruleCase, recording);
    baseline.recordings.forEach((recording, index, { length }) => {
      onProgress?.(() => `the patched system: scenario ${index + 1} of ${length}`);
      const judgement = this.compare(recording);
      if (judgement) this.cost.add(recording, judgement);
    });
    const patches = this.isStopped ? [] : this.cover();
    const evidence = this.gatherEvidence();
    onProgress?.(() => 'the console search');
    const search = this.isStopped ? undefined : this.searchConsole();

    const labels = { subject: labelOf(subject), reference: labelOf(baseline.reference) };
    const findings = [...evidence, ...(search?.evidence ?? [])]
      .sort((one, other) => compareFindings(one.finding, other.finding))
      .map((each) =>
        withPrograms ? { ...each.finding, program: programFor(each, sides, labels) } : each.finding,
      );
    const systems = [subject.system, baseline.reference.system];
    return {
      ...labels,
      ...summarise({
        ...this.tally,
        findings,
        examples,
        patches,
        systems,
        rules: Object.keys(RULES).length,
        isStrict: sides.isStrict,
        console: search,
      }),
      declared: purpose.changes.map(({ word }) => word),
      breaks: purpose.breaks.map((rule) => ({ rule, promise: RULES[rule].promise })),
      warnings: this.isStopped ? [] : this.warnings(findings),
      findings,
      examples,
      patches,
      needsZ80: patches.some(({ needsZ80 }) => needsZ80),
      cost: this.cost.rows(),
    };
  }

  private stopsAt(cause: string): boolean {
    return (this.isStopped ||= this.settings.stopsAt?.(cause) ?? false);
  }

  private tryExample(example: PatchExample): ExampleResult | undefined {
    const recording = replay(this.sides.reference, example.scenario);
    const judgement = this.compare(recording);
    if (!judgement || this.isStopped) return undefined;
    const { result, shown } = judgeExample(
      example,
      [judgement.observations, recording.observations],
      this.sides,
    );
    this.shown.push(...shown);
    if (!result.passed) this.stopsAt('example');
    return result;
  }

  private tryRule(ruleCase: RuleCase, recording: Recording): void {
    const judgement = this.compare(recording);
    if (!judgement || this.isStopped) return;
    const [subject, reference] = [judgement, recording].map(({ observations }) =>
      firstMiss(ruleCase, observations),
    );
    if (subject?.isFault || !(subject ?? reference)) return;
    const breach = { ruleCase, subject, reference };
    this.breaches.push(breach);
    if (statusOf(breach) === 'new' && !this.purpose.breaks.includes(ruleCase.rule)) this.stopsAt('rule');
  }

  /** Plays a scenario on the subject, unless the verification has stopped or the subject keeps hanging. */
  private compare(recording: Recording): Judgement | undefined {
    const { scenario } = recording;
    const { tally, groups } = this;
    if (this.hangs >= MOST_HANGS) tally.unplayed++;
    if (this.isStopped || this.hangs >= MOST_HANGS) return undefined;
    // Steering starts best from the generated scenarios, which are the most varied.
    this.coverage.scenario = scenario.isExample ? undefined : scenario;
    const judgement = judge(
      this.sides,
      recording,
      (each) => fails(each) && this.stopsAt(each.fault ?? each.aspect),
    );
    this.coverage.scenario = undefined;
    for (const occurrence of judgement.occurrences) {
      if (!groups.has(occurrence.key)) groups.set(occurrence.key, new OccurrenceGroup());
      groups.get(occurrence.key)!.add(scenario, occurrence);
    }
    this.played.push({ scenario, observations: judgement.observations });
    if (judgement.occurrences.some(({ fault, status }) => fault === 'hang' && status === 'new')) this.hangs++;
    tally.scenarios++;
    scenario.steps.forEach(({ kind }, index) => {
      const count = recording.observations[index]?.calls ?? 0;
      const isCompared = index < judgement.compared;
      if (kind === 'call') tally[isCompared ? 'calls' : 'uncomparedCalls'] += count;
      if (kind === 'line') tally[isCompared ? 'lines' : 'uncomparedLines'] += count;
    });
    return judgement;
  }

  /** Shrinks each broken rule, and each kind of fault and difference. */
  private gatherEvidence(): Evidence[] {
    const { sides, settings } = this;
    const groups = withWorstStatus([...this.groups.values()], ({ first }) => [
      first.fault ?? first.key,
      first.status,
    ]);
    const breaches = withWorstStatus(this.breaches, (breach) => [breach.ruleCase.rule, statusOf(breach)]);
    const rules = [...new Set(breaches.map(({ ruleCase }) => ruleCase.rule))];
    const { all, most, least } = SHRINK_TRIALS;
    const mostTrials = settings.stopsAt
      ? 0
      : Math.max(least, Math.min(most, all / (groups.length + rules.length)));
    return [
      ...rules.map((rule) =>
        ruleEvidence(
          breaches.filter(({ ruleCase }) => ruleCase.rule === rule),
          { sides, isNamed: this.purpose.breaks.includes(rule), mostTrials },
        ),
      ),
      ...groups.map((group, index) => {
        settings.onProgress?.(() => `shrinking finding ${index + 1} of ${groups.length}`);
        return group.toEvidence(sides, mostTrials, this.shown);
      }),
    ];
  }

  private warnings(findings: readonly VerifyFinding[]): string[] {
    const differences = [...this.groups.values()].flatMap(({ first }) => (first.fault ? [] : [first]));
    const seen = [...differences, ...this.shown];
    const unseen = this.purpose.changes.filter(
      (change) => !seen.some(({ area, word }) => allows(change, area, word)),
    );
    return unseenDeclarations({
      changes: unseen.map(({ word }) => word),
      breaks: this.purpose.breaks.filter(
        (name) => !findings.some(({ rule, declared }) => declared && rule === name),
      ),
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
    const pool = this.played.map(({ scenario }) => scenario).filter(({ isExample }) => !isExample);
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
      changes: [],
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

  private searchConsole(): { evidence: Evidence[]; depth: number; moves: number; leftOut: string[] } {
    const on = (subject: Subject): Subject => ({ ...subject, cpu: 'interpreter' });
    const { changes, breaks } = this.purpose;
    const mayChangeLines = changes.some(({ areas }) => areas.includes(`${BDOS.readLine}`));
    const without: Move[] = breaks.includes('pause') ? [CTRL_S] : [];
    // The search reads lines with room for one key, so it depends on how a full line ends.
    if (breaks.includes('line-editing') || (mayChangeLines && changesFullLines(on(this.subject)))) {
      without.push('line');
    }
    const { counterexamples, alsoNew, cured, depth, moves } = checkConsole(on(this.subject), CONSOLE_DEPTH, {
      against: on(this.baseline.reference),
      without,
    });
    // A system that crashes first has not cured what it never gets to.
    const isBroken = counterexamples.some(({ fault }) => fault === 'broken');
    const faults = [...counterexamples, ...alsoNew, ...(isBroken ? [] : cured)];
    const evidence = withWorstStatus(faults, ({ fault, status }) => [fault, status]).map(consoleEvidence);
    return { evidence, depth, moves, leftOut: without.map(describeMove) };
  }
}

function labelOf({ system, patches = [] }: Subject): string {
  return patches.length > 0 ? `${describePatches(patches)} on ${system.name}` : system.name;
}
