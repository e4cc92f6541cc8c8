// The options that say what is in the drives.
import { InputError } from '../../errors.js';
import { driveName, driveNumber } from '../../machine/bios/disk-io.js';

const ONE_VALUE = { type: 'string', nargs: 1, group: 'Drives:' } as const;
const REPEATABLE = { ...ONE_VALUE, array: true } as const;

/** They are part of the options of every command that makes a machine. */
export const DRIVE_OPTIONS = {
  drive: { ...REPEATABLE, describe: 'B=PATH: mount a folder, an image, or a slice as IMAGE:2; repeatable' },
  format: { ...REPEATABLE, describe: "B=NAME: an image's cpmtools format; repeatable" },
  diskdefs: { ...ONE_VALUE, describe: 'FILE: more formats, in a cpmtools diskdefs file' },
  'read-only': { ...REPEATABLE, describe: 'B: write-protect a drive; repeatable' },
  crlf: { ...REPEATABLE, describe: "A: show a folder's text files with CR LF line ends; repeatable" },
  'lower-case': { ...REPEATABLE, describe: "A: give a folder's new files lower-case names; repeatable" },
} as const;

/** What `DRIVE_OPTIONS` gives. */
export interface DriveArguments {
  readonly drive?: readonly string[];
  readonly format?: readonly string[];
  readonly diskdefs?: string;
  readonly 'read-only'?: readonly string[];
  readonly crlf?: readonly string[];
  readonly 'lower-case'?: readonly string[];
}

/** What the user asked to have in one drive. */
export interface DriveRequest {
  readonly path: string;
  readonly format: string | undefined;
  readonly readOnly: boolean;
  readonly crlf: boolean;
  readonly lowerCase: boolean;
}

/** What the user asked to have in the drives. */
export interface DriveSettings {
  /** By drive number. A: is the current folder unless the user says otherwise. */
  readonly requests: ReadonlyMap<number, DriveRequest>;
  readonly diskdefs: string | undefined;
}

/** The settings that the drive options stand for. */
export function driveSettings(options: DriveArguments): DriveSettings {
  const paths = assignments(options.drive, 'drive', 'PATH');
  if (!paths.has(0)) paths.set(0, '.');
  const formats = assignments(options.format, 'format', 'NAME');
  const readOnly = letters(options['read-only'], 'read-only');
  const crlf = letters(options.crlf, 'crlf');
  const lowerCase = letters(options['lower-case'], 'lower-case');
  const unmounted = [...formats.keys(), ...readOnly, ...crlf, ...lowerCase].find(
    (number) => !paths.has(number),
  );
  if (unmounted !== undefined) {
    throw new InputError(
      `${driveName(unmounted)} is not mounted; add --drive ${driveName(unmounted)[0]}=PATH`,
    );
  }
  const requests = new Map<number, DriveRequest>();
  for (const [number, path] of paths) {
    requests.set(number, {
      path,
      format: formats.get(number),
      readOnly: readOnly.includes(number),
      crlf: crlf.includes(number),
      lowerCase: lowerCase.includes(number),
    });
  }
  return { requests, diskdefs: options.diskdefs };
}

function letters(texts: readonly string[] = [], option: string): number[] {
  return texts.map((text) => {
    if (/^[a-p]:?$/i.test(text)) return driveNumber(text);
    throw new InputError(`--${option} ${text}: give a drive letter from A to P, as in --${option} A`);
  });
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
