// The whole command line, through yargs: every command, help, completion and suggestions.
import yargs from 'yargs';
import packageJson from '../../package.json' with { type: 'json' };
import { InputError } from '../errors.js';
import { abCommand } from './commands/ab.js';
import type { SplitLine } from './options/command-line.js';
import { demoCommand } from './commands/demo.js';
import { diskCommand } from './commands/disk.js';
import { huntCommand } from './commands/hunt.js';
import { watchStandardOutput } from './messages.js';
import { pathToOpen } from './commands/open.js';
import { patchCommand } from './commands/patch.js';
import { promptCommand, runProgramCommand } from './commands/run.js';
import { explainUsage, nearestWord } from './options/suggest.js';
import { systemCommand } from './commands/system.js';
import { undoCommand } from './commands/undo.js';
import { verifyCommand } from './commands/verify.js';

/** What yargs knows of the command that it is parsing. Its type declarations leave these out. */
interface ParserState {
  getOptions(): { key: Record<string, boolean>; array: string[] };
  getInternalMethods(): {
    getCommandInstance(): { getCommands(): string[] };
    getUsageInstance(): { cacheHelpMessage(): void };
  };
}

/** Runs whichever command the line names. */
export async function runCommand(line: SplitLine): Promise<void> {
  const { ours, guest } = line;
  watchStandardOutput();
  const commands = [
    runProgramCommand(guest),
    demoCommand,
    abCommand(guest),
    huntCommand(guest),
    verifyCommand,
    patchCommand,
    diskCommand,
    systemCommand,
    undoCommand,
  ];
  const topLevel = [...commands.map(({ command }) => String(command).split(' ')[0]), 'completion'];
  const path = fileToOpen(line, topLevel);
  const parser = yargs(path === undefined ? ours : line.options);
  const state = parser as unknown as ParserState;
  // Before each command, yargs lays out its help in case it fails. That is slow, and our failures show no help.
  state.getInternalMethods().getUsageInstance().cacheHelpMessage = () => undefined;
  await parser
    .scriptName('cpm')
    .locale('en')
    .parserConfiguration({ 'greedy-arrays': false, 'parse-positional-numbers': false, 'dot-notation': false })
    .command([promptCommand(path, guest), ...commands])
    .completion('completion', 'Print a script for tab completion in bash or zsh')
    .version(packageJson.version)
    .alias('help', 'h')
    .middleware((options) => {
      // Of an option that takes one value and is given twice, the last counts.
      const { key, array } = state.getOptions();
      for (const name of Object.keys(key)) {
        if (Array.isArray(options[name]) && !array.includes(name)) options[name] = options[name].at(-1);
      }
    }, true)
    .strict()
    .wrap(Math.min(process.stdout.columns ?? 100, 120))
    .exitProcess(false)
    .fail((message, error) => {
      if (error && error.name !== 'YError') throw error;
      const subcommands = state.getInternalMethods().getCommandInstance().getCommands();
      const known = {
        commands: subcommands.length > 0 ? subcommands : topLevel,
        options: Object.keys(state.getOptions().key),
      };
      throw new InputError(explainUsage(message, known, ours));
    })
    .parseAsync();
}

/** The FILE of `cpm FILE`. A command's name wins over a file's. */
function fileToOpen({ command: word, options, guest }: SplitLine, commands: string[]): string | undefined {
  const isCompleting = options.some((option) => option.startsWith('--get-yargs-completions'));
  if (word === undefined || word === 'help' || commands.includes(word) || isCompleting) return undefined;
  const path = pathToOpen(word);
  if (path === undefined && /[./\\]/.test(word)) {
    throw new InputError(`cannot open ${word}: no such file or folder; check the path`);
  }
  // `cpm patches list` is a mistyped command, even if there is a folder of that name.
  return guest.length > 0 && /^\w+$/.test(word) && nearestWord(word, commands) ? undefined : path;
}
