// Lets a program open the host files that its arguments name, wherever they are and whatever they are called.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Drive } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { typedName } from '../../disk/folder/host-names.js';
import type { RunFiles } from '../../disk/folder/run-files.js';
import { isValidName, padName, splitAtDot, STEM_LENGTH, TYPE_LENGTH, displayName } from '../../disk/names.js';
import { InputError } from '../../errors.js';
import { isSameFile, kindOfPath, namesIn } from '../../host-files.js';
import { driveName, driveNumber } from '../../machine/bios/disk-io.js';
import type { DriveRequest } from '../options/drives.js';
import { type HostPath, replacePaths, stemOf } from './host-paths.js';

/** N:, since the two after it hold the system's utilities and our tools. */
const LAST_SPARE_DRIVE = 13;

/** A drive, with what the arguments ask of it. */
export interface PlannedDrive extends DriveRequest {
  /** By host name, of a file that may not exist yet: the padded name that the guest knows it by. */
  readonly aliases: Map<string, string>;
  /** Whether it is mounted only for the arguments' sake. */
  readonly isAdded: boolean;
  /** The stems, in upper case, of the files on it. Without them it shows the whole folder. */
  stems?: Set<string>;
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
    for (const [number, request] of requests) {
      this.drives.set(number, { ...request, aliases: new Map(), isAdded: false });
    }
    const context = {
      isGuestsFile: (path: string) => this.isGuestsFile(path),
      namesOnA: () => this.namesOn(0),
    };
    this.words = typed.map((word) => replacePaths(word, context, (path) => this.rename(path)));
    for (const part of this.words.flatMap((word) => word.split(/[=,]/))) this.refuseIfCutToAnother(part);
  }

  /** What the guest is to call a path. */
  private rename({ text, folder, name }: HostPath): string {
    const mounted = [...this.drives].find(([, drive]) => isSameFile(drive.path, folder))?.[0];
    // Where A: is not the current folder, a plain CP/M name means the file on A:.
    if (name === text && mounted !== 0 && isValidName(name)) return text;
    const number = mounted ?? this.addDrive(folder, text);
    if (name === '' || (/[*?]/.test(name) && !this.isGuestsFile(text))) {
      this.drives.get(number)!.stems = undefined;
      return driveName(number) + name;
    }
    // A long name without its type stands for the files that have it as their stem.
    const typed = isValidName(name) ? [] : namesIn(folder).filter((other) => splitAtDot(other)[0] === name);
    const [first] = typed.map((other) => this.giveName(number, other));
    const guestName =
      first === undefined || typed.includes(name) ? this.giveName(number, name) : stemOf(first);
    const word = number === 0 ? guestName : driveName(number) + guestName;
    this.fileNames.push(word);
    return word;
  }

  /** Puts a host file on a drive, and gives its name there. */
  private giveName(number: number, name: string): string {
    const { path, aliases, stems } = this.drives.get(number)!;
    const exists = (other: string): boolean => kindOfPath(join(path, other)) !== undefined;
    // Two spellings mean one file, unless the host has both.
    const isFree = (guestName: string): boolean => {
      const other = this.given.get(number + padName(guestName)) ?? name;
      return (
        other === name || (other.toUpperCase() === name.toUpperCase() && !(exists(other) && exists(name)))
      );
    };
    const guestName = isValidName(name) && isFree(name) ? name : shortName(name, namesIn(path), isFree);
    this.given.set(number + padName(guestName), name);
    // A new file is to get the very spelling that the user has asked for.
    if (guestName !== name || !exists(name)) aliases.set(name, padName(guestName));
    stems?.add(stemOf(guestName));
    return guestName;
  }

  private namesOn(number: number): string[] {
    const image = this.images[number];
    if (image) return new FileSystem(image).list().map((file) => file.name);
    const path = this.drives.get(number)?.path;
    return path === undefined ? [] : namesIn(path);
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
    const names = this.namesOn(number);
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
        isAdded: true,
        stems: new Set(),
      });
      return number;
    }
    throw new InputError(`${path}: no drive is free for its folder; mount fewer`);
  }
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
