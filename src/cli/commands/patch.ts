// `cpm patch`: list, show and check, and the subcommands that write.
import type { Argv, CommandModule } from 'yargs';
import { hexBytes, hexWord } from '../../hex.js';
import { loadPatch, shippedPatches } from '../../patch/catalog.js';
import { comparePatch, type Disassembled } from '../../patch/disassembly.js';
import { describeMismatch, fitPatch, placePatch, systemOffset, type Patch } from '../../patch/patch.js';
import { readPatchFile } from '../../patch/host/open.js';
import { inspectSystem } from '../../system/host/open.js';
import type { System } from '../../system/system.js';
import { columns } from '../../columns.js';
import { EXIT, printJson, report } from '../messages.js';
import { applyCommand, revertCommand } from './patch-edit.js';
import { importCommand } from './patch-import.js';

const STATUS_WORDS = { applies: 'applies', applied: 'already applied', mismatch: 'does not match' };

interface PatchArguments {
  readonly patch: string;
  readonly image?: string;
  readonly system?: string;
  readonly json?: boolean;
}

interface Verdict {
  readonly status: keyof typeof STATUS_WORDS;
  readonly text: string;
  readonly offset?: string;
  readonly warnings?: readonly string[];
}

/** `cpm patch`. */
export const patchCommand: CommandModule = {
  command: 'patch',
  describe: 'List, show, check, import, apply and revert patches',
  builder: (yargs) =>
    yargs
      .command(
        'list [image]',
        'List the shipped patches, and whether each fits a system',
        (command) => withSystem(command).example('$0 patch list', 'on the built-in system'),
        (options) => list(options),
      )
      .command(
        'show <patch> [image]',
        'Disassemble the code before and after, side by side',
        (command) => withSystem(withPatch(command)).example('$0 patch show pluperfect', 'see the fix'),
        (options) => show(options),
      )
      .command(
        'check <patch> [image]',
        'Say whether a patch applies, is already applied, or does not match',
        (command) =>
          withSystem(withPatch(command)).example(
            '$0 patch check mine.patch boot.dsk',
            'exit 1 on a mismatch',
          ),
        (options) => check(options),
      )
      .command(importCommand)
      .command(applyCommand)
      .command(revertCommand)
      .demandCommand(1, 'cpm patch needs one of: list, show, check, import, apply, revert')
      .example('$0 patch show pluperfect', 'see the fix')
      .example('$0 patch apply pluperfect boot.dsk', 'make a patched copy of a disk'),
  handler: () => undefined,
};

function withPatch<Given>(yargs: Argv<Given>): Argv<Given & { patch: string }> {
  return yargs.positional('patch', {
    type: 'string',
    demandOption: true,
    describe: 'a shipped name, a source file or Intel HEX',
  });
}

function withSystem<Given>(yargs: Argv<Given>): Argv<Given & Omit<PatchArguments, 'patch'>> {
  return yargs
    .positional('image', { type: 'string', describe: 'a file with a system in it, builtin (default) or dri' })
    .option('system', { type: 'string', nargs: 1, describe: 'the same as IMAGE' })
    .option('json', { type: 'boolean', describe: 'print JSON' });
}

/** How a patch stands to a system, for JSON and, in `text`, for people. */
function verdict(patch: Patch, system: System): Verdict {
  const fit = fitPatch(patch, system);
  if (fit.status !== 'mismatch') {
    return { status: fit.status, text: STATUS_WORDS[fit.status], warnings: fit.placed.warnings };
  }
  const text = `${STATUS_WORDS.mismatch}: ${describeMismatch(fit.mismatch, system)}`;
  return {
    status: fit.status,
    text,
    offset: 'address' in fit.mismatch ? systemOffset(fit.mismatch.address, system) : undefined,
  };
}

function summary({
  name,
  title,
  credit,
  needsOurBios,
  changes,
}: Patch): Omit<Patch, 'claims' | 'format' | 'assemble'> {
  return { name, title, credit, needsOurBios, changes };
}

function list(options: Omit<PatchArguments, 'patch'>): void {
  const { system } = inspectSystem(options.image ?? options.system);
  const rows = shippedPatches().map((patch) => ({ ...summary(patch), ...verdict(patch, system) }));
  if (options.json) printJson(rows);
  else console.log(columns(rows.map(({ name, status, title }) => [name, STATUS_WORDS[status], title])));
}

function show(options: PatchArguments): void {
  const patch = loadPatch(options.patch, readPatchFile);
  const { system } = inspectSystem(options.image ?? options.system);
  const fit = fitPatch(patch, system);
  const placed = fit.status === 'applied' ? fit.placed : placePatch(patch, system);
  placed.warnings?.forEach(warn);
  const rows = comparePatch(placed, system);
  if (options.json) return printJson({ ...summary(patch), system: system.name, rows });
  const cells = (line: Disassembled | undefined): string[] =>
    line
      ? [hexWord(line.address), hexBytes(line.bytes), line.label ? `${line.label}:` : '', line.text]
      : ['', '', '', ''];
  console.log(
    [`${patch.name}: ${patch.title}`, patch.credit, ''].filter((line, index) => line || index > 1).join('\n'),
  );
  const heading = ['', 'before', '', '', '|', '', 'after', '', ''];
  console.log(
    columns([heading, ...rows.map(({ before, after }) => [...cells(before), '|', ...cells(after)])], ' '),
  );
}

async function check(options: PatchArguments): Promise<void> {
  const patch = loadPatch(options.patch, readPatchFile);
  // Whatever verify would refuse in the declarations and examples is refused here too.
  (await import('../../lab/verify/claims.js')).readPurpose([patch]);
  const { system } = inspectSystem(options.image ?? options.system);
  const result = verdict(patch, system);
  result.warnings?.forEach(warn);
  const caveat =
    patch.format === 'hex' && result.status === 'applies' ? ' (HEX does not say what code it expects)' : '';
  if (options.json) printJson({ ...summary(patch), system: system.name, ...result });
  else console.log(`${patch.name} on ${system.name}: ${result.text}${caveat}`);
  if (result.status === 'mismatch') process.exitCode = EXIT.finding;
}

function warn(message: string): void {
  report(`warning: ${message}`);
}
