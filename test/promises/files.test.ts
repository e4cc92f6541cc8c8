// What docs/drives.md promises about files, on every system and every kind of drive.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FileSystem } from '../../src/disk/file-system.js';
import { openImage } from '../../src/disk/image/host/open.js';
import { TOOL_FILES } from '../../src/system/generated/tools.js';
import { hostFiles } from '../disk/support.js';
import { scratchFolder } from '../support/command.js';
import { driDistributionDisk } from '../support/corpus.js';
import { callBios } from '../support/programs.js';
import { everywhere } from './front-ends.js';
import * as step from './steps.js';

const { bdosError, close, erase, make, open, print, program, records, rename, save, waitForKey, write } =
  step;
const [OLD, NEW] = [records('old'), records('new')];
const onUnix = test.skipIf(process.platform === 'win32');
const pip =
  driDistributionDisk &&
  new FileSystem(openImage(driDistributionDisk, { readOnly: true }).drive).read('PIP.COM');
/** A job that runs these steps, with X.TXT on the drive. */
const running = (...steps: string[]) => ({
  command: 'T',
  files: { 'X.TXT': OLD, 'T.COM': program(...steps) },
});

everywhere(['folder', 'crlf', 'image', 'library'], ({ run, isCommand }) => {
  test('what a program saves, renames and erases is stored', () => {
    const job = running(erase('GONE'), rename('X.TXT', 'X.BAK'), save('X.TXT', 'new', 200), save('Y', 'new'));
    expect(run({ ...job, files: { ...job.files, GONE: OLD } })).toEqual(
      expect.objectContaining({ status: 0, files: { 'X.BAK': OLD, 'X.TXT': records('new', 200), Y: NEW } }),
    );
  });

  test('a file that was closed is kept though a BDOS error follows', () => {
    expect(run(running(save('X.TXT', 'new'), bdosError)).files).toEqual({ 'X.TXT': NEW });
  });

  test('erasing on P: erases nothing on A:', () => {
    const { status, files } = run({ files: { 'X.TXT': OLD }, input: 'era p:*.sub\nera p:*.txt\n' });
    expect([[0, 3].includes(status!), files]).toEqual([true, { 'X.TXT': OLD }]);
    const job = run(running(save('P:X.TXT', 'new')));
    expect([job.status, job.files]).toEqual([3, { 'X.TXT': OLD }]);
  });

  if (!isCommand) return;

  test('user areas are kept apart', () => {
    expect(run(running(step.user(3), save('X.TXT', 'new'))).files).toEqual({ 'X.TXT': OLD, '3/X.TXT': NEW });
  });

  test('--read-only writes nothing, and says why', () => {
    const { status, files, messages } = run({
      ...running(save('X.TXT', 'new')),
      options: ['--read-only', 'A'],
    });
    expect([status, files, messages]).toEqual([
      3,
      { 'X.TXT': OLD },
      expect.stringMatching(/A: .* is write-protected/),
    ]);
  });

  test.for(['copy y b:x.txt', 'pip b:x.txt=y', 'pip b:=y'])(
    '%s changes nothing on A:',
    (command, { skip }) => {
      skip(command.startsWith('pip') && !pip);
      const other = scratchFolder();
      const files = { 'X.TXT': OLD, Y: NEW };
      const result = run({
        command,
        files: { ...files, ...(pip && { 'PIP.COM': pip }) },
        options: ['--drive', `B=${other}`],
      });
      expect([result.status, result.files, Object.values(hostFiles(other))]).toEqual([0, files, [NEW]]);
    },
  );

  test("a batch's queue is never stored", () => {
    const files = {
      'JOB.SUB': 'stop\r\ndir\r\n',
      'STOP.COM': program(' halt\n'),
      'SUBMIT.COM': TOOL_FILES['SUBMIT.COM'],
    };
    const result = run({ command: 'submit job', files });
    expect([result.status, result.files]).toEqual([3, {}]);
  });
});

