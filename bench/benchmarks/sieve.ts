// Tight loops and short subroutines.
import { expectOutput } from '../harness.js';
import { installProgram, timeWorkload } from '../workload.js';

export const sieve = timeWorkload({
  name: 'sieve',
  summary: 'a sieve in assembly',
  prepare: (folder) => installProgram(folder, 'sieve', { rounds: 3000 }),
  commands: ['SIEVE.COM'],
  check: (who, output) => expectOutput(who, output, '076B'),
});
