// `--jobs`: the threads on which `cpm hunt` and `cpm verify` work.
import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { InputError } from '../../errors.js';
import { ThreadPool } from '../../lab/host/thread-pool.js';
import { runAlone, type RunWork } from '../../lab/tasks.js';
import { valueOption, type OptionSpec } from '../options/specs.js';

/** Each thread must compile the same code and list the same tasks, so more than this gain little. */
const MOST_BY_DEFAULT = 8;
const MOST_JOBS = 64;
const LIMITS = '/proc/self/limits';

/** The option, in one of a command's groups. */
export function jobsOption(group: string): OptionSpec {
  return valueOption(group, `N: work on N threads (default: one for each core, up to ${MOST_BY_DEFAULT})`);
}

/** The number of threads that the option asks for. */
export function parseJobs(text: string | undefined): number {
  if (text === undefined) return Math.min(availableParallelism(), MOST_BY_DEFAULT);
  const jobs = Number(text);
  if (Number.isInteger(jobs) && jobs >= 1 && jobs <= MOST_JOBS) return jobs;
  throw new InputError(`--jobs takes a whole number from 1 to ${MOST_JOBS}, not "${text}"`);
}

/** Has so many threads, with this one, for as long as `use` takes. */
export function withThreads<Result>(jobs: number, use: (runWork: RunWork) => Result): Result {
  if (jobs === 1 || hasAddressLimit()) return use(runAlone);
  const pool = new ThreadPool({ workers: jobs - 1, script: new URL('worker.cjs', import.meta.url) });
  try {
    return use(pool.run);
  } finally {
    pool.close();
  }
}

/** V8 aborts the whole process if `ulimit -v` leaves no room for a worker. */
function hasAddressLimit(): boolean {
  return existsSync(LIMITS) && /^Max address space +\d/m.test(readFileSync(LIMITS, 'latin1'));
}
