// Which timings fail, by the point at which their first keys were pressed.
import { isWorse, type Fault } from './timing.js';

const ROW_LIMIT = 500;

/** One point, or several neighbours that have been folded together. */
export interface MapRow {
  /** The first of them, such as "poll 12, BDOS 2 (console output) from 0123h", and its T-state. */
  readonly point: string;
  readonly tstate: number;
  readonly points: number;
  /** The timings that began here, and how many of them had a fault. */
  readonly tried: number;
  readonly faulty: number;
  /** The worst fault among those that were followed to their end. */
  readonly worst: Fault | null;
}

/** Gathers the rows. */
export class TimingMap {
  private readonly byTstate = new Map<number, { -readonly [Field in keyof MapRow]: MapRow[Field] }>();

  /** Counts a timing that began at a point. */
  add(
    { point, tstate }: Pick<MapRow, 'point' | 'tstate'>,
    isFaulty: boolean,
    fault: Fault | undefined,
  ): void {
    const row = this.byTstate.get(tstate) ?? { point, tstate, points: 1, tried: 0, faulty: 0, worst: null };
    this.byTstate.set(tstate, row);
    row.tried++;
    if (isFaulty) row.faulty++;
    if (fault && isWorse(fault, row.worst ?? undefined)) row.worst = fault;
  }

  /** In the order of time, and no more than the limit. */
  rows(): MapRow[] {
    const rows = [...this.byTstate.values()].sort((a, b) => a.tstate - b.tstate);
    const size = Math.max(1, Math.ceil(rows.length / ROW_LIMIT));
    return Array.from({ length: Math.ceil(rows.length / size) }, (_, index) =>
      rows.slice(index * size, (index + 1) * size).reduce(mergeRows),
    );
  }
}

/** Two neighbours as one row. */
export function mergeRows(first: MapRow, next: MapRow): MapRow {
  return {
    ...first,
    points: first.points + next.points,
    tried: first.tried + next.tried,
    faulty: first.faulty + next.faulty,
    worst: isWorse(next.worst ?? undefined, first.worst ?? undefined) ? next.worst : first.worst,
  };
}
