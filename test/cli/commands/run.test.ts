import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { KeyDecoder } from '../../../src/cli/host/piped-input.js';
import { cpm, cpmCommand, scratchFolder } from '../../support/command.js';
import { comFile } from '../../support/guest.js';
import { ECHO_UNTIL_STOP, PRINT_THEN_POLL } from '../../support/programs.js';
import { savedVariants } from '../../support/variants.js';

const PRINT_TAIL = comFile(" ld hl,(80h)\n ld h,0\n ld de,81h\n add hl,de\n ld (hl),'$'\n ld c,9\n jp bdos");
const FILES = {
  'Tail.Com': PRINT_TAIL,
  tail: 'a native program of the same name',
  'sub/deep.com': PRINT_TAIL,
  'poll.com': comFile(PRINT_THEN_POLL),
  'echo.com': comFile(ECHO_UNTIL_STOP),
  'halt.com': comFile(' nop\n halt'),
  'loop.com': comFile('again: jr again'),
  'select.com': comFile(' ld c,14\n ld e,5\n jp bdos'),
  'list.com': comFile(" ld c,5\n ld e,'L'\n jp bdos"),
  'chatter.com': comFile("again: ld c,2\n ld e,'x'\n call bdos\n jr again"),
  'huge.com': new Uint8Array(60_000),
  'empty.com': '',
  'notes.txt': 'no system here',
};

test.each(['tail', 'TAIL.COM', 'a:tail', './tail.com', 'sub/DEEP', 'B:deep'])(
  'PROG may be given as %s',
  (prog) => {
    const result = cpm(['run', '--drive', 'B=sub', prog, 'a.b', '--json', '/s'], {
      cwd: scratchFolder(FILES),
    });
    expect(result).toEqual({ status: 0, stdout: ' A.B --JSON /S', stderr: '' });
  },
);

test.each([
  ['run nothing', 2, /nothing: no such program/],
  ['run sub/nothing.com', 2, /sub\/nothing.com: no such program/],
  ['run huge', 2, /huge.com: too large for the TPA: it is 60000 bytes, and 58112 fit/],
  ['run empty', 2, /empty.com: the file is empty/],
  [`run tail ${'x'.repeat(130)}`, 2, /room for 126/],
  ['--system notes.txt', 2, /notes.txt: no CP\/M 2.2 in it/],
  ['--system gone.dsk', 2, /gone.dsk: no such file/],
  ['--patch nonsense', 2, /nonsense: no such patch or file; the shipped ones are/],
  ['--drive Q=.', 2, /write it as B=PATH/],
  ['--read-only B', 2, /B: is not mounted/],
  ['--mhz fast', 2, /--mhz takes a number above 0/],
  ['--type-ahead \\q', 2, /--type-ahead: "\\q" is not an escape/],
  ['--keys notes.txt', 2, /notes.txt:1: not a key script/],
  ['run --printer sub list', 2, /cannot write the printer file sub: it is a folder/],
  ['run --trace poll.com poll', 2, /--trace poll.com: this run uses that file already/],
  ['--reader notes.txt --punch ./notes.txt', 2, /--punch .\/notes.txt: this run uses/],
  ['--flow xon-xoff', 2, /--flow needs --serial/],
  ['rnu tail', 2, /unknown command rnu; did you mean run\?/],
  ['run --pach x tail', 2, /unknown option --pach; did you mean --patch\?/],
  ['patch lst', 2, /did you mean list\?/],
  ['run halt', 3, /halt.com: HALT at 0101h/],
  ['run --max-cycles 5e6 loop', 3, /loop.com: still running after 5000000 T-states/],
  ['run select', 3, /select.com: BDOS error: F: is not mounted/],
  ['run echo', 3, /echo.com: waits for a key, but the input has ended/],
])('cpm %s exits %i with one line', (line, status, message) => {
  const result = cpm(line.split(' '), { cwd: scratchFolder(FILES) });
  expect(result.stderr).toMatch(message);
  expect([result.status, result.stderr.split('\n').length]).toEqual([status, 2]);
});

