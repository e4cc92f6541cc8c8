// Changes one host file for a folder drive, and keeps its pair true.
import { type DirectoryFile, fileKey, READ_ONLY } from '../directory.js';
import { padToRecords } from '../layout.js';
import { OWNER_WRITE, sameStamp, sameVersion } from './host-folder.js';
import { isWorkFile, nameInPath, spells } from './host-names.js';
import type { LeftOut } from './left-out.js';
import { type Mirror, type Pair, FROM_HOST } from './mirror.js';
import { updateNote } from './notes.js';
import { type Target, Targets } from './targets.js';
import { hostText } from './text-style.js';

const WRITE_BITS = 0o222;

/** What `write` may be told. */
interface WriteOptions {
  /** The pair that the file has been renamed from. */
  readonly source?: Pair;
  /** Called when the content is safely on the host, just before it takes its name. */
  readonly makeWay?: () => void;
  /** Why the file must not take its name. */
  readonly cause?: string;
}

/** Writes, renames, erases and protects host files. */
export class HostWriter {
  readonly targets: Targets;
  /** By key: the copies that the user has yet to hear of. Most are work files, and are gone before that. */
  private readonly untold = new Map<string, Target>();

  /** `follows` is the state that what is written has until `release`. */
  constructor(
    private readonly mirror: Mirror,
    private readonly leftOut: LeftOut,
    private readonly follows: Pair['follows'],
  ) {
    this.targets = new Targets(mirror, leftOut);
  }

  /** Stores a guest file's records, of which CP/M Plus may use only a part of the last. */
  write(file: DirectoryFile, records: Uint8Array, { source, makeWay, cause }: WriteOptions): void {
    const { mirror } = this;
    const { folder } = mirror;
    const pair = mirror.pairs.get(fileKey(file));
    if (pair) mirror.secure(pair);
    if (pair && !makeWay && this.keepIfSame(pair, file, records)) return;
    let target = this.targets.choose(file, cause);
    const style = target.style ?? source?.text?.style;
    const content = (mirror.options.crlf && hostText(target.path, records, style)) || records;
    if (target.rival && cause === undefined && this.holdsJust(target.rival, content)) {
      target = { path: target.rival };
    }

    const checkedAt = Date.now();
    // A renamed file keeps its permissions, and a work file takes on those of the file that it replaces.
    const isOld = source?.origin === 'earlier' && !isWorkFile(source.file.name);
    const permissions = isOld ? source.stats : (target.permissions ?? source?.stats);
    const stats = this.changing(pair, () => folder.write(target.path, content, permissions, makeWay));
    const text = mirror.textOf(target.path, content);
    const isNew = !pair || pair.origin === 'made' || pair.origin === 'passed-on';
    if (source?.origin === 'made') source.origin = 'passed-on';
    const { path } = target;
    const written: Pair = {
      ...FROM_HOST,
      file,
      path,
      stats,
      checkedAt,
      content,
      text,
      writes: mirror.writes,
      follows: target.isPartial ? 'host' : this.follows,
      origin: source ? 'earlier' : isNew ? 'made' : 'rewritten',
    };
    this.arrive(target, written, file, pair);
  }

  /** Whether a pair's host file can simply be given another name. */
  canMove(pair: Pair): boolean {
    const { folder } = this.mirror;
    // Between a look and a rename, another run could put its own file under the name of one that this run wrote.
    if (pair.follows === 'this-run' || !folder.stat(pair.path)) return false;
    return !folder.isLink(pair.path) && !this.targets.obstacleTo(pair);
  }

  /** Renames a host file. With `isReplaced`, another is about to take its old name. */
  move(pair: Pair, file: DirectoryFile, isReplaced: boolean): void {
    const { folder, pairs } = this.mirror;
    const replaced = pairs.get(fileKey(file));
    if (replaced) this.mirror.secure(replaced);
    const target = this.targets.choose(file);
    const { path: from } = pair;
    this.changing(replaced, () =>
      this.changing(pair, () =>
        isReplaced ? folder.renameAndKeep(from, target.path) : folder.rename(from, target.path),
      ),
    );
    this.targets.forget(pair);
    // Blocks that are still unread hold on to this object.
    pair.path = target.path;
    this.arrive(target, pair, file, replaced);
    if (!isReplaced) updateNote(folder, from);
  }

  /** Removes the host file of one that the guest has erased. */
  erase(pair: Pair): void {
    const { folder, options } = this.mirror;
    const obstacle = this.targets.obstacleTo(pair);
    if (obstacle) {
      this.targets.forget(pair);
      // A work file has been replaced by that of another run, which will erase it.
      if (pair.follows === 'this-run' || isWorkFile(pair.file.name)) return;
      return options.onNotice(
        `${folder.describe(pair.path)} was erased in CP/M but ${obstacle}, so it is kept`,
        'warning',
      );
    }
    this.mirror.secure(pair);
    this.changing(pair, () => folder.remove(pair.path));
    this.targets.forget(pair);
    updateNote(folder, pair.path);
  }

