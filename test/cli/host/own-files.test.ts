// Files that a run must not overwrite, because the user has not named them for that.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { makeImage, noise } from '../../disk/support.js';
import { program } from '../../promises/steps.js';
import { cpmCommand } from '../../support/command.js';
import { plusFolder } from '../../system/support.js';
import { workFolder } from '../../user-files/support.js';

const image = () =>
  fs.readFileSync(makeImage('ibm-3740', { 'IN.TXT': noise(10), 'AVERYLON.TXT': noise(10) }));

test.each([
  ['run --printer in.txt dump in.txt', 'uses that file already'],
  ['run --trace in.txt t OUT=B:X,IN.TXT[V]', 'uses that file already'],
  ['run --record sub/in.txt --drive B=sub t b:in.txt', 'uses that file already'],
  ['run --punch sub/in.txt t sub/in.txt', 'uses that file already'],
  ['run --trace T.COM in.txt', 'not a program'],
  ['run --trace T.COM copy', 'that is a program'],
  ['run --printer held.dsk t', 'in use by process'],
  ['demo --html held.html', 'in use by process'],
  ['run copy in.txt averylongname.txt', 'would cut this name to AVERYLON.TXT'],
  ['run --drive B=free.dsk t b:averylongname.txt=in.txt', 'would cut this name to AVERYLON.TXT'],
  ['run copy averylon.txt in.txt.old', 'would cut this name to IN.TXT'],
  ['run copy in.txt my_copy.txt', 'would cut this name to MY'],
])('%s is refused, and changes nothing', (line, cause) => {
  const locks = Object.fromEntries(
    ['held.dsk', 'held.html'].flatMap((name) => [
      [name, 'held'],
      [`.${name}.lock-${process.pid}`, ''],
    ]),
  );
  const { run, tree } = workFolder({
    'in.txt': 'in',
    'sub/in.txt': 'in',
    'averylon.txt': 'other',
    my: '',
    'T.COM': program(),
    'free.dsk': image(),
    ...locks,
  });
  const before = tree();
  expect([run(line), tree()]).toEqual([
    expect.objectContaining({ status: 2, stderr: expect.stringContaining(cause) }),
    before,
  ]);
});

test('an output is not the file on standard input', () => {
  const { cwd, at, read } = workFolder({ 'keys.txt': 'dir\n' });
  const input = fs.openSync(at('keys.txt'), 'r');
  const { status } = spawnSync(process.execPath, [cpmCommand, '--printer', 'keys.txt'], {
    cwd,
    stdio: [input],
  });
  fs.closeSync(input);
  expect([status, read('keys.txt')]).toEqual([2, 'dir\n']);
});

test.skipIf(!plusFolder)('an output is not a file of the system', () => {
  const { run, at, tree } = workFolder();
  fs.mkdirSync(at('plus'));
  for (const name of ['ccp.com', 'bdos3.spr']) fs.copyFileSync(`${plusFolder}/${name}`, at(`plus/${name}`));
  const before = tree();
  expect([run('--system plus/ --trace plus/bdos3.spr').status, tree()]).toEqual([2, before]);
});

test('a long name that is cut to that of no other file is passed on', () => {
  const { run, read } = workFolder({ 'in.txt': 'in' });
  expect([run('run copy in.txt averylongname.txt').status, read('AVERYLON.TXT')]).toEqual([0, 'in']);
});

test('where A: is somewhere else, a plain name means that drive, and a path means the host', () => {
  const { run, read } = workFolder({ 'w.dsk': image(), 'out.txt': 'host', 'notes.txt': 'host' });
  run('run --drive A=w.dsk copy in.txt out.txt');
  run('run --drive A=w.dsk copy ./notes.txt got.txt');
  expect([read('out.txt'), run('disk ls w.dsk').stdout]).toEqual([
    'host',
    expect.stringMatching(/GOT.TXT[^]*OUT.TXT/),
  ]);
  expect(run('run --drive A=w.dsk dump notes.txt').stdout).toContain('not found');
});

test('an image is locked under each of its names', () => {
  const { run, at } = workFolder({ 'games.img': image(), [`.games.img.lock-${process.pid}`]: '' });
  fs.linkSync(at('games.img'), at('other.img'));
  expect(run('disk rm other.img IN.TXT')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('in use'),
  });
});
