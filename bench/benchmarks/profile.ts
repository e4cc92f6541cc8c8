// What `--profile` costs beside a run in the interpreter, and whether its memory grows with the run's length.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { corpusFile } from '../../test/support/corpus.js';
import { execute, mediansInTurn, printRow, seconds, timed, times, type Benchmark } from '../harness.js';
import { MeteredCpm } from '../memory.js';
import { installProgram, installSource } from '../workload.js';

const FILE = 'run.cpuprofile';

export const profile: Benchmark = {
  name: 'profile',
  summary: 'cpm run --cpu interpreter; cpm run --profile; their ratio; the peak memory of the profiled run',
  run({ folder, runs }) {
    const cpm = new MeteredCpm(folder);
    const compare = (name: string, command: string): void => {
      let tstates = 0;
      const measure = (options: string) => (): number => {
        const words = `run --json ${options} ${command}`.split(' ');
        const [taken, output] = timed(() => execute([...cpm.command, ...words], folder));
        tstates = JSON.parse(output).tstates;
        return taken;
      };
      const [plain, profiled] = mediansInTurn(runs, [
        measure('--cpu interpreter'),
        measure(`--profile ${FILE}`),
      ]);
      const { startTime, endTime } = JSON.parse(readFileSync(join(folder, FILE), 'utf8'));
      if (endTime - startTime !== tstates) {
        throw new Error(`the profile of ${name} has another total than its run`);
      }
      printRow(name, seconds(plain), seconds(profiled), times(profiled / plain), `${cpm.lastPeak()} MB peak`);
    };

    const mbasic = corpusFile('B/MBASIC.COM');
    if (mbasic) {
      copyFileSync(mbasic, join(folder, 'MBASIC.COM'));
      installSource(join(folder, 'SIEVE.BAS'), 'sieve.bas', (text) => text.replace('ROUNDS', '3'));
      compare('a sieve in MBASIC', 'MBASIC SIEVE');
    } else console.log('  skipped: there is no MBASIC.COM in the folder that CPM_CORPUS names');
    installProgram(folder, 'letters', { blocks: 256 });
    compare('printing 256K', 'LETTERS');
    for (const rounds of [100, 1000]) {
      installProgram(folder, 'calls', { rounds });
      compare(`${rounds} x 65,536 calls`, 'CALLS');
    }
  },
};
