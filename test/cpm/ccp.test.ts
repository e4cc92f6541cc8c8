// The built-in CCP's commands, its search for programs, and $$$.SUB.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { commandPage } from '../../src/machine/supervision/command-line.js';
import { randomArguments } from '../../src/lab/verify/scenarios/command-lines.js';
import { programView } from '../../src/lab/verify/play/observation.js';
import { Player } from '../../src/lab/verify/play/player.js';
import { DISK_SHAPES } from '../../src/lab/verify/play/ram-disk.js';
import { Random } from '../../src/lab/verify/scenarios/random.js';
import type { System } from '../../src/system/system.js';
import { latin1Bytes } from '../../src/text.js';
import { comFile } from '../support/guest.js';
import { BareRig } from './support/bare-rig.js';
import { bootShell } from './support/shell.js';
import { builtin, dri } from './support/systems.js';

const CCP = builtin.ccpBase;
const printing = (text: string) => comFile(` ld de,text\n ld c,9\n jp bdos\ntext: db "${text}$"`);
const FILES = { 'ONE.TXT': 'first\r\n\tline\x1ahidden', 'TWO.TXT': '2', 'HI.COM': printing('hi') };

describe('DIR', () => {
  test('lists four names to a row', () => {
    expect(bootShell({ A: '', B: '', C: '', D: '', 'LONGNAME.TXT': '' }).command('dir')).toBe(
      'A: A            : B            : C            : D\nA: LONGNAME TXT',
    );
  });

  test.each([
    ['dir *.com', 'A: HI       COM'],
    ['dir t??.*', 'A: TWO      TXT'],
    ['dir b:', 'NO FILE'],
    ['dir p:exit.com', 'P: EXIT     COM'],
  ])('%s', (line, shown) => expect(bootShell(FILES).command(line)).toBe(shown));

  test('leaves out system files', () => {
    const hide = comFile(' ld hl,66h\n set 7,(hl)\n ld de,5ch\n ld c,30\n jp bdos');
    const { command } = bootShell({ ...FILES, 'HIDE.COM': hide });
    command('hide one.txt');
    expect(command('dir *.txt')).toBe('A: TWO      TXT');
  });
});

describe('TYPE', () => {
  test('prints up to ^Z', () => expect(bootShell(FILES).command('type one.txt')).toBe('first\n        line'));

  test.each(['NONE.TXT', '*.TXT'])('rejects %s', (name) => {
    expect(bootShell(FILES).command(`type ${name}`)).toBe(`${name}?`);
  });
});

test.each([
  ['TYPE ONE.TXT', 'first'],
  ['DIR', 'TWO'],
])('a key stops %s', (line, unseen) => {
  const { type, run, output } = bootShell(FILES);
  type(`${line}\rx`);
  run();
  expect(output.console).not.toContain(unseen);
  expect(output.console).toMatch(/x\r\nA>$/);
});

describe('ERA', () => {
  test('erases what matches', () => {
    const { command, names } = bootShell(FILES);
    expect([command('era *.txt'), command('era *.txt'), names()]).toEqual(['', 'NO FILE', ['HI.COM']]);
  });

  test.each([
    ['y', 0],
    ['n', 3],
    ['', 3],
  ])('*.* asks, and after "%s" %i files are left', (answer, left) => {
    const { command, names } = bootShell(FILES);
    expect(command('era *.*')).toBe('ALL (Y/N)?');
    command(answer);
    expect(names()).toHaveLength(left);
  });
});

describe('REN', () => {
  test.each(['new=old', 'new = old', 'new_old', 'b:new=old', 'new=b:old', 'b:new=b:old'])('%s', (words) => {
    const { command, names } = bootShell();
    const drive = words.includes('b:') ? 'B' : 'A';
    command(`save 1 ${drive}:old`);
    expect([command(`ren ${words}`), names(drive)]).toEqual(['', ['NEW']]);
  });

  test.each([
    ['two.txt=one.txt', 'FILE EXISTS'],
    ['new=none', 'NO FILE'],
    ['new one.txt', 'NEW?'],
    ['b:new=a:one.txt', 'A:ONE.TXT?'],
    ['*.bak=one.txt', '*.BAK=ONE.TXT?'],
    ['=one.txt', 'ONE.TXT?'],
  ])('%s changes nothing', (words, shown) => {
    const { command, names } = bootShell(FILES);
    expect([command(`ren ${words}`), names()]).toEqual([shown, Object.keys(FILES).sort()]);
  });
});

describe('SAVE', () => {
  test('writes pages of the last program', () => {
    const { command, disk } = bootShell(FILES);
    command('hi');
    command('save 100 again.com');
    expect([disk().read('AGAIN.COM')!.length, command('again')]).toEqual([25600, 'hi']);
  });

  test.each([
    ['100 b:big', 'NO SPACE'],
    ['256 x', '256?'],
    ['1', '?'],
    ['x', 'X?'],
  ])('%s fails', (words, shown) => expect(bootShell().command(`save ${words}`)).toBe(shown));
});

