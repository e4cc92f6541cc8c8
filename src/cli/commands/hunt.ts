// `cpm hunt`.
import { dirname } from 'node:path';
import type { CommandModule } from 'yargs';
import { InputError } from '../../errors.js';
import { kindOfPath } from '../../host-files.js';
import { stepRows, summariseCheck, type CheckWords } from '../../lab/console/summary.js';
import { DEFAULT_HUNT_BUDGET, DEFAULT_HUNT_TEXT, huntProgram, type HuntReport } from '../../lab/hunt/hunt.js';
import { failureOf, quoteText, summariseHunt } from '../../lab/hunt/summary.js';
import { parseKeys } from '../../keys/text.js';
import { parseMoves } from '../../lab/console/probe.js';
import { DEFAULT_DEPTH, checkConsole, type PatchCheckReport } from '../../lab/console/search.js';
import type { HuntBudget } from '../../lab/hunt/timing-search.js';
import { describePatches } from '../../patch/placed-patch.js';
import { columns, counted, indent } from '../../columns.js';
import { positiveNumber } from '../../runtime/machine-options.js';
import { printable } from '../../text.js';
import { writeFileAtomically } from '../../user-files/changes.js';
import { HTML_OPTION, pageFile } from '../host/pages.js';
import { withProgress } from '../host/progress.js';
import { jobsOption, parseJobs, withThreads } from '../host/threads.js';
import { machineWords, replayCommand } from './lab-replay.js';
import { runSettings } from '../options/settings.js';
import { withExperiment } from '../host/experiment.js';
import { EXIT, printJson, report, shellLine } from '../messages.js';
import { MACHINE_OPTIONS, valueOption, type LiveArguments } from '../options/specs.js';
import { withProgram } from './run.js';
import { openCatalog, openSystem } from '../host/system.js';

const SEARCH = 'Search:';
const PROMPTS_SHOWN = 8;
const ROUTE_WIDTH = 12;

interface HuntArguments extends LiveArguments {
  readonly text?: string;
  readonly budget?: string;
  readonly jobs?: string;
  readonly out?: string;
  readonly html?: string;
  readonly depth?: string;
  readonly moves?: string;
}

/** `cpm hunt`, for a guest command line of PROG and its arguments, or an empty one. */
export function huntCommand(guest: readonly string[]): CommandModule {
  const { timings, seconds } = DEFAULT_HUNT_BUDGET;
  return {
    command: 'hunt [prog] [args..]',
    describe: 'Search key timings for lost characters; with no program, test the patches themselves',
    builder: (yargs) =>
      withProgram(yargs)
        .options({
          text: valueOption(
            SEARCH,
            `TEXT: try only these keys (default: explore, and try ${DEFAULT_HUNT_TEXT})`,
          ),
          budget: valueOption(
            SEARCH,
            `N|Ns: stop after N timings, or N seconds (default: ${timings} or ${seconds}s)`,
          ),
          jobs: jobsOption(SEARCH),
          out: valueOption(SEARCH, 'FILE: save the key script that loses a key'),
          depth: valueOption(
            SEARCH,
            `N: with no program, the longest sequence to try (default: ${DEFAULT_DEPTH})`,
          ),
          moves: valueOption(SEARCH, 'LIST: with no program, play one sequence, such as A,print,direct'),
          ...MACHINE_OPTIONS,
          html: HTML_OPTION,
        })
        .example('$0 hunt --out lost.keys missing', 'find a timing that loses a key')
        .example('$0 hunt --keys start.keys game', 'hunt from where a script ends')
        .example('$0 hunt --patch pluperfect', 'find the faults that a patch leaves'),
    handler: (options) => hunt(options as HuntArguments, guest),
  };
}

