// The options that describe a machine, declared once for yargs and for the quick start.
import { FLOW_CONTROLS } from '../../devices/serial-line.js';
import { CHOICES } from '../../runtime/machine-options.js';
import { DRIVE_OPTIONS } from './drives.js';
import { SYSTEM_OPTIONS } from './system.js';
import { DEBUG_OPTIONS } from './tui.js';

/** An option, in the terms of yargs. */
export interface OptionSpec {
  readonly type: 'string' | 'boolean';
  readonly describe: string;
  readonly group: string;
  readonly array?: boolean;
  readonly nargs?: number;
  readonly alias?: string;
  readonly choices?: readonly string[];
}

/** Declares an option that takes one value. */
export function valueOption<const More extends Partial<OptionSpec>>(
  group: string,
  describe: string,
  more = {} as More,
): OptionSpec & NoInfer<More> {
  return { type: 'string', nargs: 1, describe, group, ...more };
}

const MACHINE = 'Machine:';
const BUILDS = 'Builds:';
const KEYS = 'Keys:';
const DEVICES = 'Devices:';
const OUTPUT = 'Output:';
const REPEATABLE = { array: true } as const;

/** The options of every command that makes a machine. */
export const MACHINE_OPTIONS = {
  ...SYSTEM_OPTIONS,
  patch: valueOption(MACHINE, 'NAME|FILE: apply a patch; repeatable', REPEATABLE),
  'warm-boot': valueOption(MACHINE, 'what a warm boot does', { choices: CHOICES.warmBoot }),
  cpu: valueOption(MACHINE, 'a core for the Z80, or an 8080', { choices: CHOICES.cpu }),
  mhz: valueOption(MACHINE, 'N: the clock rate (default: unlimited)'),
  'max-cycles': valueOption(MACHINE, 'N: give up after this many T-states'),
  date: valueOption(
    MACHINE,
    'DATE: stop the clock at 1984-06-30 or 1984-06-30T23:59:00 (default: SOURCE_DATE_EPOCH, or now)',
  ),
  ...DRIVE_OPTIONS,
  'type-ahead': valueOption(
    KEYS,
    'TEXT: keys already in the buffer at the start; escapes: \\r \\n \\t \\e \\\\ \\xNN',
  ),
  keys: valueOption(KEYS, 'FILE: play a key script'),
  buffers: valueOption(DEVICES, "the sizes of the BIOS's buffers", { choices: CHOICES.buffers }),
  reader: valueOption(DEVICES, 'FILE: what READER reads'),
  json: { type: 'boolean', group: OUTPUT, describe: 'print the result as JSON' },
  quiet: {
    type: 'boolean',
    group: OUTPUT,
    describe: 'print no advice: only errors, and warnings about your files',
  },
} satisfies Record<string, OptionSpec>;

/** The option of the commands that show a screen. */
export const TERMINAL_OPTION = valueOption(OUTPUT, 'the terminal to emulate', { choices: CHOICES.terminal });

/** The options of `cpm` and `cpm run`. */
export const LIVE_OPTIONS = {
  ...MACHINE_OPTIONS,
  command: valueOption(BUILDS, 'LINE: run a command at the prompt, and stop if it fails; repeatable', {
    ...REPEATABLE,
    alias: 'c',
  }),
  'fail-on': valueOption(
    BUILDS,
    'TEXT or /PATTERN/: exit with status 1 if this is printed; repeatable',
    REPEATABLE,
  ),
  record: valueOption(KEYS, 'FILE: record the keys as a script'),
  eof: { type: 'boolean', group: KEYS, describe: 'send ^Z when piped input ends, for filters' },
  printer: valueOption(DEVICES, 'FILE: where LIST goes'),
  punch: valueOption(DEVICES, 'FILE: where PUNCH goes'),
  serial: valueOption(DEVICES, 'put READER and PUNCH on TCP: PORT, listen:HOST:PORT or connect:HOST:PORT'),
  baud: valueOption(DEVICES, 'N: pace the serial line'),
  flow: valueOption(DEVICES, 'flow control on --serial', { choices: FLOW_CONTROLS }),
  terminal: TERMINAL_OPTION,
  trace: valueOption(OUTPUT, 'FILE: write each BDOS and BIOS call, and each move of a key, as JSON Lines'),
  profile: valueOption(OUTPUT, 'FILE: write the T-states of each routine, as a .cpuprofile'),
  tui: {
    type: 'boolean',
    group: OUTPUT,
    describe: 'on a terminal, open the TUI (default); --no-tui stays in the plain one',
  },
  ...DEBUG_OPTIONS,
} satisfies Record<string, OptionSpec>;

/** What a table of options gives, before it has been checked. */
export type Given<Specs> = {
  readonly [Name in keyof Specs]?: Specs[Name] extends { type: 'boolean' }
    ? boolean
    : Specs[Name] extends { array: true }
      ? readonly string[]
      : Specs[Name] extends { choices: readonly (infer Choice)[] }
        ? Choice
        : string;
};

/** What `LIVE_OPTIONS` gives. The other commands that make a machine take some of the same. */
export type LiveArguments = Given<typeof LIVE_OPTIONS>;
