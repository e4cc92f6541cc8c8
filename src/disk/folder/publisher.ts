// Decides when the host gets what the guest has done to a folder drive, by comparing the directory with the pairs.
//
// CP/M replaces a file in several steps: erase or rename the old one, write, close, rename. The steps that
// destroy wait for the one that completes them, or for the program's end, so that no way of stopping between
// two of them costs the user a file.
import { InputError } from '../../errors.js';
import { type DirectoryFile, fileKey } from '../directory.js';
import { isBatchQueue } from '../drive.js';
import type { HostWriter } from './host-writer.js';
import { isWorkFile } from './host-names.js';
import { someOf } from './left-out.js';
import type { Mirror, Pair, Version } from './mirror.js';

/** The guest-to-host half of a folder drive. */
export class Publisher {
  /** By key: files as they were when the guest last closed or renamed them. */
  private readonly closed = new Map<string, Version>();
  /** The directory, for the length of one call. */
  private files = new Map<string, DirectoryFile>();

  constructor(
    private readonly mirror: Mirror,
    private readonly writer: HostWriter,
    private readonly contentOf: (file: DirectoryFile) => Uint8Array,
  ) {}

  /** Sends the files of one padded name, which the guest has finished, unless they can wait. */
  commit(name: string): void {
    if (isBatchQueue(name)) return;
    this.survey();
    for (const [key, file] of this.files) {
      if (file.name !== name) continue;
      this.closed.set(key, { file, writes: this.mirror.writes });
      // Many programs close a file as soon as they have made it, and then open it to write.
      const isBlank = file.records === 0 && this.endangered(file) !== undefined;
      if (!isWorkFile(name) && !isBlank && !this.isMove(file) && !this.flawOf(file)) this.publish(file);
    }
  }

  /** Sends every change, at the end of a program. `isCutOff` says that it was stopped. */
  commitAll(isCutOff: boolean): void {
    const { mirror, writer } = this;
    const { pairs } = mirror;
    this.survey();
    const changed = [...this.files.values()].filter((file) => !mirror.isStored(file));
    const flaws = new Map<DirectoryFile, string>();
    const moves = changed.filter((file) => this.isMove(file));
    const open = changed.filter((file) => isCutOff && !this.isFinished(file));
    const partial = open.filter((file) => file.records > 0 && !isWorkFile(file.name));
    for (const file of changed) {
      const flaw = !partial.includes(file) && this.flawOf(file);
      if (flaw) flaws.set(file, flaw);
    }
    const writes = changed.filter((file) => !flaws.has(file) && !moves.includes(file));
    const failure = tryAll(writes, (file) => {
      // A file that was open when its program was stopped is neither old nor new, so it does not get its name.
      if (partial.includes(file)) {
        writer.write(file, this.contentOf(file), { cause: 'was still being written' });
      } else if (open.includes(file)) this.drop(file);
      else this.send(file);
    });

    const erased = (): Pair[] => [...pairs].flatMap(([key, pair]) => (this.files.has(key) ? [] : [pair]));
    const isDoubtful =
      isCutOff || flaws.size > 0 || erased().some((pair) => pair.standing === 'ran-out' && isUsers(pair));
    if (isDoubtful) this.takeBack(flaws, moves, erased().filter(isUsers));
    // What is erased may be the only copy of what could not be written.
    const lastFailure =
      failure ??
      tryAll(isDoubtful ? [] : moves, (file) => this.publish(file)) ??
      tryAll(erased(), (pair) => writer.erase(pair));
    if (lastFailure) throw lastFailure;
    for (const pair of pairs.values()) Object.assign(pair, { origin: 'earlier', standing: 'listed' });
    this.closed.clear();
  }

  private survey(): void {
    this.files = this.mirror.used.files();
    for (const [key, { name }] of this.files) if (isBatchQueue(name)) this.files.delete(key);
  }

  private isUnchanged(file: DirectoryFile): boolean {
    const pair = this.mirror.pairs.get(fileKey(file));
    return pair !== undefined && this.mirror.isIntact(pair, file);
  }

  private isFinished(file: DirectoryFile): boolean {
    const version = this.closed.get(fileKey(file));
    return (
      (version && this.mirror.isIntact(version, file)) || this.isUnchanged(file) || !!this.sourceOf(file)
    );
  }

  /** The pair that has lost its name, and whose very blocks `file` now has. */
  private sourceOf(file: DirectoryFile): Pair | undefined {
    if (this.isUnchanged(file)) return undefined;
    for (const pair of this.mirror.pairs.values()) if (this.isRenamed(pair, file)) return pair;
    return undefined;
  }

  /** The file that a pair has become by being renamed. */
  private renamedTo(pair: Pair | undefined): DirectoryFile | undefined {
    if (!pair || pair.standing === 'listed') return undefined;
    for (const file of this.files.values()) {
      if (this.isRenamed(pair, file) && !this.isUnchanged(file)) return file;
    }
    return undefined;
  }

