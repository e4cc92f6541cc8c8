// Brings a folder drive up to date with the host, and decides which files the guest sees. It runs several
// times at every start, so it spends little on each name and asks the host about few of a great many.
import { messageOf, unlessRefused } from '../../errors.js';
import { isRunning } from '../../host-files.js';
import { readLockName } from '../../user-files/lock.js';
import { type DirectoryFile, fileKey, PASSWORD_USER, READ_ONLY } from '../directory.js';
import { isBatchQueue, RECORD_SIZE } from '../drive.js';
import { MAX_FILE_SIZE, recordsFor, ROOMY_PARAMETERS } from '../layout.js';
import { isValidName, padName } from '../names.js';
import { mayBeText } from '../text-files.js';
import { type Area, isSettled, sameStamp } from './host-folder.js';
import { hostPath, nameInPath, userOfPath } from './host-names.js';
import type { LeftOut } from './left-out.js';
import { type Mirror, type Pair, FROM_HOST } from './mirror.js';
import { type Note, readNotes } from './notes.js';
import { couldEverFit, LATER_RESERVE, Placement, type Request, RESERVE } from './placement.js';
import { startsLikeText } from './text-style.js';

/** How many files are considered when there are more than the directory can hold. */
const SHORTLIST = 512;
/** Up to this size, a file is as soon read whole as looked at first. */
const SMALL_FILE = 0x10000;
const COMMAND = /\.com$/i;

type Arrival = Request & Pick<Pair, 'path' | 'stats' | 'content' | 'text'>;

/** The host-to-guest half of a folder drive. */
export class Intake {
  private readonly placement: Placement;
  private areas?: readonly Area[];
  /** The paths of the host files that CP/M can name. */
  private paths = new Set<string>();
  private notes = new Map<string, Note>();
  private notesFault?: string;
  /** The files to try again even if no name has changed, such as a link that leads nowhere. */
  private waiting: string[] = [];
  /** The files that have had a place, and so come first when they need another. */
  private readonly shown = new Set<string>();
  private writesSeen = 0;

  /** `wanted` matches the paths of the files that get room before any other, the likeliest first. */
  constructor(
    private readonly mirror: Mirror,
    private readonly leftOut: LeftOut,
    private readonly wanted: readonly RegExp[],
  ) {
    this.placement = new Placement(mirror);
  }

  /** Takes in the host's changes, except to files that the guest has changed too, and says if there were any. */
  run(): boolean {
    const { mirror } = this;
    const now = Date.now();
    const isFirst = !this.areas;
    const { hasHiddenChanges } = mirror;
    mirror.hasHiddenChanges = false;
    const hasNewNames = this.list();
    mirror.options.runFiles.update();
    const dropped = this.dropChanged(now);
    let { waiting } = this;
    if (isFirst) waiting = [...this.paths];
    else if (hasNewNames || hasHiddenChanges || dropped.size > 0 || mirror.writes > this.writesSeen) {
      const paired = new Set(Array.from(mirror.pairs.values(), (pair) => pair.path));
      waiting = [...this.paths].filter((path) => !paired.has(path) && !this.leftOut.reasons.has(path));
    }
    this.writesSeen = mirror.writes;
    this.waiting = [];
    const added = waiting.length > 0 && this.takeIn(waiting, dropped, isFirst, now);
    return hasHiddenChanges || dropped.size > 0 || added;
  }

  /** Lists the folder, and says whether its names may have changed. */
  private list(): boolean {
    const { folder, options } = this.mirror;
    const areas = folder.list();
    if (areas === this.areas) return false;
    try {
      this.notes = readNotes(folder);
    } catch (error) {
      if (messageOf(error) !== this.notesFault) {
        options.onNotice((this.notesFault = messageOf(error)), 'warning');
      }
    }
    this.paths = new Set();
    for (const { user, names } of areas) {
      if (options.isPlus && user >= PASSWORD_USER) continue;
      for (const name of names) {
        const path = hostPath(user, name);
        if (isValidName(name) || options.aliases?.has(path)) this.paths.add(path);
        const lock = name[0] === '.' ? readLockName(name) : undefined;
        if (lock && isRunning(lock.owner)) {
          options.runFiles.add(folder.describe(hostPath(user, lock.image)));
        }
      }
    }
    this.areas = areas;
    return true;
  }

  /** Takes out of the directory each file that only the host has changed, and returns them by path. */
  private dropChanged(now: number): Map<string, DirectoryFile> {
    const { mirror } = this;
    const dropped = new Map<string, DirectoryFile>();
    let files: Map<string, DirectoryFile> | undefined;
    mirror.pairs.forEach((pair, key) => {
      if (pair.follows === 'this-run' || this.isCurrent(pair, now)) return;
      const file = (files ??= mirror.used.files()).get(key);
      if (!file || !mirror.isStored(file)) return;
      mirror.directory.remove(file);
      mirror.pairs.delete(key);
      dropped.set(pair.path, file);
    });
    return dropped;
  }

