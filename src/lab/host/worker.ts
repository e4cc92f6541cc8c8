// A worker of the thread pool. The build bundles it by itself, as dist/worker.cjs.
import { parentPort } from 'node:worker_threads';
import { TIMINGS } from '../hunt/timing-tasks.js';
import type { Plan } from '../tasks.js';
import { DRAFTS } from '../verify/compare/drafts.js';
import { TaskClaims, type Delivery, type Request } from './task-claims.js';

const PLANS: readonly Plan<never, unknown>[] = [TIMINGS, DRAFTS];
/** A message costs as much as a short task, so results are gathered for this long. */
const BATCH_MS = 4;

function join({ plan, input, claims: buffer, port }: Request): void {
  const claims = new TaskClaims(buffer);
  const deliver = (delivery: Delivery<unknown>): void => port.postMessage(delivery);
  const batch: [number, unknown][] = [];
  let [index, sentAt] = [0, performance.now()];
  try {
    for (const task of PLANS.find(({ name }) => name === plan)!.tasks(input as never)) {
      if (claims.isClosed) break;
      if (claims.claim(index)) batch.push([index, task()]);
      index++;
      if (batch.length === 0 || performance.now() - sentAt < BATCH_MS) continue;
      deliver(batch.splice(0));
      sentAt = performance.now();
    }
    deliver(batch);
  } catch {
    deliver('failed');
  }
}

parentPort!.on('message', join);
