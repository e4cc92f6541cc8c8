// Checks a run's options, once, and reads the small files that they name.
import { InputError } from '../../errors.js';
import { readUserFile } from '../../host-files.js';
import { KEY_SCRIPT_LIMIT, parseKeyScript, type KeyStep } from '../../keys/script.js';
import { parseKeys } from '../../keys/text.js';
import type { MachineSettings } from '../../runtime/build-machine.js';
import { checkMachineOptions, positiveNumber } from '../../runtime/machine-options.js';
import { decodeText } from '../../text.js';
import { failurePattern } from '../host/failure-text.js';
import { sourceDate } from './date.js';
import { driveSettings, type DriveSettings } from './drives.js';
import { type LiveArguments } from './specs.js';
import type { DebugArguments } from './tui.js';

const READER_LIMIT = 64 << 20;

/** What the user has asked of a run. */
export interface RunSettings extends Pick<
  LiveArguments,
  'system' | 'bdos' | 'ccp' | 'keys' | 'serial' | 'terminal' | 'tui' | 'json' | 'quiet' | 'eof'
> {
  /** PROG and its arguments, or nothing for the prompt. */
  readonly guest: readonly string[];
  /** The lines that `-c` gives to the prompt. */
  readonly commands: readonly string[];
  /** What `--fail-on` looks for. */
  readonly failurePatterns: readonly RegExp[];
  readonly patches: readonly string[];
  /** What goes straight to the machine. */
  readonly machine: Omit<MachineSettings, 'system'>;
  readonly drives: DriveSettings;
  readonly debugger: DebugArguments;
  /** `--type-ahead` and then `--keys`, as one script. */
  readonly steps: readonly KeyStep[];
  readonly mhz: number | undefined;
  /** Unlike `mhz`, this gives way to a snapshot's speed. */
  readonly startsAtGameSpeed?: boolean;
  readonly maxCycles: number | undefined;
  /** The files that the run reads, and those that it writes by the option that names each. */
  readonly inputs: readonly string[];
  readonly outputs: Readonly<Record<string, string | undefined>>;
}

/** The settings that some options stand for. `outputs` are the files that only this command writes. */
export function runSettings(
  options: LiveArguments,
  guest: readonly string[],
  outputs: RunSettings['outputs'] = {},
): RunSettings {
  const { system, patch = [], diskdefs, keys, reader, printer, punch, trace, record, serial, flow } = options;
  const { bdos, ccp, cpu, buffers, terminal, tui, json, quiet, eof } = options;
  if (serial !== undefined && (reader ?? punch) !== undefined) {
    throw new InputError('--serial takes the place of --reader and --punch; give one or the others');
  }
  if (serial === undefined && (flow ?? 'none') !== 'none') {
    throw new InputError('--flow needs --serial: a file has no flow control');
  }
  checkCommands(options, guest);
  const mhz = positiveNumber(options.mhz, '--mhz');
  const { maxCycles, ...machine } = checkMachineOptions(
    {
      cpu,
      buffers,
      terminal,
      date: options.date,
      warmBoot: options['warm-boot'],
      maxCycles: options['max-cycles'],
    },
    (name) => `--${name.replace(/[A-Z]/, '-$&').toLowerCase()}`,
  );
  const steps = readKeySteps(options);
  const wants8080 = steps.some((step) => step.kind === 'cpu' && step.processor === '8080');
  const noInput = punch === undefined ? undefined : new Uint8Array(0);
  return {
    ...{ guest, system, bdos, ccp, keys, serial, terminal, tui, json, quiet, eof, mhz, patches: patch },
    commands: options.command ?? [],
    failurePatterns: (options['fail-on'] ?? []).map(failurePattern),
    machine: {
      ...machine,
      cpu: cpu ?? (wants8080 ? '8080' : undefined),
      clockHz: mhz && mhz * 1e6,
      date: machine.date ?? sourceDate(),
      serial: { baud: positiveNumber(options.baud, '--baud'), flow },
      reader: reader === undefined ? noInput : readUserFile(reader, 'the reader', READER_LIMIT),
    },
    drives: driveSettings(options),
    debugger: { debug: options.debug, break: options.break, symbols: options.symbols },
    steps,
    maxCycles,
    inputs: [system, bdos, ccp, ...patch, ...(options.symbols ?? []), diskdefs, keys, reader].filter(
      (path) => path !== undefined,
    ),
    outputs: { printer, punch, trace, record, profile: options.profile, ...outputs },
  };
}

function checkCommands(options: LiveArguments, [prog]: readonly string[]): void {
  if (options.command === undefined) return;
  if (prog !== undefined) {
    throw new InputError(
      `-c runs commands at the prompt, so it cannot go with a program (${prog}); give that as a -c too`,
    );
  }
  const other = (['type-ahead', 'tui', 'debug', 'break'] as const).find((name) => options[name]);
  if (other) throw new InputError(`--${other} cannot be used with -c; run the program with cpm run instead`);
}

function readKeySteps({ 'type-ahead': typeAhead, keys: path }: LiveArguments): KeyStep[] {
  const first: KeyStep[] = typeAhead ? [{ kind: 'press', keys: parseKeys(typeAhead, '--type-ahead') }] : [];
  if (path === undefined) return first;
  return first.concat(parseKeyScript(decodeText(readUserFile(path, 'a key script', KEY_SCRIPT_LIMIT)), path));
}
