/** @module-tag slow */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cpm, cpmCommand, scratchFolder } from '../../support/command.js';
import { driSystemDisk } from '../../support/corpus.js';
import { comFile } from '../../support/guest.js';
import { ECHO_UNTIL_STOP, PRINT_THEN_POLL } from '../../support/programs.js';

const FILES = {
  'never.key': 'cpm-keys 1\nwait "NEVER"',
  'poll.com': comFile(PRINT_THEN_POLL),
  'echo.com': comFile(ECHO_UNTIL_STOP),
  'halt.com': comFile(' halt'),
};

function lab() {
  const cwd = scratchFolder(FILES);
  return { cwd, run: (line: string, input?: string) => cpm(line.split(' '), { cwd, input }) };
}

test('ab names the key and the call, and exits 1', () => {
  const { status, stdout } = lab().run('ab --type-ahead A poll');
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /A +BDOS 6 \(direct console I\/O\) FFh from 010Ch returns 00h\n +B +BDOS 6 .* returns 41h "A"/,
  );
  expect(stdout).toMatch(
    /Key A:\n +A +held .*missed by BDOS 6.*destroyed by a warm boot\n +B +held .*delivered by BDOS 6/,
  );
  expect(stdout).toMatch(/GO- +\* +GOA/);
});

test.each([
  ['ab --a stock --b stock --type-ahead A poll', '', 0],
  ['ab --a pluperfect --b peek,rubout --type-ahead A poll', '', 0],
  ['ab echo', 'piped keys.', 0],
  ['ab', 'copy poll.com new.com\ndir', 0],
  ['ab --b rubout', 'x\x7f\n', 1],
  ['ab', '', 2],
  ['hunt --moves A,print,jump', '', 2],
  ['hunt --moves input,print', '', 2],
  ['ab halt', '', 3],
  ['ab --max-cycles 1000 poll', '', 3],
  ['ab --max-output 0 poll', '', 2],
  ['ab --keys never.key poll', '', 3],
  ['hunt --keys never.key poll', '', 3],
  ['run --keys never.key poll', '', 3],
  ['hunt --out poll.com poll', '', 2],
  ['ab --b pluperfect,peek poll', '', 2],
  ['hunt --patch pluperfect poll', '', 0],
  ['hunt --patch peek --depth 4', '', 0],
  ['hunt --depth 3', '', 1],
  ['hunt halt', '', 3],
  ['hunt --depth 11', '', 2],
  ['hunt --depth 3 poll', '', 2],
])('cpm %s with input %j exits %i', (line, input, status) => {
  expect(lab().run(line, input).status).toBe(status);
});

test.skipIf(!driSystemDisk)('ab finds no difference between the two systems', () => {
  const { cwd } = lab();
  const { stdout } = cpm(['ab', '--json', '--system-b', driSystemDisk!, '--type-ahead', 'A', 'poll'], {
    cwd,
  });
  expect(JSON.parse(stdout)).toMatchObject({
    differences: [],
    b: { system: driSystemDisk, patches: [], console: 'GO-' },
  });
});

test("ab and hunt leave the user's files alone", () => {
  const { cwd, run } = lab();
  expect([
    run('ab copy poll.com new.com').status,
    run('hunt --budget 20 copy poll.com new.com').status,
  ]).toEqual([0, 0]);
  expect(readdirSync(cwd).sort()).toEqual(Object.keys(FILES).sort());
});

test('hunt saves a script that loses the key, and names the cures', () => {
  const { run } = lab();
  expect(run('hunt --out lost.keys poll')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Cured by: peek, pluperfect, portable.'),
  });
  expect(run('run --keys lost.keys poll').stdout).toBe('GO-');
  expect(run('run --keys lost.keys --patch pluperfect poll').stdout).toBe('GOA');
});

test.skipIf(process.platform === 'win32')(
  'the commands that hunt prints replay its findings as they stand',
  () => {
    const { cwd, run } = lab();
    const replay = (line: string) => {
      const command = /Replay it with: (.*)/.exec(run(line).stdout)![1];
      const script = `cpm() { "${process.execPath}" "${cpmCommand}" "$@"; }; ${command}`;
      return { command, stdout: spawnSync('sh', ['-c', script], { cwd, encoding: 'latin1' }).stdout };
    };
    expect(replay("hunt --budget 20 --patch rubout --mhz 2 poll it's")).toEqual({
      command: expect.stringContaining("cpm run --patch rubout --mhz 2 --keys /dev/stdin poll 'it'\\''s'"),
      stdout: 'GO-',
    });
    expect(replay('hunt --depth 3 --patch pluperfect').stdout).toMatch(
      /^Played 3 moves, pluperfect.*\n\nFault, inherited: BIOS input misses a key/,
    );
  },
);

test('demo says which scenes each patch cures', () => {
  const { status, stdout } = cpm(['demo']);
  const verdicts = stdout
    .trimEnd()
    .split('\n')
    .slice(-5)
    .map((line) => line.split(/ {2,}/).slice(1));
  expect([status, verdicts]).toEqual([
    0,
    [
      ['stock', 'pluperfect', 'peek'],
      ['has the bug', 'cured', 'cured'],
      ['has the bug', 'cured', 'cured'],
      ['has the bug', 'not cured', 'cured'],
      ['has the bug', 'not cured', 'cured'],
    ],
  ]);
});
