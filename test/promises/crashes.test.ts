// A program that crashes is stopped and explained, on every system, and one that only looks odd is left alone.
import { describe, expect, test } from 'vitest';
import { CPU_NAMES, createCpu } from '../../src/cpu/cores.js';
import { compare, createMachine } from '../../src/index.js';
import type { Fault } from '../../src/machine/stop.js';
import { watchForPlusCalls } from '../../src/runtime/plus-calls.js';
import { watchForVersionCheck } from '../../src/runtime/version-check.js';
import { cpm, scratchFolder } from '../support/command.js';
import { everySystem } from '../support/every-system.js';
import { comFile } from '../support/guest.js';
import { testMachine } from '../support/machine.js';
import { open, program, save, showRecord } from './steps.js';

const STAR = " ld c,2\n ld e,'*'\n call bdos\n";
const CRASHES: [what: string, source: string, message: RegExp][] = [
  [
    'jumps into nothing',
    `${STAR} jp 8000h`,
    /^crashed at 0107h: it jumped to 8000h, where nothing is loaded$/,
  ],
  ['returns into nothing', ' ld hl,5123h\n push hl\n ret', /^crashed at 0104h: it returned to 5123h/],
  ['restarts with no handler', ' nop\n rst 38h', /^crashed at 0101h: it called 0038h/],
  [
    'runs off its end',
    ` jp last\n ds 1400h,1\nlast: inc a`,
    /^crashed at 15\w\wh: it ran off the end of its code/,
  ],
  [
    'calls itself for ever',
    ' nop\nagain: call again',
    /^crashed at 0101h: its stack, now at 010\dh, has overwritten/,
  ],
  [
    'pushes for ever',
    ' ld sp,1800h\n ld hl,0\n jp again\n ds 1000h,0\nagain: push hl\n jp again',
    /^crashed at 110Ah: its stack/,
  ],
  [
    'overflows a stack of its own',
    ` ld sp,top\n jp again\n ds 800h,1\nagain: push bc\n${STAR} call again\n ds 20,0\ntop: db 0`,
    /^crashed at 090Eh: its stack/,
  ],
];
const SOUND: [what: string, source: string][] = [
  ['runs through a patch area', ' ds 400,0\n ret'],
  [
    'uses its first code for a stack',
    ` jp go\n ds 60,1\ngo: ld sp,go\n ld b,30\nmore: call $+3\n djnz more\n${STAR} jp 0`,
  ],
  [
    'builds code on its stack',
    ' ld sp,top\n ld hl,0C93Ch\n ld b,20\nmore: push hl\n djnz more\n call top-40\n jp 0\n ds 130,1\ntop: db 0',
  ],
  [
    'clears memory by pushing',
    ' ld sp,9000h\n ld hl,0\n ld bc,4000h\nmore: push hl\n dec bc\n ld a,b\n or c\n jr nz,more\n jp 0',
  ],
  [
    'stores new code where its stack has been',
    ' ld sp,top\n ld b,12\nmore: call $+3\n djnz more\n ld sp,8000h\n ld hl,top-24\n ld b,24\nfill: ld (hl),0C9h\n inc hl\n djnz fill\n call top-20\n jp 0\n ds 40,1\ntop: db 0',
  ],
  [
    'waits a while for a port',
    ' ld d,5\nwait: in a,(5)\n dec bc\n ld a,b\n or c\n jr nz,wait\n dec d\n jr nz,wait\n ret',
  ],
];

function start(source: string | Uint8Array, options: Parameters<typeof testMachine>[0], how = 'launched') {
  const code = typeof source === 'string' ? comFile(source) : source;
  const made = testMachine({
    files: { 'T.COM': code, X: Buffer.from('x$') },
    stopsAtCrash: true,
    ...options,
  });
  const advice: string[] = [];
  for (const watch of [watchForPlusCalls, watchForVersionCheck]) {
    watch(made.machine, (each) => advice.push(each));
  }
  if (how === 'launched') made.machine.launch({ name: 'T.COM', code, args: [] });
  return { ...made, advice, stop: made.enter(how === 'typed' ? 'T\r' : '') as Fault };
}