  /** Gives a host file the attributes of the guest's, and notes the guest's name if it is another. */
  describe(pair: Pair, file: DirectoryFile): void {
    const { folder, options } = this.mirror;
    const { path } = pair;
    const stats = folder.stat(path);
    if (stats && !options.runFiles.has(stats)) {
      const isReadOnly = (file.attributes & READ_ONLY) !== 0;
      if (isReadOnly === folder.mayWrite(path, stats) && folder.mayChangeMode(stats)) {
        const mode = isReadOnly ? stats.mode & ~WRITE_BITS : stats.mode | OWNER_WRITE;
        this.changing(pair, () => folder.setMode(path, mode));
      }
      const isImplied =
        pair.storedAs === 'beside' || options.aliases?.has(path) || spells(nameInPath(path), file.name);
      updateNote(folder, path, { name: isImplied ? undefined : file.name, attributes: file.attributes });
    }
    pair.file = file;
  }

  /** Gives a host file the time of modification that the guest has chosen, unless the host has changed the file. */
  setDate(pair: Pair, date: Date): void {
    const { folder, options } = this.mirror;
    const stats = folder.stat(pair.path);
    if (!stats || options.runFiles.has(stats) || folder.isLink(pair.path)) return;
    if (this.mirror.isEditedOnHost(pair) || !folder.touch(pair.path, date)) return;
    pair.stats = folder.stat(pair.path) ?? stats;
  }

  /** Tells the user of the copies that are still there, or gives them their names if those have come free. */
  settleCopies(): void {
    const { folder, pairs, options } = this.mirror;
    const files = this.untold.size > 0 ? this.mirror.used.files() : undefined;
    for (const [key, { rival, notice }] of this.untold) {
      const pair = pairs.get(key);
      if (pair?.storedAs === 'beside' && !files!.has(key)) continue;
      this.untold.delete(key);
      if (pair?.storedAs !== 'beside') continue;
      if (folder.isNameFree(rival!) && pair.content && this.holdsJust(pair.path, pair.content)) {
        this.changing(pair, () => folder.rename(pair.path, rival!));
        Object.assign(pair, { path: rival, storedAs: 'own-name' });
      } else options.onNotice(notice!, 'warning');
    }
  }

  /** From now on, the host's changes to the files that this run has written count as any others do. */
  release(): void {
    for (const pair of this.mirror.pairs.values()) pair.follows = 'host';
  }

  /** Leaves alone a host file that the guest has written with what it held, and says whether it is one. */
  private keepIfSame(pair: Pair, file: DirectoryFile, records: Uint8Array): boolean {
    const { mirror } = this;
    const { folder } = mirror;
    const seen = pair.text?.bytes ?? pair.content;
    // Padding makes no difference, unless a new byte count is all that the guest has written.
    const old = seen && (mirror.hasSameRecords(pair, file) ? seen : padToRecords(seen));
    if (!old || Buffer.compare(old, records) !== 0) return false;
    if (!folder.stat(pair.path) || folder.isLink(pair.path)) return false;
    if (pair.standing !== 'listed') {
      // To make, an output that has been built again must look newer than its source.
      if (this.targets.obstacleTo(pair) || !folder.touch(pair.path)) return false;
      pair.follows = this.follows;
      if (pair.origin === 'earlier') pair.origin = 'rewritten';
    }
    // Only the blocks are new. If the host has an edit, the next refresh takes it in.
    pair.file = { ...file, attributes: pair.file.attributes };
    pair.writes = mirror.writes;
    pair.standing = 'listed';
    this.describe(pair, file);
    return true;
  }

  /** Whether a file that this run may replace has just these bytes, as when two runs build the same thing. */
  private holdsJust(path: string, content: Uint8Array): boolean {
    const { folder, options } = this.mirror;
    const stats = folder.stat(path);
    if (
      stats?.size !== content.length ||
      this.leftOut.reasons.has(path) ||
      options.runFiles.has(stats) ||
      folder.isInUse(path)
    ) {
      return false;
    }
    return folder.mayWrite(path, stats) && !folder.isLink(path) && folder.hasContent(path, content);
  }

  /** Records that a file has reached its target, and brings the attributes along. */
  private arrive(target: Target, pair: Pair, file: DirectoryFile, replaced: Pair | undefined): void {
    const { folder, pairs, options } = this.mirror;
    const stats = folder.stat(target.path);
    if (stats && sameVersion(stats, pair.stats)) pair.stats = stats;
    const isStillBeside = replaced?.path === target.path && replaced.storedAs === 'beside';
    pair.storedAs = isStillBeside || target.rival !== undefined ? 'beside' : 'own-name';
    pair.standing = 'listed';
    // Until the attributes are on the host, the pair must not claim them.
    pair.file = { ...file, attributes: -1 };
    pairs.set(fileKey(file), pair);
    if (this.follows === 'this-run' && target.rival && !target.isPartial) {
      this.untold.set(fileKey(file), target);
    } else if (target.notice) options.onNotice(target.notice, 'warning');
    this.describe(pair, file);
  }

  /** Does something that moves the stamp of a pair's host file, under each of its names, but leaves its content. */
  private changing<Result>(pair: Pair | undefined, change: () => Result): Result {
    const { folder, pairs } = this.mirror;
    const before = pair && folder.stat(pair.path);
    const linked = before ? [...pairs.values()].filter(({ stats }) => sameStamp(stats, before)) : [];
    const result = change();
    for (const other of linked) {
      const after = folder.stat(other.path);
      if (after && sameVersion(after, other.stats)) other.stats = after;
    }
    return result;
  }
}
