// The TUI in a pseudo-terminal: how soon it answers a key, what waiting costs, and whether its memory grows.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { KEY, PseudoTerminal } from '../../test/support/pseudo-terminal.js';
import { CPM, median, printRow, type Benchmark } from '../harness.js';
import { installProgram } from '../workload.js';

const KEY_COUNT = 60;
/** About as fast as anyone types. */
const KEY_GAP_MS = 47;
const IDLE_SECONDS = 10;
const SIZES = [
  [80, 24],
  [200, 50],
];

/** `cpm` on a terminal, made to report its own processor time and memory on SIGUSR2. */
class MeteredTui extends PseudoTerminal {
  private readonly reading: string;

  constructor(folder: string, args: readonly string[], [columns, rows]: readonly number[]) {
    const [meter, reading] = [join(folder, '.meter.cjs'), join(folder, '.reading')];
    const figures = 'JSON.stringify({ ...process.cpuUsage(), rss: process.memoryUsage.rss() })';
    writeFileSync(
      meter,
      `process.on('SIGUSR2', () => require('fs').writeFileSync(${JSON.stringify(reading)}, ${figures}));`,
    );
    super([CPM[0], '--require', meter, ...CPM.slice(1), ...args], { cwd: folder, columns, rows });
    this.reading = reading;
  }

  /** Processor seconds so far, and resident megabytes. */
  async read(): Promise<{ seconds: number; megabytes: number }> {
    rmSync(this.reading, { force: true });
    this.process.kill('SIGUSR2');
    await setTimeout(500);
    const { user, system, rss } = JSON.parse(readFileSync(this.reading, 'utf8')) as Record<string, number>;
    return { seconds: (user + system) / 1e6, megabytes: rss / (1 << 20) };
  }

  /** Prints how long each key takes to have its effect on the screen. */
  async timeKeys(name: string, keyAndEffect: (index: number) => [string, string]): Promise<void> {
    const times = [];
    for (let index = 0; index < KEY_COUNT; index++) {
      await setTimeout(KEY_GAP_MS);
      const start = performance.now();
      await this.press(...keyAndEffect(index));
      times.push(performance.now() - start);
    }
    const slow = times.toSorted((a, b) => a - b)[Math.floor(KEY_COUNT * 0.95)];
    const figures = [`${median(times).toFixed(1)} ms median`, `${slow.toFixed(1)} ms 95%`];
    printRow(name, ...figures, `${Math.max(...times).toFixed(1)} ms worst`);
  }
}

async function using(
  tui: MeteredTui,
  ready: string,
  measure: (tui: MeteredTui) => Promise<void>,
): Promise<void> {
  try {
    await tui.shows(ready);
    await measure(tui);
  } finally {
    await tui.close();
  }
}

async function timeIdling(name: string, tui: MeteredTui): Promise<void> {
  const before = await tui.read();
  const start = performance.now();
  await setTimeout(IDLE_SECONDS * 1000);
  const { seconds } = await tui.read();
  const share = (seconds - before.seconds) / ((performance.now() - start) / 1000);
  printRow(name, `${(100 * share).toFixed(2)}% of a core`);
}

export const tui: Benchmark = {
  name: 'tui',
  summary: 'from a key to its effect on the screen, and the cost of waiting',
  async run({ folder }) {
    for (const size of SIZES) {
      const name = size.join('x');
      await using(new MeteredTui(folder, [], size), 'A>', (terminal) =>
        terminal.timeKeys(`echo, ${name}`, (index) => ['x', `A>${'x'.repeat(index + 1)}`]),
      );
      for (const [activity, prints] of [
        ['printing', 1],
        ['computing', 0],
      ] as const) {
        installProgram(folder, 'flood', { prints });
        await using(new MeteredTui(folder, ['run', 'FLOOD'], size), 'pluperfect off', (terminal) =>
          terminal.timeKeys(`F2 ${activity}, ${name}`, (index) => [
            KEY.f2,
            `pluperfect ${index % 2 ? 'off' : 'ON'}`,
          ]),
        );
      }
    }
    installProgram(folder, 'poll');
    await using(new MeteredTui(folder, [], SIZES[0]), 'A>', (terminal) =>
      timeIdling('at the prompt', terminal),
    );
    await using(new MeteredTui(folder, ['run', 'POLL'], SIZES[0]), 'polling', (terminal) =>
      timeIdling('in a polling loop', terminal),
    );
  },
};

export const tuiMemory: Benchmark = {
  name: 'tui-memory',
  summary: 'resident memory over ten minutes of output, at 200x50 with the Calls panel open',
  onlyByName: true,
  async run({ folder }) {
    installProgram(folder, 'flood', { prints: 1 });
    await using(new MeteredTui(folder, ['run', 'FLOOD'], SIZES[1]), 'lazy dog', async (terminal) => {
      await terminal.press(KEY.f5, 'print string');
      for (let minute = 1; minute <= 10; minute++) {
        await setTimeout(60_000);
        printRow(`after ${minute} min`, `${Math.round((await terminal.read()).megabytes)} MB`);
      }
      await terminal.press(KEY.f2, 'pluperfect ON');
    });
  },
};
