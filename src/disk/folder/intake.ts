// Brings a folder drive up to date with the host: decides which files the guest sees, and where they lie.
import type { Stats } from 'node:fs';
import { messageOf } from '../../errors.js';
import { type DirectoryFile, fileKey, READ_ONLY } from '../directory.js';
import { blocksFor, recordsFor, ROOMY_PARAMETERS } from '../layout.js';
import { isValidName, padName, printable } from '../names.js';
import { type Area, isSettled, sameStamp } from './host-folder.js';
import { hostPath } from './host-names.js';
import type { Mirror, Pair } from './mirror.js';
import { type Note, readNotes } from './notes.js';

/** What stays free for the guest's own files when the folder holds more than fits: 1 MB and 128 entries. */
const RESERVE = { blocks: 256, entries: 128 };
const NAMES_SHOWN = 2;
const REASONS = { name: 'not 8.3', clash: 'same name as another', room: 'no room' };

/** Who gets room first. */
const Rank = { Wanted: 0, Command: 1, Other: 2 };

interface Candidate {
  readonly user: number;
  readonly name: string;
  readonly path: string;
}

interface Arrival extends Candidate {
  readonly rank: number;
  readonly stats: Stats;
  readonly blocks: number;
}

/** The host-to-guest half of a folder drive. */
export class Intake {
  private areas?: readonly Area[];
  /** The host files that CP/M can name, by path. */
  private candidates = new Map<string, Candidate>();
  private notes = new Map<string, Note>();
  private notesFault?: string;
  /**
   * Files for which a survey of the whole folder found no room, with the size that did not fit, or 0 if it
   * was not worth asking. They stay out, so that erasing makes room and brings no unseen file within reach.
   */
  private readonly crowdedOut = new Map<string, number>();
  private isSurveyDue = true;
  private readonly reported = new Set<string>();
  private leftOut: Record<keyof typeof REASONS, string[]> = { name: [], clash: [], room: [] };
  /** Blocks are handed out from the top down, so the BDOS finds a free one at once and few are soon reused. */
  private lastBlockGiven = Infinity;

  /** `wanted` holds the host names that get room before any other in user area 0. */
  constructor(
    private readonly mirror: Mirror,
    private readonly wanted: readonly string[],
  ) {}

  /** Takes in the host's changes, except to files that the guest has changed too, and says if there were any. */
  run(): boolean {
    const now = Date.now();
    this.list();
    const dropped = this.dropChanged(now);
    const added = this.place(this.findArrivals(dropped), dropped, now);
    this.isSurveyDue = false;
    this.report();
    return dropped.size > 0 || added;
  }

  private list(): void {
    const { folder, notify } = this.mirror;
    const areas = folder.list();
    if (areas === this.areas) return;
    const isFirst = !this.areas;
    this.areas = areas;
    try {
      this.notes = readNotes(folder);
    } catch (error) {
      if (messageOf(error) !== this.notesFault) notify((this.notesFault = messageOf(error)));
    }
    this.candidates = new Map();
    for (const { user, names } of areas) {
      for (const hostName of names) {
        if (hostName.startsWith('.')) continue;
        const path = hostPath(user, hostName);
        if (isValidName(hostName)) {
          this.candidates.set(path, { user, name: this.notes.get(path)?.name ?? padName(hostName), path });
        } else if (isFirst && folder.stat(path)) {
          // Later ones are mostly editors' backups, which are not worth a word.
          this.leftOut.name.push(path);
        }
      }
    }
  }

