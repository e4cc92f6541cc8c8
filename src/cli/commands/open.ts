// `cpm FILE`: opens an image, an archive, a folder or a .COM file as drive A:.
import { dirname } from 'node:path';
import { isatty } from 'node:tty';
import { splitSlice } from '../../disk/image/host/slice-path.js';
import { InputError } from '../../errors.js';
import { kindOfPath } from '../../host-files.js';
import { latin1Bytes } from '../../text.js';
import { findOnHost, isComFile } from '../host/find-program.js';
import { runLive } from '../host/live.js';
import { refuseIfSource } from '../host/not-a-program.js';
import { runSettings } from '../options/settings.js';
import type { LiveArguments } from '../options/specs.js';

const LIST_FILES = { kind: 'type', keys: latin1Bytes('DIR\r') } as const;

/** The path that a word of the command line names, if any. A .COM file may be named in any letter case. */
export function pathToOpen(word: string): string | undefined {
  if (kindOfPath(splitSlice(word).file)) return word;
  return isComFile(word) ? findOnHost(word, new Map()) : undefined;
}

/** Runs a .COM file with `words` as its arguments. On anything else, runs the command in `words` or lists the files. */
export function openFile(path: string, options: LiveArguments, words: readonly string[]): Promise<void> {
  const isProgram = isComFile(path) && kindOfPath(path) === 'file';
  if (!isProgram) refuseIfSource(path, runSettings({ ...options, command: undefined }, [path, ...words]));
  const { drive = [] } = options;
  const driveA = drive.find((text) => /^a:?=/i.test(text));
  if (driveA && !isProgram) {
    throw new InputError(`--drive ${driveA}: ${path} is opened as A:, so choose another letter`);
  }
  const isSlowed = options.mhz === undefined && !options.json && !options.command && isatty(0) && isatty(1);
  const settings = runSettings(
    {
      ...options,
      // A program looks for its overlays and its data on the current drive.
      drive: driveA ? drive : [`A=${isProgram ? dirname(path) : path}`, ...drive],
    },
    // With a bare name, a program of that name on another A: would be found first.
    isProgram ? [driveA && dirname(path) === '.' ? `./${path}` : path, ...words] : words,
  );
  // A script has the keyboard to itself, and one that was recorded here has the DIR in it already.
  const hasWork = [settings.guest, settings.commands, settings.steps].some(({ length }) => length > 0);
  const steps = hasWork ? settings.steps : [LIST_FILES];
  return runLive({ ...settings, steps, startsAtGameSpeed: isSlowed });
}
