// Code that never stays the same for long.
import { hexWord } from '../../src/hex.js';
import { expectOutput } from '../harness.js';
import { installProgram, timeWorkload } from '../workload.js';

const [rounds, calls] = [60_001, 201];

export const rewrite = timeWorkload({
  name: 'rewrite',
  summary: 'a program that keeps rewriting its hottest routine',
  prepare: (folder) => installProgram(folder, 'rewrite', { rounds, calls }),
  commands: ['REWRITE.COM'],
  check: (who, output) => expectOutput(who, output, hexWord((rounds * calls * 64) & 0xffff)),
});
