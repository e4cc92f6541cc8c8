// A build as a makefile would run it: short processes, each with much code that runs only a little.
import { readFileSync, rmSync } from 'node:fs';
import { findFile } from '../harness.js';
import { timeWorkload } from '../workload.js';

let firstBuilt: Buffer | undefined;

export const aztec = timeWorkload({
  name: 'aztec',
  summary: 'compile, assemble and link a 17K C program with Aztec C',
  corpus: ['CC.COM', 'AS.COM', 'LN.COM', 'C.LIB', 'STDIO.H', 'LIBC.H', 'CTYPE.H', 'BE.C'].map(
    (file) => `C/${file}`,
  ),
  commands: ['CC.COM BE.C', 'AS.COM BE.ASM', 'LN.COM BE.O C.LIB'],
  check(who, output, folder) {
    const codeSize = /Code: (\w+)/.exec(output)?.[1];
    if (!codeSize) throw new Error(`${who} did not link the program: ${JSON.stringify(output)}`);
    const code = readFileSync(findFile(folder, 'BE.COM')).subarray(0, parseInt(codeSize, 16));
    if (!code.equals((firstBuilt ??= code))) {
      throw new Error(`${who} built different code from the first run`);
    }
    for (const file of ['BE.ASM', 'BE.O', 'BE.COM']) rmSync(findFile(folder, file));
  },
});
