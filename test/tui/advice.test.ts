// What the TUI advises must be true of the system and the program that are running.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Runner } from '../../src/runtime/runner.js';
import { scratchFolder } from '../support/command.js';
import { everySystem } from '../support/every-system.js';
import { comFile } from '../support/guest.js';
import { testMachine } from '../support/machine.js';
import { KEY } from '../support/pseudo-terminal.js';
import { SHOW_KEYS, printing, testDesk } from './support.js';

const direct = (request: string) => ` ld e,${request}\n ld c,6\n call bdos`;
const WAYS_TO_ASK = {
  'function 6': direct('0ffh'),
  "function 6's status": direct('0feh'),
  'the BIOS': ' ld hl,(1)\n ld l,6\n ld de,back\n push de\n jp (hl)\nback:',
};

describe.each(everySystem)('on $name', ({ system, isPlus }) => {
  /** Runs a program that prints while a key is typed, asks for the key, and then halts. */
  const strand = (ask: string, patch: string[] = []) => {
    const files = { 'ASK.COM': comFile(printing('..', `${ask}\n halt`)) };
    const tui = testDesk({ system, files, patch });
    tui.settle();
    const stop = tui.machine.on(['call'], ({ call }) => {
      if (call.origin !== 'program' || call.number !== 9) return;
      stop();
      tui.machine.type(Uint8Array.of(0x78));
    });
    tui.press('ask\r');
    tui.bench.execution.resume();
    return tui;
  };

  test.skipIf(!system).each(Object.entries(WAYS_TO_ASK))('the patch named for %s cures it', (way, ask) => {
    const { bench, view } = strand(ask);
    const { fault } = bench.keys;
    if (way === 'the BIOS') expect(fault).toBeDefined();
    const cure = fault && bench.patches.cureFor(fault);
    expect(cure !== undefined).toBe(fault !== undefined && !isPlus);
    expect(view().includes('F2 patches')).toBe(cure !== undefined && cure === bench.patches.main);
    if (cure) expect(strand(ask, [cure]).bench.keys.fault).toBeUndefined();
  });

  test.skipIf(!system)('F2 is offered if it has a patch to switch', () => {
    const tui = testDesk({ system });
    tui.settle();
    expect(tui.view(100, 30).includes('F2 patch')).toBe(!isPlus);
    tui.press(KEY.f2);
    expect(tui.machine.patches).toHaveLength(isPlus ? 0 : 1);
  });
});

test('the help follows the patches and the cursor keys', () => {
  const { press, view } = testDesk();
  press(KEY.f1);
  expect(view(200, 70)).toMatch(/press F2[^]*Arrows +\^E \^X \^S \^D/);
  press(KEY.f2, `${KEY.menu}k`);
  expect(view(200, 70)).toMatch(/Arrows +\^K/);
  expect(view(200, 70)).not.toContain('press F2');
});

describe('speed', () => {
  const repeated = (text: string) => {
    const loop = ` ld hl,count\n dec (hl)\n jp nz,100h\n${SHOW_KEYS}\ncount: db 100`;
    const tui = testDesk({ source: printing(text, loop) });
    tui.settle();
    return tui;
  };
  const FRAME = `\x1b=!!${'*'.repeat(40)}\x1b=##o`;

  test('4 MHz is offered for a game', () => {
    const { view, press, bench } = repeated(FRAME);
    expect(view()).toContain('^] g slows it to 4 MHz');
    press('a');
    expect(view()).toContain('too fast to watch  ^] g');
    press(`${KEY.menu}g`);
    expect(bench.runner.mhz).toBe(4);
    expect(view()).not.toContain('too fast');
  });

  test.each([`${'a listing '.repeat(6)}\r\n`, '\x1b=!!line 123'])('but not for %j', (text) => {
    expect(repeated(text).view()).not.toContain('too fast');
  });

  test('nor for a repaint after each key', () => {
    const tui = testDesk({ source: printing(FRAME, ' ld c,1\n call bdos\n jp 100h') });
    tui.press('a'.repeat(100));
    expect(tui.view()).not.toContain('too fast');
  });

  test('a snapshot keeps it, unless --mhz was given', () => {
    const path = join(scratchFolder(), 'state');
    testDesk().press(`${KEY.menu}w${path}max\r`, `${KEY.menu}g`, `${KEY.menu}w${path}4\r`);
    const speedsAfterLoading = (mhz?: number) => {
      const { press, bench } = testDesk({ tui: { runner: new Runner(testMachine().machine, { mhz }) } });
      bench.execution.pause();
      return ['4', 'max'].map((name) => (press(`${KEY.menu}l${path}${name}\r`), bench.runner.mhz));
    };
    expect([speedsAfterLoading(), speedsAfterLoading(2)]).toEqual([
      [4, undefined],
      [2, 2],
    ]);
  });
});

describe('--terminal auto', () => {
  test('guesses afresh for each program', () => {
    const files = { 'ADM.COM': comFile(printing('\x1aold')), 'HEATH.COM': comFile(printing('\x1bEnew')) };
    const { press, view } = testDesk({ files });
    press('adm\r', 'heath\r');
    expect(view()).toMatch(/^new\n/);
  });

  test.each([
    ['\x1a\x1b*AA\x1b*AB\x1b*AC', 'kaypro'],
    ['\x1a\x1bpbold\x1bq', 'vt52'],
    ['\x1b*\x1b*\x1b*plain', undefined],
  ])('after %j suggests %s', (text, terminal) => {
    const { settle, view } = testDesk({ source: printing(text, SHOW_KEYS) });
    settle();
    expect(/--terminal (\w+)/.exec(view())?.[1]).toBe(terminal);
  });
});
