// The options that start a run in the debugger.
import { InputError } from '../../errors.js';

const DEBUGGER = 'Debugger:';
const REPEATABLE = { type: 'string', nargs: 1, array: true, group: DEBUGGER } as const;

/** They are part of the options of `cpm` and `cpm run`. */
export const DEBUG_OPTIONS = {
  debug: {
    type: 'boolean',
    group: DEBUGGER,
    describe: "open the debugger at the program's first instruction",
  },
  break: { ...REPEATABLE, describe: 'ADDRESS: open the debugger there; a symbol or hexadecimal; repeatable' },
  symbols: {
    ...REPEATABLE,
    describe:
      'FILE: names for the debugger, a profile and the report of a crash (default: PROG.NOI or PROG.SYM); repeatable',
  },
} as const;

/** What `DEBUG_OPTIONS` gives. */
export interface DebugArguments {
  readonly debug?: boolean;
  readonly break?: readonly string[];
  readonly symbols?: readonly string[];
}

/** Refuses the debugger's options in a run that has no debugger. */
export function checkDebugOptions(options: DebugArguments, hasTui: boolean): void {
  // The report of a crash uses the symbols too.
  const given = (['debug', 'break'] as const).find((name) => options[name]);
  if (given === undefined || hasTui) return;
  throw new InputError(
    `--${given} needs the TUI: run on a terminal that can draw, with no pipe, --no-tui or --json`,
  );
}
