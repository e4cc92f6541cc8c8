// `cpm ab`.
import type { CommandModule } from 'yargs';
import { compareExperiments, type Comparison } from '../../lab/ab/compare.js';
import { DEFAULT_LIMITS, limitsWith } from '../../lab/ab/limits.js';
import {
  callRow,
  describeFile,
  describeTraffic,
  keyRows,
  outputRows,
  registerRow,
  sharedFailure,
  sideLabel,
  summariseComparison,
  transferRow,
  type Row,
} from '../../lab/ab/summary.js';
import { InputError } from '../../errors.js';
import { HTML_OPTION, pageFile } from '../host/pages.js';
import { withProgress } from '../host/progress.js';
import { columns, counted } from '../../columns.js';
import { withExperiment } from '../host/experiment.js';
import { EXIT, printJson, report } from '../messages.js';
import {
  MACHINE_OPTIONS,
  TERMINAL_OPTION,
  valueOption,
  type LiveArguments,
  type OptionSpec,
} from '../options/specs.js';
import { SYSTEM_OPTIONS, type SystemArguments } from '../options/system.js';
import { runSettings } from '../options/settings.js';
import { readAllKeys } from '../host/piped-input.js';
import { withProgram } from './run.js';
import { openCatalog, openSystem } from '../host/system.js';

const SIDES = 'Sides:';
const DIFFERENT_KEY_LIMIT = 20;
const REGISTER_LIMIT = 12;
const WIDEST_PAIR = 100;

/** The options that choose a system, each of which can be given for one side. */
const PARTS = Object.keys(SYSTEM_OPTIONS) as (keyof SystemArguments)[];
const SIDE_NAMES = ['a', 'b'] as const;
type SideParts = Partial<Record<`${keyof SystemArguments}-${(typeof SIDE_NAMES)[number]}`, string>>;

interface AbArguments extends LiveArguments, SystemArguments, SideParts {
  readonly html?: string;
  readonly 'max-output'?: string;
  readonly a?: string;
  readonly b?: string;
}

/** `cpm ab`, for a guest command line of PROG and its arguments, or an empty one. */
export function abCommand(guest: readonly string[]): CommandModule {
  return {
    command: 'ab [prog] [args..]',
    describe: 'Run a program, or commands at the prompt, under two patch sets or two systems, and compare',
    builder: (yargs) =>
      withProgram(yargs)
        .options({
          a: valueOption(SIDES, "SET: side A's patches, with commas between (default: stock)"),
          b: valueOption(
            SIDES,
            "SET: side B's patches (default: pluperfect, or stock if the systems differ)",
          ),
          ...sideOptions(),
          'max-output': valueOption(
            SIDES,
            `MB: give up when a side has printed this much (default: ${DEFAULT_LIMITS.megabytes})`,
          ),
          ...MACHINE_OPTIONS,
          terminal: TERMINAL_OPTION,
          html: HTML_OPTION,
        })
        .example('$0 ab --type-ahead A missing', 'stock against pluperfect')
        .example('$0 ab --a pluperfect --b peek --keys game.keys game', 'two patches')
        .example('$0 ab --system-b plus mbasic', 'CP/M 2.2 against CP/M Plus')
        .example('$0 ab --bdos-b zsdos.rel --type-ahead A missing', 'two BDOSes')
        .example('echo DIR | $0 ab --b my.patch', 'commands at the prompt'),
    handler: (options) => ab(options as AbArguments, guest),
  };
}

function sideOptions(): Record<string, OptionSpec> {
  const specs = PARTS.flatMap((part) =>
    SIDE_NAMES.map((side) => [
      `${part}-${side}`,
      valueOption(SIDES, `FILE: --${part} for side ${side.toUpperCase()} alone`),
    ]),
  );
  return Object.fromEntries(specs);
}

async function ab(options: AbArguments, guest: readonly string[]): Promise<void> {
  const page = pageFile(options.html);
  const limits = limitsWith(options['max-output'], '--max-output');
  const choices = SIDE_NAMES.map((side) =>
    Object.fromEntries(PARTS.map((part) => [part, options[`${part}-${side}`] ?? options[part]])),
  );
  const [ofA, ofB] = await Promise.all(choices.map(openSystem));
  const sets = [
    options.a ?? 'stock',
    options.b ?? (ofA.system.name === ofB.system.name ? 'pluperfect' : 'stock'),
  ];
  const [a, b] = await Promise.all(
    [ofA, ofB].map(async ({ system }, side) => {
      const names = [...(options.patch ?? []), ...sets[side].split(',').map((name) => name.trim())];
      return { system, patches: (await openCatalog(system)).choose(names.filter((name) => name !== '')) };
    }),
  );
  let piped: Uint8Array | undefined;
  const moreKeys = (): Uint8Array => (piped ??= readAllKeys());
  const settings = runSettings(options, guest, { html: options.html });
  if (guest.length === 0 && settings.steps.length === 0 && moreKeys().length === 0) {
    throw new InputError('nothing to compare; name a program, pipe commands in, or give them with --keys');
  }
  const comparison = withExperiment(settings, { ...ofB, ...ofA }, (shared) =>
    withProgress((onProgress) =>
      compareExperiments(
        { ...shared, ...a },
        { ...shared, ...b },
        { terminal: options.terminal, limits, moreKeys, onProgress },
      ),
    ),
  );

  if (options.json) printJson(comparison);
  else console.log(describe(comparison).filter(Boolean).join('\n\n'));
  await page?.ab(comparison, guest, piped);
  const failure = sharedFailure(comparison);
  if (comparison.differences.length > 0) {
    process.exitCode = EXIT.finding;
  } else if (failure !== undefined) {
    report(`both sides ${failure}`);
    process.exitCode = EXIT.guestFailed;
  }
}

