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
import { runAlone, type RunWork } from '../tasks.js';
import { Baseline } from './scenarios/baseline.js';
import { readPurpose, type Purpose } from './claims.js';
import { allows } from './compare/changes.js';
import { Comparer, type Comparison } from './compare/comparer.js';
import { costRows } from './compare/cost.js';
import type { Difference } from './compare/differences.js';
import { Drafts } from './compare/drafts.js';
import { judge, type Sides, type Occurrence } from './compare/judge.js';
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
import type { Recording } from './scenarios/recorder.js';
import type { Scenario } from './scenarios/scenario.js';
import { summarise, unseenDeclarations, type Tally } from './summary.js';

const CONSOLE_DEPTH = 5;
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
  /** By default, all the work is done on this thread. */
  readonly runWork?: RunWork;
  /** The reference's side, if many subjects share it. It must be whole, and takes the place of `against` and `effort`. */
  readonly baseline?: Baseline;
  /**
   * For a caller that wants only the verdict, so no finding is shrunk. It hears the cause of each failure in a
   * scenario, and says whether to stop there. A cause is a kind of fault, an aspect that differs, "rule" or "example".
   */
  readonly stopsAt?: (cause: string) => boolean;
}

type Observations = Recording['observations'];

/** With what the subject and the reference did, unless it is a draft. */
type Compared = Comparison & { readonly observations?: [Observations, Observations] };

/** Verifies a system, usually a patched one. */
export function verifySystem(subject: Subject, settings: VerifySettings = {}): VerifyReport {
  const { against, effort, onProgress, runWork = runAlone } = settings;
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
    new Baseline(reference, {
      isStrict: reference.system === system,
      pages: pagesFor(subject, reference),
      effort,
    });
  const drafts = new Drafts(subject, baseline, purpose.changes);
  if (!settings.baseline) {
    drafts.make(runWork, () =>
      onProgress?.(() => `played ${baseline.scenarios.length} of ${baseline.size} scenarios`),
    );
  }
  return new Verification(subject, baseline, drafts, purpose, settings).report();
}

/** How many pages from 0100h up are a program's on all these systems. */
export function pagesFor(...subjects: Subject[]): number {
  const lowest = Math.min(...subjects.map(({ system, patches = [] }) => lowestAddress(system, patches)));
  return ((lowest - TPA) >> 8) - RESERVED_PAGES;
}

/** One subject beside a baseline. */
class Verification {
  private readonly sides: Sides;
  private readonly comparer: Comparer;
  private readonly groups = new Map<string, OccurrenceGroup>();
  private readonly breaches: Breach[] = [];
  /** The differences that the patches' examples show. */
  private readonly shown: Difference[] = [];
  /** The scenarios so far, with what the subject did if it played them on this thread. */
  private readonly played = new Map<Scenario, Observations | undefined>();
  private readonly tally: Tally = {
    scenarios: 0,
    steered: 0,
    calls: 0,
    lines: 0,
    uncomparedCalls: 0,
    uncomparedLines: 0,
    unplayed: 0,
  };
  private isStopped = false;

  constructor(
    private readonly subject: Subject,
    private readonly baseline: Baseline,
    private readonly drafts: Drafts,
    private readonly purpose: Purpose,
    private readonly settings: VerifySettings,
  ) {
    this.comparer = new Comparer(subject, baseline, purpose.changes, true);
    this.sides = this.comparer.sides;
  }

  /** The whole report. */
  report(): VerifyReport {
    const { subject, baseline, sides, purpose } = this;
    const { withPrograms, onProgress } = this.settings;
    const examples = purpose.examples.flatMap((example) => this.tryExample(example) ?? []);
    for (const ruleCase of baseline.ruleCases) this.tryRule(ruleCase);
    const costs = baseline.scenarios.flatMap((scenario, index, { length }) => {
      onProgress?.(() => `judging scenario ${index + 1} of ${length}`);
      return this.compare(scenario)?.costs ?? [];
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
      cost: costRows(costs),
    };
  }

  private stopsAt(cause: string): boolean {
    return (this.isStopped ||= this.settings.stopsAt?.(cause) ?? false);
  }

  private tryExample(example: PatchExample): ExampleResult | undefined {
    const observations = this.compare(example.scenario)?.observations;
    if (!observations || this.isStopped) return undefined;
    const { result, shown } = judgeExample(example, observations, this.sides);
    this.shown.push(...shown);
    if (!result.passed) this.stopsAt('example');
    return result;
  }

  private tryRule(ruleCase: RuleCase): void {
    // A draft has no observations, and there is one only if both sides keep the rule.
    const observations = this.compare(ruleCase.scenario)?.observations;
    if (!observations || this.isStopped) return;
    const [subject, reference] = observations.map((side) => firstMiss(ruleCase, side));
    if (subject?.isFault || !(subject ?? reference)) return;
    const breach = { ruleCase, subject, reference };
    this.breaches.push(breach);
    if (statusOf(breach) === 'new' && !this.purpose.breaks.includes(ruleCase.rule)) this.stopsAt('rule');
  }

  /** Counts a scenario, unless the verification has stopped or the subject keeps hanging. */
  private compare(scenario: Scenario): Compared | undefined {
    const { tally, groups, comparer } = this;
    if (comparer.keepsHanging) tally.unplayed++;
    if (this.isStopped || comparer.keepsHanging) return undefined;
    const draft = this.settings.stopsAt ? undefined : this.drafts.adopt(scenario, comparer);
    const comparison = draft ?? this.play(scenario);
    for (const occurrence of comparison.occurrences) {
      if (!groups.has(occurrence.key)) groups.set(occurrence.key, new OccurrenceGroup());
      groups.get(occurrence.key)!.add(scenario, occurrence);
    }
    if (draft) this.played.set(scenario, this.drafts.played.get(scenario));
    tally.scenarios++;
    for (const [name, count] of Object.entries(comparison.counts)) tally[name as keyof Tally] += count;
    return comparison;
  }

  private play(scenario: Scenario): Compared {
    const recording = this.baseline.recordingOf(scenario);
    const comparison = this.comparer.compare(
      recording,
      (each) => fails(each) && this.stopsAt(each.fault ?? each.aspect),
    );
    this.played.set(scenario, comparison.observations);
    return { ...comparison, observations: [comparison.observations, recording.observations] };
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
    const { coverage, sides } = this.comparer;
    const probe = (ranges: readonly Range[]): boolean => this.dependsOn(ranges);
    const report = coverage.report(probe);
    const isWhole = report.every(
      ({ instructions, directions }) =>
        instructions.ran === instructions.total && directions.ran === directions.total,
    );
    if (isWhole) return report;
    const pool = [...this.played.keys()].filter(({ isExample }) => !isExample);
    const { reached } = coverage;
    steer({ player: sides.subject, coverage, pool }, (scenario) => {
      this.tally.steered++;
      this.settings.onProgress?.(
        () => `steering into the patch: ${this.tally.steered} scenarios reached more of it`,
      );
      this.compare(scenario);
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
    // Playing a scenario again must not add to the coverage.
    const spare = new Comparer(this.subject, this.baseline, this.purpose.changes, true);
    return [...this.played].some(([scenario, known]) => {
      const observations = known ?? spare.compare(this.baseline.recordingOf(scenario)).observations;
      this.played.set(scenario, observations);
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
