// The whole command line, through yargs: every command, help, completion and suggestions.
import yargs from 'yargs';
import packageJson from '../../package.json' with { type: 'json' };
import { InputError } from '../errors.js';
import { errorCode } from '../host-files.js';
import type { SplitLine } from './command-line.js';
import { diskCommand } from './disk.js';
import { promptCommand, runProgramCommand } from './run.js';

/** Runs whichever command the line names. */
export async function runCommand({ ours, guest }: SplitLine): Promise<void> {
  // `cpm patch list | head` is not a failure.
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') throw error;
  });
  await yargs(ours)
    .scriptName('cpm')
    .locale('en')
    .parserConfiguration({ 'greedy-arrays': false, 'parse-positional-numbers': false, 'dot-notation': false })
    .command(promptCommand)
    .command(runProgramCommand(guest))
    .command(diskCommand)
    .completion('completion', 'Print a script for tab completion in bash or zsh')
    .version(packageJson.version)
    .alias('help', 'h')
    .strict()
    .wrap(Math.min(process.stdout.columns ?? 100, 120))
    .exitProcess(false)
    .fail((message, error) => {
      throw error && error.name !== 'YError' ? error : new InputError(message);
    })
    .parseAsync();
}
