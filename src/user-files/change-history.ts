// Puts the journals of all runs together, to tell which changes still stand and what came after each.
//
// An undo puts a path back as it was before a run first changed it. So it also takes back whatever came later, a
// parallel run's change included. Those changes stand again if the undo is itself undone.
import { stampAt, ALIVE_MS } from './journal.js';
import type { PathEvent, StoredRun } from './read-journal.js';
import { compareMoments, type Moment, type Stamp, timeOf, type KeptWork } from './records.js';

/** All that undoing one run has to do with one path. */
export interface PathChange {
  readonly path: string;
  /** The run's first change, which has saved what was there before, and every event since. */
  readonly events: readonly PathEvent[];
  /** Whether a later run or another program has changed the path since the run last did. */
  readonly isChangedSince: boolean;
  /** Whether another program has changed it at any time since the run first did. */
  readonly hasOutsideChange: boolean;
  /** The later runs whose work the path holds now. There are none if another program has changed it last. */
  readonly laterWork: Pick<KeptWork, 'changes' | 'hasOutsideChange'>;
  /** For a kept file that holds more than this run's work: what is left in it without that. */
  readonly workLeft?: KeptWork;
}

/** What all the runs in the store have done. */
export class ChangeHistory {
  /** The last to change something comes first. */
  readonly runs: readonly StoredRun[];
  /** By path, oldest first. */
  private readonly timelines = new Map<string, PathEvent[]>();
  private readonly standing = new Map<string, PathEvent[]>();
  /** By run: the paths where an undo has kept its work. */
  private readonly keptPaths = new Map<string, string[]>();

  constructor(runs: readonly StoredRun[]) {
    for (const event of runs.flatMap(({ events }) => events).sort((a, b) => compareMoments(a.at, b.at))) {
      addTo(this.timelines, event.path, event);
      if (event.type === 'kept') addTo(this.keptPaths, event.work.changes.at(-1)?.run ?? '', event.path);
    }
    for (const [path, timeline] of this.timelines) this.standing.set(path, standingIn(timeline));
    this.runs = runs
      .filter((run) => this.pathsOf(run).length > 0)
      .sort((a, b) => compareMoments(lastChangeOf(b), lastChangeOf(a)));
  }

  /** The paths that a run has changed, whether or not that has been undone. Passing work files do not count. */
  pathsOf(run: StoredRun): string[] {
    const paths = new Set(run.events.filter(isChange).map(({ path }) => path));
    return [...paths].filter((path) => !this.isPassing(run, path));
  }

  /** The paths where there is still something of a run to undo. */
  standingPathsOf(run: StoredRun): string[] {
    const paths = new Set([...this.pathsOf(run), ...(this.keptPaths.get(run.id) ?? [])]);
    return [...paths].filter((path) => this.ownEvents(run, path).length > 0);
  }

  /** What there is to undo of a run at one of those paths. */
  changeOf(run: StoredRun, path: string): PathChange {
    const timeline = this.timelines.get(path)!;
    const own = this.ownEvents(run, path);
    const [first, last] = [timeline.indexOf(own[0]), timeline.indexOf(own.at(-1)!)];
    const standing = new Set(this.standing.get(path));
    const outside = outsideChangesIn(timeline, stampAt(path));
    // An undo that stands has only put back what was there before the changes that it took back.
    const isUndo = (event: PathEvent): boolean =>
      timeline.some(({ type, run }) => type === 'undone' && run === event.run);
    const later = timeline
      .slice(last + 1)
      .filter((event) => standing.has(event) && isChange(event) && !isUndo(event));
    const outsideSince = outside.filter(
      (index) => index > last && (index === timeline.length || isStillThere(timeline, standing, index)),
    );
    const isOutsideLast = outsideSince.some((index) => index > timeline.indexOf(later.at(-1)!));
    const turns = isOutsideLast ? [] : later.filter((event, index) => event.run !== later[index - 1]?.run);
    const change = {
      path,
      events: timeline.slice(first),
      isChangedSince: later.length + outsideSince.length > 0,
      hasOutsideChange: outside.some((index) => index > first),
      laterWork: {
        changes: turns.map(({ run, at }) => ({ run: run.id, at })),
        hasOutsideChange: outsideSince.length > 0,
      },
    };
    const kept = this.keptWorkOf(run, path);
    if (!kept || (kept.changes.length === 1 && !kept.hasOutsideChange)) return change;
    const since = kept.changes.at(-1)!.at;
    const isBetween = ({ at }: PathEvent): boolean =>
      compareMoments(at, since) >= 0 && compareMoments(at, kept.until) < 0;
    return {
      ...change,
      events: this.timelines.get(kept.from)!.filter(isBetween),
      workLeft: { ...kept, changes: kept.changes.slice(0, -1) },
    };
  }

