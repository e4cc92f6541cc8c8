// `cpm disk`: the arguments of its sub-commands. What they do is in disk/.
import type { Argv, CommandModule, Options } from 'yargs';
import { convertDisk, listFormats } from './disk/formats.js';
import { checkDisk, listDisk, newDisk } from './disk/inspect.js';
import { getFiles, putFiles, removeFiles } from './disk/transfer.js';

const IMAGE = {
  type: 'string',
  demandOption: true,
  describe: 'A disk image, an archive (LBR, ARC, ARK, ZIP), or CARD:N for a slice',
} as const;
const NAMES = {
  type: 'string',
  array: true,
  describe: 'CP/M names, with * and ? as wildcards (quote them); 3:NAME is in user area 3',
} as const;
// yargs makes a list of an option that is repeated, and false of --no-format.
const lastValue = (value: unknown): string => String([value].flat().at(-1));
const text = (describe: string) =>
  ({ type: 'string', requiresArg: true, coerce: lastValue, describe }) as const satisfies Options;
const flag = (describe: string) => ({ type: 'boolean', describe }) as const satisfies Options;
const COMMON = {
  format: text('The name of the disk format; detected if left out'),
  diskdefs: text('A cpmtools diskdefs file with more formats'),
  json: flag('Print the result as JSON'),
};
const USER = text('The user area, 0 to 15 (default: 0)');

/** Makes, lists, checks and changes disk images. */
export const diskCommand: CommandModule = {
  command: 'disk',
  describe: 'Make, list, check and change disk images',
  builder: (yargs: Argv) =>
    yargs
      .command(
        'new <image>',
        'Make an empty image',
        (command) =>
          command
            .positional('image', { ...IMAGE, describe: 'The raw image to make' })
            .options({
              ...COMMON,
              format: text('The name of the disk format (default: ibm-3740)'),
              force: flag('Replace an existing file'),
            })
            .example('$0 disk new work.dsk', 'An 8-inch floppy')
            .example('$0 disk new hd.dsk --format z80pack-hd', 'A 4 MB hard disk'),
        (args) => newDisk(args),
      )
      .command(
        'ls <image> [names..]',
        'List the files in an image',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('names', NAMES)
            .options({ ...COMMON, user: text('The user area, 0 to 15 (default: all)') })
            .example('$0 disk ls work.dsk', 'Every file, and the free space')
            .example('$0 disk ls work.dsk "*.COM" --json', 'The programs, for a script'),
        (args) => listDisk(args),
      )
      .command(
        'get <image> <names..>',
        'Copy files out of an image',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('names', { ...NAMES, demandOption: true })
            .options({
              ...COMMON,
              user: USER,
              to: text('The folder to copy into (default: this one); - is standard output'),
              text: flag("Give text files the host's line ends, and no ^Z"),
              force: flag('Replace host files that differ'),
            })
            .example('$0 disk get work.dsk "*" --to files', 'All of user area 0')
            .example('$0 disk get work.dsk READ.ME --text --to -', 'Show a text'),
        (args) => getFiles(args),
      )
      .command(
        'put <image> <files..>',
        'Copy files into an image',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('files', { ...NAMES, demandOption: true, describe: 'Host files' })
            .options({
              ...COMMON,
              user: USER,
              as: text('The CP/M name for a single file'),
              text: flag('End lines with CR LF and the file with ^Z'),
              force: flag('Replace read-only files too'),
            })
            .example('$0 disk put work.dsk prog.com', 'Add or replace PROG.COM')
            .example('$0 disk put work.dsk my-long-name.asm --as PROG.ASM --text', 'A source file'),
        (args) => putFiles(args),
      )
      .command(
        'rm <image> <names..>',
        'Erase files in an image',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('names', { ...NAMES, demandOption: true })
            .options({ ...COMMON, user: USER, force: flag('Erase read-only files too') })
            .example('$0 disk rm work.dsk "*.BAK"', 'Erase the backups'),
        (args) => removeFiles(args),
      )
      .command(
        'check <image>',
        'Look for damage in an image; exit status 1 if there is any',
        (command) =>
          command
            .positional('image', IMAGE)
            .options(COMMON)
            .example('$0 disk check old.imd', 'Check the directory and the sectors that files use'),
        (args) => checkDisk(args),
      )
      .command(
        'convert <image> <output>',
        'Write any image that can be read as a raw one',
        (command) =>
          command
            .positional('image', IMAGE)
            .positional('output', { ...IMAGE, describe: 'The raw image to make' })
            .options({ ...COMMON, force: flag('Replace an existing file') })
            .example('$0 disk convert old.td0 old.img', 'A copy that can be written')
            .example('$0 disk convert card.img:2 games.img', 'One slice of a card'),
        (args) => convertDisk(args),
      )
      .command(
        'formats',
        'List the containers and formats that are known',
        (command) =>
          command
            .options({ diskdefs: COMMON.diskdefs, json: COMMON.json })
            .example('$0 disk formats', 'The names that --format takes'),
        (args) => listFormats(args),
      )
      .recommendCommands()
      .demandCommand(1, 'cpm disk needs one of new, ls, get, put, rm, check, convert and formats')
      .example('$0 disk new work.dsk', 'Make an empty image')
      .example('$0 disk put work.dsk prog.com', 'Copy a file in')
      .example('$0 --drive B=work.dsk', 'Use it as drive B:'),
  handler() {},
};