  /** Takes out of the directory each file that only the host has changed, and returns them by path. */
  private dropChanged(now: number): Map<string, DirectoryFile> {
    const { mirror } = this;
    const dropped = new Map<string, DirectoryFile>();
    let files: Map<string, DirectoryFile> | undefined;
    for (const [key, pair] of mirror.pairs) {
      if (this.isCurrent(pair, now)) continue;
      const file = (files ??= mirror.directory.files()).get(key);
      if (!file || !mirror.isIntact(pair, file) || file.attributes !== pair.file.attributes) continue;
      mirror.directory.remove(file);
      mirror.pairs.delete(key);
      dropped.set(pair.path, file);
      if (!this.candidates.has(pair.path)) this.isSurveyDue = true;
    }
    if (this.isSurveyDue) this.crowdedOut.clear();
    return dropped;
  }

  private isCurrent(pair: Pair, now: number): boolean {
    if (this.candidates.get(pair.path)?.name !== pair.file.name) return false;
    const stats = this.mirror.folder.stat(pair.path);
    if (!stats || !sameStamp(stats, pair.stats) || stats.mode !== pair.stats.mode) return false;
    if (pair.content && !isSettled(stats, pair.checkedAt) && this.mirror.isEditedOnHost(pair)) return false;
    pair.checkedAt = now;
    return true;
  }

  /** The host files that should join the drive, those with the best claim first. */
  private findArrivals(dropped: Map<string, DirectoryFile>): Arrival[] {
    const { directory, folder, pairs, shadowed } = this.mirror;
    const paired = new Set(Array.from(pairs.values(), (pair) => pair.path));
    const byRank: Candidate[][] = [[], [], []];
    for (const candidate of this.candidates.values()) {
      const { path, name } = candidate;
      const tooLarge = this.crowdedOut.get(path);
      if (tooLarge === 0 || paired.has(path)) continue;
      if (tooLarge && (folder.stat(path)?.size ?? tooLarge) >= tooLarge) continue;
      const isWanted = dropped.has(path) || this.wanted.includes(path);
      byRank[isWanted ? Rank.Wanted : name.endsWith('COM') ? Rank.Command : Rank.Other].push(candidate);
    }
    if (byRank.every((candidates) => candidates.length === 0)) return [];

    const guestFiles = directory.files();
    const claimed = new Set(pairs.keys());
    const arrivals: Arrival[] = [];
    byRank.forEach((candidates, rank) => {
      for (const candidate of candidates) {
        const { user, name, path } = candidate;
        // One more than the directory holds shows that it is crowded. Asking about the rest would be slow.
        if (arrivals.length > ROOMY_PARAMETERS.drm + 1) {
          this.crowdOut(path, 0);
          continue;
        }
        const key = fileKey(candidate);
        // A file that the guest is still writing is dealt with when it is closed.
        if (guestFiles.has(key) && !pairs.has(key)) continue;
        const stats = folder.stat(path);
        if (!stats) continue;
        if (claimed.has(key)) {
          shadowed.add(path);
          this.leaveOut('clash', path);
          continue;
        }
        claimed.add(key);
        shadowed.delete(path);
        arrivals.push({
          user,
          name,
          path,
          rank,
          stats,
          blocks: blocksFor(recordsFor(stats.size), ROOMY_PARAMETERS),
        });
      }
    });
    return arrivals.sort((a, b) => a.rank - b.rank || a.blocks - b.blocks);
  }

