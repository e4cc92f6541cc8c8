// How long `cpm verify` takes for a shipped patch, on one thread and on all cores.
import type { VerifyReport } from '../../src/lab/verify/report.js';
import { execute, timed, type Benchmark } from '../harness.js';
import { MeteredCpm } from '../memory.js';

const THREADS = { 'one thread': ['--jobs', '1'], 'all cores': [] };

export const verify: Benchmark = {
  name: 'verify',
  summary: 'cpm verify --patch pluperfect',
  async run({ folder, runs }) {
    const cpm = new MeteredCpm(folder);
    for (const [name, options] of Object.entries(THREADS)) {
      await cpm.report(name, runs, () => {
        const command = [...cpm.command, 'verify', '--json', '--patch', 'pluperfect', ...options];
        const [seconds, output] = timed(() => execute(command, folder));
        const { passed, verdict } = JSON.parse(output) as VerifyReport;
        if (!passed) throw new Error(verdict);
        return seconds;
      });
    }
  },
};
