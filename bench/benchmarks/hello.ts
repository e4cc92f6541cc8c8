// Start-up time.
import {
  compareInTurn,
  CPM,
  execute,
  expectOutput,
  timed,
  type Benchmark,
  type Command,
} from '../harness.js';
import { installProgram } from '../workload.js';

/** So short a run needs many repeats. */
const REPEATS = 10;

export const hello: Benchmark = {
  name: 'hello',
  summary: 'a program that prints one line, against a Node that does nothing',
  run({ folder, runs, peers }) {
    installProgram(folder, 'hello');
    const greet = (who: string, start: Command): [string, () => number] => [
      who,
      () => {
        const [seconds, output] = timed(() => execute([...start, 'HELLO.COM'], folder));
        expectOutput(who, output, 'Hello, world');
        return seconds;
      },
    ];
    compareInTurn(runs * REPEATS, [
      ['node -e 0', () => timed(() => execute([process.execPath, '-e', '0'], folder))[0]],
      greet('translator', [...CPM, 'run']),
      greet('interpreter', [...CPM, 'run', '--cpu', 'interpreter']),
      ...Array.from(peers, ([who, start]) => greet(who, start)),
    ]);
  },
};
