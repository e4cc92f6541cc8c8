// A guest that loads another system by itself.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openSystem } from '../../src/runtime/host/open-system.js';
import { loadSnapshot, saveSnapshot } from '../../src/runtime/host/snapshot-file.js';
import { watchForLoadedSystems } from '../../src/runtime/system-advice.js';
import { bdosError, program, save } from '../promises/steps.js';
import { cpm, scratchFolder } from '../support/command.js';
import { comFile } from '../support/guest.js';
import { testMachine } from '../support/machine.js';
import { codeAt, corpusFiles, plusFolder, zFolder } from '../system/support.js';

/**
 * Puts our own CCP and BDOS at C000h, below a copy of the BIOS's table whose warm boot only enters that CCP.
 * It writes over the old BDOS. `change` can make the new system harder to know.
 */
function loader(change = '') {
  const code = comFile(`
 ld hl,200h\n ld de,0c000h\n ld bc,1600h\n ldir
 ld hl,0fa00h\n ld bc,33h\n ldir
 ld hl,warm\n ld bc,8\n ldir
 ld hl,0d633h\n ld (0d604h),hl\n ld hl,0d603h\n ld (1),hl\n ld hl,0c806h\n ld (6),hl
 xor a\n ld (0ec06h),a
${change}
 jp 0
warm: ld sp,100h\n ld c,0\n jp 0c003h`);
  const file = new Uint8Array(0x1700);
  file.set(code);
  file.set(codeAt(0xc000), 0x100);
  return file;
}

const FILES = {
  'LOAD.COM': loader(),
  // The CCP then lacks the first of its two jumps.
  'ODD.COM': loader(' ld (0c000h),a'),
  'BACK.COM': comFile(' jp 0fa03h'),
  'FAIL.COM': program(bdosError),
  'WRITE.COM': program(save('NEW', 'new')),
};

function setUp(options: Parameters<typeof testMachine>[0] = {}) {
  const bench = testMachine({ files: FILES, ...options });
  const [said, events]: string[][] = [[], []];
  watchForLoadedSystems(bench.machine, (message) => said.push(message));
  bench.run();
  bench.machine.on(['system', 'program-end', 'boot', 'prompt'], ({ type }) => events.push(type));
  /** The events that some keys lead to. */
  const eventsOf = (keys: string) => (bench.enter(keys), events.splice(0).join(' '));
  return { ...bench, said, eventsOf };
}

test('the machine follows it there and back, with its prompt, its programs and its lookahead buffer', () => {
  const { machine, eventsOf, enter, said } = setUp();
  expect(eventsOf('LOAD\r')).toBe('system prompt');
  expect(machine.system).toMatchObject({
    ccpBase: 0xc000,
    bdosBase: 0xc800,
    biosBase: 0xd600,
    charbuf: 0xcb0e,
  });
  expect(eventsOf('WRITE\r')).toBe('program-end boot prompt');
  expect(enter('FAIL\r')).toMatchObject({
    cause: 'bdos-error',
    message: expect.stringContaining('J: is not mounted'),
  });
  eventsOf('\r');
  expect(eventsOf('BACK\r')).toBe('system boot prompt');
  expect([machine.system.bdosBase, said]).toEqual([0xec00, []]);
});

test('patches are said to be gone, and come back with the system that they are for', () => {
  const { machine, enter, said } = setUp({ patch: ['pluperfect'], warmBoot: 'keep-bdos' });
  const patched = machine.cpu.read(0xec00, 0x300);
  enter('LOAD\r');
  expect([machine.appliedPatches, said]).toEqual([
    [],
    [expect.stringContaining('the patches are not in it')],
  ]);
  expect(() => machine.setPatches([])).toThrow('cannot be patched');
  enter('BACK\r');
  expect([machine.appliedPatches.length, machine.cpu.read(0xec00, 0x300)]).toEqual([1, patched]);
});

test.each(['LOAD', 'ODD'])('a snapshot after %s goes on in the loaded system, and can leave it', (name) => {
  const [first, second] = [setUp(), setUp()];
  first.enter(`${name}\r`);
  expect(loadSnapshot(second.machine, saveSnapshot(first.machine), 's').bringsSystem).toBe(false);
  expect([second.machine.system.bdosBase, second.machine.atPrompt]).toEqual([0xc800, name === 'LOAD']);
  second.enter('BACK\r');
  expect([second.machine.system.bdosBase, second.machine.atPrompt]).toEqual([0xec00, true]);
});

test('a system that cannot be followed is said to be so once, and the old addresses mean nothing', () => {
  // It calls what was the BDOS's entry.
  const files = { ...FILES, 'OLD.COM': comFile(' ld a,0c9h\n ld (0ec06h),a\n call 0ec06h\n jp 0') };
  const { enter, said } = setUp({ files });
  expect(enter('ODD\rWRITE\rOLD\rODD\r').reason).toBe('waiting');
  expect(said).toEqual([expect.stringContaining('its CCP cannot be found')]);
});

