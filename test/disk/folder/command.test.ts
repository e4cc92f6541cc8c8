// Folder drives through the built command. CPM_PARALLEL_ROUNDS sets how often four builds share a folder.
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { FileSystem } from '../../../src/disk/file-system.js';
import { openImage } from '../../../src/disk/image/host/open.js';
import { cpm, cpmCommand, ownDataFolder, scratchFolder } from '../../support/command.js';
import { comFile } from '../../support/guest.js';
import { hostFiles, makeImage, noise, textOf } from '../support.js';

const ROUNDS = Number(process.env.CPM_PARALLEL_ROUNDS ?? 1);
const onUnix = it.skipIf(process.platform === 'win32');
const HALT = Uint8Array.of(0x76);
const imageFiles = (path: string) => new FileSystem(openImage(path, { readOnly: true }).drive);

/** Prints the first record of the file in the default FCB. */
const SHOW = comFile(` ld de,5ch\n ld c,15\n call bdos\n inc a\n ret z
 ld de,5ch\n ld c,20\n call bdos\n ld de,80h\n ld c,9\n jp bdos`);

it(
  `four builds at once, with the same work files, give the right results ${ROUNDS} times`,
  { timeout: 0 },
  async () => {
    const builds = [1, 2, 3, 4];
    const cwd = scratchFolder({
      'build.sub':
        'copy in$1 pass.tmp\r\ncopy pass.tmp pass.$$$$$$\r\ncopy pass.$$$$$$ out$1\r\nera pass.*\r\n',
    });
    for (let round = 0; round < ROUNDS; round++) {
      const expected: Record<string, unknown> = { 'build.sub': expect.any(String) };
      for (const build of builds) {
        const content = noise(128 * (1 + ((round + build * 97) % 300)), round * 4 + build);
        fs.writeFileSync(join(cwd, `in${build}`), content);
        expected[`in${build}`] = expected[`OUT${build}`] = textOf(content);
      }
      const results = builds.map((build) =>
        promisify(execFile)(process.execPath, [cpmCommand, 'run', 'submit', 'build', `${build}`], { cwd }),
      );
      expect((await Promise.all(results)).map(({ stderr }) => stderr)).toEqual(['', '', '', '']);
      expect(hostFiles(cwd)).toEqual(expected);
    }
  },
);

it('a batch reads back its own file though it has waited for a key, and the prompt then shows the host', async () => {
  const cwd = scratchFolder({
    'job.sub': 'copy mine t\r\nask\r\ntype t\r\n',
    'ask.com': comFile(" ld e,'?'\n ld c,2\n call bdos\n ld c,1\n call bdos\n jp 0"),
    mine: 'its own',
  });
  const run = promisify(execFile)(process.execPath, [cpmCommand], { cwd });
  let output = '';
  run.child.stdout!.on('data', (chunk) => (output += chunk));
  const shows = (text: string) => expect.poll(() => output, { timeout: 100_000 }).toMatch(text);
  run.child.stdin!.write('submit job\n');
  await shows('?');
  fs.writeFileSync(join(cwd, 'T'), "another's");
  run.child.stdin!.write('y');
  await shows('type t');
  run.child.stdin!.end('type t\n');
  expect((await run).stdout).toMatch(/type t\s+its own\s+A>type t\s+another's/);
});

describe('what is left of a batch', () => {
  const batches = {
    'BAD.SUB': Buffer.from('halt\r\nera *.txt\r\n'),
    'GOOD.SUB': Buffer.from('dir\r\n'),
    'HALT.COM': HALT,
    'KEEP.TXT': noise(128),
  };
  const stale = { '$$$.SUB': Buffer.from('\x09ERA *.TXT'.padEnd(128, '\0')) };

  it('that fails is not stored in a folder, and one that is there is not run', () => {
    const cwd = scratchFolder({ ...batches, ...stale });
    const before = hostFiles(cwd);
    expect(cpm(['run', 'submit', 'bad'], { cwd }).status).toBe(3);
    expect(cpm(['run', 'submit', 'good'], { cwd })).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('$$$.SUB (left by an earlier batch)'),
    });
    expect(hostFiles(cwd)).toEqual(before);
  });

  it('that fails is not stored on an image, and one that is there is not run', () => {
    const image = makeImage('ibm-3740', batches);
    const run = (batch: string) => cpm(['run', '--drive', `A=${image}`, 'submit', batch]);
    const names = () =>
      imageFiles(image)
        .list()
        .map(({ name }) => name);
    expect([run('bad').status, names()]).toEqual([3, Object.keys(batches)]);

    const { drive } = openImage(image, {});
    new FileSystem(drive).write('$$$.SUB', stale['$$$.SUB']);
    drive.close();
    expect(run('good')).toMatchObject({ status: 0, stderr: expect.stringContaining('shows as $$$.OLD') });
    expect([names(), textOf(imageFiles(image).read('$$$.SUB'))]).toEqual([
      ['$$$.SUB', ...Object.keys(batches)],
      textOf(stale['$$$.SUB']),
    ]);
    cpm(['--drive', `A=${image}`], { input: 'era $$$.old\n' });
    expect(names()).toEqual(Object.keys(batches));
  });
});

onUnix('ERA *.* spares an image that is mounted through a link', () => {
  const cwd = scratchFolder({ 'work.dsk': fs.readFileSync(makeImage('ibm-3740', { A: noise(1) })), a: '' });
  const link = join(scratchFolder(), 'link');
  fs.symlinkSync(join(cwd, 'work.dsk'), link);
  cpm(['--drive', `B=${link}`], { cwd, input: 'era *.*\ny\n' });
  expect(fs.readdirSync(cwd)).toEqual(['work.dsk']);
});

