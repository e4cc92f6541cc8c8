// Start-up time.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { installCommand, installNode, NODE_RELEASES } from '../../scripts/installations.js';
// prettier-ignore
import {
  bareStart, compareInTurn, CPM, execute, expectOutput, mediansInTurn, printRow, seconds, timed, times, type Benchmark,
  type Command,
} from '../harness.js';
import { installProgram } from '../workload.js';

/** So short a run needs many repeats. */
export const REPEATS = 10;

/** Returns a function that times one run of HELLO.COM. */
export function greeting(who: string, start: Command, folder: string): () => number {
  return () => {
    const [taken, output] = timed(() => execute([...start, 'HELLO.COM'], folder));
    expectOutput(who, output, 'Hello, world');
    return taken;
  };
}

export const hello: Benchmark = {
  name: 'hello',
  summary: 'a program that prints one line, against a Node that does nothing',
  run({ folder, runs, peers }) {
    installProgram(folder, 'hello');
    const contenders: [string, Command][] = [['cpm', [...CPM, 'run']], ...peers];
    compareInTurn(runs * REPEATS, [
      ['node -e 0', () => bareStart(folder)],
      ...contenders.map(([who, start]) => [who, greeting(who, start, folder)] as const),
    ]);
  },
};

export const nodes: Benchmark = {
  name: 'nodes',
  summary: 'the same from an installed tarball, after a first run, on each release of Node',
  run({ folder, runs }) {
    const cpm = installCommand(folder);
    const drive = join(folder, 'drive');
    mkdirSync(drive);
    installProgram(drive, 'hello');
    printRow('', 'node -e 0', 'cpm', 'ratio');
    for (const node of NODE_RELEASES.map(installNode)) {
      const greet = greeting(node, [node, cpm, 'run'], drive);
      greet();
      const [bare, ours] = mediansInTurn(runs * REPEATS, [() => bareStart(drive, node), greet]);
      printRow(execute([node, '--version'], drive).trim(), seconds(bare), seconds(ours), times(ours / bare));
    }
  },
};
