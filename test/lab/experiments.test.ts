import { describe, expect, test } from 'vitest';
import { checkPatches, compare, createMachine, hunt } from '../../src/index.js';
import { comFile } from '../support/guest.js';
import { systems } from '../support/machine.js';
import { ECHO_UNTIL_STOP, PRINT_A, PRINT_THEN_POLL, callBios } from '../support/programs.js';

const program = (source: string) => ({ files: { 'T.COM': comFile(source) } });
const PRINT = "\n ld c,2\n ld e,'*'\n call bdos";
const POLL = '\n ld c,6\n ld e,0ffh\n call bdos';

describe.each(systems)('on the $name system', ({ option: system }) => {
  test.skipIf(!system).each([
    ['stock', ['missed', 'out-of-order', 'bios-missed', 'stop-ignored']],
    ['pluperfect', ['bios-missed', 'stop-ignored']],
    ['pluperfect-as-printed', ['missed', 'destroyed', 'bios-missed', 'stop-ignored']],
    ['peek', []],
  ])('to depth 6, %s has the faults %j', (patch, faults) => {
    const { counterexamples } = checkPatches({ system, patches: [patch], depth: 6 });
    expect(counterexamples.map(({ fault }) => fault)).toEqual(faults);
    for (const { fault, steps } of counterexamples) {
      expect(steps).toHaveLength({ 'out-of-order': 4, destroyed: 5 }[fault as string] ?? 3);
    }
  });

  test.skipIf(!system).each([
    [
      'the BIOS',
      `again: ld c,'*'${callBios(4)}${callBios(2)}\n or a\n jr nz,read\n inc iy\n ld a,iyl\n cp 5\n jr c,again\nread:${callBios(3)}\n cp 13\n jr nz,again\n ret`,
    ],
    [
      'functions 1, 2 and 10',
      `${PRINT}${PRINT}\n ld c,1\n call bdos${PRINT}\n ld c,10\n ld de,line\n call bdos${PRINT}\n jp 0\nline: db 1,0,0`,
    ],
    ['function 6', ` ld a,'*'${PRINT_A}\nagain:${POLL}\n cp 13\n jr nz,again\n ret`],
  ])('a program that uses only %s gives no false alarm', (_, source) => {
    const { finding, coverage } = hunt('T', { system, ...program(source), text: 'A\r' });
    expect([finding, coverage.complete]).toEqual([null, true]);
    expect(coverage.timings).toBeGreaterThan(10);
  });
});

test('with no program, faults are new, inherited or cured', () => {
  const { counterexamples, alsoNew, cured } = checkPatches({ patches: ['pluperfect-as-printed'], depth: 5 });
  expect([...counterexamples, ...alsoNew, ...cured].map(({ fault, status }) => `${fault} ${status}`)).toEqual(
    [
      'missed inherited',
      'destroyed new',
      'bios-missed inherited',
      'stop-ignored inherited',
      'missed new',
      'bios-missed new',
      'out-of-order cured',
    ],
  );
});

describe('hunt', () => {
  test('covers every timing, and shrinks to one key whose script loses it every time', () => {
    const { finding, coverage } = hunt('T', { ...program(PRINT_THEN_POLL), text: 'AB' });
    // Two keys at four polls: 4 ways together, 6 apart, and 2 in which the first is lost before the second.
    expect(coverage).toMatchObject({ points: 4, timings: 12, faulty: 9, complete: true });
    expect(finding!.script).toMatch(/\nat poll 1 press "A"\n$/);
    const { a, b } = compare('T', { ...program(PRINT_THEN_POLL), script: finding!.script });
    expect([a.console, b.console]).toEqual(['GO-', 'GOA']);
  });

  test('finds a loss that needs two bursts', () => {
    const source = ` ld c,10\n ld de,line\n call bdos\n ld c,6\n ld e,0ffh\n call bdos${PRINT}${POLL}\n ret\nline: db 9,0\n ds 9,0`;
    const { finding } = hunt('T', { ...program(source), text: '\rA', patches: [] });
    expect(finding!.keys.map(({ name }) => name)).toEqual(['CR', 'A']);
  });

  test.each([
    [
      'a print after many quiet polls',
      ` ld iy,3\nframe: ld b,20\nask: push bc${POLL}\n pop bc\n djnz ask${PRINT}\n dec iyl\n jr nz,frame\n ret`,
    ],
    ['a key after a line', ` ld c,10\n ld de,line\n call bdos${PRINT}${POLL}\n ret\nline: db 9,0\n ds 9,0`],
  ])('finds the loss in %s', (_, source) => {
    expect(hunt('T', { ...program(source), budget: 200 }).finding?.curedBy).toContain('pluperfect');
  });

  test('is not misled by a program that hooks CONIN', () => {
    const source = ` ld hl,(0fa0ah)\n ld (hook+1),hl\n ld hl,hook\n ld (0fa0ah),hl${PRINT}${ECHO_UNTIL_STOP}\nhook: call 0\n and 7fh\n ret`;
    expect(hunt('T', { ...program(source), text: 'AB.' }).finding).toBeNull();
    expect(
      compare('T', { ...program(source), typeAhead: 'AB.', b: { patches: ['peek'] } }).differences,
    ).toEqual([]);
  });

  test('says that pluperfect does not cure a program that mixes the BDOS and the BIOS', () => {
    expect(hunt('T', program(`${PRINT}${callBios(3)}\n ret`)).finding!.curedBy).toEqual(['peek', 'portable']);
  });

  test('begins where a script ends, and keeps that script in its own', () => {
    const source = `${ECHO_UNTIL_STOP.replace('ret', '')}${PRINT_THEN_POLL}`;
    expect(hunt('T', { ...program(source), text: 'A' }).finding).toBeNull();
    const { finding } = hunt('T', { ...program(source), text: 'A', script: 'cpm-keys 1\ntype "."' });
    expect(finding!.script).toMatch(/type "\."\nat poll 2 press "A"\n$/);
  });

  test('only notes keys that are left over, and stops at its budget', () => {
    const { finding, coverage } = hunt('T', { ...program(`${PRINT.repeat(9)}\n jp 0`), budget: 20 });
    expect([finding, coverage]).toMatchObject([
      null,
      { timings: 20, withKeysLeft: 20, burstsCovered: 1, complete: false },
    ]);
  });
});

