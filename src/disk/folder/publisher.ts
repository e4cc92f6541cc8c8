// Sends the host what the guest has done to a folder drive, by comparing the directory with the pairs.
import { printable } from '../../text.js';
import { fileKey, type DirectoryFile, READ_ONLY } from '../directory.js';
import { padToRecords } from '../layout.js';
import { displayName } from '../names.js';
import { sameStamp } from './host-folder.js';
import { hostName, hostPath, nameInPath, spells } from './host-names.js';
import type { Mirror, Pair } from './mirror.js';
import { updateNote } from './notes.js';

const WRITE_BITS = 0o222;
const EXECUTE_BITS = 0o111;
const OWNER_WRITE = 0o200;

/** Where a file goes on the host. */
interface Target {
  readonly path: string;
  /** The permissions of the file whose place it takes. */
  readonly mode?: number;
  /** What to tell the user once it is there. */
  readonly notice?: string;
  /** Set if the name belongs to another host file, and this one is to be seen under its own. */
  readonly isCopy?: boolean;
}

/** The guest-to-host half of a folder drive. */
export class Publisher {
  /** Editors save by renaming the old file away, and the new one should get its spelling and permissions. */
  private readonly former = new Map<string, Target>();

  constructor(
    private readonly mirror: Mirror,
    private readonly contentOf: (file: DirectoryFile) => Uint8Array,
  ) {}

  /** Sends the files of one padded name. */
  commit(name: string): void {
    const files = this.mirror.directory.files();
    for (const file of files.values()) if (file.name === name) this.publish(file, files);
  }

  /**
   * Sends every change. Erasures wait until now, so that a program which erases a file and writes it anew
   * replaces it in one step, and they wait longer if a write fails, for what is erased may be the only copy.
   */
  commitAll(isWanted: (file: DirectoryFile) => boolean = () => true): void {
    const { pairs, directory } = this.mirror;
    const files = directory.files();
    tryAll(files.values(), (file) => isWanted(file) && this.publish(file, files));
    tryAll(pairs, ([key, pair]) => files.has(key) || this.erase(pair));
  }

  /** As `commitAll`, for a program that was cut off: a file that it had begun anew stays as the host has it. */
  commitInterrupted(): void {
    const { mirror } = this;
    this.commitAll((file) => {
      const pair = mirror.pairs.get(fileKey(file));
      if (!pair || !mirror.isBegunAnew(pair, file)) return true;
      mirror.notify(
        `${mirror.folder.describe(pair.path)} was being rewritten and was not closed, so the old one is kept`,
      );
      return false;
    });
  }

  private publish(file: DirectoryFile, files: Map<string, DirectoryFile>): void {
    const { mirror } = this;
    const { folder, pairs } = mirror;
    const pair = pairs.get(fileKey(file));
    if (pair && mirror.isIntact(pair, file)) {
      if (file.attributes === pair.file.attributes) return;
      if (!folder.isLink(pair.path)) return this.describe(pair, file);
    }
    const renamed = this.findRenamed(file, files);
    if (renamed) return this.rename(renamed, file);

    const content = this.contentOf(file);
    if (pair) mirror.secure(pair);
    const isSame = pair?.content && Buffer.compare(padToRecords(pair.content), content) === 0;
    if (isSame && folder.stat(pair.path) && !folder.isLink(pair.path)) {
      // Only the blocks are new. If the host has an edit, the next refresh takes it in.
      pair.file = { ...file, attributes: pair.file.attributes };
      pair.writesAtSync = mirror.writes;
      return this.describe(pair, file);
    }
    const target = this.targetFor(file);
    const checkedAt = Date.now();
    const stats = folder.write(target.path, content, target.mode);
    this.arrive(
      target,
      { file, path: target.path, stats, checkedAt, content, writesAtSync: mirror.writes },
      file,
    );
  }

  /** The pair whose guest file is gone from under its name and whose very blocks `file` now has. */
  private findRenamed(file: DirectoryFile, files: Map<string, DirectoryFile>): Pair | undefined {
    const { mirror } = this;
    for (const [key, pair] of mirror.pairs) {
      if (files.has(key) || !mirror.isIntact(pair, file)) continue;
      // Empty files all look alike, so for them it takes the same directory entry to tell.
      if (file.records === 0 && pair.file.slots[0] !== file.slots[0]) continue;
      const { folder } = mirror;
      if (folder.stat(pair.path) && !folder.isLink(pair.path) && !mirror.isEditedOnHost(pair)) return pair;
    }
    return undefined;
  }

