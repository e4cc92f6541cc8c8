// `cpm patch`: list, show and check, and the subcommands that write.
import type { Argv, CommandModule } from 'yargs';
import { hexBytes, hexWord } from '../../hex.js';
import { shippedPatches } from '../../patch/catalog.js';
import { comparePatch, type Disassembled } from '../../patch/disassembly.js';
import { fitPatch, type Patch } from '../../patch/patch.js';
import { openPatch } from '../../runtime/host/open-patches.js';
import type { System } from '../../system/system.js';
import { columns, indent } from '../../columns.js';
import { describeMismatch, explainMismatch, placePatch } from '../../patch/mismatch.js';
import { systemOffset } from '../../patch/offsets.js';
import { EXIT, printJson, report } from '../messages.js';
import { inspectedSystem, withSystem, type InspectedArguments } from '../options/inspected-system.js';
import { applyCommand, revertCommand } from './patch-edit.js';
import { exportCommand } from './patch-export.js';
import { importCommand } from './patch-import.js';
import { newCommand } from './patch-new.js';

const STATUS_WORDS = { applies: 'applies', applied: 'already applied', mismatch: 'does not match' };

interface PatchArguments extends InspectedArguments {
  readonly patch: string;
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
  describe: 'List, show, check, write, import, export and apply patches',
  builder: (yargs) =>
    yargs
      .command(
        'list [image]',
        'List the shipped patches, and whether each fits a system',
        (command) => withOptions(command).example('$0 patch list', 'on the built-in system'),
        (options) => list(options),
      )
      .command(
        'show <patch> [image]',
        'Disassemble the code before and after, side by side',
        (command) => withOptions(withPatch(command)).example('$0 patch show pluperfect', 'see the fix'),
        (options) => show(options),
      )
      .command(
        'check <patch> [image]',
        'Say whether a patch applies, is already applied, or does not match',
        (command) =>
          withOptions(withPatch(command)).example(
            '$0 patch check mine.patch boot.dsk',
            'exit 1 on a mismatch',
          ),
        (options) => check(options),
      )
      .command(newCommand)
      .command(importCommand)
      .command(exportCommand)
      .command(applyCommand)
      .command(revertCommand)
      .demandCommand(1, 'cpm patch needs one of: list, show, check, new, import, export, apply, revert')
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

function withOptions<Given>(yargs: Argv<Given>): Argv<Given & Omit<PatchArguments, 'patch'>> {
  return withSystem(yargs).option('json', { type: 'boolean', describe: 'print JSON' });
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
}: Patch): Omit<Patch, 'claims' | 'format' | 'assemble' | 'fittingSystems'> {
  return { name, title, credit, needsOurBios, changes };
}

function list(options: Omit<PatchArguments, 'patch'>): void {
  const system = inspectedSystem(options);
  const rows = shippedPatches().map((patch) => ({ ...summary(patch), ...verdict(patch, system) }));
  if (options.json) printJson(rows);
  else console.log(columns(rows.map(({ name, status, title }) => [name, STATUS_WORDS[status], title])));
}

function show(options: PatchArguments): void {
  const patch = openPatch(options.patch);
  const system = inspectedSystem(options);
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
  const patch = openPatch(options.patch);
  // Whatever verify would refuse in the declarations and examples is refused here too.
  (await import('../../lab/verify/claims.js')).readPurpose([patch]);
  const system = inspectedSystem(options);
  const result = verdict(patch, system);
  result.warnings?.forEach(warn);
  const caveat =
    patch.format === 'hex' && result.status === 'applies' ? ' (HEX does not say what code it expects)' : '';
  if (options.json) printJson({ ...summary(patch), system: system.name, ...result });
  else console.log(`${patch.name} on ${system.name}: ${result.text}${caveat}`);
  const fit = fitPatch(patch, system);
  if (fit.status !== 'mismatch') return;
  if (!options.json) console.log(indent(explainMismatch(patch, fit.mismatch, system).join('\n')));
  process.exitCode = EXIT.finding;
}

function warn(message: string): void {
  report(`warning: ${message}`);
}
