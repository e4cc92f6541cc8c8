// Lets a program open the host files that its arguments name, wherever they are and whatever they are called.
import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Drive } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { typedName } from '../../disk/folder/host-names.js';
import type { RunFiles } from '../../disk/folder/run-files.js';
import { isValidName, padName, splitAtDot, STEM_LENGTH, TYPE_LENGTH, displayName } from '../../disk/names.js';
import { InputError } from '../../errors.js';
import { namesIn, isSameFile } from '../../host-files.js';
import { driveName, driveNumber } from '../../machine/bios/disk-io.js';
import type { DriveRequest } from '../options/drives.js';

/** N:, since the two after it hold the system's utilities and our tools. */
const LAST_SPARE_DRIVE = 13;

/** A drive, with what the arguments ask of it. */
export interface PlannedDrive extends DriveRequest {
  /** By host name: the padded names of the files that have none of their own. */
  readonly aliases: Map<string, string>;
  /** For a drive that is mounted for the arguments' sake: the stems, in upper case, of the files on it. */
  readonly stems?: Set<string>;
}

/** Finds each file a drive and a name. */
export class FileArguments {
  readonly drives = new Map<number, PlannedDrive>();
  /** The arguments as the guest gets them. */
  readonly words: string[];
  /** What the guest is to call each file. */
  readonly fileNames: string[] = [];
  /** By drive and padded name: the host name that it has been given to. */
  private readonly given = new Map<string, string>();

  constructor(
    private readonly typed: readonly string[],
    requests: ReadonlyMap<number, DriveRequest>,
    private readonly runFiles: RunFiles,
    /** The drives that are images, by number. */
    private readonly images: readonly (Drive | undefined)[],
  ) {
    for (const [number, request] of requests) this.drives.set(number, { ...request, aliases: new Map() });
    // PIP and M80 take lists, as in OUT=ONE,TWO. In those, a plain CP/M name means what it always has.
    const isPlain = (part: string): boolean => isValidName(part) && basename(part) === part;
    const inParts = (word: string): string =>
      word.replace(/[^=,]+/g, (part) => (isPlain(part) ? part : (this.rename(part) ?? part)));
    this.words = typed.map((word) => this.rename(word) ?? (/[=,]/.test(word) ? inParts(word) : word));
    for (const part of this.words.flatMap((word) => word.split(/[=,]/))) this.refuseIfCutToAnother(part);
  }

  /** What the guest is to call a path, or undefined if it is not that of a host file which is meant. */
  private rename(path: string): string | undefined {
    const name = basename(path);
    // A word without a dot is a stem or a keyword far more often than it is the native program of that name.
    if ((name === path && isValidName(name) && !name.includes('.')) || !this.isGuestsFile(path)) {
      return undefined;
    }
    const folder = dirname(path);
    const mounted = [...this.drives].find(([, drive]) => isSameFile(drive.path, folder))?.[0];
    // Where A: is not the current folder, a plain CP/M name means the file on A:.
    if (name === path && mounted !== 0 && isValidName(name)) return undefined;
    const number = mounted ?? this.addDrive(folder, path);
    const { aliases, stems } = this.drives.get(number)!;
    const isFree = (guestName: string): boolean =>
      (this.given.get(number + padName(guestName)) ?? name) === name;
    const guestName = isValidName(name) && isFree(name) ? name : shortName(name, namesIn(folder), isFree);
    this.given.set(number + padName(guestName), name);
    if (guestName !== name) aliases.set(name, padName(guestName));
    stems?.add(stemOf(guestName));
    const word = number === 0 ? guestName : driveName(number) + guestName;
    this.fileNames.push(word);
    return word;
  }

  private isGuestsFile(path: string): boolean {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats !== undefined && stats.isFile() && !this.runFiles.has(stats);
    } catch {
      return false;
    }
  }

  /** CP/M cuts a name short without a word, and a program would then overwrite a file that nobody has named. */
  private refuseIfCutToAnother(word: string): void {
    const [, letter = 'A', name] = /^(?:([a-p]):)?([\w$~-]+(?:\.[\w$~-]*)+)$/i.exec(word) ?? [];
    if (name === undefined || this.fileNames.includes(word)) return;
    const cut = displayName(typedName(name.replace(/_.*/, '')));
    const number = driveNumber(letter);
    if (isValidName(name) && displayName(padName(name)) === cut) return;
    const image = this.images[number];
    const path = this.drives.get(number)?.path;
    const names = image
      ? new FileSystem(image).list().map((file) => file.name)
      : path === undefined
        ? []
        : namesIn(path);
    const has = (wanted: string): boolean =>
      names.some((other) => other.toUpperCase() === wanted.toUpperCase());
    if (!has(cut) || has(name)) return;
    throw new InputError(
      `${word}: CP/M would cut this name to ${cut}, and ${driveName(number)} has such a file already; write ${cut} if you mean that file, or else choose another name`,
    );
  }

  /** Old programs know only the first few drives, so it is the lowest that nothing uses or mentions. */
  private addDrive(folder: string, path: string): number {
    const line = this.typed.join(' ').toUpperCase();
    for (let number = 1; number <= LAST_SPARE_DRIVE; number++) {
      if (this.drives.has(number) || line.includes(driveName(number))) continue;
      const { crlf, lowerCase, readOnly } = this.drives.get(0)!;
      this.drives.set(number, {
        path: folder,
        format: undefined,
        crlf,
        lowerCase,
        readOnly,
        aliases: new Map(),
        stems: new Set(),
      });
      return number;
    }
    throw new InputError(`${path}: no drive is free for its folder; mount fewer`);
  }
}

/** A name's stem, in upper case. */
export function stemOf(name: string): string {
  return splitAtDot(name)[0].toUpperCase();
}

/**
 * An 8.3 name of letters and digits, which every program accepts. Outputs are named after their source, so long
 * names that begin alike get different stems, and the same ones in every run.
 */
function shortName(name: string, neighbours: string[], isFree: (name: string) => boolean): string {
  const plain = (part: string): string =>
    part
      .normalize('NFKD')
      .replace(/[^a-z\d]/gi, '')
      .toUpperCase();
  const shorten = (other: string): string => plain(splitAtDot(other)[0]).slice(0, STEM_LENGTH) || 'FILE';
  const stem = shorten(name);
  const type = plain(splitAtDot(name)[1] ?? '').slice(0, TYPE_LENGTH);
  const alike = neighbours.filter((other) => !isValidName(other) && shorten(other) === stem).map(stemOf);
  const earlier = new Set(alike.filter((other) => other < stemOf(name))).size;
  const taken = new Set(neighbours.map((other) => other.toUpperCase()));
  for (let number = earlier; ; number += new Set(alike).size || 1) {
    const suffix = number === 0 ? '' : String(number + 1);
    const candidate = stem.slice(0, STEM_LENGTH - suffix.length) + suffix + (type && `.${type}`);
    if (!taken.has(candidate) && isFree(candidate)) return candidate;
  }
}
