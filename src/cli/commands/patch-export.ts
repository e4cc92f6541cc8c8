// `cpm patch export`.
import { parse } from 'node:path';
import type { CommandModule } from 'yargs';
import { counted } from '../../columns.js';
import { NAME_SIZE, exportPatch } from '../../patch/export.js';
import { openPatch } from '../../runtime/host/open-patches.js';
import { writeNewFile } from '../host/new-file.js';
import { inspectedSystem, withSystem, type InspectedArguments } from '../options/inspected-system.js';

interface ExportArguments extends InspectedArguments {
  readonly patch: string;
  readonly out?: string;
}

/** `cpm patch export`. */
export const exportCommand: CommandModule<object, ExportArguments> = {
  command: 'export <patch> [image]',
  describe: 'Write a .COM file that installs a patch under real CP/M 2.2, at any memory size',
  builder: (yargs) =>
    withSystem(
      yargs.positional('patch', {
        type: 'string',
        demandOption: true,
        describe: 'a shipped name or a patch file',
      }),
    )
      .option('out', {
        type: 'string',
        nargs: 1,
        alias: 'o',
        describe: 'FILE: the program, which must not exist yet',
      })
      .example('$0 patch export portable', 'writes PORTABLE.COM')
      .example('$0 patch export mine.patch boot.dsk', "for that disk's system"),
  handler: (options) => exportFile(options),
};

function exportFile(options: ExportArguments): void {
  const patch = openPatch(options.patch);
  const system = inspectedSystem(options);
  const name = commandName(patch.name);
  const { program, residentSize, needsZ80, fitsAnySystem } = exportPatch(patch, system, name);
  const { out = `${name}.COM` } = options;
  writeNewFile(out, program);
  const command = commandName(out);
  const code = fitsAnySystem
    ? 'any CP/M 2.2'
    : `a CP/M 2.2 that has the same code as ${system.name} where the patch needs it`;
  console.log(
    [
      `wrote ${out}. Under CP/M, ${command} installs the patch, and ${command} OFF removes it.`,
      `It is for ${code}, at any memory size, on ${needsZ80 ? 'a Z80' : 'an 8080 or a Z80'}.`,
      `While it is installed, programs lose ${counted(residentSize, 'byte')} and the CCP's 2K.`,
    ].join('\n'),
  );
}

/** A file's name as one that can be typed at the prompt. */
function commandName(path: string): string {
  return (
    parse(path)
      .name.toUpperCase()
      .replace(/[^A-Z\d-]/g, '')
      .slice(0, NAME_SIZE) || 'PATCH'
  );
}
