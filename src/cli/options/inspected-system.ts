// The arguments by which a command that only looks at a system is told which.
import type { Argv } from 'yargs';
import { openSystem } from '../../runtime/host/open-system.js';
import { inspectSystem, type SystemChoice } from '../../system/host/open.js';
import type { System } from '../../system/system.js';
import { SYSTEM_OPTIONS, type SystemArguments } from './system.js';

/** What `withSystem` gives. */
export interface InspectedArguments extends SystemArguments {
  readonly image?: string;
}

/** Adds the arguments. The command's own line must have `[image]`. */
export function withSystem<Given>(yargs: Argv<Given>): Argv<Given & InspectedArguments> {
  return yargs
    .positional('image', { type: 'string', describe: 'a file with a system in it, builtin (default) or dri' })
    .option('system', { type: 'string', nargs: 1, describe: 'the same as IMAGE' })
    .option('bdos', { ...SYSTEM_OPTIONS.bdos, group: undefined })
    .option('ccp', { ...SYSTEM_OPTIONS.ccp, group: undefined });
}

/** The system, whether or not it could boot here. */
export function inspectedSystem(options: InspectedArguments): System {
  return inspectSystem(choiceOf(options)).system;
}

/** The system, for a command that will run it. */
export function runnableSystem(options: InspectedArguments): System {
  return openSystem(choiceOf(options)).system;
}

function choiceOf({ image, system, bdos, ccp }: InspectedArguments): SystemChoice {
  return { system: image ?? system, bdos, ccp };
}
