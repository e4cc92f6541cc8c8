// What a crowded folder on drive A: adds to the start of a small program.
import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareInTurn, CPM, execute, expectOutput, timed, type Benchmark } from '../harness.js';
import { installProgram } from '../workload.js';

/** So short a run needs many repeats. */
const REPEATS = 7;
const MEGABYTE = 1 << 20;

const FOLDERS = [
  { name: 'nothing else', files: 0, size: 0 },
  { name: '1,000 files', files: 1000, size: 100 },
  { name: '10,000 files', files: 10_000, size: 100 },
  { name: '2 GB in 2,048 files', files: 2048, size: MEGABYTE },
  { name: '2 GB in one file', files: 1, size: 2048 * MEGABYTE },
];

export const crowdedFolder: Benchmark = {
  name: 'folder',
  summary: 'a program that prints one line, by what else is in its folder',
  run({ folder, runs }) {
    const measurements = FOLDERS.map(({ name, files, size }, number): [string, () => number] => {
      const path = join(folder, `folder${number}`);
      mkdirSync(path);
      installProgram(path, 'hello');
      for (let index = 0; index < files; index++) {
        writeFileSync(join(path, `f${index}.dat`), '');
        truncateSync(join(path, `f${index}.dat`), size);
      }
      const measure = (): number => {
        const [seconds, output] = timed(() => execute([...CPM, 'run', 'HELLO.COM'], path));
        expectOutput(name, output, 'Hello, world');
        return seconds;
      };
      return [name, measure];
    });
    compareInTurn(runs * REPEATS, measurements);
  },
};
