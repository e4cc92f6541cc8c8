// Turns the library's options into the parts of a machine.
import type { Drive } from '../disk/drive.js';
import { createMemoryDrive } from '../disk/memory-drive.js';
import { InputError } from '../errors.js';
import type { PatchCatalog } from '../patch/catalog.js';
import { openPatchCatalog } from '../runtime/host/open-patches.js';
import type { MachineSettings } from '../runtime/build-machine.js';
import { withStandardDrives } from '../system/builtin.js';
import { openSystem } from '../runtime/host/open-system.js';
import { checkMachineOptions } from '../runtime/machine-options.js';
import { latin1Bytes } from '../text.js';
import type { MachineOptions } from './types.js';

export const DEFAULT_MAX_CYCLES = 2e9;

/** The system's patches, and the settings for a machine with fresh drives. */
export function openParts(options: MachineOptions): {
  catalog: PatchCatalog;
  settings: MachineSettings & { drives: (Drive | undefined)[] };
} {
  const { patches = [] } = options;
  if (!Array.isArray(patches)) throw new InputError('patches must be an array of names or paths');
  const { cpu, warmBoot, buffers, date } = checkMachineOptions(options);
  const { system, utilities } = openSystem(options);
  const files = Object.entries(options.files ?? {}).map(
    ([name, content]) => [name, fileBytes(content)] as const,
  );
  const drives = withStandardDrives([createMemoryDrive('drive A:', Object.fromEntries(files))], utilities);
  const catalog = openPatchCatalog(system);
  return {
    catalog,
    settings: { cpu, warmBoot, buffers, date, system, patches: catalog.choose(patches), drives },
  };
}

/** A file's content as CP/M keeps it. */
export function fileBytes(content: Uint8Array | string): Uint8Array {
  if (typeof content === 'string') return guestBytes(content.replace(/\r?\n/g, '\r\n'));
  if (!ArrayBuffer.isView(content)) throw new InputError('a file must be a string or a Uint8Array');
  return content;
}

/** Text for the guest, which has one byte for each character. */
export function guestBytes(text: string): Uint8Array {
  const foreign = /[^\0-\xff]/u.exec(text);
  if (foreign) {
    throw new InputError(`"${foreign[0]}" is not a Latin-1 character, so the guest cannot be given it`);
  }
  return latin1Bytes(text);
}

/** A command line's words. */
export function commandWords(command: string): string[] {
  return command.trim().split(' ');
}