describe('compare', () => {
  test('timing alone is no difference, though the patch shifts every T-state', () => {
    const options = program(
      ` ld iy,0\nagain:${PRINT}\n ld c,11\n call bdos\n or a\n jr z,again\n ld c,1\n jp bdos`,
    );
    for (const tstate of [700_000, 700_100, 700_200, 700_300, 700_400, 700_500]) {
      const { differences, a, b } = compare('T', {
        ...options,
        script: `cpm-keys 1\nat tstate ${tstate} press "K"`,
      });
      expect([differences, a.console.at(-1)]).toEqual([[], 'K']);
      expect(a.tstates).not.toBe(b.tstates);
    }
  });

  test('keys that were timed while the program waited reach it one at a time', () => {
    const script = 'cpm-keys 1\nat tstate 9000000 press "a"\nwait 1 s\npress "."';
    const { differences, a } = compare('T', { ...program(ECHO_UNTIL_STOP), script });
    expect([differences, a.keys.map(({ steps }) => steps.length)]).toEqual([[], [3, 3]]);
  });

  test('shows the first poll of a loop that never gets its key', () => {
    const { firstCall, a, b } = compare('T', {
      ...program(`${PRINT}\nagain:${POLL}\n or a\n jr z,again\n ret`),
      typeAhead: 'A',
    });
    expect([firstCall, a.end.kind, b.end.kind]).toMatchObject([
      { matched: 1, a: { result: '00h', caller: 0x10b }, b: { result: '41h "A"', caller: 0x10b } },
      'waiting',
      'return',
    ]);
  });

  test('reports the printer and the files', () => {
    const file = (number: number) => `\n ld c,${number}\n ld de,5ch\n call bdos`;
    const source = `${PRINT}${POLL}\n ld (80h),a\n ld e,a\n ld c,5\n call bdos${file(22)}${file(21)}${file(16)}\n ret`;
    const { differences, files, a, b } = compare('T OUT.DAT', { ...program(source), typeAhead: 'A' });
    expect(differences).toEqual(['calls', 'printer', 'keys', 'files']);
    expect([files, a.printer, b.printer]).toEqual([
      [{ drive: 'A:', user: 0, name: 'OUT.DAT', a: 128, b: 128 }],
      '\0',
      'A',
    ]);
  });

  test('a side that never ends for want of its key is cut off', () => {
    const { differences, a, b } = compare('T', {
      ...program(`again:${PRINT}${POLL}\n or a\n jr z,again\n ret`),
      typeAhead: 'A',
    });
    expect([differences[0], a.end.kind, b.end.kind]).toEqual(['calls', 'max-cycles', 'return']);
  });

  test('a key that is timed to come during a line read is still there for its echo to take', () => {
    const options = program(` ld c,10\n ld de,line\n call bdos${POLL}\n ret\nline: db 9,0\n ds 9,0`);
    const { steps } = compare('T', { ...options, typeAhead: 'HELLO\r' }).a.keys[2];
    const script = `cpm-keys 1\npress "HELLO\\r"\nat tstate ${steps.at(-1)!.tstate} press "X"`;
    expect(compare('T', { ...options, script }).differences).toContain('keys');
  });

  test('two runs that are cut short at different points do not differ', () => {
    const { differences, a, b } = compare('T', { ...program(`again:${PRINT}\n jr again`), maxCycles: 2e6 });
    expect([differences, a.end.kind]).toEqual([[], 'max-cycles']);
    expect(a.console.length).not.toBe(b.console.length);
  });
});

test('the script that hunt finds for MISSING is the type-ahead of the README', () => {
  const { finding } = hunt('MISSING', { budget: 50 });
  const machine = createMachine();
  machine.press('A');
  expect(compare('MISSING', { script: finding!.script }).a.console).toBe(machine.run('MISSING').output);
});
