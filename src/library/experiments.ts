// `cpm ab` and `cpm hunt` as functions.
import { compareExperiments, type Comparison } from '../lab/ab/compare.js';
import { limitsWith } from '../lab/ab/limits.js';
import type { Experiment } from '../lab/experiment.js';
import { DEFAULT_HUNT_BUDGET, huntProgram, type HuntReport } from '../lab/hunt/hunt.js';
import { parseKeyScript, type KeyStep } from '../keys/script.js';
import { checkConsole, type PatchCheckReport } from '../lab/console/search.js';
import { programOnDrives, type Program } from '../machine/supervision/program.js';
import type { PatchCatalog } from '../patch/catalog.js';
import { decodeText } from '../text.js';
import { commandWords, guestBytes, openParts } from './parts.js';
import type { CompareOptions, HuntOptions, KeyOptions, MachineOptions } from './types.js';

/** Runs a command on two sides with the same keys, and reports how they differ. An empty one boots to the prompt. */
export function compare(command: string, options: CompareOptions = {}): Comparison {
  const { a = {}, b = { patches: ['pluperfect'] } } = options;
  const [ofA, ofB] = [a, b]
    .map(({ system = options.system, bdos = options.bdos, ccp = options.ccp, patches = [] }) => {
      const side = { ...options, system, bdos, ccp, patches: [...(options.patches ?? []), ...patches] };
      return prepare(side).experiment;
    })
    .map((side) => (command.trim() === '' ? side : withCommand(side, command)));
  const limits = limitsWith(options.maxOutput, 'maxOutput');
  return compareExperiments(ofA, { ...ofB, steps: ofA.steps }, { terminal: options.terminal, limits });
}

/** Searches for key timings that make a command lose or reorder a key. */
export function hunt(command: string, options: HuntOptions = {}): HuntReport {
  const { experiment, catalog } = prepare(options);
  const keys = options.text === undefined ? undefined : guestBytes(options.text);
  // No limit in seconds, so that a test's result does not depend on the speed of its host.
  return huntProgram(withCommand(experiment, command), catalog, {
    keys,
    budget: { timings: options.budget ?? DEFAULT_HUNT_BUDGET.timings },
  });
}

/** Tests a system's console against an ideal queue, with every sequence of up to `depth` calls and keys. */
export function checkPatches(
  options: Pick<MachineOptions, 'system' | 'bdos' | 'ccp' | 'patches'> & { readonly depth?: number } = {},
): PatchCheckReport {
  return checkConsole(openParts(options).settings, options.depth);
}

function withCommand(experiment: Experiment, command: string): Experiment & { program: Program } {
  const drives = experiment.drives.map((drive) => drive?.base);
  return { ...experiment, program: programOnDrives(commandWords(command), drives) };
}

function prepare(options: MachineOptions & KeyOptions): { experiment: Experiment; catalog: PatchCatalog } {
  const { catalog, settings } = openParts(options);
  const { drives } = settings;
  const { maxCycles, typeAhead, script } = options;
  const first: KeyStep[] = typeAhead ? [{ kind: 'press', keys: guestBytes(typeAhead) }] : [];
  const rest =
    script === undefined ? [] : parseKeyScript(decodeText(new TextEncoder().encode(script)), 'script');
  const experiment = {
    ...settings,
    maxCycles,
    drives: drives.map((base) => base && { base, readOnly: base.readOnly }),
    steps: [...first, ...rest],
  };
  return { experiment, catalog };
}
