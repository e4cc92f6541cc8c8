// The work that an exploration has yet to do, cheapest first.

/** Each task keeps a snapshot alive. */
const TASK_LIMIT = 1000;
/** A run of so many T-states doubles the cost of the next in its task. */
const SLOW_RUN = 1_000_000;

/** Runs to make from one resume point, in order. */
export interface Task {
  readonly runs: Iterator<{ readonly tstates: number }, void>;
  /** What the next one costs, given how many have been made. */
  readonly cost: (made: number) => number;
  /** These get at least every other turn, so that no flood of cheap guesses can hold them up. */
  readonly isPromising: boolean;
}

interface Progress extends Task {
  made: number;
  slowness: number;
}

/** Holds tasks, and gives them their turns. */
export class Agenda {
  private tasks: Progress[] = [];
  private turns = 0;

  get isEmpty(): boolean {
    return this.tasks.length === 0;
  }

  /** Adds a task. When there are too many, the dearest are given up. */
  add(task: Task): void {
    if (this.tasks.push({ ...task, made: 0, slowness: 1 }) <= TASK_LIMIT) return;
    const rank = (a: Progress, b: Progress): number =>
      Number(b.isPromising) - Number(a.isPromising) || costOf(a) - costOf(b);
    this.tasks = this.tasks.sort(rank).slice(0, 0.9 * TASK_LIMIT);
  }

  /** Makes one run. */
  advance(): void {
    const promising = ++this.turns % 2 === 0 ? this.tasks.filter(({ isPromising }) => isPromising) : [];
    const task = (promising.length > 0 ? promising : this.tasks).reduce((one, other) =>
      costOf(other) < costOf(one) ? other : one,
    );
    const { value: run } = task.runs.next();
    task.made++;
    if (run) task.slowness = 1 + run.tstates / SLOW_RUN;
    else this.tasks = this.tasks.filter((other) => other !== task);
  }
}

function costOf({ cost, made, slowness }: Progress): number {
  return cost(made) * slowness;
}
