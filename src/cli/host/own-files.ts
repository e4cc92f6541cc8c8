// The host files that a run itself reads and writes, as opposed to those of the guest.
import { fstatSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { splitSlice } from '../../disk/image/host/slice-path.js';
import { InputError } from '../../errors.js';
import { kindOfPath, dataFolder, namesIn, windowsDevice } from '../../host-files.js';
import { driveNumber } from '../../machine/bios/disk-io.js';
import { refuseIfLocked } from '../../user-files/lock.js';
import type { RunSettings } from '../options/settings.js';

const STANDARD_INPUT = 0;
/** With its value forgotten, an option takes the next word, which is often a program. */
const PROGRAM = /\.com$/i;

/** Refuses an output file that the run needs for something else, or that is another output. */
export function checkOutputs(settings: RunSettings, moreInputs: readonly (string | undefined)[]): void {
  let taken: Set<string | undefined> | undefined;
  for (const [name, path] of Object.entries(settings.outputs)) {
    const identity = path === undefined ? undefined : identityOf(path);
    if (path === undefined || identity === undefined) continue;
    const inputs = [...settings.inputs, ...moreInputs, ...systemFiles(settings), ...argumentFiles(settings)];
    taken ??= new Set([
      identityOf(STANDARD_INPUT),
      ...inputs.map((input) => input && identityOf(splitSlice(input).file)),
    ]);
    if (taken.has(identity)) {
      throw new InputError(`--${name} ${path}: this run uses that file already; name another`);
    }
    taken.add(identity);
    if (kindOfPath(path) !== 'file') continue;
    if (PROGRAM.test(path)) {
      throw new InputError(
        `--${name} ${path}: that is a program, which --${name} would overwrite; name another file`,
      );
    }
    refuseIfLocked(path);
  }
}

/** The files of a system that is a folder, or one that cpm has stored. */
function systemFiles({ system }: RunSettings): string[] {
  const folders = [dataFolder(), join(dataFolder(), 'plus'), ...(system === undefined ? [] : [system])];
  const isOfSystem = (name: string): boolean => /\.(com|spr|hlp|dsk)$/i.test(name);
  return folders.flatMap((folder) =>
    namesIn(folder)
      .filter(isOfSystem)
      .map((name) => join(folder, name)),
  );
}

/** The host files that the guest's arguments name, by path or by CP/M name. */
function argumentFiles({ guest, drives }: RunSettings): string[] {
  const parts = guest.slice(1).flatMap((word) => [word, ...word.split(/[=,]/)]);
  return parts.flatMap((part) => {
    const [, letter = 'A', name] = /^(?:([a-p]):)?([^/[]*)/i.exec(part)!;
    const folder = drives.requests.get(driveNumber(letter))?.path;
    const onDrive =
      folder === undefined
        ? []
        : namesIn(folder).filter((other) => other.toUpperCase() === name.toUpperCase());
    return [...(kindOfPath(part) ? [part] : []), ...onDrive.map((other) => join(folder!, other))];
  });
}

/**
 * What a folder drive must not show. The guest could erase a mounted image, and the others would shift its
 * timing, so that a recording would not replay exactly.
 */
export function ownFiles({ keys, outputs }: RunSettings, images: readonly string[]): string[] {
  return [keys, ...Object.values(outputs), ...images].filter((path) => path !== undefined);
}

/** The same for every path to one file, and nothing for a device, which may be shared. */
function identityOf(path: string | typeof STANDARD_INPUT): string | undefined {
  if (path !== STANDARD_INPUT && windowsDevice(path)) return undefined;
  try {
    const stats =
      path === STANDARD_INPUT ? fstatSync(path, { bigint: true }) : statSync(path, { bigint: true });
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return path === STANDARD_INPUT ? undefined : resolve(path);
  }
}
