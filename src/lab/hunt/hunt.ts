// Hunts for the key timings that make a program lose a key, shrinks one, and looks for a cure.
import { counted } from '../../columns.js';
import { InputError } from '../../errors.js';
import { formatKeyScript } from '../../keys/script.js';
import { reportKeys, type KeyReport } from '../../keys/story.js';
import { parseKeys } from '../../keys/text.js';
import type { Program } from '../../machine/supervision/program.js';
import type { PatchCatalog } from '../../patch/catalog.js';
import { describePatches, type PlacedPatch } from '../../patch/placed-patch.js';
import type { RunEnd } from '../../runtime/run-end.js';
import { latin1Bytes, latin1Text } from '../../text.js';
import { compareExperiments, type Comparison } from '../ab/compare.js';
import type { Experiment } from '../experiment.js';
import type { RunWork } from '../tasks.js';
import { findDependence, perform, type TimingDependence } from './dependence.js';
import { Explorer, type Reach } from './explorer.js';
import { cachedDrives, emptyCache, type SectorCache } from './sector-cache.js';
import type { MapRow } from './timing-map.js';
import { TimingSearch, type Coverage, type HuntBudget } from './timing-search.js';
import {
  isWorse,
  keysOf,
  patiently,
  replay,
  withBursts,
  withTyping,
  type Burst,
  type Fault,
  type Found,
} from './timing.js';

/** The CR ends a line, and the B is for whatever the program asks for next. */
export const DEFAULT_HUNT_TEXT = 'A\\rB';
export const DEFAULT_HUNT_BUDGET: HuntBudget = { timings: 5000, seconds: 20 };
/** Where a program that never ends or waits is cut off: two minutes of a 4 MHz machine. */
const DEFAULT_HORIZON = 500_000_000;
/** How much of a run is drawn after its keys' last step. */
const EPILOGUE = 8_000_000;
const TEXT_LIMIT = 32;

const HEADINGS: Record<Fault, string> = {
  delayed: 'Delays a key in',
  reordered: 'Reorders keys in',
  lost: 'Loses a key in',
  hang: 'Hangs the BDOS in',
};

/** The smallest timing that was found to do the worst harm. */
export interface Finding {
  readonly kind: Fault;
  /** A key script that makes it happen. */
  readonly script: string;
  /** What becomes of each key in that script, and for a hang, where it hangs. */
  readonly keys: readonly KeyReport[];
  readonly hang: string | null;
  /** Whether the program was still running when the hunt stopped following it. */
  readonly isCutOff: boolean;
  /** The shipped patches under which both that script and a search of the same size are clean. */
  readonly curedBy: readonly string[];
  /** That script as it is, and on side B under the first cure, or with no cure, with its keys typed patiently. */
  readonly comparison: Comparison;
}

/** The result of a hunt. */
export interface HuntReport {
  /** The command line, the system and its patches. */
  readonly subject: {
    readonly program: string;
    readonly system: string;
    readonly patches: readonly string[];
  };
  readonly finding: Finding | null;
  /** How far the hunt found its own way. It does not try if it is given the keys. */
  readonly reach: Readonly<Reach> | null;
  /** The keys whose timings were searched, those that led to where that began, and how the program is left by both. */
  readonly searched: { readonly keys: string; readonly after: string; readonly end: RunEnd };
  readonly coverage: Readonly<Coverage>;
  readonly map: readonly MapRow[];
  /** With no finding: keys that all arrive, and yet give other output when they come early. */
  readonly dependence: TimingDependence | null;
}

/** How to hunt. */
export interface HuntSettings {
  /** The only keys to try. Without them, the hunt finds its own way into the program. */
  readonly keys?: Uint8Array;
  readonly budget: HuntBudget;
  /** Is called very often, with a function that says how far the hunt has got. */
  readonly onProgress?: (describe: () => string) => void;
  /** By default, all the work is done on this thread. */
  readonly runWork?: RunWork;
}

/** A hunt's settings, with the keys whose timings are searched. */
interface Context extends HuntSettings {
  readonly text: Uint8Array;
  readonly cache: SectorCache;
}

