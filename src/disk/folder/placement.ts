// Finds blocks and directory entries on a folder drive for files that arrive from the host.
import { type DirectoryFile, isTaken, setTaken } from '../directory.js';
import { blocksFor, ROOMY_PARAMETERS } from '../layout.js';
import type { Mirror } from './mirror.js';

const { dsm, drm, directoryBlocks } = ROOMY_PARAMETERS;

/** What a mount leaves free for the guest's own files: 1 MB and 128 entries. */
export const RESERVE = { blocks: 256, entries: 128 };
/** A file that turns up later is likely to be meant for this run, so it may take some of that. */
export const LATER_RESERVE = { blocks: 64, entries: 32 };
const NO_RESERVE = { blocks: 0, entries: 0 };

/** A file that wants room. */
export interface Request extends Omit<DirectoryFile, 'blocks' | 'slots'> {
  /** Whether it may use the reserve. */
  readonly isWanted: boolean;
  /** An edited file keeps the blocks that it had, so that an FCB which is open on it still makes sense. */
  readonly formerBlocks?: readonly number[];
}

/** Enters host files in a mirror's directory. */
export class Placement {
  /** Blocks go out from the top down, so the BDOS finds a free one at once and few are soon used again. */
  private cursor = 0;

  constructor(private readonly mirror: Mirror) {}

  /** Enters those of `requests` that fit, giving way from the last. */
  place<Item extends Request>(requests: Item[], reserve: typeof RESERVE): Map<Item, DirectoryFile> {
    const { mirror } = this;
    const { directory, used } = mirror;
    const gaps = used.freeSlots();
    let lastSlot = used.parameters.drm;
    const taken = this.takenBlocks(requests);
    let usable = 0;
    for (let index = 0; index < taken.length; index++) {
      usable += 8;
      for (let bits = taken[index]; bits !== 0; bits &= bits - 1) usable--;
    }

    const admitted = this.admit(requests, usable, gaps.length + drm - lastSlot, reserve);
    admitted.sort((a, b) => a.user - b.user || (a.name < b.name ? -1 : 1));

    const take = (block: number): boolean => {
      if (isTaken(taken, block)) return false;
      setTaken(taken, block);
      return true;
    };
    const kept = admitted.map((request) => request.formerBlocks?.slice(0, blocksOf(request)).filter(take));
    const placed = new Map<Item, DirectoryFile>();
    admitted.forEach((request, index) => {
      const { user, name, attributes, records, lastRecordBytes } = request;
      const blocks = kept[index] ?? [];
      for (const count = blocksOf(request); blocks.length < count;) {
        this.cursor = (this.cursor + dsm) % (dsm + 1);
        if (take(this.cursor)) blocks.push(this.cursor);
      }
      const ownSlots = Array.from(
        { length: directory.entriesFor(blocks.length) },
        () => gaps.shift() ?? ++lastSlot,
      );
      const file = { user, name, attributes, records, blocks, lastRecordBytes, slots: ownSlots };
      directory.add(file);
      placed.set(request, file);
    });
    return placed;
  }

  /** The directory's blocks and those that an open FCB may hold, as an allocation vector. */
  private takenBlocks(requests: Request[]): Uint8Array {
    const { mirror } = this;
    const { allocation } = mirror.used.usage();
    if (mirror.writes === mirror.writesAtRest) return allocation;
    const formerBlocks = new Set(requests.flatMap((request) => request.formerBlocks ?? []));
    for (let block = 0; block <= dsm; block++) {
      if (mirror.mayBeHeld(block) && !formerBlocks.has(block)) setTaken(allocation, block);
    }
    return allocation;
  }

  private admit<Item extends Request>(
    requests: Item[],
    freeBlocks: number,
    freeEntries: number,
    reserve: typeof RESERVE,
  ): Item[] {
    return requests.filter((request) => {
      const spare = request.isWanted ? NO_RESERVE : reserve;
      const blocks = blocksOf(request);
      const entries = this.mirror.directory.entriesFor(blocks);
      if (blocks + spare.blocks > freeBlocks || entries + spare.entries > freeEntries) return false;
      freeBlocks -= blocks;
      freeEntries -= entries;
      return true;
    });
  }
}

/** Whether the file would fit on an empty drive. */
export function couldEverFit(request: Request): boolean {
  return blocksOf(request) <= dsm + 1 - directoryBlocks;
}

function blocksOf({ records }: Request): number {
  return blocksFor(records, ROOMY_PARAMETERS);
}
