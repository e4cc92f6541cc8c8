// Work that several threads can share, with the same results as one thread gets.
//
// Each thread makes the same list of tasks for itself, runs those that it is first to reach, and skips the others.
// So only the plan's input and the tasks' results pass between threads, and both must be plain data.

/** One part of some work. It is run, if at all, before the next is listed, and no later task may depend on that. */
export type Task<Result> = () => Result;

/** A kind of work. `host/worker.ts` lists every plan. */
export interface Plan<Input, Result> {
  readonly name: string;
  readonly tasks: (input: Input) => Iterable<Task<Result>>;
}

/** Some work to do. */
export interface Work<Input, Result> {
  readonly plan: Plan<Input, Result>;
  /** What other threads give the plan. It is asked for only if they join in. */
  readonly input: () => Input;
  /** The same tasks for this thread, which may use what it already has. They may be asked for twice. */
  readonly tasks: () => Iterable<Task<Result>>;
}

/** Gives the tasks' results in order, for as long as the caller takes them. */
export type RunWork = <Input, Result>(work: Work<Input, Result>) => Iterable<Result>;

/** Runs each task on this thread, when its result is asked for. */
export function* runAlone<Input, Result>(work: Work<Input, Result>, skipped = 0): Iterable<Result> {
  let index = 0;
  for (const task of work.tasks()) if (index++ >= skipped) yield task();
}
