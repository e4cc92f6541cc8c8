import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FileArguments } from '../../../src/cli/host/file-arguments.js';
import { driveSettings } from '../../../src/cli/options/drives.js';
import { RunFiles } from '../../../src/disk/folder/run-files.js';
import { open, program } from '../../promises/steps.js';
import { cpm, scratchFolder } from '../../support/command.js';
import { comFile } from '../../support/guest.js';

test('a host file with an underscore keeps its name in the tail, and goes into the FCB whole', () => {
  const print =
    " ld a,'$'\n ld (68h),a\n ld (8bh),a\n ld de,5dh\n call show\n ld de,81h\nshow: ld c,9\n jp bdos";
  const cwd = scratchFolder({ 'T.COM': comFile(print), 'my_file.c': 'x' });
  expect(cpm(['run', 't', 'my_file.c'], { cwd }).stdout).toBe('MY_FILE C   MY_FILE.C');
  expect(cpm(['run', 't', 'no_file.c'], { cwd }).stdout).toBe('NO          NO_FILE.C');
});

test('under --crlf, a last line gets the end that its editor left out', () => {
  const cwd = scratchFolder({ 'a.txt': 'A\nB' });
  expect(cpm(['run', '--crlf', 'A', 'dump', 'a.txt'], { cwd }).stdout).toContain('41 0D 0A 42 0D 0A 1A');
});

const TREE = {
  'src/two.mac': 'two',
  'src/SOLO.REL': '',
  'src/defs.inc': 'defs',
  'src/a-long-name.mac': '',
  'src/deep/x y.c': '',
  'out/old.rel': '',
  'test/t.mac': '',
  'test.mac': '',
  'another-long-name.mac': '',
  '1/user.txt': '',
};

test.each([
  ['=src/two.mac/z', '=B:two.mac/z'],
  ['=src/two', '=B:two'],
  ['=src/two/z/l', '=B:two/z/l'],
  ['out/two.rel=src/two.mac', 'B:two.rel=C:two.mac'],
  ['out/two,out/two=src/two', 'B:two,B:two=C:two'],
  ['src/SOLO.REL[op]', 'B:SOLO.REL[op]'],
  ['src/solo,out/prog/n/e', 'B:solo,C:prog/n/e'],
  ['src/solo.rel,src/SOLO.REL', 'B:solo.rel,B:SOLO.REL'],
  ['root(src/solo)', 'root(B:solo)'],
  ['=src/a-long-name', '=B:ALONGNAM'],
  ['out/a-new-long-name.text', 'B:ANEWLONG.TEX'],
  ['another-long-name.mac/z', 'ANOTHERL.MAC/z'],
  ['src/deep/x y.c', 'B:XY.C'],
  ['out/=src/*.mac[v]', 'B:=C:*.mac[v]'],
  ['-Isrc/', '-IB:'],
  ['>out/log.txt', '>B:log.txt'],
  ['./new.txt', 'new.txt'],
  ['=test/t', '=B:t'],
  ['./test/n', 'B:n'],
  // These are the programs' own syntax.
  ['test,test/n/e', 'test,test/n/e'],
  ['test/fm', 'test/fm'],
  ['out/n/e', 'out/n/e'],
  ['out/p:100', 'out/p:100'],
  ['/tmp', '/tmp'],
  ['/e', '/e'],
  ['1/25/84', '1/25/84'],
  ['none/a.txt', 'none/a.txt'],
  ['out/none/a.txt', 'out/none/a.txt'],
  ['src', 'src'],
])('the argument %s becomes %s', (typed, given) => {
  const before = process.cwd();
  process.chdir(scratchFolder(TREE));
  onTestFinished(() => process.chdir(before));
  expect(new FileArguments([typed], driveSettings({}).requests, new RunFiles(), []).words).toEqual([given]);
});

test.each(['a.inc', 'Mixed.Inc', 'a-long-name.include'])(
  'the new file out/%s gets that very name',
  (name) => {
    const cwd = scratchFolder(TREE);
    expect(cpm(['run', 'copy', 'src/defs.inc', `out/${name}`], { cwd })).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(readdirSync(join(cwd, 'out')).sort()).toEqual([name, 'old.rel'].sort());
    expect(readFileSync(join(cwd, 'out', name), 'latin1')).toMatch(/^defs/);
  },
);

test('the commands of -c take host paths too, even for their programs', () => {
  const cwd = scratchFolder({ ...TREE, 'tools/nothing.com': program() });
  const lines = ['tools/nothing.com', 'copy src/defs.inc out/new.inc', 'type out/new.inc'];
  const { status, stdout } = cpm(
    lines.flatMap((line) => ['-c', line]),
    { cwd },
  );
  expect([status, stdout]).toEqual([0, expect.stringMatching(/type D:new.inc\s+defs/)]);
});

test.each([
  [['DEFS.INC'], /DEFS.INC on A:, but the file is src.defs.inc; add --drive A=src\n/],
  [['B:DEFS.INC'], /DEFS.INC on B:, but the file is src.defs.inc; add --drive B=src\n/],
  [['TWO.MAC', 'B:TWO.MAC', 'NONE.INC'], /^$/],
])('a program that opens %j beside its source', (names, notice) => {
  const cwd = scratchFolder({ ...TREE, 'T.COM': program(...names.map(open)) });
  expect(cpm(['run', '--quiet', 't', '=src/two'], { cwd }).stderr).toMatch(notice);
});

test('a program that asks for a file in lower case, as M80 does for an include, brings a notice', () => {
  const cwd = scratchFolder({
    'x.inc': '',
    'T.COM': comFile(" ld de,name\n ld c,15\n jp bdos\nname: db 0,'x       inc'\n ds 24,0"),
  });
  expect(cpm(['run', 't'], { cwd }).stderr).toContain(
    'x.inc on A:, but letter case matters to the BDOS; write X.INC',
  );
});