function describe(comparison: Comparison): string[] {
  const { a, b, files } = comparison;
  const call = callRow(comparison);
  return [
    columns([
      ['A', sideLabel(a, b), counted(a.tstates, 'T-state'), a.end.message],
      ['B', sideLabel(b, a), counted(b.tstates, 'T-state'), b.end.message],
    ]),
    call ? describeRow(`The sides part after ${call.after}`, call) : '',
    describeKeys(comparison),
    describeScreens(comparison),
    ...outputRows(comparison).map((row) =>
      describeRow(`The ${row.device} output differs from byte ${row.offset}`, row),
    ),
    files.length > 0 ? ['Files that differ:', ...files.map(describeFile)].join('\n  ') : '',
    describeRegisters(comparison),
    describeDisks(comparison),
    summariseComparison(comparison).join('\n'),
  ];
}

function describeRow(title: string, { a, b }: Row): string {
  return `${title}:\n  A  ${a}\n  B  ${b}`;
}

function describeKeys(comparison: Comparison): string {
  const { rows, rest } = keyRows(comparison);
  const hidden = new Set(comparison.differentKeys.slice(DIFFERENT_KEY_LIMIT));
  const lines = rows
    .filter(({ id }) => !hidden.has(id))
    .map(({ name, isDifferent, a, b }) =>
      a === b
        ? `Key ${name}: on both sides, ${a}`
        : describeRow(`Key ${name}${isDifferent ? '' : ', which does not count as different'}`, { a, b }),
    );
  const more = hidden.size > 0 && `${counted(hidden.size, 'more key')} fared differently.`;
  return [...lines, more, rest].filter(Boolean).join('\n');
}

function describeRegisters({ registers }: Comparison): string {
  if (registers.length === 0) return '';
  // A register that one side keeps is the likeliest to be relied on.
  const isHalfKept = ({ a, b }: (typeof registers)[number]): number => Number(a.isKept || b.isKept);
  const shown = registers
    .toSorted((one, other) => isHalfKept(other) - isHalfKept(one))
    .slice(0, REGISTER_LIMIT)
    .map(registerRow);
  return [
    'Registers that differ after a call, as they first did:',
    columns(shown.map(({ call, register, a, b, times }) => ['', call, register, `A ${a}`, `B ${b}`, times])),
    ...(shown.length < registers.length
      ? [`  and ${registers.length - shown.length} more, which --json lists`]
      : []),
  ].join('\n');
}

function describeDisks(comparison: Comparison): string {
  const first = transferRow(comparison);
  if (!first) return '';
  const rows = [
    ['', 'A', first.a, `in all ${describeTraffic(comparison.a.traffic)}`],
    ['', 'B', first.b, `in all ${describeTraffic(comparison.b.traffic)}`],
  ];
  return `The BIOS's disk traffic differs after ${counted(first.matched, 'matching transfer')}:\n${columns(rows)}`;
}

function describeScreens({ a, b }: Comparison): string {
  const height = Math.max(...[a, b].map(({ screen }) => screen.findLastIndex((line) => line !== '') + 1));
  const [ofA, ofB] = [a, b].map(({ screen }) => screen.slice(0, height));
  const framed = (title: string, lines: readonly string[]): string =>
    [title, ...lines.map((line) => `  | ${line}`.trimEnd())].join('\n');
  if (ofA.join('\n') === ofB.join('\n')) return height > 0 ? framed('Screen, on both sides:', ofA) : '';
  const pair = columns([
    ['Screen A', '', 'Screen B'],
    ...ofA.map((line, row) => [line, line === ofB[row] ? '|' : '*', ofB[row]]),
  ]);
  const fits = pair.split('\n').every((line) => line.length <= (process.stdout.columns ?? WIDEST_PAIR));
  return fits ? pair : `${framed('Screen A:', ofA)}\n${framed('Screen B:', ofB)}`;
}
