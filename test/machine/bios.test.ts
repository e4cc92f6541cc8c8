import { describe, expect, test } from 'vitest';
import { FileSystem } from '../../src/disk/file-system.js';
import { createMemoryDrive } from '../../src/disk/memory-drive.js';
import { latin1Bytes, latin1Text } from '../../src/text.js';
import { comFile } from '../support/guest.js';
import { systems, testMachine } from '../support/machine.js';
import { PRINT_A, callBios } from '../support/programs.js';

test('the jump table is 17 real jumps, then the extension and its signature', () => {
  const { machine, run } = testMachine();
  run();
  const table = machine.cpu.memory.subarray(machine.system.biosBase);
  expect(Array.from({ length: 18 }, (_, entry) => table[3 * entry])).toEqual(Array(18).fill(0xc3));
  expect(latin1Text(table.subarray(0x36, 0x3c))).toBe('BIOSX\x01');
  expect([...machine.cpu.memory.subarray(0, 8)]).toEqual([0xc3, 0x03, 0xfa, 0x95, 0, 0xc3, 0x06, 0xec]);
});

test.each([
  ['', 0x00],
  ['A', 0xff],
])('CONST with %j waiting returns %i', (keys, status) => {
  const { machine, launch, type, run } = testMachine();
  launch(`${callBios(2)}\n ret`);
  type(keys);
  run();
  expect(machine.cpu.a).toBe(status);
});

test.each([
  ['the standard IOBYTE', 0x95, { console: 'C', printer: 'L', serial: 'P' }],
  ['LST:=CRT:', 0x55, { console: 'CL', printer: '', serial: 'P' }],
  ['LST:=TTY:', 0x15, { console: 'C', printer: '', serial: 'LP' }],
  ['CON:=TTY:', 0x94, { console: '', printer: 'L', serial: 'CP' }],
  ['CON:=BAT:', 0x96, { console: '', printer: 'CL', serial: 'P' }],
])('output follows %s', (_, iobyte, expected) => {
  const { machine, launch, run, output } = testMachine();
  machine.io.attachFiles();
  const send = (letter: string, entry: number) => `\n ld c,'${letter}'${callBios(entry)}`;
  launch(` ld a,${iobyte}\n ld (3),a${send('C', 4)}${send('L', 5)}${send('P', 6)}\n ret`);
  run();
  expect(output).toEqual(expected);
});

test('the console reads the serial line when the IOBYTE says so, but only if something is on it', () => {
  const results = [true, false].map((isAttached) => {
    const { machine, launch, run, type } = testMachine();
    if (isAttached) machine.io.attachFiles(latin1Bytes('S'));
    launch(` xor a\n ld (3),a${callBios(3)}\n ret`);
    type('K');
    run();
    return String.fromCharCode(machine.cpu.a);
  });
  expect(results).toEqual(['S', 'K']);
});

test('READER gives ^Z once its input has ended', () => {
  const { machine, launch, run, output } = testMachine();
  machine.io.attachFiles(latin1Bytes('R'));
  launch(`${callBios(7)}${PRINT_A}${callBios(7)}${PRINT_A}\n ret`);
  run();
  expect(output.console).toBe('R\x1a');
});

test('LIST waits for a printer that is off line, and LISTST says that it would', () => {
  const { machine, launch, run, output } = testMachine({ buffers: 'uart' });
  machine.io.printer.setOnline(false);
  launch(` ld c,'1'${callBios(5)}${callBios(15)}${PRINT_A}\n ld c,'2'${callBios(5)}\n ret`);
  expect([run(), output.console, output.printer]).toEqual([
    { reason: 'waiting', device: 'printer' },
    '\0',
    '',
  ]);
  machine.io.printer.setOnline(true);
  expect([run().reason, output.printer]).toEqual(['ended', '12']);
});

describe.each(systems)('on the $name system', ({ system }) => {
  const LOSER = comFile(" ld c,2\n ld e,'*'\n call bdos\n jp 0");

  test.skipIf(!system).each([
    ['reload', '*\r\nA>'],
    ['keep-bdos', '*\r\nA>X'],
  ] as const)('--warm-boot %s decides whether a swallowed key comes back', (warmBoot, expected) => {
    const { machine, type, run, output } = testMachine({ system, warmBoot });
    machine.launch({ name: 'LOSER', code: LOSER, args: [] });
    type('X');
    expect(run()).toEqual({ reason: 'ended', cause: 'warm-boot' });
    run();
    expect(output.console).toBe(expected);
  });

  test.skipIf(!system)('sixteen drives keep their own allocation vectors', { tags: 'slow' }, () => {
    const drives = Array.from({ length: 16 }, (_, number) =>
      createMemoryDrive('test', { OLD: new Uint8Array(9000 * number).fill(number) }),
    );
    const { enter } = testMachine({ system, drives });
    const letters = [...'ABCDEFGHIJKLMNOP'];
    enter(['1', '2'].flatMap((name) => letters.map((letter) => `SAVE 40 ${letter}:${name}\r`)).join(''));
    drives.forEach((drive, number) => {
      const files = new FileSystem(drive);
      expect(
        files
          .list()
          .map(({ name }) => name)
          .sort(),
      ).toEqual(['1', '2', 'OLD']);
      expect(files.read('OLD')!.subarray(0, 9000 * number)).toEqual(
        new Uint8Array(9000 * number).fill(number),
      );
    });
  });

  test.skipIf(!system)('a BDOS error stops the machine after its message, and a key then carries on', () => {
    const { machine, enter, output } = testMachine({ system });
    expect(enter('C:\r')).toMatchObject({
      reason: 'fault',
      cause: 'bdos-error',
      message: 'BDOS error: C: is not mounted; add --drive C=PATH',
    });
    expect(output.console).toMatch(/Bdos Err On C: Select$/i);
    enter('\r');
    expect([machine.atPrompt, output.console.slice(-2)]).toEqual([true, 'A>']);
  });

  test.skipIf(!system)(
    "a disk that is changed under a program is not written with the old one's tables",
    () => {
      const { machine, launch, run, enter } = testMachine({ system });
      launch(' ld c,1\n call bdos\n ld c,22\n ld de,5ch\n call bdos\n ret', ['NEW']);
      run();
      const other = createMemoryDrive('other', { KEEP: Uint8Array.of(1) });
      machine.mount(0, other);
      expect(enter('x')).toMatchObject({
        cause: 'bdos-error',
        message: expect.stringContaining('has changed'),
      });
      expect(new FileSystem(other).list().map(({ name }) => name)).toEqual(['KEEP']);
    },
  );
});