  private isCurrent(pair: Pair, now: number): boolean {
    const { mirror } = this;
    if (pair.storedAs === 'beside' || !this.paths.has(pair.path)) return false;
    const stats = mirror.folder.stat(pair.path);
    if (!stats || !sameStamp(stats, pair.stats) || stats.mode !== pair.stats.mode) return false;
    if (mirror.options.runFiles.has(stats)) return false;
    if (pair.content && !isSettled(stats, pair.checkedAt) && mirror.isEditedOnHost(pair)) return false;
    pair.checkedAt = now;
    return true;
  }

  /** Adds those of the files that have room, and says whether any had. */
  private takeIn(
    paths: string[],
    dropped: Map<string, DirectoryFile>,
    isFirst: boolean,
    now: number,
  ): boolean {
    const { mirror, shown } = this;
    const { reasons } = this.leftOut;
    const edited = isFirst ? [] : paths.filter((path) => dropped.has(path) || shown.has(path));
    const wanted = new Set(
      edited.concat(...this.wanted.map((test) => paths.filter((path) => test.test(path)))),
    );
    const commands = paths.filter((path) => COMMAND.test(path));
    const count = paths.length > ROOMY_PARAMETERS.drm + 1 ? SHORTLIST : paths.length;
    const shortlist = new Set([...wanted, ...commands.slice(0, count)]);
    for (let index = 0; shortlist.size < count; index++) shortlist.add(paths[index]);
    if (count < paths.length) {
      for (const path of paths) if (!shortlist.has(path)) reasons.set(path, 'no room');
    }

    const rank = ({ isWanted, name }: Arrival): number => (isWanted ? 0 : name.endsWith('COM') ? 1 : 2);
    const arrivals = this.examine(shortlist, wanted, dropped).sort(
      (a, b) => rank(a) - rank(b) || (a.isWanted ? 0 : a.records - b.records),
    );
    if (arrivals.length === 0) return false;
    const placed = this.placement.place(arrivals, isFirst ? RESERVE : LATER_RESERVE);
    for (const arrival of arrivals) {
      const { path, stats, content, text } = arrival;
      const file = placed.get(arrival);
      if (file) {
        if (mirror.options.isPlus) mirror.directory.setByteCount(file, file.lastRecordBytes);
        mirror.dates?.show(file, stats.mtime);
        mirror.attach({
          ...FROM_HOST,
          file,
          path,
          stats,
          content,
          text,
          checkedAt: now,
          writes: mirror.writes,
        });
        shown.add(path);
      } else if (!couldEverFit(arrival)) reasons.set(path, 'too large');
      // The room that open files may hold is free again when the program ends.
      else if (mirror.writes > mirror.writesAtRest) this.waiting.push(path);
      else reasons.set(path, 'no room');
    }
    return placed.size > 0;
  }

  /** Asks the host about each path, and keeps the ordinary files whose guest names are free. */
  private examine(paths: Set<string>, wanted: Set<string>, dropped: Map<string, DirectoryFile>): Arrival[] {
    const { used, folder, pairs, options, writes } = this.mirror;
    const { reasons } = this.leftOut;
    const guestFiles = writes > 0 ? used.files() : undefined;
    const claimed = new Set<string>();
    const arrivals: Arrival[] = [];
    for (const path of paths) {
      const note = this.notes.get(path);
      const user = userOfPath(path);
      const name = options.aliases?.get(path) ?? note?.name ?? padName(nameInPath(path));
      const key = fileKey({ user, name });
      const stats = folder.stat(path);
      if (stats && isBatchQueue(name)) reasons.set(path, 'left by an earlier batch');
      else if (stats && options.runFiles.has(stats)) reasons.set(path, 'in use');
      // A file that the guest is still writing, or has kept apart from this one, is dealt with when it is done.
      else if (!stats || pairs.get(key)?.storedAs === 'beside' || (guestFiles?.has(key) && !pairs.has(key))) {
        this.waiting.push(path);
      } else if (pairs.has(key) || claimed.has(key)) reasons.set(path, 'same name as another');
      else {
        claimed.add(key);
        const converted = this.mirror.converts(path) ? this.readText(path, stats.size) : undefined;
        const size = converted?.text?.bytes.length ?? stats.size;
        arrivals.push({
          user,
          name,
          attributes: (note?.attributes ?? 0) | (folder.mayWrite(path, stats) ? 0 : READ_ONLY),
          records: recordsFor(size),
          lastRecordBytes: options.isPlus ? size % RECORD_SIZE : 0,
          isWanted: wanted.has(path),
          formerBlocks: dropped.get(path)?.blocks,
          path,
          stats,
          content: converted?.content,
          text: converted?.text,
        });
      }
    }
    return arrivals;
  }

  /** The directory must give a text's converted length, so it cannot wait to be read. */
  private readText(path: string, size: number): Pick<Pair, 'content' | 'text'> | undefined {
    const { folder } = this.mirror;
    if (size > MAX_FILE_SIZE || !mayBeText(path)) return undefined;
    // The guest meets any fault here again if it wants the file.
    return unlessRefused(() => {
      if (size > SMALL_FILE && !startsLikeText(folder.readStart(path))) return undefined;
      const content = folder.read(path);
      const text = this.mirror.textOf(path, content);
      return text && { content, text };
    });
  }
}
