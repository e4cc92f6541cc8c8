// Start-up time of the Z-System, which is linked at each start, against the built-in system.
import { dirname } from 'node:path';
import { corpusFile } from '../../test/support/corpus.js';
import { compareInTurn, CPM, execute, type Benchmark } from '../harness.js';
import { installProgram } from '../workload.js';
import { greeting, REPEATS } from './hello.js';

export const z: Benchmark = {
  name: 'z',
  summary: 'a program that prints one line under the Z-System, against the built-in system',
  run({ folder, runs }) {
    const library = corpusFile('d_nzcom/u0/NZCOM.LBR');
    if (!library) return console.log('  skipped: there is no NZCOM.LBR in the folder that CPM_CORPUS names');
    execute([...CPM, 'system', 'fetch', 'z', '--from', dirname(library)], folder);
    installProgram(folder, 'hello');
    const choices = { builtin: [], ZSDOS: ['--system', 'z'], ZRDOS: ['--system', 'z', '--bdos', 'zrdos'] };
    compareInTurn(
      runs * REPEATS,
      Object.entries(choices).map(
        ([who, options]) => [who, greeting(who, [...CPM, 'run', ...options], folder)] as const,
      ),
    );
  },
};