test('a program that only stands before the BDOS, or lies over the CCP, is no system', () => {
  const jumps =
    ' ld a,0c3h\n ld (0d006h),a\n ld (0d103h),a\n ld hl,0ec06h\n ld (0d007h),hl\n ld hl,0fa03h\n ld (0d104h),hl\n';
  const files = {
    'FRONT.COM': comFile(
      `${jumps} ld hl,0d006h\n ld (6),hl\n ld hl,0d103h\n ld (1),hl\n ld c,13\n call bdos\n jp 0`,
    ),
    'OVER.COM': comFile(
      ' ld hl,high\n ld de,0e500h\n ld bc,8\n ldir\n jp 0e500h\nhigh: ld c,13\n call bdos\n jp 0',
    ),
  };
  const { eventsOf } = setUp({ files });
  expect([eventsOf('FRONT\r'), eventsOf('OVER\r')]).toEqual(Array(2).fill('program-end boot prompt'));
});

test('a patch of the serial number makes no new system', () => {
  const text = `@cpm-patch 1\n@title T\n@at BDOS\n@expect\n db ${codeAt(0xe400)[0x800]}\n@replace\n db 1\n`;
  const { eventsOf, machine } = setUp({ patch: [join(scratchFolder({ 't.patch': text }), 't.patch')] });
  expect([eventsOf('\x03'), machine.cpu.memory[0xec00]]).toEqual(['boot prompt', 1]);
});

test('nor does a program that uses all memory up to the BIOS, and selects a disk there', () => {
  const { launch, run, said } = setUp();
  launch(' xor a\n ld (0ec06h),a\n ld c,a\n call 0fa1bh\n jp 0');
  expect([run().reason, said]).toEqual(['ended', []]);
});

test('a system that keeps our BIOS is followed too, though the old BDOS is whole', () => {
  const files = { 'LOW.COM': loader(' ld a,0c3h\n ld (0ec06h),a\n ld hl,0fa03h\n ld (1),hl\n jp warm') };
  const { machine, enter } = setUp({ files });
  enter('LOW\r');
  expect([machine.atPrompt, machine.system.bdosBase, machine.system.biosBase]).toEqual([
    true,
    0xc800,
    0xfa00,
  ]);
});

test('a launched program that enters the CCP without a boot has ended', () => {
  const { launch, run } = testMachine();
  launch(' ld c,0\n jp 0e403h');
  expect(run().reason).toBe('ended');
});

test.each([
  [[], 'load\nls\n'],
  [['run', 'load'], 'ls\n'],
])('the command %j ends at its prompt', (args, input) => {
  const { status, stdout, stderr } = cpm(args, { cwd: scratchFolder(FILES), input });
  expect([status, stderr, stdout]).toEqual([0, '', expect.stringContaining('5 files')]);
});

describe.skipIf(!zFolder || !plusFolder)('real loaders', () => {
  test('NZ-COM is followed, into another size and out again', () => {
    const files = corpusFiles(
      'd_nzcom/u0/NZCOM.COM',
      'd_nzcom/u0/NZCOM.LBR',
      'd_nzcom/u0/ZRDOS.ZRL',
      'd_nzcom/u15/MKZCM.COM',
    );
    const { machine, enter, eventsOf } = setUp({ files });
    const where = (keys: string) => (
      enter(keys),
      [machine.atPrompt, machine.system.title, machine.system.bdosBase]
    );
    expect(where('MKZCM NZCOM\rSNZCOM NZCOM.ZCM ZRDOS.ZRL\r')).toEqual([true, 'ZRDOS', 0xd500]);
    eventsOf('');
    expect([eventsOf('ECHO X\r'), eventsOf('\x03')]).toEqual(['prompt', 'boot prompt']);
    expect(where('MKZCM SMALL\r40\r50\rSNZCOM SMALL\r')).toEqual([true, 'ZSDOS', 0xe400]);
    expect(where('NZCPM\r')).toEqual([true, 'CP/M 2.2', 0xec00]);
  });

  test('so is Z3PLUS, also through a snapshot', () => {
    const files = corpusFiles('d_z3plus/u0/Z3PLUS.COM', 'd_z3plus/u0/Z3PLUS.LBR');
    const [first, { machine, enter, eventsOf }] = [0, 1].map(() =>
      setUp({ files, system: openSystem({ system: plusFolder }).system }),
    );
    expect(first.eventsOf('Z3PLUS\r')).toBe('system program-end prompt');
    loadSnapshot(machine, saveSnapshot(first.machine), 's');
    expect([eventsOf('ECHO X\r'), eventsOf('P:LS\r')]).toEqual(['prompt', 'program-end prompt']);
    const where = (keys: string) => (enter(keys), [machine.atPrompt, machine.system.zcpr?.start]);
    expect(['LARGE', 'SMALL', 'OFF'].map((size) => where(`Z3PLUS ${size}\r`))).toEqual([
      [true, 0xcc00],
      [true, 0xe300],
      [true, undefined],
    ]);
  });
});