  private rename(pair: Pair, file: DirectoryFile): void {
    const { folder, pairs } = this.mirror;
    const replaced = pairs.get(fileKey(file));
    if (replaced) this.mirror.secure(replaced);
    const target = this.targetFor(file);
    const { path: from } = pair;
    folder.rename(from, target.path);
    this.forget(pair);
    // Blocks that are still unread hold on to this object.
    pair.path = target.path;
    // Neither a private file nor its successor may become public.
    if (target.mode !== undefined) {
      folder.setMode(target.path, target.mode & (pair.stats.mode | EXECUTE_BITS));
    }
    this.arrive(target, pair, file);
    updateNote(folder, from);
  }

  private erase(pair: Pair): void {
    const { folder, notify } = this.mirror;
    if (this.mirror.isEditedOnHost(pair)) {
      notify(`${folder.describe(pair.path)} was erased in CP/M but has changed on the host, so it is kept`);
      return this.forget(pair);
    }
    this.mirror.secure(pair);
    folder.remove(pair.path);
    this.forget(pair);
    updateNote(folder, pair.path);
  }

  private targetFor(file: DirectoryFile): Target {
    const { folder, pairs, shadowed } = this.mirror;
    const pair = pairs.get(fileKey(file));
    if (pair && !this.mirror.isEditedOnHost(pair)) {
      const { path } = pair;
      const notice = `${folder.describe(path)} was a symbolic link and is now a file; its target is unchanged`;
      const { mode } = folder.stat(path) ?? pair.stats;
      return { path, mode, notice: folder.isLink(path) ? notice : undefined, isCopy: pair.isCopy };
    }

    const name = displayName(file.name);
    const inArea = (entry: string): string => hostPath(file.user, entry);
    const usual = pair ?? this.former.get(fileKey(file)) ?? { path: inArea(hostName(name)) };
    // Names that differ only in letter case are one name to CP/M, and to many hosts.
    const taken = new Map(
      [...folder.namesInUse(file.user).map(inArea), ...Array.from(pairs.values(), ({ path }) => path)]
        .filter((path) => path === usual.path || !shadowed.has(path) || !this.former.has(fileKey(file)))
        .map((path) => [path.toUpperCase(), path]),
    );
    const rival = taken.get(usual.path.toUpperCase());
    let { path } = usual;
    for (let copy = 1; taken.has(path.toUpperCase()); copy++) path = inArea(hostName(name, copy));

    if (rival !== undefined && (pair || (spells(nameInPath(rival), file.name) && folder.stat(rival)))) {
      const cause = pair ? 'has changed both on the host and in CP/M' : 'is on the host too';
      const notice = `${folder.describe(rival)} ${cause}; both are kept, CP/M's as ${nameInPath(path)}`;
      return { path, notice, isCopy: true };
    }
    const isPlain = nameInPath(path) === name || spells(nameInPath(path), file.name);
    return {
      path,
      mode: 'mode' in usual && rival === undefined ? usual.mode : undefined,
      notice: isPlain ? undefined : `CP/M's "${printable(name)}" is stored as ${folder.describe(path)}`,
    };
  }

  /** Records that a file has reached its target, and brings the attributes along. */
  private arrive(target: Target, pair: Pair, file: DirectoryFile): void {
    pair.isCopy = target.isCopy;
    // Until the attributes are on the host, the pair must not claim them.
    pair.file = { ...file, attributes: -1 };
    this.mirror.pairs.set(fileKey(file), pair);
    if (target.notice) this.mirror.notify(target.notice);
    this.describe(pair, file);
  }

  /** Gives a host file the attributes of the guest's, and notes the guest's name if it is another. */
  private describe(pair: Pair, file: DirectoryFile): void {
    const { folder } = this.mirror;
    const stats = folder.stat(pair.path);
    if (stats) {
      const isReadOnly = (file.attributes & READ_ONLY) !== 0;
      if (isReadOnly === ((stats.mode & WRITE_BITS) !== 0)) {
        folder.setMode(pair.path, isReadOnly ? stats.mode & ~WRITE_BITS : stats.mode | OWNER_WRITE);
      }
      const now = folder.stat(pair.path);
      if (now && sameStamp(now, pair.stats)) pair.stats = now;
      const isImplied = pair.isCopy || spells(nameInPath(pair.path), file.name);
      updateNote(folder, pair.path, { name: isImplied ? undefined : file.name, attributes: file.attributes });
    }
    pair.file = file;
  }

  private forget(pair: Pair): void {
    const key = fileKey(pair.file);
    this.mirror.pairs.delete(key);
    if (!pair.isCopy) this.former.set(key, { path: pair.path, mode: pair.stats.mode });
  }
}

/** Tries each item even if one fails, and then throws the first failure. */
function tryAll<Item>(items: Iterable<Item>, action: (item: Item) => unknown): void {
  const failures: unknown[] = [];
  for (const item of items) {
    try {
      action(item);
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}