async function hunt(options: HuntArguments, guest: readonly string[]): Promise<void> {
  const page = pageFile(options.html);
  const jobs = parseJobs(options.jobs);
  const needless =
    guest.length > 0
      ? (['depth', 'moves'] as const)
      : (['text', 'budget', 'out', 'keys', 'type-ahead'] as const);
  const misplaced = needless.find((name) => options[name] !== undefined);
  if (misplaced) {
    throw new InputError(`--${misplaced} is for a hunt ${guest.length > 0 ? 'without' : 'with'} a program`);
  }
  const opened = await openSystem(options);
  const catalog = await openCatalog(opened.system);
  const patches = catalog.choose(options.patch ?? []);
  const subject = `${describePatches(patches)} on the ${opened.system.name} system`;

  if (guest.length === 0) {
    const result = checkConsole(
      { system: opened.system, patches, cpu: options.cpu },
      positiveNumber(options.depth, '--depth'),
      { only: options.moves === undefined ? undefined : parseMoves(options.moves) },
    );
    const words: CheckWords = {
      ...summariseCheck(result, subject, options.moves === undefined),
      replayOf: (sequence) => shellLine(['cpm', 'hunt', ...machineWords(options), '--moves', sequence]),
    };
    if (options.json) printJson(result);
    else console.log(describeCheck(result, words).join('\n'));
    await page?.consoleCheck(result, words);
    if (result.counterexamples.length > 0) process.exitCode = EXIT.finding;
    return;
  }

  if (options.out !== undefined && kindOfPath(dirname(options.out)) !== 'folder') {
    throw new InputError(`--out ${options.out}: no such folder; check the path`);
  }
  const keys = options.text === undefined ? undefined : parseKeys(options.text, '--text');
  const budget = parseBudget(options.budget);
  const result = withExperiment(
    runSettings(options, guest, { out: options.out, html: options.html }),
    opened,
    (shared) =>
      withThreads(jobs, (runWork) =>
        withProgress((onProgress) =>
          huntProgram({ ...shared, patches, program: shared.program! }, catalog, {
            keys,
            budget,
            onProgress,
            runWork,
          }),
        ),
      ),
  );
  const script = (result.finding ?? result.dependence)?.script;
  if (script !== undefined && options.out !== undefined) writeFileAtomically(options.out, script);
  const replay =
    script === undefined ? null : replayCommand(options, guest, { text: script, file: options.out });
  if (options.json) printJson({ ...result, replay });
  else console.log(describeHunt(result, replay).join('\n'));
  await page?.hunt(result, replay);

  const failure = failureOf(result);
  if (result.finding) {
    process.exitCode = EXIT.finding;
  } else if (failure) {
    report(`${guest[0]}: ${failure}`);
    process.exitCode = EXIT.guestFailed;
  }
}

function parseBudget(text: string | undefined): HuntBudget {
  if (text === undefined) return DEFAULT_HUNT_BUDGET;
  return /\ds$/i.test(text)
    ? { seconds: positiveNumber(text.slice(0, -1), '--budget') }
    : { timings: positiveNumber(text, '--budget') };
}

function describeHunt(result: HuntReport, replay: string | null): string[] {
  const { reach, search, verdict, leadIn, script, explanation, notChecked } = summariseHunt(result);
  return [
    ...(result.reach ? [...reach, ...describePrompts(result.reach), ''] : []),
    ...search,
    '',
    leadIn ? `${verdict} ${leadIn}` : verdict,
    ...(script ? [indent(script), '', ...explanation, `Replay it with: ${replay}`] : []),
    notChecked,
  ];
}

function describePrompts({ prompts, promptCount }: NonNullable<HuntReport['reach']>): string[] {
  const rows = prompts.slice(0, PROMPTS_SHOWN).map(({ keys, text, call }) => {
    const route = keys.length > ROUTE_WIDTH ? `...${quoteText(keys.slice(-ROUTE_WIDTH))}` : quoteText(keys);
    return ['', keys === '' ? 'at the start' : `after ${route}`, printable(text), call];
  });
  if (rows.length === 0) return [];
  const more =
    promptCount > rows.length ? [`  and at ${counted(promptCount - rows.length, 'more prompt')}`] : [];
  return ['The program was asking for keys:', columns(rows), ...more];
}

function describeCheck({ counterexamples, alsoNew, cured }: PatchCheckReport, words: CheckWords): string[] {
  const faults = [...counterexamples, ...alsoNew].flatMap((fault) => [
    '',
    `Fault, ${fault.status}: ${fault.description}.`,
    ...stepRows(fault).map(
      ({ text, got, isNotable, ideal }, index) =>
        `  ${index + 1}. ${text}${isNotable ? `: it ${got}` : ''}${ideal ? `, ${ideal}` : ''}`,
    ),
    `  Replay it with: ${words.replayOf(fault.sequence)}`,
  ]);
  const cures = cured.map(({ description }) => `Cured: ${description}.`);
  return [words.tried, ...faults, '', ...cures, words.notChecked, words.verdict];
}
