// `cpm disk`: the arguments of its sub-commands. What they do is in disk/.
import type { Argv, CommandModule, Options } from 'yargs';
import { checkDisk, listDisk, newDisk } from './disk/inspect.js';
import { getFiles, putFiles, removeFiles } from './disk/transfer.js';

const IMAGE = { type: 'string', demandOption: true, describe: 'a disk image' } as const;
const NAMES = {
  type: 'string',
  array: true,
  describe: 'CP/M names, with * and ? as wildcards (quote them); 3:NAME is in user area 3',
} as const;
const text = (describe: string) =>
  ({ type: 'string', requiresArg: true, describe }) as const satisfies Options;
const flag = (describe: string) => ({ type: 'boolean', describe }) as const satisfies Options;
const COMMON = {
  format: text('the name of the disk format; detected if left out'),
  diskdefs: text('a cpmtools diskdefs file with more formats'),
  json: flag('print the result as JSON'),
};
const USER = text('the user area, 0 to 15 (default: 0)');

/** Makes, lists, checks and changes disk images. */
export const diskCommand: CommandModule = {
  command: 'disk',
  describe: 'make, list, check and change disk images',
  builder: (yargs: Argv) =>
    yargs
      .command(
        'new <image>',
        'make an empty image',
        (command) =>
          command
            .positional('image', IMAGE)
            .options({
              ...COMMON,
              format: text('the name of the disk format (default: ibm-3740)'),
              force: flag('replace an existing file'),
            })
            .example('$0 disk new work.dsk', 'an 8-inch floppy')
            .example('$0 disk new hd.dsk --format z80pack-hd', 'a 4 MB hard disk'),
        (args) => newDisk(args),
      )
      .command(
        'ls <image> [names..]',
        'list the files in an image',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('names', NAMES)
            .options({ ...COMMON, user: text('the user area, 0 to 15 (default: all)') })
            .example('$0 disk ls work.dsk', 'every file, and the free space')
            .example('$0 disk ls work.dsk "*.COM" --json', 'the programs, for a script'),
        (args) => listDisk(args),
      )
      .command(
        'get <image> <names..>',
        'copy files out of an image',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('names', { ...NAMES, demandOption: true })
            .options({
              ...COMMON,
              user: USER,
              to: text('the folder to copy into (default: this one); - is standard output'),
              text: flag("stop at ^Z and use the host's line ends"),
              force: flag('replace host files that differ'),
            })
            .example('$0 disk get work.dsk "*" --to files', 'all of user area 0')
            .example('$0 disk get work.dsk READ.ME --text --to -', 'show a text'),
        (args) => getFiles(args),
      )
      .command(
        'put <image> <files..>',
        'copy files into an image',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('files', { ...NAMES, demandOption: true, describe: 'host files' })
            .options({
              ...COMMON,
              user: USER,
              as: text('the CP/M name for a single file'),
              text: flag('end lines with CR LF and the file with ^Z'),
              force: flag('replace read-only files too'),
            })
            .example('$0 disk put work.dsk prog.com', 'add or replace PROG.COM')
            .example('$0 disk put work.dsk my-long-name.asm --as PROG.ASM --text', 'a source file'),
        (args) => putFiles(args),
      )
      .command(
        'rm <image> <names..>',
        'erase files in an image',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('names', { ...NAMES, demandOption: true })
            .options({ ...COMMON, user: USER, force: flag('erase read-only files too') })
            .example('$0 disk rm work.dsk "*.BAK"', 'erase the backups'),
        (args) => removeFiles(args),
      )
      .command(
        'check <image>',
        'look for damage in an image; exit status 1 if there is any',
        (command) =>
          command
            .positional('image', IMAGE)
            .options(COMMON)
            .example('$0 disk check old.imd', 'check the directory and the sectors that files use'),
        (args) => checkDisk(args),
      )
      .demandCommand(1, 'cpm disk needs one of new, ls, get, put, rm and check')
      .example('$0 disk new work.dsk', 'make an empty image')
      .example('$0 disk put work.dsk prog.com', 'copy a file in')
      .example('$0 --drive B=work.dsk', 'use it as drive B:'),
  handler() {},
};
