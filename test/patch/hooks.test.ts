import { describe, expect, test } from 'vitest';
import { KeyLedger } from '../../src/keys/ledger.js';
import { readWord } from '../../src/machine/memory.js';
import { PatchCatalog } from '../../src/patch/catalog.js';
import { loadSnapshot, saveSnapshot } from '../../src/runtime/host/snapshot-file.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { everySystem } from '../support/every-system.js';
import { comFile } from '../support/guest.js';
import { testMachine } from '../support/machine.js';
import { PRINT_A, PRINT_THEN_POLL, callBios } from '../support/programs.js';

const patch = (body: string) => `@cpm-patch 2\n${body}`;
/** Has CONOUT print one letter for another. */
const swap = (from: string, to: string, padding = 1) =>
  patch(`@hook CONOUT
        ld a,c
        cp '${from}'
        jp nz,original_conout
        ld c,'${to}'
        jp original_conout
        ds ${padding}`);

const FILES: Record<string, string> = {
  'x-to-y': swap('x', 'y'),
  'y-to-z': swap('y', 'z'),
  large: swap('x', 'L', 300),
  // Functions 98 and 99 give "a", and function 102 gives its own number, which is "f".
  functions: patch(`@hook 98, 63h
        ld a,'a'
        ret
@resident
other:  ld a,c
        cp 'f'
        ret z
        jp original_bdos
@hook bdos
        jp other`),
  upper: patch(`@hook conin\n call original_conin\n and 5Fh\n ret`),
};

const PRINT_X = ` ld a,'x'${PRINT_A}`;
const WAIT = ' ld c,1\n call bdos';

function rig(names: string[], system = builtinSystem(), files = {}) {
  const catalog = new PatchCatalog(system, { readFile: (name) => FILES[name] });
  const made = testMachine({ system, files, patches: catalog.choose(names) });
  const choose = (...others: string[]) => made.machine.setPatches(catalog.choose(others));
  const runProgram = (source: string) => {
    made.output.console = '';
    made.launch(source);
    made.run();
    return made.output.console;
  };
  return { ...made, choose, runProgram, top: () => readWord(made.machine.cpu.memory, 6) };
}

describe.each(everySystem)('on $name', ({ system, isMissing, isPlus }) => {
  const check = test.skipIf(isMissing || isPlus);

  test.runIf(isPlus)('a hook is refused, with the reason', () => {
    expect(() => rig(['x-to-y'], system)).toThrow('it adds a resident part to CP/M 2.2, and this is');
  });

  check('the hook that was named last runs first, also after a warm boot', () => {
    for (const [names, letter] of [
      [['y-to-z', 'x-to-y'], 'z'],
      [['x-to-y', 'y-to-z'], 'y'],
      [['y-to-z', 'x-to-y', 'large'], 'L'],
    ] as const) {
      const { runProgram } = rig([...names], system);
      expect([runProgram(`${PRINT_X}\n jp 0`), runProgram(`${PRINT_X}\n jp 0`)]).toEqual([letter, letter]);
    }
  });

  check('a function goes to its own hook, or else to the hook for all', () => {
    const calls = [98, 99, 0x66].map((number) => ` ld c,${number}\n call bdos${PRINT_A}`);
    expect(rig(['functions'], system).runProgram(`${calls.join('\n')}\n ret`)).toBe('aaf');
  });

  check('portable gives function 6 the key that came while the program printed', () => {
    const { launch, type, run, output } = rig(['portable'], system);
    launch(PRINT_THEN_POLL);
    type('k');
    run();
    expect(output.console).toBe('GOk');
  });

  check('portable leaves a key for the BIOS after any function that has to do with the console', () => {
    for (const [number, e] of [
      [2, 42],
      [6, 42],
      [6, 0xfe],
      [9, 0],
      [11, 0],
      [5, 42],
      [12, 0],
    ]) {
      const { launch, type, run, output } = rig(['portable'], system);
      const argument = number === 9 ? 'text' : e;
      launch(` ld c,${number}\n ld de,${argument}\n call bdos${callBios(3)}${PRINT_A}\n ret\ntext: db "*$"`);
      type('k');
      run();
      expect(output.console.at(-1), `function ${number} with ${e}`).toBe('k');
    }
  });

  check('a program that would reach a resident part is not started', () => {
    const sized = (end: number) => new Uint8Array(end - 0x100).fill(0xc9);
    const probe = rig(['large'], system);
    probe.run();
    const fence = probe.top() & 0xff00;
    const files = {
      'FITS.COM': sized(fence - 0x200),
      'OVER.COM': sized(fence + 0x80),
      'X.COM': comFile(`${PRINT_X}\n ret`),
    };
    const { enter, output } = rig(['large'], system, files);
    enter('FITS\r');
    expect(output.console).not.toMatch(/bad load|full|FITS\?/i);
    enter('OVER\rX\r');
    expect(output.console).toMatch(/(bad load|full|OVER\?)[^]*\nL/i);
  });
});

