// `cpm verify` as a function.
import { InputError } from '../errors.js';
import type { VerifyReport } from '../lab/verify/report.js';
import { verifySystem, type VerifySettings } from '../lab/verify/verify.js';
import { openPatchCatalog } from '../runtime/host/open-patches.js';
import { openSystem } from '../runtime/host/open-system.js';
import type { System } from '../system/system.js';
import type { MachineOptions } from './types.js';

const MOST_EFFORT = 20;

/** What `verify` judges, and beside what. */
export interface VerifyOptions extends Pick<MachineOptions, 'system' | 'bdos' | 'ccp' | 'patches'> {
  /** The reference. By default it is the same system unpatched, or with no patch another system. */
  readonly against?: string;
  /** What may differ, in the words of `@changes`. */
  readonly allow?: readonly string[];
  /** The rules that may be broken, by name. */
  readonly breaks?: readonly string[];
  /** Plays so many times as many scenarios. */
  readonly effort?: number;
  /** Gives each finding a program that shows it. */
  readonly programs?: boolean;
}

/** Runs a patched system beside the unpatched one, or one system beside another, and reports all that differs. */
export function verify(options: VerifyOptions = {}): VerifyReport {
  return verifyChoice(options);
}

/** The same, for a caller that has threads, and shows progress and the patches' warnings. */
export function verifyChoice(
  options: VerifyOptions,
  {
    onProgress,
    onWarning,
    runWork,
  }: Pick<VerifySettings, 'onProgress' | 'runWork'> & { onWarning?: (message: string) => void } = {},
): VerifyReport {
  const { bdos, ccp, patches: names = [], allow = [], breaks = [], effort = 1 } = options;
  if (![names, allow, breaks].every(Array.isArray)) {
    throw new InputError('patches, allow and breaks must be arrays');
  }
  if (!(effort > 0 && effort <= MOST_EFFORT)) {
    throw new InputError(`the effort must be above 0 and at most ${MOST_EFFORT}`);
  }
  const { system } = openSystem({ system: options.system, bdos, ccp });
  const patches = openPatchCatalog(system).choose(names);
  for (const warning of patches.flatMap(({ warnings = [] }) => warnings)) onWarning?.(warning);
  const other =
    options.against !== undefined
      ? openSystem({ system: options.against }).system
      : patches.length === 0
        ? defaultReference(options)
        : system;
  const isSame =
    other.ccpBase === system.ccpBase &&
    other.code.join() === system.code.join() &&
    !other.plus === !system.plus;
  return verifySystem(
    { system, patches },
    {
      against: { system: isSame ? system : other },
      allow,
      breaks,
      effort,
      withPrograms: options.programs,
      onProgress,
      runWork,
    },
  );
}

/** With one part swapped, the system without the swap. Otherwise the built-in system, and for that itself DRI's. */
function defaultReference({ system = 'builtin', bdos, ccp }: VerifyOptions): System {
  if ((bdos ?? ccp) !== undefined) return openSystem({ system }).system;
  if (system !== 'builtin') return openSystem({}).system;
  try {
    return openSystem({ system: 'dri' }).system;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      'there is nothing to compare: give --patch, --system or --against, or run "cpm system fetch" for DRI\'s system',
    );
  }
}