everywhere(['folder', 'crlf'], ({ run, interrupt, kind, system }) => {
  test('a file that is written anew but not closed leaves the old one, and all that was erased', () => {
    const job = running(erase('Y'), erase('X.TXT'), make('X.TXT'), write('new', 3));
    const { files, messages } = run({ ...job, files: { ...job.files, Y: OLD }, options: ['--quiet'] });
    expect([files, messages]).toEqual([
      { 'X.TXT': OLD, Y: OLD },
      expect.stringContaining('the old one is kept'),
    ]);
  });

  test('a file that fills the drive leaves the old one', () => {
    const job = running(save('X.TXT', 'new', 20_000));
    const { files, messages } = run({ ...job, files: { ...job.files, 'BIG.COM': Buffer.alloc(7000 << 10) } });
    expect([Object.keys(files), files['X.TXT'] === OLD, messages]).toEqual([
      ['X.TXT'],
      true,
      expect.stringContaining('ran out of room'),
    ]);
  });

  const unfinishedWork = [
    erase('ERASED'),
    rename('RENAMED', 'OTHER'),
    make('SMALL') + write('small', 3) + step.moveFcb(0x4000),
    make('LARGE') + write('large', 300) + step.moveFcb(0x4100),
    erase('X.TXT') + make('X.TXT') + write('new', 2) + step.moveFcb(0x4200),
    open('LOG') + write('new', 2),
  ];
  const before = { 'X.TXT': OLD, ERASED: OLD, RENAMED: OLD, LOG: OLD };
  const stopped = (...ending: string[]) => ({
    command: 'T',
    files: { ...before, 'T.COM': program(...unfinishedWork, ...ending) },
    options: ['--quiet'],
  });
  const afterStop = expect.objectContaining({
    files: {
      ...before,
      'SMALL~1': records('small', 3),
      'LARGE~1': records('large', 300),
      'X~1.TXT': records('new', 2),
      'LOG~1': records('new', 2),
    },
    messages: expect.stringMatching(/kept as SMALL~1[^]*kept ERASED, RENAMED, erased or renamed/),
  });

  test.each([
    ['a BDOS error', stopped(bdosError)],
    ['a BDOS error with a key typed ahead', { ...stopped(bdosError), options: ['--type-ahead', 'x'] }],
    ['a BDOS error at the prompt', { ...stopped(bdosError), command: undefined, input: 't\n' }],
    ['HALT', stopped(' halt\n')],
    ['the end of its input', stopped(waitForKey)],
    ['--max-cycles', { ...stopped(' jr $\n'), maxCycles: 1e8 }],
  ])('a program that is stopped by %s loses no old file, and what it wrote is kept', (_, job) => {
    expect(run(job)).toEqual(afterStop);
  });

  onUnix('the same holds for SIGTERM', async () => {
    const result = await interrupt(stopped(print('READY'), waitForKey), (child) => child.kill('SIGTERM'));
    expect([result, result.signal]).toEqual([afterStop, 'SIGTERM']);
  });

  onUnix('an erased file outlives SIGKILL', async () => {
    const job = running(erase('X.TXT'), make('X.TXT'), write('new', 200), print('READY'), waitForKey);
    expect((await interrupt(job, (child) => child.kill('SIGKILL'))).files).toEqual({ 'X.TXT': OLD });
  });

  test('a file that both sides have changed is kept twice', async () => {
    const { files, messages } = await interrupt(
      running(open('X.TXT'), print('READY'), waitForKey, save('X.TXT', 'new')),
      (child, folder) => {
        fs.writeFileSync(join(folder, 'X.TXT'), 'edited');
        child.stdin!.end('k');
      },
    );
    expect([files, messages]).toEqual([
      { 'X.TXT': 'edited', 'X~1.TXT': NEW },
      expect.stringContaining('both are kept'),
    ]);
  });

  test("the host's new file is seen at the next command", async () => {
    const { output } = await interrupt(
      {
        files: {
          'T.COM': program(print('READY'), waitForKey),
          'S.COM': program(open('LATE'), step.showRecord),
        },
        input: 't\n',
      },
      (child, folder) => {
        fs.writeFileSync(join(folder, 'LATE'), 'it has come$');
        child.stdin!.end('ks\n');
      },
    );
    expect(output).toContain('it has come');
  });

  onUnix('a replaced file keeps its spelling and permissions, and no link is written through', () => {
    const { files, folder } = run({
      command: 'T',
      files: {
        'Mine.txt': OLD,
        'far/target': OLD,
        'T.COM': program(save('MINE.TXT', 'new'), save('SOFT', 'new'), save('HARD', 'new')),
      },
      prepare: (folder) => {
        fs.chmodSync(join(folder, 'Mine.txt'), 0o640);
        fs.symlinkSync('far/target', join(folder, 'SOFT'));
        fs.linkSync(join(folder, 'far/target'), join(folder, 'HARD'));
      },
    });
    expect(files).toEqual({ 'Mine.txt': NEW, SOFT: NEW, HARD: NEW, 'far/target': OLD });
    expect(fs.statSync(join(folder, 'Mine.txt')).mode & 0o777).toBe(0o640);
  });

  test('a file that may not be written is read-only', () => {
    const result = run({
      ...running(erase('X.TXT')),
      prepare: (folder) => fs.chmodSync(join(folder, 'X.TXT'), 0o444),
    });
    expect([result.status, result.files, result.messages]).toEqual([
      3,
      { 'X.TXT': OLD },
      expect.stringContaining('the file is read-only'),
    ]);
  });

  test('erasing everything spares what is left out', () => {
    const others = { 'a long name.text': OLD, '.hidden': OLD, 'sub/X.TXT': OLD };
    const job = running(erase('????????.???'));
    expect(run({ ...job, files: { ...job.files, ...others } }).files).toEqual(others);
  });

  test('the holes of a sparse file become zeros, and an odd name stays in the folder', () => {
    const { files } = run(running(make('A/B'), step.writeAt(40, 'new'), close));
    expect([files.A_B, files['.cpm-drive.json']]).toEqual([
      '\0'.repeat(40 * 128) + NEW,
      expect.stringContaining('A/B'),
    ]);
  });

  test('a program that overwrites the directory changes nothing on the host', () => {
    const bios = (entry: number, bc: number) =>
      system.isPlus
        ? ` ld a,${entry}\n ld (fcb),a\n ld hl,${bc}\n ld (fcb+2),hl\n${step.call(50)}`
        : ` ld bc,${bc}\n ld de,0${callBios(entry)}\n`;
    const { status, files } = run(
      running(open('X.TXT'), bios(10, 0), bios(11, 0), bios(12, 0x8000), bios(14, 0)),
    );
    expect([status, files]).toEqual([2, { 'X.TXT': OLD }]);
  });

  test.runIf(kind === 'folder')('--lower-case names new files, and old ones keep their spelling', () => {
    const job = running(
      save('X.TXT', 'new'),
      save('P.$$$', 'new') + rename('P.$$$', 'P.COM'),
      rename('MIXED.TXT', 'MIXED.BAK') + save('MIXED.TXT', 'new'),
      step.user(3) + save('Y', 'new'),
      make('OPEN.TXT') + write('new') + bdosError,
    );
    const { files } = run({
      ...job,
      files: { ...job.files, 'Mixed.Txt': OLD },
      options: ['--lower-case', 'A'],
    });
    expect(files).toEqual({
      'X.TXT': NEW,
      'p.com': NEW,
      'mixed.bak': OLD,
      'Mixed.Txt': NEW,
      '3/y': NEW,
      '3/open~1.txt': NEW,
    });
  });

  test('text is converted with --crlf, and never without', () => {
    const text = 'one\r\ntwo\r\n'.padEnd(128, '\x1a');
    const job = running(
      open('LF.TXT'),
      step.showRecord,
      erase('LF.TXT'),
      make('LF.TXT'),
      write('', 1, text),
      close,
    );
    const { output, files } = run({ ...job, files: { ...job.files, 'LF.TXT': 'a\nb$\n' } });
    expect([output, files['LF.TXT']]).toEqual(kind === 'crlf' ? ['a\r\nb', 'one\ntwo\n'] : ['a\nb', text]);
  });
});
