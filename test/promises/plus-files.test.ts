// What docs/drives.md promises about lengths, dates and labels under CP/M Plus, on each of its BDOSes.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hostFiles, makeImage, noise } from '../disk/support.js';
import { cpm, ownDataFolder, scratchFolder } from '../support/command.js';
import { corpusFile } from '../support/corpus.js';
import { everySystem } from '../support/every-system.js';
import * as step from './steps.js';

const { call, close, make, open, program, rename, save, setByteCount, setClock, write, writeAt } = step;
const tools = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, fs.readFileSync(corpusFile(`d_cpm3/u0/${name}`)!)]));
/** Prints bytes in hexadecimal digits that are 41h to 50h. */
const show = (address: string, count = 1) =>
  Array.from({ length: count }, (_, index) =>
    [' rra\n'.repeat(4), '']
      .map(
        (shift) => ` ld a,(${address}+${index})\n${shift} and 15\n add a,41h\n ld e,a\n ld c,2\n call bdos\n`,
      )
      .join(''),
  ).join('');
const shown = (output: string) =>
  output.replace(/[A-P]/g, (digit) => (digit.charCodeAt(0) - 0x41).toString(16));
const showCount = (name: string) => `${open(name)} ld a,0ffh\n ld (fcb+32),a\n${call(15)}${show('fcb+32')}`;
const showUpdate = (name: string) => open(name) + call(102) + show('fcb+28', 4);

const COUNTING = program(
  call(14, 1),
  save('SET', 'new', 300) + setByteCount(5),
  save('P.$$$', 'new', 2) + setByteCount(6) + rename('P.$$$', 'RENAMED'),
  make('EARLY') + write('new', 2) + setByteCount(7) + close,
  save('GROWN', 'new', 2) + setByteCount(5) + open('GROWN') + writeAt(2, 'more') + close,
  save('AGAIN', 'new', 2) + setByteCount(5) + open('AGAIN') + writeAt(2, 'more') + close + setByteCount(5),
  save('UNCLOSED', 'new', 2) + setByteCount(5) + open('UNCLOSED') + writeAt(1, 'more'),
);
const SIZES = { SET: 38_277, RENAMED: 134, EARLY: 135, GROWN: 384, AGAIN: 261, UNCLOSED: 256 };

const plusSystems = everySystem.filter(({ name }) => /Plus|ZPM3/.test(name));

describe.skipIf(plusSystems.some(({ isMissing }) => isMissing)).each(plusSystems)(
  'on $name',
  ({ args, system }) => {
    const run = (cwd: string, options: string[] = [], env = {}) =>
      cpm(['run', ...args, ...options, 't'], { cwd, env });

    test('a byte count gives a host file its length, until the last record is written again', () => {
      const [cwd, folder] = [scratchFolder({ 'T.COM': COUNTING }), scratchFolder()];
      expect(run(cwd, ['--drive', `B=${folder}`])).toMatchObject({ status: 0, stderr: '' });
      const sizes = Object.entries(hostFiles(folder)).map(([name, content]) => [name, content.length]);
      expect(Object.fromEntries(sizes)).toEqual(SIZES);
    });

    test('an image keeps the same counts', () => {
      const image = makeImage('ibm-3740');
      expect(run(scratchFolder({ 'T.COM': COUNTING }), ['--drive', `B=${image}`]).status).toBe(0);
      const { files } = JSON.parse(cpm(['disk', 'ls', image, '--json']).stdout);
      expect(Object.fromEntries(files.map(({ name, size }) => [name, size]))).toEqual(SIZES);
    });

    test('the guest sees the length and the date of a host file, and the length of one that is put on an image', () => {
      const image = makeImage('ibm-3740');
      const cwd = scratchFolder({
        'T.COM': program(showCount('BIG'), showCount('B:BIG'), showUpdate('BIG')),
        big: noise(40_000),
      });
      cpm(['disk', 'put', image, 'big'], { cwd });
      const date = new Date(1985, 2, 4, 5, 6);
      fs.utimesSync(join(cwd, 'big'), date, date);
      const options = ['--drive', `B=${image}`, '--read-only', 'A'];
      expect(shown(run(cwd, options).stdout)).toBe('40' + '40' + '3c0a0506');
      expect(shown(run(cwd, [...options, '--date', '1978-01-02']).stdout)).toBe('40' + '40' + '02000000');
    });

    test.each([{}, { SOURCE_DATE_EPOCH: '0' }])(
      'with %j, an output is fresh unless the guest dates it',
      (epoch) => {
        const steps = [save('FRESH', 'new'), setClock(2620, 0x05, 0x06), save('DATED', 'new')];
        const cwd = scratchFolder({ 'T.COM': program(...steps), FRESH: 'old', DATED: 'old' });
        const env = { ...ownDataFolder(), ...epoch };
        const timeOf = (name: string) => fs.statSync(join(cwd, name)).mtimeMs;
        run(cwd, [], env);
        expect(timeOf('FRESH')).toBeGreaterThan(timeOf('T.COM'));
        expect(timeOf('DATED')).toBe(new Date(1985, 2, 4, 5, 6).getTime());
        expect(cpm(['undo'], { cwd, env }).status).toBe(0);
        expect(hostFiles(cwd)).toMatchObject({ FRESH: 'old', DATED: 'old' });
      },
    );

    test
      .runIf(system?.plus!.banked)
      .each([
        'set [name=mine]\n',
        'set [protect=on]\nset a[password=x,protect=delete]\n',
        'initdir a:\ny\ny\n',
      ])('a folder accepts %j for the run, and says so', (commands) => {
      const cwd = scratchFolder({ ...tools('SET.COM', 'INITDIR.COM', 'PIP.COM'), a: step.records('a') });
      const before = hostFiles(cwd);
      const { status, stderr } = cpm(args, { cwd, input: `${commands}pip b=a[o]\n` });
      expect([status, stderr]).toEqual([
        0,
        expect.stringMatching(/^[^\n]*only until the end of this run[^\n]*\n$/),
      ]);
      expect(hostFiles(cwd)).toEqual({ ...before, B: before.a });
    });
  },
);
