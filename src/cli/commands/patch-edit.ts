// `cpm patch apply` and `cpm patch revert`.
import { existsSync, statSync } from 'node:fs';
import { basename, format, parse } from 'node:path';
import type { Argv, CommandModule } from 'yargs';
import { lockImage } from '../../user-files/lock.js';
import { describeDamage, openImage } from '../../disk/image/host/open.js';
import { splitSlice } from '../../disk/image/host/slice-path.js';
import { systemArea } from '../../disk/image/system-area.js';
import { InputError } from '../../errors.js';
import { isWritable, kindOfPath } from '../../host-files.js';
import { editImage, undoSource, type EditAction } from '../../patch/image-edit.js';
import { openPatch } from '../../runtime/host/open-patches.js';
import { isOnCard, readSystemFile } from '../../system/host/open.js';
import { removeFile, writeFileAtomically } from '../../user-files/changes.js';
import { refuseExisting } from '../host/new-file.js';
import { report } from '../messages.js';

interface EditArguments {
  readonly patch: string;
  readonly image: string;
  readonly out?: string;
  readonly inPlace?: boolean;
  readonly force?: boolean;
}

/** Where the bytes to edit come from, and go to. */
interface Storage {
  read(): Uint8Array;
  write(path: string, bytes: Uint8Array): void;
}

/** `cpm patch apply`. */
export const applyCommand: CommandModule<object, EditArguments> = {
  command: 'apply <patch> <image>',
  describe: "Write a patch into a system image or a disk's system tracks",
  builder: (yargs) =>
    withArguments(yargs)
      .option('force', { type: 'boolean', describe: 'write HEX that looks made for another memory size' })
      .example('$0 patch apply pluperfect boot.dsk', 'writes boot-patched.dsk'),
  handler: (options) => editGuarded('apply', options),
};

/** `cpm patch revert`. */
export const revertCommand: CommandModule<object, EditArguments> = {
  command: 'revert <patch> <image>',
  describe: 'Take a patch out again, restoring every byte',
  builder: (yargs) =>
    withArguments(yargs).example('$0 patch revert pluperfect boot.dsk --in-place', 'changes boot.dsk'),
  handler: (options) => editGuarded('revert', options),
};

function withArguments(yargs: Argv<object>): Argv<EditArguments> {
  return yargs
    .positional('patch', {
      type: 'string',
      demandOption: true,
      describe: 'a shipped name, a source file or Intel HEX',
    })
    .positional('image', {
      type: 'string',
      demandOption: true,
      describe: 'a disk image, SYSGEN image or CCP+BDOS file',
    })
    .option('out', {
      type: 'string',
      nargs: 1,
      alias: 'o',
      describe: 'FILE: the new image, which must not exist yet',
    })
    .option('in-place', { type: 'boolean', describe: 'change IMAGE itself', conflicts: 'out' });
}

/** An image that is changed in place is locked from before it is read, as a mounted one is. */
function editGuarded(action: EditAction, options: EditArguments): void {
  const { image, inPlace } = options;
  if (isOnCard(image)) return editSlice(action, options);
  const file = { read: () => readSystemFile(image), write: writeFileAtomically };
  if (!inPlace || kindOfPath(image) !== 'file') return edit(action, options, file);
  if (!isWritable(image, statSync(image))) {
    throw new InputError(`${image}: the file is write-protected; leave out --in-place to write a copy`);
  }
  const unlock = lockImage(image);
  try {
    edit(action, options, file);
  } finally {
    unlock();
  }
}

/** Of a card, only the one slice's system area is read and written. */
function editSlice(action: EditAction, options: EditArguments): void {
  const { image, inPlace } = options;
  if (!inPlace) throw new InputError(`${image}: a slice of a card is not copied; use --in-place`);
  const { drive, protection } = openImage(image, {});
  try {
    const refusal = protection ? `${image}: ${protection}` : describeDamage(drive);
    if (refusal) throw new InputError(`${refusal}; nothing was written`);
    const area = systemArea(drive);
    edit(action, options, { read: () => area.bytes, write: (_, bytes) => area.write(bytes) });
  } finally {
    drive.close();
  }
}

function edit(action: EditAction, options: EditArguments, storage: Storage): void {
  const { image, inPlace } = options;
  const patch = openPatch(options.patch);
  const { dir, name, ext } = parse(image);
  const suffix = action === 'apply' ? 'patched' : 'reverted';
  const target = inPlace ? image : (options.out ?? format({ dir, name: `${name}-${suffix}`, ext }));
  const undoFileOf = (path: string): string => {
    const { file, slice } = splitSlice(path);
    return `${file}${slice === undefined ? '' : `.${slice}`}.${basename(patch.name)}.undo`;
  };
  const usesUndoFile = patch.format === 'hex' && action === 'revert';
  if (usesUndoFile && !existsSync(undoFileOf(image))) {
    throw new InputError(
      `${patch.name}: HEX does not hold the old bytes, and ${undoFileOf(image)}, which apply wrote, is missing`,
    );
  }
  const edited = editImage(
    storage.read(),
    image,
    usesUndoFile ? openPatch(undoFileOf(image)) : patch,
    action,
    options,
  );
  if (!inPlace) refuseExisting(target);
  if (action === 'apply') for (const warning of edited.placed.warnings ?? []) report(`warning: ${warning}`);
  if (action === 'apply' && patch.needsOurBios) {
    report(
      `warning: ${patch.name} needs cpm-lab's BIOS; ${target} will crash on real hardware and in other emulators`,
    );
  }
  if (action === 'apply' && patch.format === 'hex') {
    writeFileAtomically(undoFileOf(target), undoSource(edited));
    report(`keep ${undoFileOf(target)}: revert needs it`);
  }
  storage.write(target, edited.image);
  if (edited.wasMisplaced) {
    report(`${patch.name} had been written to the wrong sectors of ${image}; they are restored`);
  }
  if (usesUndoFile && inPlace) removeFile(undoFileOf(image));
  console.log(`${patch.name} ${action === 'apply' ? 'applied' : 'reverted'}: wrote ${target}`);
}