it.skipIf(process.getuid?.() !== 0)(
  "another user's file is not replaced, even if its attribute is cleared",
  async () => {
    const cwd = scratchFolder({ 'theirs.txt': 'old', 'mine.txt': 'new' });
    // A copy, because the build may be where only root can go.
    const home = scratchFolder();
    fs.cpSync(join(cpmCommand, '..'), home, { recursive: true });
    for (const folder of [cwd, home]) fs.chmodSync(folder, 0o777);
    const call = (number: number) => ` ld de,5ch\n ld c,${number}\n call bdos\n`;
    fs.writeFileSync(join(cwd, 'force.com'), comFile(`${[30, 19, 22, 21, 16].map(call).join('')} ret`));
    const run = (...args: string[]) =>
      promisify(execFile)(process.execPath, [join(home, 'cpm.cjs'), 'run', ...args], {
        cwd,
        uid: 65534,
        gid: 65534,
      });
    expect((await run('copy', 'mine.txt', 'theirs.txt').catch((error) => error)).stdout).toContain(
      'is read-only',
    );
    expect((await run('force', 'theirs.txt')).stderr).toContain(
      'theirs.txt is write-protected; both are kept',
    );
    expect(hostFiles(cwd)['theirs.txt']).toBe('old');
  },
);

describe('an argument that names a host file', () => {
  it.each([
    ['a-long-name.text', 'a-long-name.text'],
    ['a-long-name-too.text', 'a-long-name-too.text'],
    ['./a_b.txt', 'a_b.txt'],
    ['sub/Ünïcode name.txt', 'sub/Ünïcode name.txt'],
  ])('as %s reaches the program', (argument, path) => {
    const others = { 'a-long-name.text': 'no$', 'a-long-name-too.text': 'no$', 'alongnam.tex': 'no$' };
    const cwd = scratchFolder({ 'show.com': SHOW, ...others, [path]: 'yes$' });
    expect(cpm(['run', 'show', argument], { cwd })).toEqual({ status: 0, stdout: 'yes', stderr: '' });
  });

  it('in another folder can be replaced, and brings none of its neighbours along', () => {
    const other = scratchFolder({ 'a-long-name.text': 'old', 'secret.txt': '' });
    const path = join(other, 'a-long-name.text');
    const cwd = scratchFolder({ new: noise(128), 'list.sub': 'copy new $1\r\ndir b:\r\n' });
    const { stdout } = cpm(['run', 'submit', 'list', path], { cwd });
    expect(stdout).toMatch(/B: ALONGNAM TEX\s*A>$/);
    expect(hostFiles(other)).toEqual({ 'a-long-name.text': textOf(noise(128)), 'secret.txt': '' });
  });
});

it('"left out" is said for a listing or a search that fails, and not otherwise', () => {
  const cwd = scratchFolder({ 'show.com': SHOW, 'a.txt': '$', 'The manual.pdf': '', 'longername.txt': '' });
  expect(cpm([], { cwd, input: 'show a.txt\ndir *.com\n' }).stderr).toBe('');
  expect(cpm([], { cwd, input: 'type longername.txt\ndir\n' }).stderr).toBe(
    'cpm: left out of the current folder: longername.txt (not 8.3)\n' +
      'cpm: left out of the current folder: The manual.pdf (not 8.3)\n',
  );
});

it('--lower-case reaches the folder of an argument, can be undone, and is refused for an image', () => {
  const cwd = scratchFolder({ 'sub/In.txt': 'a' });
  const env = ownDataFolder();
  const lower = ['run', '--lower-case', 'A'];
  expect(cpm([...lower, 'copy', 'sub/In.txt', 'new.txt'], { cwd, env }).stderr).toBe('');
  expect(Object.keys(hostFiles(cwd)).sort()).toEqual(['new.txt', 'sub/In.txt']);
  cpm(['undo'], { cwd, env });
  expect(Object.keys(hostFiles(cwd))).toEqual(['sub/In.txt']);
  const make = comFile(' ld de,5ch\n ld a,4fh\n ld (65h),a\n ld c,22\n jp bdos');
  fs.writeFileSync(join(cwd, 'make.com'), make);
  cpm([...lower, 'make', 'sub/In.txt'], { cwd, env });
  expect(fs.readdirSync(join(cwd, 'sub')).sort()).toEqual(['In.txt', 'in.oxt']);
  expect(cpm([...lower, '--drive', `A=${makeImage('ibm-3740')}`, 'ls']).stderr).toContain(
    'test.dsk: --lower-case is for folders',
  );
});

it('the first text with only LF brings one notice, and --crlf converts it', () => {
  const cwd = scratchFolder({ 'b/one.txt': 'a\nb\n', 'b/two.txt': 'c\n' });
  const input = 'type b:one.txt\ntype b:two.txt\n';
  expect(cpm(['--drive', 'B=b'], { cwd, input })).toMatchObject({
    stdout: expect.stringContaining('a\nb\n'),
    stderr: expect.stringMatching(/^cpm: b.one.txt has LF line ends.*--crlf B [^\n]*\n$/),
  });
  expect(cpm(['--drive', 'B=b', '--crlf', 'B'], { cwd, input })).toMatchObject({
    stdout: expect.stringContaining('a\r\nb\r\n'),
    stderr: '',
  });
});