/** One search of timings. Its experiment's script ends with the route. */
interface Searched {
  readonly experiment: Experiment;
  readonly route: readonly Burst[];
  readonly keys: Uint8Array;
  readonly search: TimingSearch;
  /** How the program is left when the keys are typed patiently. */
  readonly end: RunEnd;
  readonly worst: Found | undefined;
}

/** Explores, searches where that points, and if a key goes astray, explains it. */
export function huntProgram(
  given: Experiment & { readonly program: Program },
  catalog: PatchCatalog,
  settings: HuntSettings,
): HuntReport {
  const text = settings.keys ?? parseKeys(DEFAULT_HUNT_TEXT, 'text');
  if (text.length < 1 || text.length > TEXT_LIMIT) {
    throw new InputError(`the text to try must be 1 to ${TEXT_LIMIT} keys long`);
  }
  const steps = given.steps.filter(({ kind }) => kind !== 'patch');
  const cache = emptyCache(given.drives);
  const drives = cachedDrives(cache, given.drives);
  const experiment = { ...given, drives, steps, maxCycles: given.maxCycles ?? DEFAULT_HORIZON };
  const explorer = settings.keys ? undefined : explore(experiment, text, settings);

  const { timings, seconds } = settings.budget;
  const left = seconds && Math.max(seconds / 2, seconds - (explorer?.reach.seconds ?? 0));
  const context = { ...settings, text, cache, budget: { timings, seconds: left } };

  let best = searchFrom(experiment, explorer?.found, context);
  // A mild fault further in must not keep the start from being searched for a worse one.
  if ((best.route.length > 0 || best.keys !== text) && isWorse('lost', best.worst?.fault)) {
    const atStart = searchFrom(experiment, undefined, context);
    if (isWorse(atStart.worst?.fault, best.worst?.fault)) best = atStart;
  }

  const { name, args } = experiment.program;
  const program = [name, ...args].join(' ');
  const routes = new Set((explorer?.routes ?? []).map(keysOf).filter((each) => each !== ''));
  return {
    subject: {
      program,
      system: experiment.system.name,
      patches: (experiment.patches ?? []).map((patch) => patch.name),
    },
    finding: best.worst ? explain(best, best.worst, { ...context, catalog, program }) : null,
    reach: explorer?.reach ?? null,
    searched: { keys: latin1Text(best.keys), after: keysOf(best.route), end: best.end },
    coverage: best.search.coverage,
    map: best.search.map.rows(),
    dependence: best.worst ? null : findDependence(experiment, text, Array.from(routes, latin1Bytes)),
  };
}

/** Searches from just before a fault that the exploration has found, or else from the start. */
function searchFrom(given: Experiment, lead: Found | undefined, context: Context): Searched {
  const { text } = context;
  const route = lead?.timing.slice(0, -1) ?? [];
  const rest = lead?.timing.slice(-1) ?? [];
  const experiment = arrive(given, route, rest);
  const needsItsKeys =
    rest[0]?.when.kind === 'wait-idle' && (route.length > 0 || rest[0].keys[0] !== text[0]);
  const keys = needsItsKeys ? rest[0].keys : text;
  // This comes first, so that other threads find what it reads in the cache.
  const { end, hasHung } = perform(experiment, patiently(keys));
  const search = searchTimings(experiment, keys, context);
  const candidates: (Found | undefined)[] = [
    search.found,
    lead && { ...lead, timing: rest },
    // The search leaves a timing once its keys have arrived, and so may not see a hang that they lead to.
    hasHung && context.keys ? { timing: patiently(keys), fault: 'hang' } : undefined,
  ];
  const worst = candidates.reduce((one, other) => (isWorse(other?.fault, one?.fault) ? other : one));
  // A hang that takes no key is not a matter of timing.
  return {
    experiment,
    route,
    keys,
    search,
    end,
    worst: search.coverage.hang && route.length === 0 ? undefined : worst,
  };
}

