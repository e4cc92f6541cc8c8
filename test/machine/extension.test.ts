// Each call of the BIOS extension, made by a guest program that uses the shipped include file.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { MachineOptions } from '../../src/machine/machine.js';
import { latin1Bytes, latin1Text } from '../../src/text.js';
import { testMachine } from '../support/machine.js';

const INCLUDE = readFileSync(new URL('../../cpm/include/biosext.inc', import.meta.url), 'utf8');
const CENTISECOND = 40_000;
const RESULTS = 0x4000;
const BLOCK = 0x3000;

/** A reason code, and the registers to pass as assembly expressions. */
type Call = [
  reason: string,
  registers?: { h?: string | number; a?: string | number; bc?: string | number; de?: number },
];

/** Launches a program that makes the calls and stores the registers after each. */
function guest(calls: Call[], options: Partial<MachineOptions> = {}) {
  const rig = testMachine({ buffers: 'bbc', ...options });
  const body = calls.map(
    ([reason, { h = 0, a = 0, bc = 0, de = 0 } = {}], index) => `
        ld l,${reason}
        ld h,${h}
        ld a,${a}
        ld bc,${bc}
        ld de,${de}
        call extension
        ld (stack),sp
        ld sp,${RESULTS + 8 * (index + 1)}
        push hl
        push de
        push bc
        push af
        ld sp,(stack)`,
  );
  rig.launch(`${INCLUDE}
        ld hl,(1)
        ld de,EXT_ENTRY-3
        add hl,de
        ld (extension+1),hl
        ${body.join('')}
        ret
extension: jp 0
stack:  dw 0`);
  const { memory } = rig.machine.cpu;
  const results = () => {
    expect(rig.run().reason).toBe('ended');
    return calls.map((_, index) => {
      const [f, a, c, b, e, d, l, h] = memory.subarray(RESULTS + 8 * index);
      return { error: f & 1 ? a : 0, a, b, c, d, e, h, l, bc: (b << 8) | c, de: (d << 8) | e };
    });
  };
  return { ...rig, io: rig.machine.io, memory, results };
}

test('put, status, examine, get and purge', () => {
  const { results } = guest([
    ['EXT_GET'],
    ['EXT_PUT', { a: 65 }],
    ['EXT_PUT', { a: 66 }],
    ['EXT_EXAMINE'],
    ['EXT_GET'],
    ['EXT_STATUS'],
    ['EXT_PURGE'],
    ['EXT_EXAMINE'],
  ]);
  expect(results()).toMatchObject([
    { error: 9 },
    { error: 0, h: 1, l: 31 },
    { h: 2, l: 30 },
    { error: 0, a: 65, c: 65, h: 2 },
    { error: 0, a: 65, c: 65, h: 1, l: 31 },
    { h: 1, l: 31 },
    { error: 0 },
    { error: 9 },
  ]);
});

test.each([
  ['roomy', [255, 255, 255, 255]],
  ['z88', [32, 128, 96, 96]],
  ['bbc', [32, 32, 32, 64]],
  ['uart', [1, 1, 1, 1]],
] as const)('the %s buffers have their sizes', (buffers, sizes) => {
  const { results } = guest(
    [0, 1, 2, 3].map((h) => ['EXT_STATUS', { h }]),
    { buffers },
  );
  expect(results().map(({ l }) => l)).toEqual(sizes);
});

test('a bad reason code, buffer, device or length is an error', () => {
  const { results } = guest([
    ['1'],
    ['0ffh'],
    ['EXT_PUT', { h: 4 }],
    ['EXT_PURGE', { h: 255 }],
    ['EXT_READY', { h: 3 }],
    ['SER_GET_BLOCK', { bc: 16385 }],
    ['EXT_TAKE', { bc: 32 }],
  ]);
  expect(results().map(({ error }) => error)).toEqual([3, 3, 4, 4, 4, 4, 4]);
});

test('find and take reach into the queue', () => {
  const { results, type, io } = guest([
    ['EXT_FIND', { a: "'z'" }],
    ['EXT_FIND', { h: 'BUF_CONSOLE', a: "'c'" }],
    ['EXT_TAKE', { bc: 2 }],
  ]);
  type('abcd');
  expect(results()).toMatchObject([{ error: 9 }, { error: 0, bc: 2 }, { error: 0, a: 0x63 }]);
  expect(latin1Text(io.keyboard.buffer.contents())).toBe('abd');
});

test.each([
  ['EXT_PURGE_INPUT', [0, 0, 1, 1]],
  ['EXT_PURGE_ALL', [0, 0, 0, 0]],
  ['SER_FLUSH_RX', [1, 0, 1, 1]],
  ['SER_FLUSH_TX', [1, 1, 0, 1]],
  ['SER_SOFT_RESET', [1, 0, 0, 1]],
  ['SER_HARD_RESET', [1, 1, 1, 1]],
])('%s leaves %j', (reason, used) => {
  const { results, io } = guest([...[0, 1, 2, 3].map((h): Call => ['EXT_PUT', { h }]), [reason]]);
  io.setPeer({ accepting: false });
  io.printer.setOnline(false);
  expect(results().map(({ error }) => error)).toEqual([0, 0, 0, 0, 0]);
  expect(Object.values(io.buffers).map((buffer) => buffer.used)).toEqual(used);
});