test.each([
  ['--patch', 256 << 10, 'a patch'],
  ['--keys', 8 << 20, 'a key script'],
  ['--reader', 64 << 20, 'the reader'],
])('a file for %s of more than %i bytes is refused', (option, limit, kind) => {
  const cwd = scratchFolder({ large: '' });
  truncateSync(join(cwd, 'large'), limit + 1);
  expect(cpm([option, 'large'], { cwd })).toMatchObject({
    status: 2,
    stderr: `cpm: large: too large for ${kind}; the limit is ${limit} bytes\n`,
  });
});

test('a --system of more than 16 MB can only be a card, and is refused if it is none', () => {
  const cwd = scratchFolder({ large: '' });
  truncateSync(join(cwd, 'large'), (16 << 20) + 1);
  expect(cpm(['--system', 'large'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^cpm: large: not a CP\/M disk.*\n$/),
  });
});

test('the missing character, on and off', () => {
  const cwd = scratchFolder(FILES);
  const lose = (...options: string[]) =>
    cpm(['run', ...options, '--type-ahead', 'A', 'poll'], { cwd }).stdout;
  expect([lose(), lose('--patch', 'pluperfect'), lose('--cpu', 'z80js', '--patch', 'peek')]).toEqual([
    'GO-',
    'GOA',
    'GOA',
  ]);
});

test('the prompt takes commands from a pipe, and ends with its input or at EXIT', () => {
  const cwd = scratchFolder(FILES);
  expect(cpm([], { cwd, input: 'tail one\n' })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/ ONE\r\nA>$/),
  });
  expect(cpm([], { cwd, input: 'exit\nhalt\n' })).toMatchObject({ status: 0, stderr: '' });
});

test('--json describes the end', () => {
  const { stdout, status } = cpm(['run', '--json', '--type-ahead', 'A', 'poll'], {
    cwd: scratchFolder(FILES),
  });
  expect([status, JSON.parse(stdout)]).toEqual([
    0,
    {
      exitStatus: 0,
      end: 'warm-boot',
      message: 'ended with a warm boot',
      returnCode: null,
      system: 'builtin',
      patches: [],
      tstates: expect.any(Number),
      console: 'GO-',
      lookahead: 65,
    },
  ]);
});

test('--printer gets LIST, and a run that is refused leaves the file alone', () => {
  const cwd = scratchFolder(FILES);
  cpm(['run', '--printer', 'out.prn', 'list'], { cwd });
  cpm(['run', '--printer', 'out.prn', 'nothing'], { cwd });
  cpm(['run', '--printer', 'out.prn', '--punch', 'no/where', 'list'], { cwd });
  expect(readFileSync(join(cwd, 'out.prn'), 'latin1')).toBe('L');
});

test.skipIf(!existsSync('/dev/full'))('a printer file on a full disk is an error', () => {
  expect(cpm(['run', '--printer', '/dev/full', 'list'], { cwd: scratchFolder(FILES) })).toMatchObject({
    status: 2,
    stderr: 'cpm: cannot write the printer file /dev/full: the host disk is full\n',
  });
});

test('--record writes what --keys replays to the T-state', () => {
  const cwd = scratchFolder(FILES);
  const live = cpm(['--json', '--type-ahead', 'ec', '--record', 'run.key'], {
    cwd,
    input: 'ho\nab.\ndir\n',
  });
  expect(JSON.parse(live.stdout).console).toMatch(/A>echo\r+\nab\./);
  expect(cpm(['--json', '--keys', 'run.key'], { cwd })).toEqual(live);
});

test("the run's own files are not on the drive, and the guest cannot replace them", () => {
  const cwd = scratchFolder({ 'A.KEY': 'cpm-keys 1' });
  const { stdout } = cpm(['--keys', 'A.KEY', '--trace', 'a.log'], { cwd, input: 'dir\nsave 1 a.key\n' });
  expect([stdout.includes('NO FILE'), readFileSync(join(cwd, 'A.KEY'), 'utf8')]).toEqual([
    true,
    'cpm-keys 1',
  ]);
});