  private isRenamed(pair: Pair, file: DirectoryFile): boolean {
    if (pair.standing === 'listed' || !this.mirror.isIntact(pair, file)) return false;
    // Empty files all look alike, so for them it takes the same directory entry to tell.
    return file.records > 0 || pair.file.slots[0] === file.slots[0];
  }

  /** Whether a file is an old one under another name, and not the program's own work. */
  private isMove(file: DirectoryFile): boolean {
    const source = this.sourceOf(file);
    return source?.origin === 'earlier' && isUsers(source);
  }

  /** The pair whose content would be lost to a new file of its name. */
  private endangered(file: DirectoryFile): Pair | undefined {
    const { pairs, folder } = this.mirror;
    const pair = pairs.get(fileKey(file));
    if (!pair || pair.standing === 'listed' || pair.file.records === 0 || isWorkFile(file.name)) {
      return undefined;
    }
    return !this.isUnchanged(file) && folder.stat(pair.path) ? pair : undefined;
  }

  /** What is wrong with a file that is to replace another, if it is not whole. */
  private flawOf(file: DirectoryFile): string | undefined {
    const { mirror } = this;
    if (!this.endangered(file) || this.isMove(file)) return undefined;
    if (mirror.mayBeCutShort(file)) return 'when the drive ran out of room';
    return this.isFinished(file) && (file.records > 0 || !mirror.hasLooseBlocks())
      ? undefined
      : 'and was not closed';
  }

  /** Publishes a file of a program that has ended, which counts as closing it. */
  private send(file: DirectoryFile): void {
    this.closed.set(fileKey(file), { file, writes: this.mirror.writes });
    this.publish(file);
  }

  /** `isReplaced` says that the file is being sent because another is about to take its former name. */
  private publish(file: DirectoryFile, isReplaced = false): void {
    const { mirror, writer } = this;
    if (!this.files.has(fileKey(file))) return;
    const pair = mirror.pairs.get(fileKey(file));
    if (pair && this.isUnchanged(file)) {
      if (file.attributes === pair.file.attributes) return;
      if (!mirror.folder.isLink(pair.path)) return writer.describe(pair, file);
    }
    const source = this.sourceOf(file);
    // The host has changed the file before it was read, so the content that the guest renamed is no more.
    if (source && !source.content && (!mirror.folder.stat(source.path) || mirror.isEditedOnHost(source))) {
      return this.drop(file);
    }
    // Files that have changed names among themselves cannot each make way for the next, so they are copied.
    const isRing = this.isInRing(file);
    const renamed = isRing ? undefined : this.renamedTo(pair);
    const makeWay = renamed && ((): void => this.publish(renamed, true));
    if (source && !isRing && writer.canMove(source)) {
      if (renamed) this.publish(renamed);
      return writer.move(source, file, isReplaced);
    }
    try {
      writer.write(file, this.contentOf(file), { source, makeWay });
    } catch (error) {
      if (!pair || isReplaced || !(error instanceof InputError)) throw error;
      throw new InputError(`${error.message}; the old one is kept`);
    }
  }

  private isInRing(file: DirectoryFile): boolean {
    const met = new Set<DirectoryFile>();
    let next: DirectoryFile | undefined = file;
    for (; next && !met.has(next); next = this.renamedTo(this.mirror.pairs.get(fileKey(next)))) met.add(next);
    return next !== undefined;
  }

  /** Takes a file out of the directory, and leaves the host's of that name as it is. */
  private drop(file: DirectoryFile): void {
    const { mirror } = this;
    const pair = mirror.pairs.get(fileKey(file));
    mirror.directory.remove(file);
    mirror.hasHiddenChanges = true;
    this.files.delete(fileKey(file));
    if (pair) this.writer.targets.forget(pair);
  }

  /** Drops the steps of work that was not finished. The next refresh shows those files as the host has them. */
  private takeBack(flaws: Map<DirectoryFile, string>, moves: DirectoryFile[], erased: Pair[]): void {
    const { folder, pairs, options } = this.mirror;
    for (const [file, flaw] of flaws) {
      const path = folder.describe(pairs.get(fileKey(file))!.path);
      options.onNotice(`${path} was being rewritten ${flaw}, so the old one is kept`, 'warning');
    }
    for (const file of [...flaws.keys(), ...moves]) if (!this.isUnchanged(file)) this.drop(file);
    this.mirror.hasHiddenChanges ||= erased.length > 0;
    for (const pair of erased) this.writer.targets.forget(pair);
    const kept = erased.filter(({ path }) => folder.stat(path)).map(({ path }) => folder.describe(path));
    if (kept.length === 0) return;
    options.onNotice(
      `kept ${someOf(kept)}, erased or renamed by a program that did not finish its work`,
      'warning',
    );
  }
}

/** Whether a file is more than a passing one of the program that is running. */
function isUsers(pair: Pair): boolean {
  return pair.origin !== 'passed-on' && !isWorkFile(pair.file.name);
}

/** Tries each item even if one fails, and returns the first failure. */
function tryAll<Item>(items: readonly Item[], action: (item: Item) => void): unknown {
  let failure: unknown;
  for (const item of items) {
    try {
      action(item);
    } catch (error) {
      failure ??= error;
    }
  }
  return failure;
}
