import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ThreadPool } from '../../src/lab/host/thread-pool.js';
import { scratchFolder } from '../support/command.js';
import { eagerPool } from '../support/threads.js';

const NUMBERS = Array.from({ length: 100 }, (_, index) => index);

const counting = (task = (number: number) => number) => ({
  plan: { name: 'counting', tasks: () => [] },
  input: () => null,
  tasks: () => NUMBERS.map((number) => () => task(number)),
});

/** A worker that claims the next task, and then does this with its `index`. */
function workerThat(code: string) {
  const source = `require('node:worker_threads').parentPort.on('message', ({ claims, port }) => {
    const index = Atomics.add(new Int32Array(claims), 0, 1);
    ${code}
  });`;
  return join(scratchFolder({ 'worker.cjs': source }), 'worker.cjs');
}

test("a worker's result takes its place in the order, however late it comes", () => {
  const script = workerThat('setTimeout(() => port.postMessage([[index, -index]]), 300)');
  const { runWork, seen } = eagerPool({ workers: 1, script });
  const results = [...runWork(counting())];
  expect(results.map(Math.abs)).toEqual(NUMBERS);
  expect([results.filter((result) => result < 0).length, seen.restarts]).toEqual([1, 0]);
});

test.each([
  ['fails', "port.postMessage('failed')", undefined],
  ['dies', 'process.exit()', 600],
])('when a worker %s, this thread does the rest', (_, code, patienceMs) => {
  const { runWork, seen } = eagerPool({ workers: 1, script: workerThat(code), patienceMs });
  expect([[...runWork(counting())], seen.restarts]).toEqual([NUMBERS, 1]);
});

test('a worker that cannot start is not waited for', () => {
  const pool = new ThreadPool({ workers: 1, script: join(scratchFolder(), 'absent.cjs'), aloneMs: 0 });
  expect([...pool.run(counting())]).toEqual(NUMBERS);
  pool.close();
});

test('short work prepares nothing for workers', () => {
  const pool = new ThreadPool({ workers: 1, script: 'absent.cjs', aloneMs: 60_000 });
  let isAsked = false;
  expect([...pool.run({ ...counting(), input: () => ((isAsked = true), null) })]).toEqual(NUMBERS);
  expect(isAsked).toBe(false);
});

test("a task's error comes after the results before it", () => {
  const pool = new ThreadPool({ workers: 0, script: 'absent.cjs' });
  const results: number[] = [];
  const failing = counting((number) => {
    if (number === 3) throw new Error('three');
    return number;
  });
  expect(() => {
    for (const result of pool.run(failing)) results.push(result);
  }).toThrow('three');
  expect(results).toEqual([0, 1, 2]);
});