describe('user areas and drives', () => {
  test('USER hides the files of other areas', () => {
    const { command } = bootShell(FILES);
    expect(['user 15', 'dir', 'user 16', 'user 0', 'hi'].map(command)).toEqual([
      '',
      'NO FILE',
      '16?',
      '',
      'hi',
    ]);
  });

  test('both outlast a warm boot', () => {
    const { command, enter, output, disk } = bootShell();
    ['user 3', 'b:'].forEach(command);
    enter('\x03');
    expect(output.console).toMatch(/B>$/);
    command('save 0 x');
    expect(disk('B').list()).toMatchObject([{ name: 'X', user: 3 }]);
  });

  test('a missing drive leaves the prompt where it was', () => {
    const { command, output } = bootShell();
    command('b:');
    expect(command('e:')).toBe('Bdos Err On E: Select');
    command('');
    expect(output.console).toMatch(/B>$/);
  });

  test('a drive that is not a letter is rejected', () => expect(bootShell().command('1:')).toBe('1:?'));
});

describe('programs', () => {
  test('the current drive comes before P:', () => {
    expect(bootShell({ 'LS.COM': printing('mine') }).command('ls')).toBe('mine');
  });

  test.each(['ls', 'p:ls'])('%s is found on P: from any user area, and runs in that area', (line) => {
    const { command } = bootShell(FILES);
    ['user 7', 'save 1 own'].forEach(command);
    expect(command(line)).toMatch(/^OWN .*\n1 file,/);
  });

  test('P: is not searched when another drive is named', () =>
    expect(bootShell().command('a:ls')).toBe('A:LS?'));

  test('without P:, an unknown command is only unknown', () => {
    const { command } = bootShell(FILES, { tools: false });
    expect(['ls', 'hi'].map(command)).toEqual(['LS?', 'hi']);
  });

  test('an unknown command leaves the user area alone', () => {
    const { command } = bootShell(FILES);
    expect(['user 2', 'nothing', 'dir'].map(command)).toEqual(['', 'NOTHING?', 'NO FILE']);
  });

  test('one with a small stack just below the BDOS can still return', () => {
    const program = comFile(
      ' ld (old),sp\n ld sp,(6)\n ld b,32\nagain: push bc\n djnz again\n ld sp,(old)\n ret\nold: dw 0',
    );
    expect(['low', 'hi'].map(bootShell({ ...FILES, 'LOW.COM': program }).command)).toEqual(['', 'hi']);
  });

  test.each([
    [CCP - 0x100, 'fits'],
    [CCP - 0x100 + 1, 'BAD LOAD'],
  ])('one of %i bytes: %s', (size, shown) => {
    const program = new Uint8Array(size);
    program.set(printing('fits'));
    expect(bootShell({ 'BIG.COM': program }).command('big')).toBe(shown);
  });
});

describe('$$$.SUB', () => {
  const batch = (...lines: string[]) =>
    lines
      .map((line) => `${String.fromCharCode(line.length)}${line}`.padEnd(128, '\0'))
      .reverse()
      .join('');

  test('runs from its last record to its first, and is deleted', () => {
    const { output, names } = bootShell({ ...FILES, '$$$.SUB': batch('b:', 'a:hi') });
    expect(output.console).toMatch(/A>b:\r\nB>a:hi\r\nhi\r\nB>$/);
    expect(names()).not.toContain('$$$.SUB');
  });

  test('stops at an unknown command', () => {
    const { output, names } = bootShell({ ...FILES, '$$$.SUB': batch('oops', 'hi') });
    expect(output.console).toMatch(/OOPS\?\r\n\r\nA>$/);
    expect(names()).not.toContain('$$$.SUB');
  });

  test('stops at a key', () => {
    const { type, run, names } = bootShell({ ...FILES, 'JOB.SUB': 'era *.txt' });
    type('submit job\rxx');
    run();
    expect(names()).toEqual(['HI.COM', 'JOB.SUB', 'ONE.TXT', 'TWO.TXT']);
  });
});

test('any keys at all lead back to a working prompt', () => {
  const keys = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(...latin1Bytes('\r :.*='))), { size: 'large' });
  fc.assert(
    fc.property(keys, (typed) => {
      const { machine, run, command } = bootShell(FILES, { tools: false });
      machine.feed(Uint8Array.of(...typed, ...latin1Bytes('\r\ra:\r')));
      while (run().reason === 'fault' && machine.io.keyboard.patient.length > 0);
      expect(command('hi')).toBe('hi');
    }),
    { seed: 1, numRuns: 60 },
  );
});

test.each([
  [CCP, '\r\nNO FILE\r\nA>'],
  [CCP + 3, '\r\nA>'],
])('the entry at %i, with DIR left in the buffer', (entry, shown) => {
  const machine = new BareRig();
  machine.poke(CCP + 7, latin1Bytes('\x03DIR\0'));
  machine.call({ pc: entry, bc: 0 });
  expect(machine.log.console).toBe(shown);
});

describe('the arguments that `cpm run` lays out', () => {
  function compareWithCcp(system: System) {
    const random = new Random(1);
    const player = new Player({ system });
    const enter = (text: string) => player.play({ kind: 'line', text })!;
    player.begin({ disks: [{ drive: 0, shape: DISK_SHAPES.tiny }], spoilsRegisters: true });
    enter('SAVE 1 GO.COM');
    for (const text of ['A.B /S', ...Array.from({ length: 2000 }, () => randomArguments(random))]) {
      expect(programView(commandPage([text])), text).toEqual(programView(enter(`GO ${text}`).argument));
    }
  }

  test("are the built-in CCP's", () => compareWithCcp(builtin));
  test.skipIf(!dri)("are Digital Research's CCP's", () => compareWithCcp(dri));
});
