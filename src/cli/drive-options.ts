// Turns --drive, --format and --read-only into mounted drives.
import { statSync } from 'node:fs';
import type { Drive } from '../disk/drive.js';
import { mountDrive, type MountOptions } from '../disk/mount.js';
import { InputError } from '../errors.js';
import { driveName, driveNumber } from '../machine/disk-io.js';
import type { MachineArguments } from './options.js';

/** What the user asked to have in one drive. */
export interface DriveRequest {
  readonly path: string;
  readonly format: string | undefined;
  readonly readOnly: boolean;
}

/** The requests by drive number. A: is the current folder unless the user says otherwise. */
export function driveRequests(options: MachineArguments): Map<number, DriveRequest> {
  const paths = assignments(options.drive, 'drive', 'PATH');
  if (!paths.has(0)) paths.set(0, '.');
  const formats = assignments(options.format, 'format', 'NAME');
  const readOnly = (options['read-only'] ?? []).map((text) => {
    if (!/^[a-p]:?$/i.test(text)) {
      throw new InputError(`--read-only ${text}: give a drive letter from A to P`);
    }
    return driveNumber(text);
  });
  const unmounted = [...formats.keys(), ...readOnly].find((number) => !paths.has(number));
  if (unmounted !== undefined) {
    throw new InputError(
      `${driveName(unmounted)} is not mounted; add --drive ${driveName(unmounted)[0]}=PATH`,
    );
  }
  return new Map(
    Array.from(paths, ([number, path]) => [
      number,
      { path, format: formats.get(number), readOnly: readOnly.includes(number) },
    ]),
  );
}

/** Mounts every request, or none. */
export function mountAll(
  requests: ReadonlyMap<number, DriveRequest>,
  shared: Omit<MountOptions, 'format' | 'readOnly'> & { forceReadOnly: boolean },
): (Drive | undefined)[] {
  const drives: (Drive | undefined)[] = [];
  try {
    for (const [number, { path, format, readOnly }] of requests) {
      drives[number] = mountDrive(path, { ...shared, format, readOnly: readOnly || shared.forceReadOnly });
    }
    return drives;
  } catch (error) {
    for (const drive of drives) drive?.close();
    throw error;
  }
}

/** What is at a path, if anything can be found there. */
export function kindOfPath(path: string): 'folder' | 'file' | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  } catch {
    return undefined;
  }
}

function assignments(texts: readonly string[] = [], option: string, valueName: string): Map<number, string> {
  const values = new Map<number, string>();
  for (const text of texts) {
    const [, value] = /^[a-p]:?=(.+)$/is.exec(text) ?? [];
    if (!value) {
      throw new InputError(
        `--${option} ${text}: write it as B=${valueName}, with a drive letter from A to P`,
      );
    }
    if (values.has(driveNumber(text))) {
      throw new InputError(`--${option} ${text}: that drive was given twice`);
    }
    values.set(driveNumber(text), value);
  }
  return values;
}
