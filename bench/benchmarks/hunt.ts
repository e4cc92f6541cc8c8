// How many key timings `cpm hunt` tries in a second on the demo program, and in how much memory.
import type { HuntReport } from '../../src/lab/hunt/hunt.js';
import { execute, median, printRow, timed, type Benchmark } from '../harness.js';
import { MeteredCpm } from '../memory.js';

const TIMINGS = 20_000;

/**
 * Neither has a fault to cut a timing short. Under pluperfect, most timings lead to the same state as the one before
 * and need not be run. Under peek the BDOS keeps looking at the keyboard, so they must be.
 */
const HUNTS = {
  pluperfect: ['--patch', 'pluperfect'],
  peek: ['--patch', 'peek', '--text', 'ABC'],
};

export const hunt: Benchmark = {
  name: 'hunt',
  summary: `cpm hunt on P:MISSING, for ${TIMINGS} timings`,
  async run({ folder, runs }) {
    const cpm = new MeteredCpm(folder);
    for (const [name, options] of Object.entries(HUNTS)) {
      const command = [...cpm.command, 'hunt', '--json', ...options, '--budget', `${TIMINGS}`, 'MISSING'];
      const rates: number[] = [];
      await cpm.report(name, runs, () => {
        const [seconds, output] = timed(() => execute(command, folder));
        const { timings } = (JSON.parse(output) as HuntReport).coverage;
        if (timings !== TIMINGS) throw new Error(`hunt tried ${timings} timings`);
        rates.push(timings / seconds);
        return seconds;
      });
      printRow('timings a second', median(rates).toFixed(0));
    }
  },
};
