// A thread pool whose workers are sure to get tasks, however short the work is.
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ThreadPool, type PoolSettings } from '../../src/lab/host/thread-pool.js';
import type { RunWork } from '../../src/lab/tasks.js';
import { projectRoot } from './command.js';

/** This thread dawdles until a worker has taken a task. `seen` counts such tasks, and the times it started again. */
export function eagerPool(settings: Partial<PoolSettings> = {}) {
  const pool = new ThreadPool({
    workers: 2,
    script: join(projectRoot, 'dist/worker.cjs'),
    aloneMs: 0,
    ...settings,
  });
  onTestFinished(() => pool.close());
  const seen = { taken: 0, restarts: 0 };
  const runWork: RunWork = (work) => {
    let isRestart = false;
    return pool.run({
      ...work,
      *tasks() {
        const isShared = !isRestart;
        if (isRestart) seen.restarts++;
        isRestart = true;
        for (const task of work.tasks()) {
          let hasRun = false;
          yield () => ((hasRun = true), task());
          if (isShared && !hasRun) seen.taken++;
          if (isShared && seen.taken === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 250);
        }
      },
    });
  };
  return { runWork, seen };
}
