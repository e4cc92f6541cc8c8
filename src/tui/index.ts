import { InputError } from '../errors.js';
import type { RunnerStop } from '../lab/runner.js';
import type { TuiOptions } from './options.js';

/** Runs the machine on the terminal, full screen or plain, and returns the stop that ended it. */
export async function runOnTerminal(options: TuiOptions, fullScreen: boolean): Promise<RunnerStop> {
  throw new InputError(
    `no ${fullScreen ? 'TUI' : 'terminal'} front end for ${options.runner.machine.system.name}`,
  );
}
