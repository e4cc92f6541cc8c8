// What `cpm ab` costs beside one plain run of the same job, and how its memory grows with the job's length.
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { corpusFile } from '../../test/support/corpus.js';
import {
  execute,
  expectOutput,
  findFile,
  mediansInTurn,
  printRow,
  seconds,
  timed,
  times,
  type Benchmark,
} from '../harness.js';
import { MeteredCpm } from '../memory.js';
import { installProgram, installSource } from '../workload.js';
import { LINE } from './print.js';

/** A job whose length can be chosen. */
interface Job {
  readonly name: string;
  readonly command: string;
  /** A file that it needs from the corpus. */
  readonly corpus?: string;
  readonly lengths: readonly [short: number, long: number];
  readonly unit: string;
  /** Readies the job in a folder, and gives a text that it leaves on the screen. */
  prepare(folder: string, length: number): string;
}

const JOBS: readonly Job[] = [
  {
    name: 'MBASIC',
    command: 'MBASIC LINES',
    corpus: 'B/MBASIC.COM',
    lengths: [25_000, 100_000],
    unit: 'lines',
    prepare(folder, lines) {
      installSource(join(folder, 'LINES.BAS'), 'lines.bas', (text) => text.replace('COUNT', `${lines}`));
      return `LINE ${lines}`;
    },
  },
  printingJob('function 9', 'print', [1024, 4096]),
  printingJob('function 2', 'letters', [512, 2048]),
  {
    name: 'copy',
    command: 'COPY.COM',
    lengths: [1000, 4000],
    unit: 'K',
    prepare(folder, kilobytes) {
      installProgram(folder, 'copy');
      writeFileSync(join(folder, 'FROM.DAT'), Buffer.alloc(kilobytes * 1024, LINE));
      return '';
    },
  },
];

function printingJob(name: string, program: string, lengths: Job['lengths']): Job {
  const prepare = (folder: string, blocks: number): string => {
    installProgram(folder, program, { blocks });
    return LINE.trimEnd();
  };
  return { name, command: `${program}.com`, lengths, unit: 'K', prepare };
}

export const ab: Benchmark = {
  name: 'ab',
  summary:
    'cpm run --patch pluperfect; cpm ab, which compares that with stock; their ratio; the peak memory of ab',
  run({ folder, runs }) {
    const cpm = new MeteredCpm(folder);
    for (const job of JOBS) {
      if (job.corpus) {
        const path = corpusFile(job.corpus);
        if (!path) {
          console.log(`  skipped: there is no ${basename(job.corpus)} in the folder that CPM_CORPUS names`);
          continue;
        }
        copyFileSync(path, join(folder, basename(job.corpus)));
      }
      for (const length of job.lengths) {
        const onScreen = job.prepare(folder, length);
        const measure = (start: string, verdict = ''): number => {
          const line = `${start} ${job.command}`;
          const [taken, output] = timed(() => execute([...cpm.command, ...line.split(' ')], folder));
          for (const expected of [onScreen, verdict]) expectOutput(line, output, expected);
          rmSync(findFile(folder, 'TO.DAT'), { force: true });
          return taken;
        };
        const [plain, compared] = mediansInTurn(runs, [
          () => measure('run --patch pluperfect'),
          () => measure('ab --b pluperfect', '\nNo difference.'),
        ]);
        const name = `${job.name}, ${length} ${job.unit}`;
        printRow(
          name,
          seconds(plain),
          seconds(compared),
          times(compared / plain),
          `${cpm.lastPeak()} MB peak`,
        );
      }
    }
  },
};
