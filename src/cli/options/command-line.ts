// Splits the command line where the guest's part begins, and reads the simplest ones without yargs.
import { LIVE_OPTIONS, type LiveArguments, type OptionSpec } from './specs.js';

const COMMANDS_WITH_PROGRAM = ['run', 'ab', 'hunt'];
/** The options of those commands that take no value. */
const FLAGS = Object.entries<OptionSpec>(LIVE_OPTIONS).flatMap(([name, { type }]) =>
  type === 'boolean' ? [name] : [],
);
const FLAG = new RegExp(`^--(no-)?(${FLAGS.join('|')}|help|version)$|^-h$`);

/** A command line in two parts. */
export interface SplitLine {
  readonly command: string | undefined;
  /** Up to and including PROG, with each option joined to its value. */
  readonly ours: string[];
  /** The options alone, each joined to its value. */
  readonly options: string[];
  /** PROG and all that follows it. For `cpm FILE`, the first word after FILE that is no option, and all that follows. */
  readonly guest: string[];
}

/** Everything after PROG is the guest's, however much it looks like an option. */
export function splitCommandLine(words: readonly string[]): SplitLine {
  const ours: string[] = [];
  const options: string[] = [];
  let command: string | undefined;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (word === '--' || !word.startsWith('-')) {
      if (command !== undefined) {
        const guest = words.slice(word === '--' ? index + 1 : index);
        return {
          command,
          ours: [...ours, ...guest.slice(0, 1).map((name) => name.replace(/^-/, './-'))],
          options,
          guest,
        };
      }
      if (!COMMANDS_WITH_PROGRAM.includes(word)) {
        return { ...splitCommandLine(words.with(index, 'run')), command: word, ours: [...words] };
      }
      ours.push((command = word));
    } else {
      const takesNext = !FLAG.test(word) && !word.includes('=') && index + 1 < words.length;
      const option = takesNext ? `${word}=${words[++index]}` : word;
      ours.push(option);
      options.push(option);
    }
  }
  return { command, ours, options, guest: [] };
}

/**
 * The options of a flawless `cpm` or `cpm run`. Anything else is for yargs, which explains what is wrong,
 * but takes longer to load than a short program takes to run.
 */
export function readQuickly({ command, options, guest }: SplitLine): LiveArguments | undefined {
  if (command !== undefined && (command !== 'run' || guest.length === 0)) return undefined;
  const specs: Record<string, OptionSpec> = LIVE_OPTIONS;
  const values: Record<string, unknown> = {};
  for (const word of options) {
    const [, negation, name = '', value] =
      /^--(no-)?([a-z-]+)(?:=(.*))?$/s.exec(word.replace(/^-c=/, '--command=')) ?? [];
    if (!Object.hasOwn(specs, name)) return undefined;
    const { type, array, choices } = specs[name];
    if (type === 'boolean' ? value !== undefined : negation || value === undefined) return undefined;
    if (choices && !choices.includes(value)) return undefined;
    if (array) values[name] = [...((values[name] as string[] | undefined) ?? []), value];
    else values[name] = type === 'boolean' ? !negation : value;
  }
  return values;
}
