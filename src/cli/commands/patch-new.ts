// `cpm patch new`.
import type { CommandModule } from 'yargs';
import { InputError } from '../../errors.js';
import { excerptOf, type ExcerptRequest } from '../../patch/excerpt.js';
import { parseHookTarget } from '../../patch/hooks.js';
import { hookTemplate, hunkTemplate } from '../../patch/template.js';
import { mapOf } from '../../runtime/system-map/system-map.js';
import { writeNewFile } from '../host/new-file.js';
import { runnableSystem, withSystem, type InspectedArguments } from '../options/inspected-system.js';
import { withPlace } from './system-map.js';

interface NewArguments extends InspectedArguments, ExcerptRequest {
  readonly hook?: boolean;
  readonly out?: string;
}

/** `cpm patch new`. */
export const newCommand: CommandModule<object, NewArguments> = {
  command: 'new <place> [image]',
  describe: 'Write a patch file to start from, with the code that it expects filled in',
  builder: (yargs) =>
    withSystem(withPlace(yargs))
      .option('hook', {
        type: 'boolean',
        conflicts: 'lines',
        describe: 'write a hook for PLACE, which is then a function or a BIOS entry',
      })
      .option('out', {
        type: 'string',
        nargs: 1,
        alias: 'o',
        describe: 'FILE: the patch file (default new.pat)',
      })
      .example('$0 patch new 12 --out version.pat', 'for the code of function 12')
      .example('$0 patch new CONIN --hook', 'a hook, which fits any system'),
  handler: (options) => {
    const { out = 'new.pat' } = options;
    writeNewFile(out, templateFor(options));
    console.log(`wrote ${out}; edit it, and then run cpm verify --patch on it`);
  },
};

function templateFor(options: NewArguments): string {
  if (options.hook) {
    return hookTemplate(
      parseHookTarget(options.place.toLowerCase(), (cause) => {
        throw new InputError(cause);
      }),
    );
  }
  const system = runnableSystem(options);
  return hunkTemplate(excerptOf(system, mapOf(system), options), system.name.replace(/^.*[\\/]/, ''));
}