test('a mounted image cannot be erased through its folder', () => {
  const cwd = scratchFolder();
  cpm(['disk', 'new', 'b.dsk'], { cwd });
  expect(cpm(['--drive', 'B=b.dsk'], { cwd, input: 'era *.*\ny\n' }).status).toBe(0);
  expect(existsSync(join(cwd, 'b.dsk'))).toBe(true);
});

test('a run does not go on into a batch that an earlier one left', () => {
  const cwd = scratchFolder({ 'e.sub': 'dir c:\nera v.txt\n', 'v.txt': 'v' });
  expect(cpm(['run', 'submit', 'e'], { cwd }).status).toBe(3);
  expect(cpm(['run', 'copy', 'v.txt', 'w.txt'], { cwd }).status).toBe(0);
  expect(existsSync(join(cwd, 'v.txt'))).toBe(true);
});

test('the last command in a pipe needs no line end', () => {
  expect(cpm([], { cwd: scratchFolder(FILES), input: 'tail one' }).stdout).toMatch(/ ONE\r\nA>$/);
});

test.skipIf(!existsSync('/dev/full')).each(['patch list', 'run --json missing', 'run missing'])(
  'cpm %s fails if its output cannot be written',
  (line) => {
    const full = openSync('/dev/full', 'w');
    const { status, stderr } = spawnSync(process.execPath, [cpmCommand, ...line.split(' ')], {
      cwd: scratchFolder(),
      stdio: ['ignore', full, 'pipe'],
    });
    closeSync(full);
    expect([status, String(stderr)]).toEqual([
      2,
      'cpm: cannot write to standard output: the host disk is full\n',
    ]);
  },
);

test('--trace writes calls and keys as JSON Lines', () => {
  const cwd = scratchFolder(FILES);
  cpm(
    [
      '--trace',
      'out.jsonl',
      '--keys',
      join(scratchFolder({ k: 'cpm-keys 1\ntype "poll\\r"\nwait "G"\npress "A"' }), 'k'),
    ],
    { cwd },
  );
  const records = readFileSync(join(cwd, 'out.jsonl'), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(records[0]).toMatchObject({ type: 'trace', version: 1, system: 'builtin' });
  const first = (name: string) => records.find((record) => record.name === name);
  expect(first('open file')).toMatchObject({
    layer: 'bdos',
    number: 15,
    origin: 'ccp',
    fcb: { name: 'POLL.COM' },
  });
  expect(first('direct console I/O')).toMatchObject({
    caller: 0x10c,
    registers: { de: expect.any(Number) },
    result: 0,
  });
  expect(first('read console buffer').text).toBe('poll');
  expect(records.filter(({ key }) => key === 'A').map(({ fate }) => fate)).toEqual([
    'typed',
    'read',
    'held',
    'missed',
    'destroyed',
  ]);
});

describe('piped input', () => {
  const variants = Object.entries(savedVariants('one\ntwo\n\n')).filter(([name]) => !name.includes('^Z'));
  test.each(variants)('with %s gives the same keys, however it is cut', (_, bytes) => {
    const decoder = new KeyDecoder();
    const chunks = [bytes.subarray(0, 11), ...Array.from(bytes.subarray(11), (byte) => Uint8Array.of(byte))];
    expect(Buffer.concat(chunks.map((chunk) => decoder.decode(chunk))).toString()).toBe('one\rtwo\r\r');
  });

  test('that stays open does not keep a finished run alive', async () => {
    const child = spawn(process.execPath, [cpmCommand, 'run', 'echo'], { cwd: scratchFolder(FILES) });
    child.stdin.write('a');
    await once(child.stdout, 'data');
    child.stdin.write('.');
    expect(await once(child, 'exit')).toEqual([0, null]);
  });
});

test('a closed pipe ends the run quietly', async () => {
  const child = spawn(process.execPath, [cpmCommand, 'run', 'chatter'], { cwd: scratchFolder(FILES) });
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['', [0, null]]);
});

test.skipIf(process.platform === 'win32')('SIGTERM ends a run whose reader has stalled', async () => {
  const child = spawn(process.execPath, [cpmCommand, 'run', 'chatter'], { cwd: scratchFolder(FILES) });
  await once(child.stdout, 'readable');
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([null, 'SIGTERM']);
});
