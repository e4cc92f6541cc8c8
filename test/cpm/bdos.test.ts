// What the built-in BDOS promises beyond matching Digital Research's, and where it differs on purpose.
import { describe, expect, test } from 'vitest';
import { wordBytes } from '../../src/machine/memory.js';
import { BUILTIN_SYMBOLS } from '../../src/system/generated/builtin.js';
import { BDOS_OFFSETS, HIGHEST_BDOS_BASE } from '../../src/system/system.js';
import { latin1Bytes } from '../../src/text.js';
import { BareRig } from './support/bare-rig.js';
import { builtin, dri } from './support/systems.js';

const FCB = 0x5c;

function setFcb(machine: BareRig, name: string, drive = 0, address = FCB) {
  machine.poke(address, [drive, ...latin1Bytes(name.padEnd(11)), ...new Uint8Array(24)]);
}

describe('layout', () => {
  test.each(['abort', 'getchar', 'lkahead', 'setretval', 'charbuf', 'exit'] as const)(
    '%s is in its place',
    (name) => {
      expect(BUILTIN_SYMBOLS[name]).toBe(HIGHEST_BDOS_BASE + BDOS_OFFSETS[name]);
    },
  );

  test.skipIf(!dri)("the code that patches replace is the same as Digital Research's", () => {
    const ranges = (code: Uint8Array) => [...code.subarray(0x923, 0x948), ...code.subarray(0xad4, 0xaed)];
    expect(ranges(builtin.code)).toEqual(ranges(dri.code));
  });

  test('a jump from 021Bh to 0207h makes DEL a backspace', () => {
    const machine = new BareRig();
    machine.poke(HIGHEST_BDOS_BASE + 0x21b, [0xc3, ...wordBytes(HIGHEST_BDOS_BASE + 0x207)]);
    machine.poke(0x200, [20]);
    machine.answers = [...latin1Bytes('\x7fab\x7fc\r')];
    machine.bdos(10, 0x200);
    expect(machine.log.console).toBe('ab\b \bc\r');
  });
});

test('no function touches IX, IY, the alternate registers or the stack below its return address', () => {
  const machine = new BareRig();
  const kept = { ix: 0x1122, iy: 0x3344, afAlt: 0x5566, bcAlt: 0x7788, deAlt: 0x99aa, hlAlt: 0xbbcc };
  machine.cpu.setRegisters(kept);
  for (let bdosFunction = 1; bdosFunction <= 41; bdosFunction++) {
    machine.bdos(13);
    setFcb(machine, 'FILE$');
    machine.bdos(22, FCB);
    machine.answers = [0x0d];
    const belowStack = new Uint8Array(32).fill(0x55);
    machine.cpu.write(machine.cpu.sp - 34, belowStack);
    expect(machine.bdos(bdosFunction, bdosFunction === 14 ? 1 : FCB)).toBe('returned');
    expect(machine.cpu.getRegisters()).toMatchObject(kept);
    expect(machine.cpu.read(machine.cpu.sp - 34, 32)).toEqual(belowStack);
  }
});

test.each([10, 15, 19, 23, 30, 32, 35, 36])("function %i leaves the caller's DE, which Cowgol counts on", (number) => {
  const machine = new BareRig();
  setFcb(machine, 'FILE');
  machine.bdos(22, FCB);
  machine.answers = [0x0d];
  expect([machine.bdos(number, FCB), machine.cpu.de]).toEqual(['returned', FCB]);
});

test('what stored patches name is where the first release had it', () => {
  const released = { write_random: 0x9b7, seek_random_record: 0xa88, fcb: 0xb0c, reserved_tracks: 0xb6e };
  for (const [name, offset] of Object.entries(released)) {
    expect(BUILTIN_SYMBOLS[name] - HIGHEST_BDOS_BASE, name).toBe(offset);
  }
});

test('sequential access leaves alone what follows a 33-byte FCB', () => {
  const machine = new BareRig();
  setFcb(machine, 'FILE');
  machine.bdos(22, FCB);
  machine.poke(0x80, [1, 2, 3]);
  machine.bdos(21, FCB);
  machine.poke(FCB + 32, [0]);
  machine.bdos(26, FCB + 33);
  machine.bdos(20, FCB);
  expect([...machine.cpu.read(FCB + 32, 4)]).toEqual([1, 1, 2, 3]);
});

