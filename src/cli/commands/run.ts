// `cpm`, `cpm FILE` and `cpm run`.
import type { Argv, CommandModule } from 'yargs';
import { runLive } from '../host/live.js';
import { runSettings } from '../options/settings.js';
import { LIVE_OPTIONS, type LiveArguments } from '../options/specs.js';
import { openFile } from './open.js';

/** `cpm`: the A> prompt. With a path it is `cpm FILE`, and `guest` holds the words after FILE. */
export function promptCommand(path: string | undefined, guest: readonly string[]): CommandModule {
  return {
    command: '$0',
    describe: 'Boot CP/M to the A> prompt, with the current folder as drive A:',
    builder: (yargs) =>
      yargs
        .options(LIVE_OPTIONS)
        .example('$0', 'open the TUI')
        .example('$0 zork.zip', 'open an archive, an image or a folder as A:, at 4 MHz')
        .example('$0 games/ladder.com', 'run a program with its folder as A:, at 4 MHz')
        .example('$0 --drive B=games.dsk', 'with an image as B:')
        .example(
          '$0 --fail-on "/[0-9] Fatal/" -c "m80 =two" -c "l80 two,two/n/e"',
          'run commands, until one fails',
        )
        .example('echo DIR P: | $0', 'run commands from a pipe'),
    handler: (options) =>
      path === undefined
        ? runLive(runSettings(options as LiveArguments, []))
        : openFile(path, options as LiveArguments, guest),
  };
}

/** `cpm run`, for a guest command line of PROG and its arguments. */
export function runProgramCommand(guest: readonly string[]): CommandModule {
  return {
    command: 'run <prog> [args..]',
    describe: 'Run one program, then exit',
    builder: (yargs) =>
      withProgram(yargs)
        .options(LIVE_OPTIONS)
        .example('$0 run mbasic game.bas', 'run MBASIC.COM from this folder')
        .example('$0 run --type-ahead A missing', 'lose a key')
        .example('$0 run --patch pluperfect --type-ahead A missing', 'keep it'),
    handler: (options) => runLive(runSettings(options as LiveArguments, guest)),
  };
}

/** Describes PROG and ARGS in a command's help. */
export function withProgram(yargs: Argv): Argv {
  return yargs
    .positional('prog', {
      type: 'string',
      describe: 'a host path or a name on a drive, with or without .COM',
    })
    .positional('args', { type: 'string', describe: 'everything after PROG goes to the guest' });
}