describe.each(everySystem)('on $name', ({ system, isMissing, isPlus }) => {
  describe.skipIf(isMissing).each(['launched', 'typed'])('a program that is %s', (how) => {
    test.each(CRASHES)('and %s has crashed', (_, source, message) => {
      expect(start(source, { system }, how).stop).toMatchObject({
        cause: 'crash',
        message: expect.stringMatching(message),
      });
    });

    test.each(SOUND)('and %s has not', (_, source) => {
      expect(start(source, { system }, how).stop.reason).toBe(how === 'typed' ? 'waiting' : 'ended');
    });

    test("has its own last jumps listed, and none of the system's", () => {
      const { jumps } = start(
        ` call work\n ret\nwork: ld b,3\nloop: djnz loop\n${STAR} jp 8000h`,
        { system },
        how,
      ).stop;
      expect(jumps).toEqual([
        { kind: 'call', from: 0x100, to: 0x104, isRepeated: false },
        { kind: 'jump', from: 0x106, to: 0x106, isRepeated: true },
        { kind: 'call', from: 0x10c, to: 5, isRepeated: false },
        { kind: 'jump', from: 0x10f, to: 0x8000, isRepeated: false },
      ]);
    });

    const ask = (version: number, words: string, work = ' ld c,25\n call bdos\n') =>
      ` ld c,12\n call bdos\n cp ${version}\n jr nc,work\n ld c,9\n ld de,words\n jp bdos\nwork:${work} ret\nwords: db "${words}$"`;
    test.each([
      ['refuses 2.2', ask(0x30, 'Nur mit CP/M 3'), true],
      ['quits in silence on 2.2', ask(0x30, ''), true],
      ['asks for the free space as CP/M 3 does', ' ld c,46\n ld e,0\n jp bdos', true],
      ['has a header from GENCOM', ' db 0c9h,80h,0,0c9h\n ds 252\n ret', true],
      ['refuses CP/M 3', ask(0x30, 'Usage: T FILE', STAR), false],
      ['is content with 2.2', ask(0x20, 'Too old'), false],
      ['wants a later version still', ask(0x40, 'Needs CP/M 4'), false],
      ['tries a call after it has asked', ' ld c,12\n call bdos\n ld c,46\n ld e,0\n call bdos\n ret', false],
    ])('and %s is told of CP/M Plus only if that helps', (_, source, helps) => {
      const told = start(source, { system }, how).advice.filter((each) => each.includes('--system plus'));
      expect(told).toHaveLength(Number(helps && !isPlus));
    });
  });
});

test.each(CPU_NAMES)('on the %s core, the jumps are known after files, keys and a long run', (name) => {
  const work = ` ld d,6\nwait: dec bc\n ld a,b\n or c\n jr nz,wait\n dec d\n jr nz,wait\n ld c,1\n call bdos\n ld h,a\n ld l,0\n jp (hl)\n`;
  const { stop, enter } = start(program(save('NEW', 'new'), open('X'), showRecord, work), {
    cpu: createCpu(name),
  });
  expect(stop.reason).toBe('waiting');
  expect(enter('a')).toMatchObject({ message: expect.stringContaining('it jumped to 6100h') });
});

test('a wait for hardware is stopped if it is endless, and is mentioned if it cannot be proved so', () => {
  expect(start(' nop\nwait: in a,(0A5h)\n and 80h\n jr nz,wait', {}).stop).toMatchObject({
    cause: 'port',
    message: 'waits for ever on port A5h at 0101h: it needs hardware that this machine does not have',
  });
  const cwd = scratchFolder({
    'T.COM': comFile(' ld c,34h\nwait: inc hl\n ld b,9\n djnz $\n in a,(c)\n jr wait'),
  });
  expect(cpm(['run', '--max-cycles', '8e7', 't'], { cwd }).stderr.split('\n')).toEqual([
    expect.stringContaining('keeps reading port 34h at 0107h; it needs hardware'),
    expect.stringMatching(/--max-cycles\); it is at 010\wh, and keeps reading port 34h at 0107h/),
    '',
  ]);
});

test('the command gives the names, exits with 3, and leaves the piped input alone', () => {
  const files = {
    'T.COM': comFile(' call work\nwork: jp 8000h'),
    'T.SYM': '0100 START\r\n0103 WORK\r\n',
    KEEP: 'x',
  };
  const cwd = scratchFolder({ ...files, 'other.sym': '0103 OTHER\r\n' });
  expect(cpm(['run', 't'], { cwd, input: 'era keep\n' })).toEqual({
    status: 3,
    stdout: '',
    stderr: expect.stringMatching(
      /crashed at 0103h.*\n.*\n +0100h \(START\) +called 0103h \(WORK\)\n +0103h \(WORK\) +jumped to 8000h\n$/,
    ),
  });
  const { status, stdout, stderr } = cpm(['--json', '--symbols', 'other.sym'], {
    cwd,
    input: 't\ntype keep\n',
  });
  expect([status, JSON.parse(stdout).end, JSON.parse(stdout).console.includes('type')]).toEqual([
    3,
    'crash',
    false,
  ]);
  expect(stderr).toContain('0103h (OTHER)');
});

test('the library and ab stop at a crash too, and --max-cycles names a BDOS call', () => {
  const files = { 'T.COM': comFile(' jp 8000h'), 'P.COM': comFile(' ld c,9\n ld de,1000h\n call bdos') };
  expect(createMachine({ files }).run('T')).toMatchObject({
    state: 'failed',
    message: expect.stringContaining('crashed'),
  });
  expect(compare('T', { files, b: {} }).a.end).toMatchObject({ kind: 'crash' });
  expect(createMachine({ files, maxCycles: 2e6 }).run('P').message).toContain(
    'in BDOS function 9 (print string), called from 0105h',
  );
});