test.each([['EXT_GET_TIMED'], ['SER_GET']])('%s times out after its centiseconds', (reason) => {
  const { machine, results } = guest([[reason, { bc: 25 }]]);
  const stop = machine.run(1e9);
  expect(stop).toMatchObject({ reason: 'waiting', until: machine.tstates + 25 * CENTISECOND });
  expect(results()).toMatchObject([{ error: 2 }]);
});

test('a timed get returns the byte and the time left', () => {
  const { machine, results, type } = guest([['EXT_GET_TIMED', { bc: 100 }]]);
  machine.run(1e9);
  machine.idle(machine.tstates + 30 * CENTISECOND);
  type('K');
  expect(results()).toMatchObject([{ error: 0, a: 0x4b, bc: 70 }]);
});

test('a full buffer fails a put, times out a timed one, and shows in the output status', () => {
  const transmit = { h: 'BUF_TRANSMIT', bc: 5 };
  const { results, io } = guest(
    [
      ['EXT_READY', { h: 'DEV_PUNCH' }],
      ['EXT_PUT_TIMED', transmit],
      ['EXT_PUT', transmit],
      ['EXT_PUT_TIMED', transmit],
      ['SER_PUT', { bc: 5 }],
      ['EXT_READY', { h: 'DEV_PUNCH' }],
      ['EXT_READY', { h: 'DEV_CONSOLE' }],
      ['EXT_READY', { h: 'DEV_LIST' }],
    ],
    { buffers: 'uart' },
  );
  io.setPeer({ accepting: false });
  expect(results()).toMatchObject([
    { a: 0xff },
    { error: 0, bc: 5 },
    { error: 7 },
    { error: 2 },
    { error: 2 },
    { error: 0, a: 0 },
    { a: 0xff },
    { a: 0xff },
  ]);
});

test('the default timeout is ten minutes, can be set, and is restored by a soft reset', () => {
  const get: Call = ['SER_GET', { bc: 'DEFAULT_TIMEOUT' }];
  const { machine, io } = guest([
    get,
    ['SER_TIMEOUT', { bc: 7 }],
    get,
    ['SER_SOFT_RESET'],
    get,
    ['SER_TIMEOUT', { bc: 0xffff }],
    get,
  ]);
  io.setPeer({ attached: true, sending: true });
  const waits = [1, 2, 3, 4].map(() => {
    const { until = Infinity } = machine.run(1e9) as { until?: number };
    const wait = (until - machine.tstates) / CENTISECOND;
    if (until !== Infinity) machine.idle(until);
    return wait;
  });
  expect(waits).toEqual([60_000, 7, 60_000, Infinity]);
});

test('enquire gives the counts and the lines', () => {
  const { results, io } = guest([['SER_ENQUIRE'], ['SER_FLUSH_RX'], ['SER_PUT'], ['SER_ENQUIRE']], {
    serial: { baud: 300 },
  });
  io.attachFiles();
  io.serial.receiveBuffer.restore([1, 2, 3]);
  const [first, , , second] = results();
  expect([first, second]).toMatchObject([
    { a: 0x17, b: 0, c: 32, d: 3, e: 29 },
    { a: 0x03, b: 1, c: 31, d: 0, e: 32 },
  ]);
});

test('blocks move through buffers that are smaller than they are', () => {
  const { results, io, output, memory } = guest(
    [
      ['SER_GET_UNTIL', { a: "';'", bc: 10, de: BLOCK }],
      ['SER_GET_UNTIL', { a: "';'", bc: 2, de: BLOCK + 4 }],
      ['SER_GET_BLOCK', { bc: 2, de: BLOCK + 6 }],
      ['SER_PUT_BLOCK', { bc: 8, de: BLOCK }],
      ['SER_TIMEOUT', { bc: 50 }],
      ['SER_GET_BLOCK', { bc: 5, de: BLOCK + 8 }],
    ],
    { buffers: 'uart', serial: { baud: 9600 } },
  );
  io.attachFiles(latin1Bytes('one;twothr'));
  expect(results()).toMatchObject([
    { error: 0, de: BLOCK + 4, bc: 6 },
    { error: 7, de: BLOCK + 6, bc: 0 },
    { error: 0, de: BLOCK + 8, bc: 0 },
    { error: 0, de: BLOCK + 8, bc: 0 },
    { error: 0 },
    { error: 2, de: BLOCK + 10, bc: 3 },
  ]);
  expect([output.serial, latin1Text(memory.subarray(BLOCK, BLOCK + 10))]).toEqual(['one;twot', 'one;twothr']);
});

test('sleep lets time pass, and power-off ends the run', () => {
  const { machine, run } = guest([['EXT_SLEEP', { bc: 3 }], ['EXT_POWER_OFF']]);
  const stop = machine.run(1e9);
  expect(stop).toEqual({ reason: 'waiting', device: 'clock', until: machine.tstates + 3 * CENTISECOND });
  expect(run()).toEqual({ reason: 'ended', cause: 'power-off' });
});

test('a guest can hook the entry, and then sees the calls of the peek patch', () => {
  const { launch, run, machine } = testMachine({ patch: ['peek'] });
  launch(`
        ld hl,(0fa34h)
        ld (chain+1),hl
        ld hl,hook
        ld (0fa34h),hl
        ld iy,0
        ld c,9
        ld de,text
        jp bdos
hook:   inc iy
chain:  jp 0
text:   db "abc$"`);
  run();
  expect(machine.cpu.getRegisters().iy).toBe(3);
});