/** With the name of a `cure`, it stops at the first fault. */
function searchTimings(
  experiment: Experiment,
  keys: Uint8Array,
  { budget, onProgress, runWork, cache, cure }: Context & { cure?: string },
): TimingSearch {
  const stage = cure === undefined ? 'hunting' : `trying ${cure}`;
  return new TimingSearch(experiment, {
    keys,
    budget,
    cache,
    runWork,
    stopAtFirstFault: cure !== undefined,
    onProgress: (so) => onProgress?.(() => `${stage}: ${counted(so.timings, 'timing')}, ${so.faulty} faulty`),
  }).run();
}

function explore(experiment: Experiment, keys: Uint8Array, { budget, onProgress }: HuntSettings): Explorer {
  return new Explorer(experiment, {
    keys,
    budget: { timings: budget.timings, seconds: budget.seconds && budget.seconds / 2 },
    onProgress: (so) =>
      onProgress?.(() => `exploring: ${counted(so.runs, 'run')}, ${counted(so.promptCount, 'prompt')}`),
  }).run();
}

/** The experiment with a route added to its script, in the plainest form that the fault which follows survives. */
function arrive(experiment: Experiment, route: readonly Burst[], then: readonly Burst[]): Experiment {
  if (route.length === 0) return experiment;
  const exact = withBursts(experiment, route);
  const { fault, trial } = replay(withBursts(exact, then));
  // A program that never waits would never be given a patient key.
  const maxCycles = 2 * trial.machine.tstates;
  const plainer = [patiently(latin1Bytes(keysOf(route))), route].map((bursts) =>
    withTyping(experiment, bursts),
  );
  return plainer.find((each) => replay({ ...withBursts(each, then), maxCycles }).fault === fault) ?? exact;
}

function explain(
  { experiment, keys }: Searched,
  found: Found,
  context: Context & { catalog: PatchCatalog; program: string },
): Finding {
  const timing = shrink(experiment, found.timing, found.fault);
  const faulty = withBursts(experiment, timing);
  const { fault: kind = found.fault, trial, stop } = replay(faulty, found.fault);
  const patches = experiment.patches ?? [];
  const under = (subject: Experiment, patch: PlacedPatch): Experiment => ({
    ...subject,
    patches: context.catalog.toggle(patches, patch),
  });
  const isCure = (patch: PlacedPatch): boolean => {
    if (replay(under(faulty, patch), kind).fault) return false;
    const { coverage } = searchTimings(under(experiment, patch), keys, { ...context, cure: patch.name });
    return coverage.faulty === 0 && !coverage.hang;
  };
  const offers = context.catalog.offers();
  const cures = offers
    .flatMap(({ patch }) =>
      patch?.changes?.includes('console') && !patches.some(({ name }) => name === patch.name) ? [patch] : [],
    )
    .filter(isCure);

  const script = formatKeyScript(faulty.steps, [
    `${HEADINGS[kind]} ${context.program} (${describePatches(patches)}).`,
  ]);
  const maxCycles = (trial.ledger.entries.at(-1)?.tstate ?? 0) + EPILOGUE;
  const patient = withTyping(experiment, patiently(latin1Bytes(keysOf(timing))));
  const other = cures.length > 0 ? under(faulty, cures[0]) : patient;
  return {
    kind,
    script,
    keys: reportKeys(trial.ledger.entries),
    hang: trial.hang ?? null,
    isCutOff:
      stop.reason === 'budget' || (stop.reason === 'fault' && stop.cause === 'max-cycles' && !trial.hang),
    curedBy: cures.map(({ name }) => name),
    comparison: compareExperiments({ ...faulty, maxCycles }, { ...other, maxCycles }),
  };
}

/** Leaves out one key after another, last first, for as long as the fault stays as bad. */
function shrink(experiment: Experiment, timing: readonly Burst[], fault: Fault): readonly Burst[] {
  const smaller = timing.flatMap((burst, index) =>
    Array.from(burst.keys, (_, omitted) => {
      const keys = burst.keys.filter((__, position) => position !== omitted);
      return keys.length > 0 ? timing.with(index, { ...burst, keys }) : timing.toSpliced(index, 1);
    }),
  );
  const faulty = smaller.findLast(
    (candidate) => !isWorse(fault, replay(withBursts(experiment, candidate), fault).fault),
  );
  return faulty ? shrink(experiment, faulty, fault) : timing;
}