  /** Every event at a path, and whether it would still stand if this run's changes there were taken back, and no others. */
  timelineWithout(run: StoredRun, path: string): { event: PathEvent; stands: boolean }[] {
    const timeline = this.timelines.get(path)!;
    const standing = new Set(standingIn(timeline.filter((event) => event.run !== run)));
    return timeline.map((event) => ({ event, stands: standing.has(event) }));
  }

  /** If a run has put a file at this path by renaming it: the path that it came from. */
  renamedFrom(run: StoredRun, path: string): string | undefined {
    const { left } = run.events.findLast((event) => event.path === path && isChange(event)) ?? {};
    return run.events.find(
      (event) => event.path !== path && left && event.found === left && event.left === '',
    )?.path;
  }

  /** Whether a run has made a folder, and that has been undone. */
  isUnwantedFolder(path: string): boolean {
    const made = this.timelines.get(path)?.findLast(({ type }) => type === 'replace');
    return made?.left === 'folder' && !this.standing.get(path)!.includes(made);
  }

  /** What an undo has kept at a path, if this run's work is the latest in it. */
  private keptWorkOf(run: StoredRun, path: string): KeptWork | undefined {
    const kept = this.standing.get(path)!.findLast((event) => event.type === 'kept');
    return kept?.work.changes.at(-1)?.run === run.id ? kept.work : undefined;
  }

  /** A run's standing changes to a path. To a file that holds its kept work, those are the changes of the undos that kept it. */
  private ownEvents(run: StoredRun, path: string): PathEvent[] {
    const standing = this.standing.get(path)!;
    const keepers = standing.filter((event) => event.type === 'kept').map((event) => event.run);
    const runs = this.keptWorkOf(run, path) ? keepers : [run];
    return standing.filter((event) => runs.includes(event.run) && isChange(event));
  }

  /** Whether a run has made a file and erased it again, with no other run's change in between. */
  private isPassing(run: StoredRun, path: string): boolean {
    const changes = this.timelines.get(path)!.filter(isChange);
    const own = changes.slice(
      changes.findIndex((event) => event.run === run),
      changes.findLastIndex((event) => event.run === run) + 1,
    );
    return (
      own[0].found === '' &&
      own.at(-1)!.left === '' &&
      own.every((event) => event.run === run && event.type === 'replace')
    );
  }
}

/** When a run last changed something. */
export function lastChangeOf({ events }: StoredRun): Moment {
  return events.findLast(isChange)!.at;
}

function isChange({ type }: PathEvent): boolean {
  return type === 'replace' || type === 'edit' || type === 'undone' || type === 'undone-alone';
}

/** The events that no undo has taken back. */
function standingIn(timeline: readonly PathEvent[]): PathEvent[] {
  let undo: (PathEvent & { type: 'undone' }) | undefined;
  const undoneAlone = new Set<string>();
  const standing = timeline.toReversed().filter((event) => {
    if (undoneAlone.has(event.run.id)) return false;
    if (undo && event.run !== undo.run && compareMoments(event.at, undo.since) >= 0) return false;
    if (event.type === 'undone') undo = event;
    if (event.type === 'undone-alone') undoneAlone.add(event.only);
    return true;
  });
  return standing.reverse();
}

/**
 * The indexes of the events that found a stamp which no run had left, so that another program must have changed the
 * file just before. The index after the last stands for the present.
 */
function outsideChangesIn(timeline: readonly PathEvent[], present: Stamp): number[] {
  const known = new Set<Stamp>();
  const indexes: number[] = [];
  [...timeline.map(({ found }) => found), present].forEach((stamp, index) => {
    const previous = timeline[index - 1];
    // A run that was killed never noted its last stamp, but kept its journal about as new as the file.
    const isUnsettled =
      previous && previous.left === undefined && timeOf(stamp) <= previous.run.writtenAt + 2 * ALIVE_MS;
    if (previous && !known.has(stamp) && !isUnsettled) indexes.push(index);
    known.add(stamp).add(timeline[index]?.left ?? stamp);
  });
  return indexes;
}

/** Whether the outside change just before an event has not been taken back, as it is by an undo that goes further back. */
function isStillThere(
  timeline: readonly PathEvent[],
  standing: ReadonlySet<PathEvent>,
  index: number,
): boolean {
  const { at } = timeline[index];
  return !timeline
    .slice(index)
    .some((event) => event.type === 'undone' && standing.has(event) && compareMoments(event.since, at) < 0);
}

function addTo<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}
