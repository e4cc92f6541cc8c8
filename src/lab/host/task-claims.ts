// What the threads that share some work tell each other.
import type { MessagePort } from 'node:worker_threads';

const [NEXT_TASK, IS_CLOSED] = [0, 1];

/** Asks a worker to join in. It sends each `Delivery` to the port. */
export interface Request {
  readonly plan: string;
  readonly input: unknown;
  readonly claims: SharedArrayBuffer;
  readonly port: MessagePort;
}

/** Some results, each with the index of its task. */
export type Delivery<Result> = readonly (readonly [number, Result])[] | 'failed';

/** Sees to it that each task goes to one thread. */
export class TaskClaims {
  private readonly words: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT)) {
    this.words = new Int32Array(buffer);
  }

  /** Whether no more results are wanted. */
  get isClosed(): boolean {
    return Atomics.load(this.words, IS_CLOSED) !== 0;
  }

  /** Says whether this thread is the first to reach a task. Each thread must ask about every task, in order. */
  claim(index: number): boolean {
    return Atomics.compareExchange(this.words, NEXT_TASK, index, index + 1) === (index | 0);
  }

  close(): void {
    Atomics.store(this.words, IS_CLOSED, 1);
  }

  /** Blocks this thread for a millisecond. */
  pause(): void {
    Atomics.wait(this.words, IS_CLOSED, 0, 1);
  }
}