  /** Gives blocks and directory entries to the arrivals that fit, and says whether any did. */
  private place(arrivals: Arrival[], dropped: Map<string, DirectoryFile>, now: number): boolean {
    if (arrivals.length === 0) return false;
    const { mirror } = this;
    const { directory } = mirror;
    const slots = directory.freeSlots();
    const free = new Set(directory.freeBlocks());
    // An edited file keeps its blocks, so an FCB that is open on it goes on making sense.
    const kept = new Map(
      arrivals
        .filter(({ path }) => dropped.has(path))
        .map(({ path, blocks }) => [
          path,
          dropped
            .get(path)!
            .blocks.filter((block) => free.has(block))
            .slice(0, blocks),
        ]),
    );
    const admitted = this.admit(
      arrivals,
      kept,
      [...free].filter((block) => !mirror.mayBeHeld(block)),
      slots.length,
    );
    for (const { path } of admitted) for (const block of kept.get(path) ?? []) free.delete(block);
    const usable = [...free].filter((block) => !mirror.mayBeHeld(block));
    const turn = usable.findLastIndex((block) => block < this.lastBlockGiven) + 1;
    const pool = [...usable.slice(turn), ...usable.slice(0, turn)];

    let nextSlot = 0;
    for (const { user, name, path, stats, blocks: count } of admitted.sort(byName)) {
      const own = kept.get(path) ?? [];
      const fresh = pool.splice(pool.length - (count - own.length));
      this.lastBlockGiven = fresh[0] ?? this.lastBlockGiven;
      const file: DirectoryFile = {
        user,
        name,
        attributes: (this.notes.get(path)?.attributes ?? 0) | (stats.mode & 0o222 ? 0 : READ_ONLY),
        records: recordsFor(stats.size),
        blocks: own.concat(fresh),
        lastRecordBytes: 0,
        slots: slots.slice(nextSlot, (nextSlot += directory.entriesFor(count))),
      };
      directory.add(file);
      mirror.attach({ file, path, stats, checkedAt: now, writesAtSync: mirror.writes });
      this.crowdedOut.delete(path);
      this.reported.delete(path);
    }
    return admitted.length > 0;
  }

  /** The arrivals that fit. If some do not, the others also leave the guest its reserve. */
  private admit(
    arrivals: Arrival[],
    kept: Map<string, number[]>,
    usable: number[],
    entries: number,
  ): Arrival[] {
    const { directory } = this.mirror;
    const isUsable = new Set(kept.size > 0 ? usable : []);
    const select = (reserve: typeof RESERVE): Arrival[] => {
      const room = { blocks: usable.length, entries };
      return arrivals.filter(({ path, rank, blocks }) => {
        const spare = rank === Rank.Wanted ? { blocks: 0, entries: 0 } : reserve;
        const taken = blocks - (kept.get(path)?.filter((block) => !isUsable.has(block)).length ?? 0);
        if (taken > 0 && taken + spare.blocks > room.blocks) return false;
        if (directory.entriesFor(blocks) + spare.entries > room.entries) return false;
        room.blocks -= taken;
        room.entries -= directory.entriesFor(blocks);
        return true;
      });
    };
    // A file that no CP/M disk could hold does not make the drive crowded.
    const possible = arrivals.filter(({ blocks }) => blocks <= ROOMY_PARAMETERS.dsm).length;
    const all = possible > entries ? [] : select({ blocks: 0, entries: 0 });
    const admitted = new Set(all.length === possible ? all : select(RESERVE));
    for (const arrival of arrivals)
      if (!admitted.has(arrival)) this.crowdOut(arrival.path, arrival.stats.size);
    return [...admitted];
  }

  private crowdOut(path: string, size: number): void {
    if (this.isSurveyDue || size === 0) this.crowdedOut.set(path, size);
    this.leaveOut('room', path);
  }

  private leaveOut(reason: keyof typeof REASONS, path: string): void {
    if (!this.reported.has(path)) this.leftOut[reason].push(path);
    this.reported.add(path);
  }

  private report(): void {
    const parts = Object.entries(this.leftOut).flatMap(([reason, paths]) => {
      const more = paths.length > NAMES_SHOWN ? ` and ${paths.length - NAMES_SHOWN} more` : '';
      const names = printable(paths.slice(0, NAMES_SHOWN).join(', '));
      return paths.length === 0 ? [] : `${names}${more} (${REASONS[reason as keyof typeof REASONS]})`;
    });
    this.leftOut = { name: [], clash: [], room: [] };
    if (parts.length > 0) this.mirror.notify(`left out of ${this.mirror.folder.title}: ${parts.join('; ')}`);
  }
}

function byName(a: Candidate, b: Candidate): number {
  return a.user - b.user || (a.name < b.name ? -1 : 1);
}
