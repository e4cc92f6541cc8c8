// Brings a folder drive up to date with the host, and decides which files the guest sees. It runs several
// times at every start, so it spends little on each name and asks the host about few of a great many.
import type { Stats } from 'node:fs';
import { messageOf } from '../../errors.js';
import { printable } from '../../text.js';
import { type DirectoryFile, fileKey, READ_ONLY } from '../directory.js';
import { recordsFor, ROOMY_PARAMETERS } from '../layout.js';
import { isValidName, padName } from '../names.js';
import { type Area, isSettled, sameStamp } from './host-folder.js';
import { hostPath, nameInPath, userOfPath } from './host-names.js';
import type { Mirror, Pair } from './mirror.js';
import { type Note, readNotes } from './notes.js';
import { couldEverFit, Placement, type Request } from './placement.js';

/** How many files are considered when there are more than the directory can hold. */
const SHORTLIST = 512;
const NAMES_SHOWN = 2;
const ODD_NAMES_EXAMINED = 20;
const COMMAND = /\.com$/i;

interface Arrival extends Request {
  readonly path: string;
  readonly stats: Stats;
}

type Reason = 'not 8.3' | 'same name as another' | 'no room';

/** The host-to-guest half of a folder drive. */
export class Intake {
  private readonly placement: Placement;
  private areas?: readonly Area[];
  /** The paths of the host files that CP/M can name. */
  private paths = new Set<string>();
  private notes = new Map<string, Note>();
  private notesFault?: string;
  /** The files to try again even if no name has changed, such as one that is too large. */
  private waiting: string[] = [];
  /**
   * The files that a survey of a crowded folder has left out. They stay out until one goes on the host, so
   * that erasing makes room and brings no unseen file within reach.
   */
  private crowdedOut = new Set<string>();
  private writesSeen = 0;
  private hasReportedCrowd = false;
  private readonly reported = new Set<string>();
  private readonly leftOut = new Map<Reason, string[]>();

  /** `wanted` matches the paths of the files that get room before any other, the likeliest first. */
  constructor(
    private readonly mirror: Mirror,
    private readonly wanted: readonly RegExp[],
  ) {
    this.placement = new Placement(mirror);
  }

  /** Takes in the host's changes, except to files that the guest has changed too, and says if there were any. */
  run(): boolean {
    const { mirror } = this;
    const now = Date.now();
    const isFirst = !this.areas;
    const hasNewNames = this.list();
    const dropped = this.dropChanged(now);
    const isSurvey = isFirst || [...dropped.keys()].some((path) => !this.paths.has(path));
    if (isSurvey) this.crowdedOut.clear();
    let { waiting } = this;
    if (hasNewNames || dropped.size > 0 || mirror.writes > this.writesSeen) {
      const paired = new Set(Array.from(mirror.pairs.values(), (pair) => pair.path));
      waiting = [...this.paths];
      if (!isFirst) waiting = waiting.filter((path) => !paired.has(path) && !this.crowdedOut.has(path));
    }
    this.writesSeen = mirror.writes;
    this.waiting = [];
    const added = waiting.length > 0 && this.takeIn(waiting, dropped, isSurvey, now);
    this.report();
    return dropped.size > 0 || added;
  }

  /** Lists the folder, and says whether its names may have changed. */
  private list(): boolean {
    const { folder, notify } = this.mirror;
    const areas = folder.list();
    if (areas === this.areas) return false;
    try {
      this.notes = readNotes(folder);
    } catch (error) {
      if (messageOf(error) !== this.notesFault) notify((this.notesFault = messageOf(error)));
    }
    const pathsOf = (test: (name: string) => boolean): string[] =>
      ([] as string[]).concat(
        ...areas.map(({ user, names }) =>
          user === 0 ? names.filter(test) : names.filter(test).map((name) => hostPath(user, name)),
        ),
      );
    this.paths = new Set(pathsOf(isValidName));
    // Odd names that come later are mostly editors' backups, which are not worth a word.
    if (!this.areas && areas.reduce((sum, { names }) => sum + names.length, 0) > this.paths.size) {
      const odd = pathsOf((name) => name[0] !== '.' && !isValidName(name));
      // Links to folders are no more missed than folders are.
      this.leftOut.set(
        'not 8.3',
        odd.filter((path, index) => index >= ODD_NAMES_EXAMINED || folder.stat(path)),
      );
    }
    this.areas = areas;
    return true;
  }

  private guestName(path: string): string {
    return this.notes.get(path)?.name ?? padName(nameInPath(path));
  }

  /** Takes out of the directory each file that only the host has changed, and returns them by path. */
  private dropChanged(now: number): Map<string, DirectoryFile> {
    const { mirror } = this;
    const dropped = new Map<string, DirectoryFile>();
    let files: Map<string, DirectoryFile> | undefined;
    mirror.pairs.forEach((pair, key) => {
      if (this.isCurrent(pair, now)) return;
      const file = (files ??= mirror.directory.files()).get(key);
      if (!file || !mirror.isIntact(pair, file) || file.attributes !== pair.file.attributes) return;
      mirror.directory.remove(file);
      mirror.pairs.delete(key);
      this.crowdedOut.delete(pair.path);
      dropped.set(pair.path, file);
    });
    return dropped;
  }

