import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseJobs } from '../../src/cli/host/threads.js';
import { cpm, cpmCommand, scratchFolder } from '../support/command.js';

/** Enough timings for the workers to be started. */
const HUNT = ['--text', 'ABC', '--patch', 'peek', '--budget', '8000', 'missing'];

test.each(['0', '1.5', '65'])('--jobs %s is refused', (jobs) => {
  expect(() => parseJobs(jobs)).toThrow(`--jobs takes a whole number from 1 to 64, not "${jobs}"`);
});

describe('--jobs', { tags: 'slow' }, () => {
  test.each([
    ['hunt', HUNT, 0],
    ['hunt', ['--json', ...HUNT], 0],
    ['verify', ['--json', '--patch', 'peek', '--effort', '0.5'], 0],
  ])('does not change the output or the page of %s %j', (command, words, status) => {
    // A page ends with the command that made it.
    const steady = (text: string) => text.replace(/"seconds": ?[\d.]+|[\d.]+ s\b|--jobs \d/g, '');
    const [one, ...others] = ['1', '2', '3'].map((jobs) => {
      const cwd = scratchFolder();
      const { status, stdout } = cpm([command, '--jobs', jobs, '--html', 'page.html', ...words], { cwd });
      return { status, texts: [stdout, readFileSync(join(cwd, 'page.html'), 'utf8')].map(steady) };
    });
    expect([one.status, ...others]).toEqual([status, one, one]);
  });

  test.runIf(process.platform === 'linux').each([2_000_000, 30_000_000])(
    'works under ulimit -v %i',
    (limit) => {
      const words = [process.execPath, cpmCommand, 'hunt', '--jobs', '16', ...HUNT];
      const { status, stdout } = spawnSync('sh', ['-c', `ulimit -v ${limit}; exec "$@"`, 'sh', ...words], {
        cwd: scratchFolder(),
        encoding: 'utf8',
      });
      expect([status, stdout]).toEqual([0, expect.stringContaining('Tried 8,000 timings')]);
    },
  );

  test.skipIf(process.platform === 'win32')('^C ends a command whose workers are busy', async () => {
    const words = [
      'hunt',
      '--jobs',
      '3',
      '--text',
      'ABCDEF',
      '--patch',
      'peek',
      '--budget',
      '100s',
      'missing',
    ];
    const child = spawn(process.execPath, [cpmCommand, ...words], { cwd: scratchFolder() });
    // The first line of progress.
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
  });
});
