// `cpm FILE`, and what `cpm run` says of a file that is no program.
import { describe, expect, onTestFinished, test } from 'vitest';
import { rawImage } from '../../disk/container/builders.js';
import { arcFile, zipFile } from '../../disk/packing/archivers.js';
import { open, print, program, showRecord } from '../../promises/steps.js';
import { cpm, cpmCommand, ownDataFolder, scratchFolder } from '../../support/command.js';
import { everySystem } from '../../support/every-system.js';
import { comFile } from '../../support/guest.js';
import { PseudoTerminal } from '../../support/pseudo-terminal.js';

const GAME = { 'GAME.COM': program(open('GAME.DAT'), showRecord), 'GAME.DAT': Buffer.from('its data$') };
const STAR = comFile(" ld e,'*'\n ld c,2\n jp bdos");
const FILES = {
  'game.zip': zipFile(GAME),
  'game.dsk': rawImage('ibm-3740', GAME),
  'nameless.bin': rawImage('ibm-3740', GAME),
  'nested.zip': zipFile({ 'INNER.ARC': arcFile(GAME) }),
  'games/GAME.COM': GAME['GAME.COM'],
  'games/GAME.DAT': GAME['GAME.DAT'],
  'games/hello.asm': ' ret\r\n',
  'undo/x': '',
  'patches/x': '',
  'say.com': program(print('said')),
  'job.sub': 'say\r\n',
  'notes.txt': 'some notes\r\n',
  'old.pma': '\0\0-pm2-',
  'star.obj': STAR,
  'star.v2': STAR,
  // As in an archive that unpacks itself, the first header begins with the address of a jump: 021Ah.
  'self.ark': Buffer.concat([Buffer.of(0xc3), arcFile({ A: STAR }, 2)], 0x11a + STAR.length).fill(
    STAR,
    0x11a,
  ),
};
const run = (line: string, input = '', cwd = scratchFolder(FILES)) =>
  cpm(line.split(' '), { cwd, input, env: ownDataFolder() });

describe.each(everySystem)('on $name', ({ isMissing, args }) => {
  test.skipIf(isMissing)('an archive is listed, and its prompt takes a command', () => {
    const { status, stdout } = cpm(['game.zip', ...args], { cwd: scratchFolder(FILES), input: 'game\n' });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/GAME[ .]+DAT.*its data/is)]);
  });
});

test.each([
  ['--format A=ibm-3740 game.dsk --read-only A', /A: GAME +COM : GAME +DAT\s+A>$/],
  ['games', /GAME +DAT/],
  ['games/game.com --mhz 50', /^its data$/],
  ['game.zip game', /^its data$/],
  ['undo --list', /^No |^Nothing/i],
  ['run star.obj', /^\*$/],
  ['run star.v2', /^\*$/],
  ['self.ark', /A: A\s/],
  ['run self.ark', /^\*$/],
])('cpm %s', (line, output) => {
  expect(run(line)).toEqual({ status: 0, stdout: expect.stringMatching(output), stderr: '' });
});

test.each([
  ['gone.zip', /cannot open gone.zip: no such file/],
  ['patches list', /did you mean patch\?/],
  ['game.zip --drive A=games', /game.zip is opened as A:/],
  ['run old.pma', /does not read a PMA archive/],
  ['ab games/hello.asm', /use: cpm run --drive A=games asm hello$/m],
  ['hunt nameless.bin', /to open it: cpm nameless.bin$/m],
])('cpm %s is refused', (line, message) => {
  expect(run(line)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test.each([
  ['run job.sub', 2, 'said'],
  ['run job', 2, 'said'],
  ['run game.zip', 2, 'GAME     DAT'],
  ['run --drive B=game.zip dir b:', 2, 'GAME     DAT'],
  ['notes.txt', 2, 'some notes'],
  ['nested.zip', 0, 'GAME     DAT'],
])('the command that cpm %s gives does work', (line, status, output) => {
  const cwd = scratchFolder(FILES);
  const first = run(line, '', cwd);
  expect(first.status).toBe(status);
  const [, input, commands] = /: (?:echo (.*) \| )?(cpm.*)\n$/.exec(first.stderr)!;
  const results = commands
    .split(' && ')
    .map((command) => cpm(command.split(' ').slice(1), { cwd, input, env: ownDataFolder() }));
  expect(results.at(-1)).toMatchObject({ status: 0, stdout: expect.stringContaining(output) });
});

test.each([
  [[], 'speed: 4 MHz'],
  [['--mhz', '9'], 'speed: 9 MHz'],
  [['--no-tui'], 'running at 4 MHz'],
])('on a terminal, cpm FILE %j shows "%s"', async (options, speed) => {
  const terminal = new PseudoTerminal([process.execPath, cpmCommand, 'games', ...options], {
    cwd: scratchFolder(FILES),
  });
  onTestFinished(() => terminal.close());
  await terminal.shows(/GAME +DAT/);
  await terminal.shows(speed);
});
