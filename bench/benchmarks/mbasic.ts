// Microsoft BASIC: a large interpreter, which asks the BIOS for a key before every statement.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectOutput, type Benchmark } from '../harness.js';
import { programPath, timeWorkload } from '../workload.js';

function basicSieve(name: string, rounds: number): Benchmark {
  return timeWorkload({
    name,
    summary: `a sieve in MBASIC, ${rounds} times over`,
    corpus: ['B/MBASIC.COM'],
    prepare(folder) {
      const source = readFileSync(programPath('sieve.bas'), 'latin1').replace('ROUNDS', String(rounds));
      writeFileSync(join(folder, 'SIEVE.BAS'), `${source.replace(/\r?\n/g, '\r\n')}\x1a`);
    },
    commands: ['MBASIC.COM SIEVE'],
    check: (who, output) => expectOutput(who, output, '1899 PRIMES'),
  });
}

export const mbasic = basicSieve('mbasic', 40);
/** About as long as translating takes to pay for itself. */
export const mbasicShort = basicSieve('mbasic-short', 5);
