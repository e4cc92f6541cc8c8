// Shares work between this thread and some workers, and stays synchronous.
//
// This thread runs tasks too, and never waits for a worker to start. If anything goes wrong it does the rest of the
// work alone, so an error is thrown just where one thread would have met it.
import { MessageChannel, Worker, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { runAlone, type RunWork, type Work } from '../tasks.js';
import { TaskClaims, type Delivery, type Request } from './task-claims.js';

/** How to share work. */
export interface PoolSettings {
  readonly workers: number;
  /** The bundle of `worker.ts`. */
  readonly script: URL | string;
  /** Workers join in once the tasks have taken this long. Listing them does not count, as every thread must do that. */
  readonly aloneMs?: number;
  /** A blocked thread gets no news of a worker's death, so a result that is this late is given up. */
  readonly patienceMs?: number;
}

/** Workers that are started when they are first needed. */
export class ThreadPool {
  private workers: Worker[] | undefined;

  constructor(private readonly settings: PoolSettings) {}

  readonly run: RunWork = (work) => this.resultsOf(work);

  /** Ends the workers. */
  close(): void {
    for (const worker of this.workers ?? []) void worker.terminate();
  }

  private *resultsOf<Input, Result>(work: Work<Input, Result>): Iterable<Result> {
    let given = 0;
    try {
      for (const result of this.share(work)) {
        yield result;
        given++;
      }
    } catch {
      yield* runAlone(work, given);
    }
  }

  private *share<Input, Result>(work: Work<Input, Result>): Iterable<Result> {
    const { aloneMs = 1000, patienceMs = 10_000 } = this.settings;
    const claims = new TaskClaims();
    const results = new Map<number, Result>();
    let ports: MessagePort[] | undefined;
    let [listed, given, givenAt, busyMs] = [0, 0, performance.now(), 0];

    function* readyResults(): Iterable<Result> {
      if (!results.has(given)) for (const port of ports ?? []) receive(port, results);
      for (; results.has(given); results.delete(given++)) {
        yield results.get(given)!;
        givenAt = performance.now();
      }
      if (performance.now() - givenAt > patienceMs) throw new Error('a worker does not answer');
    }

    try {
      for (const task of work.tasks()) {
        if (busyMs < aloneMs) {
          claims.claim(listed++);
          const startedAt = performance.now();
          const result = task();
          givenAt = performance.now();
          busyMs += givenAt - startedAt;
          given++;
          yield result;
        } else {
          ports ??= this.invite(work, claims);
          if (claims.claim(listed)) results.set(listed, task());
          listed++;
          yield* readyResults();
        }
      }
      while (given < listed) {
        claims.pause();
        yield* readyResults();
      }
    } finally {
      claims.close();
      for (const port of ports ?? []) port.close();
    }
  }

  /** Asks each worker to join in, and returns the ports at which their results arrive. */
  private invite<Input, Result>(work: Work<Input, Result>, claims: TaskClaims): MessagePort[] {
    const input = work.input();
    return this.startWorkers().map((worker) => {
      const { port1, port2: port } = new MessageChannel();
      const request: Request = { plan: work.plan.name, input, claims: claims.buffer, port };
      worker.postMessage(request, [port]);
      return port1;
    });
  }

  private startWorkers(): Worker[] {
    if (this.workers) return this.workers;
    this.workers = [];
    while (this.workers.length < this.settings.workers) {
      // A worker that cannot start claims no task, so its error does not matter.
      this.workers.push(new Worker(this.settings.script).on('error', () => undefined));
    }
    return this.workers;
  }
}

function receive<Result>(port: MessagePort, results: Map<number, Result>): void {
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) {
    const delivery = next.message as Delivery<Result>;
    if (delivery === 'failed') throw new Error('a worker has failed');
    for (const [index, result] of delivery) results.set(index, result);
  }
}