describe('switching', () => {
  const LOOP = `again:\n${PRINT_X}\n${WAIT}\n cp '.'\n jr nz,again\n ret`;

  test('hooks above the BIOS come and go in the middle of a program', () => {
    const { runProgram, choose, enter, output } = rig([]);
    runProgram(LOOP);
    for (const names of [['x-to-y'], ['x-to-y', 'y-to-z'], ['x-to-y'], []]) {
      choose(...names);
      enter('-');
    }
    expect(output.console).toBe('x-y-y-y-x');
  });

  test('hooks below the CCP go off at once, and come on at once only while their memory is kept for them', () => {
    const { machine, runProgram, choose, enter, output } = rig(['large']);
    runProgram(LOOP);
    for (const names of [[], ['large']]) {
      choose(...names);
      expect(machine.patchesMustWait).toBe(false);
      enter('-');
    }
    expect(output.console).toBe('L-x-L');
  });

  test('otherwise they wait for the prompt, which needs no warm boot', () => {
    const { machine, choose, enter, output, top } = rig([], undefined, { 'LOOP.COM': comFile(LOOP) });
    enter('loop\r');
    choose('large');
    expect(machine.patchesMustWait).toBe(true);
    output.console = '';
    enter('-.loop\r.');
    expect([output.console.replace(/\s|A>|loop/g, ''), top()]).toEqual(['-x.L.', 0xe206]);
    choose();
    enter('\r');
    expect(top()).toBe(0xec06);
  });

  test("a program that has copied a hook's address can go on calling it", () => {
    const { runProgram, choose, enter, output } = rig(['x-to-y']);
    runProgram(` ld hl,(0FA0Dh)\n ld (again+3),hl\nagain: ld c,'x'\n call 0\n${WAIT}\n jr again`);
    for (const names of [[], ['functions']]) {
      choose(...names);
      enter('--');
    }
    expect(output.console).toBe('y-y-y-y-y');
  });

  test('hooks wait while a program has its own in the jump table', () => {
    const { machine, runProgram, choose, enter } = rig([]);
    runProgram(
      ` ld hl,(0FA0Dh)\n ld (own+1),hl\n ld hl,own\n ld (0FA0Dh),hl\nagain: ${WAIT}\n jr again\nown: jp 0`,
    );
    choose('x-to-y');
    enter('--');
    expect(machine.appliedPatches).toEqual([]);
  });

  test('a hook goes in front of a patch that replaces the entry, whichever is named first', () => {
    for (const names of [
      ['functions', 'plus-calls'],
      ['plus-calls', 'functions'],
    ]) {
      const { runProgram, enter, output } = rig(names);
      runProgram(` ld c,99\n call bdos${PRINT_A}\n ld c,6\n ld e,0fdh\n call bdos${PRINT_A}\n ret`);
      enter('k');
      expect(output.console).toBe('ak');
    }
  });
});

test('a snapshot holds hooks, which outlast a warm boot and can be switched off', () => {
  const [first, second] = [rig(['y-to-z', 'x-to-y', 'functions']), rig([])];
  first.enter('');
  loadSnapshot(second.machine, saveSnapshot(first.machine), 'saved');
  expect(second.runProgram(` ld c,99\n call bdos${PRINT_A}\n${PRINT_X}\n jp 0`)).toBe('az');
  second.choose();
  expect(second.runProgram(`${PRINT_X}\n jp 0`)).toBe('x');
});

describe('the ledger', () => {
  const storyOf = (names: string[], source: string, keys: string) => {
    const { machine, launch, type, run } = rig(names);
    const ledger = new KeyLedger(machine);
    launch(source);
    type(keys);
    run();
    return ledger.entries
      .filter(({ fate }) => !['typed', 'read'].includes(fate))
      .map(({ key, fate, call }) => `${key.id} ${fate} ${call?.name}`);
  };

  test("takes a hook's queue for part of the BIOS", () => {
    const source = ` ld c,2\n ld e,'*'\n call bdos${callBios(3)}\n ld c,6\n ld e,0ffh\n call bdos\n jp 0`;
    expect(storyOf(['portable'], source, 'a\x13qbc')).toEqual([
      '2 flow-control console output',
      '3 flow-control console output',
      '1 delivered CONIN',
      '4 delivered direct console I/O',
      expect.stringContaining('5 left-for-next'),
    ]);
  });

  test('follows a key that a hook has translated', () => {
    expect(storyOf(['upper'], `${callBios(3)}\n ret`, 'a')).toEqual(['1 delivered CONIN']);
  });
});

test('a loop that stirs a number while it polls is still known to wait, under portable', () => {
  const { launch, run } = rig(['portable']);
  launch(
    `again: inc ix\n ld hl,(high)\n ld de,3\n add hl,de\n adc hl,hl\n ld (high),hl\n inc iy\n dec iy\n ld c,11\n call bdos\n or a\n jr z,again\n ret\nhigh: dw 0`,
  );
  expect(run(5e6)).toMatchObject({ reason: 'waiting' });
});

test.each([
  ['@cpm-patch 1\n@hook 2\n ret', 'bad:2: @hook needs version 2'],
  [patch('@hook\n ret'), "bad:2: @hook needs a BDOS function's number"],
  [patch('@hook 256\n ret'), '"256" cannot be hooked'],
  [patch('@hook boot\n ret'), '"boot" cannot be hooked'],
  [patch('@hook 2\n ret\n@hook 9, 2\n ret'), 'bad:4: 2 is hooked already, in line 2'],
  [patch('@hook 2\n ret\n@hook 9'), 'bad:4: this hook has no code'],
  [patch('@hook 2\n jp original_conin'), /bad:3: .*original_conin/],
  [patch('@resident\n ret'), 'the patch changes nothing'],
])('%j is refused', (text, message) => {
  expect(() => new PatchCatalog(builtinSystem(), { readFile: () => text }).place('bad')).toThrow(message);
});
