import { readFileSync, renameSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { EOL } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { READ_ONLY, SYSTEM } from '../../../src/disk/directory.js';
import {
  editEntry,
  hostFiles,
  imdFile,
  imdTracks,
  makeImage,
  mount,
  noise,
  padded,
  textOf,
} from '../../disk/support.js';
import { altairFile, filesIn, rawImage, readDisk, yazeFile } from '../../disk/container/builders.js';
import { zipFile } from '../../disk/packing/archivers.js';
import { crunched, library } from '../../disk/packing/packers.js';
import { cpm, scratchFolder } from '../../support/command.js';

const diskIn = (cwd: string) => (line: string) => cpm(['disk', ...line.split(' ')], { cwd });
const refusal = (cause: string) => ({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });

describe('cpm disk', () => {
  it('says that a batch has LF line ends, and that a byte count is beyond its record', () => {
    const image = makeImage('ibm-3740');
    const disk = diskIn(scratchFolder({ 'job.sub': 'dir\ndir\n' }));
    expect(disk(`put ${image} job.sub`).stderr).toMatch(/job.sub has LF line ends.*--text/);
    const { drive } = mount(image);
    editEntry(drive, 'JOB.SUB', { lastRecordBytes: 200 });
    drive.close();
    expect(disk(`check ${image}`)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('JOB.SUB counts 200 bytes in a record of 128'),
    });
  });

  it('makes an image, fills it, lists it, empties it and checks it', () => {
    const folder = scratchFolder({ 'a.bin': noise(20_001), 'b.bin': '', 'long-name.text': 'one\ntwo\n' });
    const disk = diskIn(folder);
    expect(JSON.parse(disk('new x.dsk --format KPIV --json').stdout)).toEqual({
      format: 'kpiv',
      size: 409_600,
    });
    expect(disk('put x.dsk *.bin')).toEqual({ status: 0, stdout: '', stderr: '' });
    disk('put x.dsk long-name.text --as read.me --text --user 3');
    expect(disk('ls x.dsk').stdout.split('\n')).toEqual([
      ' 0:A.BIN           20001',
      ' 0:B.BIN               0',
      ' 3:READ.ME            11',
      '3 files; 368K and 61 directory entries free; kpiv',
      '',
    ]);
    expect(disk('get x.dsk 3:read.me --to -').stdout).toBe('one\r\ntwo\r\n\x1a');
    disk('get x.dsk * --to out');
    disk('get x.dsk *.ME --user 3 --text --to out');
    expect(hostFiles(join(folder, 'out'))).toEqual({
      'A.BIN': textOf(noise(20_001)),
      'B.BIN': '',
      'READ.ME': `one${EOL}two${EOL}`,
    });
    disk('rm x.dsk ?.bin');
    expect(JSON.parse(disk('ls x.dsk --json').stdout)).toEqual({
      format: 'kpiv',
      freeBytes: 388 * 1024,
      freeEntries: 63,
      files: [{ user: 3, name: 'READ.ME', size: 11, readOnly: false, system: false }],
    });
    expect(disk('check x.dsk')).toMatchObject({ status: 0, stdout: 'x.dsk: no problems; kpiv\n' });
  });

  it('refuses what would lose something, and then changes nothing', () => {
    const image = makeImage('ibm-3740', { KEEP: noise(9), OTHER: noise(9) });
    const { drive } = mount(image);
    editEntry(drive, 'KEEP', { attributes: READ_ONLY | SYSTEM });
    const disk = diskIn(dirname(image));
    expect(disk('rm test.dsk OTHER')).toEqual(refusal(`in use by process ${process.pid}`));
    drive.close();
    writeFileSync(join(dirname(image), 'OTHER'), 'mine');
    writeFileSync(join(dirname(image), 'BIG'), noise(250_000));
    const before = hostFiles(dirname(image));
    expect(disk('new test.dsk')).toEqual(refusal('it already exists'));
    expect(disk('new test.dsk:1 --force')).toEqual(refusal('that means slice 1 of test.dsk'));
    expect(disk('put test.dsk OTHER BIG')).toEqual(refusal('cannot write BIG: it needs 245K'));
    expect(disk('put test.dsk OTHER --as KEEP')).toEqual(refusal('KEEP is read-only'));
    expect(disk('get test.dsk *')).toEqual(refusal('OTHER: it already exists and differs'));
    expect(disk('rm test.dsk OTHER ABSENT')).toEqual(refusal('no file matches ABSENT'));
    expect(disk('ls test.dsk --format kpii --format what')).toEqual(refusal('unknown disk format "what"'));
    expect(hostFiles(dirname(image))).toEqual(before);
    expect(JSON.parse(disk('rm test.dsk * --force --json').stdout).files).toHaveLength(2);
  });

  it('keeps odd names inside the folder that it copies to', () => {
    const image = makeImage('ibm-3740', { A: noise(128), B: noise(128, 2) });
    const { drive } = mount(image);
    editEntry(drive, 'A', { name: '../X       ' });
    editEntry(drive, 'B', { name: '..\\X       ' });
    drive.close();
    diskIn(dirname(image))('get test.dsk * --to out');
    const paths = Object.keys(hostFiles(dirname(image))).sort();
    expect(paths).toEqual([expect.stringMatching(/^out\//), expect.stringMatching(/^out\//), 'test.dsk']);
  });

  it('fails a check of a truncated image, and only reads an IMD file', () => {
    const raw = readFileSync(makeImage('ibm-3740', { A: noise(9000) }));
    const disk = diskIn(
      scratchFolder({ cut: raw.subarray(0, 12_800), imd: imdFile(imdTracks(raw, 128, 26)) }),
    );
    const { status, stdout } = disk('check cut --json');
    const problem = 'the image is cut short at 12800 bytes, before the end of A';
    expect([status, JSON.parse(stdout)]).toEqual([1, { format: 'ibm-3740', ok: false, problems: [problem] }]);
    expect(disk('ls cut')).toEqual(refusal(problem));
    expect(disk('rm imd A')).toEqual(refusal('IMD files can only be read'));
  });

  it('converts an image to a raw one, and says how to open what does not state its format', () => {
    const raw = rawImage('altair');
    const yaze = yazeFile();
    filesIn(yaze).write('A', noise(900));
    const folder = scratchFolder({ altair: altairFile(raw, true), yaze });
    const disk = diskIn(folder);
    expect(JSON.parse(disk('convert altair a.img --json').stdout)).toEqual({
      format: 'altair',
      size: raw.length,
      unreadable: 0,
    });
    expect(readFileSync(join(folder, 'a.img')).equals(raw)).toBe(true);
    expect(disk('convert yaze a.img')).toEqual(refusal('it already exists'));
    expect(disk('convert yaze ./yaze --force')).toEqual(refusal('that is the image itself'));
    writeFileSync(join(folder, 'defs'), disk('convert yaze y.img').stdout);
    expect(disk('get y.img A --diskdefs defs --to -').stdout).toBe(textOf(noise(900)));
  });

  it('converts a container in an unknown format, and fails over what it could not read', () => {
    const tracks = imdTracks(noise(8192), 256, 16);
    delete tracks[1].sectors[0].data;
    const folder = scratchFolder({ imd: imdFile(tracks) });
    const { status, stdout } = diskIn(folder)('convert imd raw --json');
    expect([status, JSON.parse(stdout)]).toEqual([1, { format: null, size: 8192, unreadable: 2 }]);
    expect(readFileSync(join(folder, 'raw'))).toEqual(noise(8192).fill(0xe5, 4352, 4608));
  });

  it('lists the containers and formats', () => {
    const { containers, formats } = JSON.parse(cpm(['disk', 'formats', '--json']).stdout);
    expect(containers).toContainEqual({ name: 'td0', title: 'Teledisk file', writable: false });
    expect(formats[1]).toMatchObject({ name: 'kpii', title: 'Kaypro II', size: 204_800, blockSize: 1024 });
  });

  it("gets a library's sound members and fails for a damaged one, and runs a program from it", () => {
    const program = Buffer.from([0x1e, 0x21, 0x0e, 2, 0xc3, 5, 0]);
    const bytes = library({ BAD: noise(128), 'HI.CZM': crunched('HI.COM', program) }).fill(0, 128, 130);
    const cwd = scratchFolder({ 'x.lbr': bytes });
    const notice = 'x.lbr: BAD cannot be read: its CRC is wrong';
    expect(diskIn(cwd)('get x.lbr * --to out')).toEqual(refusal(notice));
    expect(hostFiles(join(cwd, 'out'))).toEqual({ 'HI.COM': textOf(program) });
    expect(cpm(['run', '--drive', 'A=x.lbr', 'HI'], { cwd })).toEqual({
      status: 0,
      stdout: '!',
      stderr: `cpm: ${notice}\n`,
    });
  });

  it('runs a program from a ZIP archive, and gets its files into one folder whatever their paths', () => {
    const program = Buffer.from([0x1e, 0x21, 0x0e, 2, 0xc3, 5, 0]);
    const cwd = scratchFolder({ 'x.zip': zipFile({ 'game/hi.com': program, '../../read me': noise(5) }) });
    const stderr = 'cpm: x.zip: renamed to fit CP/M: ../../read me is READ-ME\n';
    expect(cpm(['run', '--drive', 'A=x.zip', 'HI'], { cwd })).toEqual({ status: 0, stdout: '!', stderr });
    expect(diskIn(cwd)('get x.zip * --to out')).toEqual({ status: 0, stdout: '', stderr });
    expect(hostFiles(join(cwd, 'out'))).toEqual({ 'HI.COM': textOf(program), 'READ-ME': textOf(noise(5)) });
  });
});

it('--text loses nothing: get copies other files unchanged, and put refuses them', () => {
  const program = Buffer.from('\xc3\xce\x04\x1adata', 'latin1');
  const folder = dirname(makeImage('ibm-3740', { 'P.COM': program, 'A.TXT': Buffer.from('a\r\n') }));
  const disk = diskIn(folder);
  expect(disk('get test.dsk * --text --to out')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('copied unchanged: P.COM\n'),
  });
  expect(hostFiles(join(folder, 'out'))).toEqual({ 'P.COM': padded(program), 'A.TXT': `a${EOL}` });
  writeFileSync(join(folder, 'two.txt'), 'a\n\x1ab\n');
  expect(disk('put test.dsk two.txt --text')).toEqual(refusal('two.txt: not a text file, or it has data'));
});

it('a name means one file, where two differ only in letter case', () => {
  const image = makeImage('ibm-3740', { 'GAME.BAS': Buffer.from('upper'), X: noise(1) });
  const { drive } = mount(image);
  editEntry(drive, 'X', { name: 'game    BAS' });
  drive.close();
  const disk = diskIn(dirname(image));
  writeFileSync(join(dirname(image), 'game.BAS'), 'lower');
  expect(disk('rm test.dsk game.bas')).toEqual(refusal('could be GAME.BAS or game.BAS'));
  disk('put test.dsk game.BAS');
  expect(readDisk(readFileSync(image)).files).toEqual({ 'GAME.BAS': padded('upper'), 'game.BAS': 'lower' });
  disk('rm test.dsk 0:game.BAS');
  expect(readDisk(readFileSync(image)).files).toEqual({ 'GAME.BAS': padded('upper') });
});

it.skipIf(process.platform === 'win32')(
  "get --force spares the image, and keeps a file's permissions",
  () => {
    const image = makeImage('ibm-3740', { LINK: noise(128), OWN: noise(128) });
    const at = (name: string) => join(dirname(image), name);
    const disk = diskIn(dirname(image));
    renameSync(image, at('LINK'));
    symlinkSync('LINK', image);
    writeFileSync(at('OWN'), 'old', { mode: 0o600 });
    expect(disk('get test.dsk * --force')).toEqual(refusal('LINK: that is the image itself'));
    disk('get test.dsk OWN --force');
    expect([readFileSync(at('OWN')), statSync(at('OWN')).mode & 0o777]).toEqual([noise(128), 0o600]);
  },
);