  private isCurrent(pair: Pair, now: number): boolean {
    if (pair.isCopy || !this.paths.has(pair.path)) return false;
    const stats = this.mirror.folder.stat(pair.path);
    if (!stats || !sameStamp(stats, pair.stats) || stats.mode !== pair.stats.mode) return false;
    if (pair.content && !isSettled(stats, pair.checkedAt) && this.mirror.isEditedOnHost(pair)) return false;
    pair.checkedAt = now;
    return true;
  }

  /** Adds those of the files that have room, and says whether any had. */
  private takeIn(
    paths: string[],
    dropped: Map<string, DirectoryFile>,
    isSurvey: boolean,
    now: number,
  ): boolean {
    const { mirror } = this;
    const edited = [...dropped.keys()].filter((path) => this.paths.has(path));
    const wanted = new Set(
      edited.concat(...this.wanted.map((test) => paths.filter((path) => test.test(path)))),
    );
    const commands = paths.filter((path) => COMMAND.test(path));
    const isCrowded = paths.length > ROOMY_PARAMETERS.drm + 1;
    const count = isCrowded ? SHORTLIST : paths.length;
    const shortlist = new Set([...wanted, ...commands.slice(0, count)]);
    for (let index = 0; shortlist.size < count; index++) shortlist.add(paths[index]);

    const rank = ({ isWanted, name }: Arrival): number => (isWanted ? 0 : name.endsWith('COM') ? 1 : 2);
    const arrivals = this.examine(shortlist, wanted, dropped).sort(
      (a, b) => rank(a) - rank(b) || (a.isWanted ? 0 : a.records - b.records),
    );
    const placed = arrivals.length > 0 ? this.placement.place(arrivals, isCrowded) : undefined;
    placed?.forEach((file, { path, stats }) => {
      mirror.attach({ file, path, stats, checkedAt: now, writesAtSync: mirror.writes });
      this.reported.delete(path);
    });

    const refused = arrivals.filter((arrival) => !placed?.has(arrival));
    const isLasting = (arrival: Arrival): boolean => isSurvey && couldEverFit(arrival);
    this.waiting.push(...refused.filter((arrival) => !isLasting(arrival)).map(({ path }) => path));
    const unexamined = isCrowded ? paths.filter((path) => !shortlist.has(path)) : [];
    const lasting = refused.filter(isLasting).map(({ path }) => path);
    if (lasting.length + unexamined.length > 0) {
      this.crowdedOut = new Set([...this.crowdedOut].concat(lasting, unexamined));
    }
    const news = refused.map(({ path }) => path).filter((path) => this.isNews(path));
    this.leftOut.set('no room', this.hasReportedCrowd ? news : news.concat(unexamined));
    this.hasReportedCrowd ||= isCrowded;
    return (placed?.size ?? 0) > 0;
  }

  /** Asks the host about each path, and keeps the ordinary files whose guest names are free. */
  private examine(paths: Set<string>, wanted: Set<string>, dropped: Map<string, DirectoryFile>): Arrival[] {
    const { directory, folder, pairs, shadowed, writes } = this.mirror;
    const guestFiles = writes > 0 ? directory.files() : undefined;
    const claimed = new Set<string>();
    const clashes: string[] = [];
    const arrivals: Arrival[] = [];
    paths.forEach((path) => {
      const file = { user: userOfPath(path), name: this.guestName(path) };
      const key = fileKey(file);
      const stats = folder.stat(path);
      // A file that the guest is still writing is dealt with when it is closed.
      if (!stats || (guestFiles?.has(key) && !pairs.has(key))) {
        this.waiting.push(path);
      } else if (pairs.has(key) || claimed.has(key)) {
        shadowed.add(path);
        if (this.isNews(path)) clashes.push(path);
      } else {
        claimed.add(key);
        shadowed.delete(path);
        arrivals.push({
          user: file.user,
          name: file.name,
          attributes: (this.notes.get(path)?.attributes ?? 0) | (stats.mode & 0o222 ? 0 : READ_ONLY),
          records: recordsFor(stats.size),
          isWanted: wanted.has(path),
          formerBlocks: dropped.get(path)?.blocks,
          path,
          stats,
        });
      }
    });
    this.leftOut.set('same name as another', clashes);
    return arrivals;
  }

  private isNews(path: string): boolean {
    return !this.reported.has(path) && Boolean(this.reported.add(path));
  }

  private report(): void {
    const parts: string[] = [];
    this.leftOut.forEach((paths, reason) => {
      const more = paths.length > NAMES_SHOWN ? ` and ${paths.length - NAMES_SHOWN} more` : '';
      if (paths.length > 0) {
        parts.push(`${printable(paths.slice(0, NAMES_SHOWN).join(', '))}${more} (${reason})`);
      }
    });
    this.leftOut.clear();
    if (parts.length > 0) this.mirror.notify(`left out of ${this.mirror.folder.title}: ${parts.join('; ')}`);
  }
}