describe('errors', () => {
  const errors: [string, number, (machine: BareRig) => string][] = [
    ['A: Bad Sector', 0, (machine) => (machine.failNextTransfer(), machine.bdos(15, FCB))],
    ['C: Select', 1, (machine) => machine.bdos(14, 2)],
    ['A: R/O', 2, (machine) => (machine.bdos(28), machine.bdos(19, FCB))],
    ['A: File R/O', 3, (machine) => (machine.poke(FCB + 9, [0xa0]), machine.bdos(21, FCB))],
  ];

  test.each(errors)('%s waits for a key, and ^C boots', (message, _vector, provoke) => {
    const machine = new BareRig();
    setFcb(machine, 'FILE');
    expect(provoke(machine)).toBe('waiting');
    expect(machine.log.console).toBe(`\r\nBdos Err On ${message}`);
    machine.answers = [3];
    expect(machine.run()).toBe('warm boot');
  });

  test.each(errors)('%s goes through its vector', (_message, vector, provoke) => {
    const machine = new BareRig();
    setFcb(machine, 'FILE');
    machine.poke(HIGHEST_BDOS_BASE + BDOS_OFFSETS.errorVectors + 2 * vector, wordBytes(0x100));
    expect(provoke(machine)).toBe('program');
    expect(machine.log.console).toBe('');
    expect(machine.memory[FCB]).toBe(0);
  });

  test('any other key ignores a bad sector', () => {
    const machine = new BareRig();
    setFcb(machine, 'FILE');
    machine.failNextTransfer();
    machine.answers = [0x0d];
    expect(machine.bdos(15, FCB)).toBe('returned');
  });

  test("a call fails if the program's own handler returns from a select error", () => {
    const machine = new BareRig();
    machine.poke(0x200, [0xc9]);
    machine.poke(HIGHEST_BDOS_BASE + BDOS_OFFSETS.errorVectors + 2, wordBytes(0x200));
    setFcb(machine, 'FILE', 9);
    expect([machine.bdos(22, FCB), machine.cpu.a]).toEqual(['returned', 0xff]);
  });
});

describe('kept differences', () => {
  test('backspace over a character on the row before ^E types the line again', () => {
    const machine = new BareRig();
    machine.poke(0x200, [20]);
    machine.answers = [...latin1Bytes('abc\x05d\b\r')];
    machine.bdos(10, 0x200);
    expect(machine.log.console).toBe('abc\r\nd#\r\nabc\r');
  });

  test('a name with $ does not spoil the result of the call that logs its drive in', () => {
    const machine = new BareRig();
    setFcb(machine, '$$$     SUB', 2);
    machine.bdos(22, FCB);
    machine.bdos(13);
    machine.bdos(21, FCB);
    expect(machine.cpu.a).toBe(0);
  });
});

test('the T-states of copying a file grow about in proportion to its size', () => {
  const cost = (records: number) => {
    const machine = new BareRig({ spt: 64, bsh: 5, exm: 1, dsm: 2047, drm: 1023, off: 0 });
    setFcb(machine, 'SOURCE');
    machine.bdos(22, FCB);
    for (let record = 0; record < records; record++) machine.bdos(21, FCB);
    machine.bdos(16, FCB);
    const start = machine.cpu.tstates;
    setFcb(machine, 'SOURCE');
    setFcb(machine, 'COPY', 0, 0x200);
    machine.bdos(15, FCB);
    machine.bdos(22, 0x200);
    let failures = 0;
    for (let record = 0; record < records; record++) {
      failures += (machine.bdos(20, FCB), machine.cpu.a) + (machine.bdos(21, 0x200), machine.cpu.a);
    }
    expect(failures).toBe(0);
    return (machine.cpu.tstates - start) / records;
  };
  expect(cost(32_000) / cost(2_000)).toBeLessThan(1.5);
});
