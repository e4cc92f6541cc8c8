// Mounts a folder for a run, so that the files which the run's command names are sure of a place.
import { basename, dirname, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { fileError, isSameFile } from '../../host-files.js';
import { literalPattern } from '../../text.js';
import type { Drive } from '../drive.js';
import { FolderDrive, type FolderOptions } from './folder-drive.js';
import { RunFiles } from './run-files.js';

/** How to mount a folder. */
export interface FolderMountOptions extends Omit<FolderOptions, 'wanted' | 'runFiles'> {
  /** A folder has none, and refuses one. */
  readonly format?: string;
  /** The host path of a file that a folder must not leave out, if it is in that folder. */
  readonly program?: string;
  /** The program's arguments. In a folder that holds more than fits, the files that they name come next. */
  readonly programArguments?: readonly string[];
  readonly runFiles?: RunFiles;
}

/** Mounts a folder. The caller must close the drive. */
export function mountFolder(path: string, options: FolderMountOptions): Drive {
  if (options.format !== undefined) {
    throw new InputError(`${path}: a folder has no disk format; leave out --format for this drive`);
  }
  try {
    resolve(path);
  } catch (error) {
    // The current folder has been deleted.
    throw fileError('mount', path, error);
  }
  const { runFiles = new RunFiles() } = options;
  return new FolderDrive(path, { ...options, runFiles, wanted: wantedNames(path, options) });
}

function wantedNames(
  folder: string,
  { program, programArguments = [], aliases }: FolderMountOptions,
): RegExp[] {
  const programs = program !== undefined && isSameFile(dirname(program), folder) ? [basename(program)] : [];
  const words = [...programs, ...programArguments].join(' ');
  const names = [...(aliases?.keys() ?? []), ...programArguments.map((word) => word.replace(/^[a-p]:/i, ''))];
  // A stem stands for every type: ASM DUMP needs DUMP.ASM, and TURBO.COM needs TURBO.OVR.
  const stems = words.match(/(?<![.\w$-])[\w$-]+/g) ?? [];
  const anyOf = (texts: string[], end: string, flags?: string): RegExp[] =>
    texts.length > 0 ? [new RegExp(`^(?:${texts.map(literalPattern).join('|')})${end}`, flags)] : [];
  return [...anyOf(programs, '$'), ...anyOf(names, '$'), ...anyOf(stems, '(?:\\.|$)', 'i')];
}
