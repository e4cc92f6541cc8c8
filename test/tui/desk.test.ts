// The keyboard, the layout and the panels, with no terminal.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Intel8080 } from '../../src/cpu/intel-8080.js';
import { compose } from '../../src/tui/view/compose.js';
import { scratchFolder } from '../support/command.js';
import { KEY } from '../support/pseudo-terminal.js';
import { SHOW_KEYS, printing, testDesk } from './support.js';

const numbered = (count: number) =>
  Array.from({ length: count }, (_, index) => `line ${index + 1}`).join('\r\n');
const paste = (text: string) => `\x1b[200~${text}\x1b[201~`;

function started(options?: Parameters<typeof testDesk>[0]) {
  const tui = testDesk(options);
  tui.settle();
  return { ...tui, row: (row: number) => tui.bench.screen.model.lines()[row] };
}

describe('keys', () => {
  test('typed keys are timed, and a burst is patient', () => {
    const tui = testDesk();
    tui.send('a', 'bc');
    expect(tui.machine.io.keyboard.buffer.used).toBe(3);
    tui.send('defg', 'h');
    expect([tui.machine.io.keyboard.buffer.used, tui.bench.keyboard.waiting]).toEqual([3, 5]);
    tui.settle();
    expect(tui.view()).toContain('A>abcdefgh');
  });

  test('a long paste, and keys typed behind it, lose nothing in a one-byte buffer', () => {
    const tui = started({ source: SHOW_KEYS, buffers: 'uart' });
    const text = '0123456789'.repeat(30);
    tui.send(`\x1b[200~${text.slice(0, 71)}`, `${text.slice(71)}\x1b[2`, '01~', 'a', 'b');
    tui.settle();
    expect(tui.bench.screen.model.lines().join('')).toBe(`${text}ab`);
  });

  test('a loop that computes while it polls is given pasted text', () => {
    const source = `again: ld hl,(2000h)\n inc hl\n ld (2000h),hl\n ld a,r\n ld (2002h),a\n${SHOW_KEYS.replace('jr z,poll', 'jr z,again')}`;
    const tui = testDesk({ source });
    tui.press(paste('ab.'));
    expect([tui.view().slice(0, 3), tui.bench.result?.reason]).toEqual(['ab\n', 'ended']);
  });

  test('pasted text is never a command, and can be dropped', () => {
    const tui = started({ source: SHOW_KEYS });
    tui.send(paste(`\x1dq${KEY.f10}“é”`));
    tui.settle();
    tui.send(paste('dropped'), '\x03');
    expect(tui.view()).toContain('^C is waiting behind');
    tui.send(`${KEY.menu}x`);
    tui.press('!');
    expect(tui.row(0)).toBe('^]q^[[21~"e"!');
  });

  test.each([
    ['at the prompt', undefined, 'A>a'],
    ['in a program that prints lines', SHOW_KEYS, 'ab^H'],
    ['in an editor', printing('\x1a', SHOW_KEYS), 'ab^?'],
  ])('Backspace erases %s', (_, source, expected) => {
    const tui = started({ source });
    tui.press('ab', '\x7f');
    expect(tui.bench.screen.model.lines()).toContain(expected);
  });

  test('Page Down does not end a program that is reading a line', () => {
    const tui = started({ source: ' ld de,buffer\n ld c,10\n jp bdos\nbuffer: db 20' });
    tui.press(KEY.pageDown, KEY.left, 'a');
    expect([tui.row(0), tui.bench.result]).toEqual(['a', undefined]);
  });

  test.each([
    ['adm3a', '^K^J'],
    ['televideo', '^K^V'],
    ['vt52', '^[A^[B'],
    ['vt100', '^[[A^[[B'],
  ] as const)("the cursor keys can be a %s's own", (terminal, expected) => {
    const tui = started({ source: SHOW_KEYS, tui: { terminal } });
    tui.press(`${KEY.menu}k`, KEY.up, KEY.down);
    expect(tui.row(0)).toBe(expected);
  });

  test("the guest's query is answered", () => {
    const tui = started({ source: printing('ab\x1b[6n', SHOW_KEYS) });
    expect(tui.row(0)).toBe('ab^[[1;3R');
  });
});

describe('a guest that works flat out', () => {
  const PRINTS_THEN_POLLS = printing(
    '.'.repeat(60),
    ' ld c,11\n call bdos\n or a\n jr z,100h\n ld e,0ffh\n ld c,6\n call bdos\n halt',
  );

  test('is not logged, yet a key typed at any moment is followed', () => {
    const tui = testDesk({ source: PRINTS_THEN_POLLS });
    const { calls, execution, keys } = tui.bench;
    const isLogged = () => !calls.entries.at(-1)?.isBeforeGap;
    while (isLogged()) execution.advance();
    const rewind = tui.machine.checkpoint();
    for (const delay of [1, 777, 5000, 20_011]) {
      tui.machine.run(delay);
      expect(isLogged()).toBe(false);
      tui.press('x');
      expect(keys.entries.map(({ fate }) => fate).slice(-4)).toEqual(['typed', 'read', 'held', 'missed']);
      rewind();
      keys.clear();
      execution.resume();
      while (isLogged()) execution.advance();
    }
  });

  test('is logged while a panel is open', () => {
    const { bench, send } = testDesk({ source: PRINTS_THEN_POLLS });
    send(KEY.f5);
    while (bench.calls.count < 30_000) bench.execution.advance();
    expect(bench.calls.entries.some(({ isBeforeGap }) => isBeforeGap)).toBe(false);
  });
});

describe('at 80x24', () => {
  test('a scrolling screen makes room for the status bar, and can be scrolled back', () => {
    const tui = started({ source: printing(numbered(60), SHOW_KEYS) });
    expect(tui.view()).toMatch(/^line 38\n[^]*\nline 60\n pluperfect off.*$/);
    tui.press(`${KEY.menu}b`, KEY.home);
    expect(tui.view()).toMatch(/^line 1\n/);
    tui.press('\x1b', 'a');
    expect(tui.view()).toContain('line 60a');
  });

  test('a program that lays out all 24 rows gets them all', () => {
    const tui = started({ source: printing(`\x1a${numbered(24)}\x1e`, SHOW_KEYS) });
    const whole = numbered(24).replaceAll('\r', '');
    expect(tui.view()).toBe(whole);
    tui.press(KEY.f2);
    expect(tui.view()).toContain('pluperfect ON');
    tui.press('l');
    expect(tui.view()).toBe(whole);
    expect(tui.view(80, 25)).toMatch(/line 24\n pluperfect ON/);
  });
});

describe('panels', () => {
  test('Patches shows the code before and after, and switches', () => {
    const tui = started();
    tui.press(KEY.f4);
    expect(tui.view()).toMatch(/lkahead +ld a,\(charbuf\) +\w{4} lkahead +call ckstat/);
    tui.press(' ', KEY.down, ' ');
    expect(tui.machine.patches.map(({ name }) => name)).toEqual(['peek']);
    expect(tui.view()).toContain('peek is on, in place of pluperfect');
  });

  test('Patches warns of HEX that was made for other code', () => {
    const path = join(scratchFolder({ 'odd.hex': ':01F400007695\n:00000001FF\n' }), 'odd.hex');
    const tui = started();
    tui.press(KEY.f4, `f${path}\r`);
    const [warning] = tui.bench.options.catalog.place(path).warnings!;
    expect(tui.view(200, 50)).toContain(warning.slice(0, 60));
  });

  test('Calls folds polls and printing, and filters', () => {
    const tui = started({ source: SHOW_KEYS });
    tui.press(KEY.f5, 'a', 'b', KEY.f5);
    expect(tui.view()).toMatch(/BDOS 6 \(direct console I\/O\) FFh = 00h x\d\d+\n +CONST = 00h x\d\d+/);
    expect(tui.bench.calls.entries.length).toBeLessThan(12);
    tui.press('/bios seldsk\r');
    expect(tui.view()).toContain('BDOS 13');
    expect(tui.view()).not.toContain('BDOS 6');
    tui.press('/6, !00h\r', 'b');
    expect(tui.view().match(/BDOS .*/g)).toEqual([
      'BDOS 6 (direct console I/O) FFh = 61h "a"',
      'BDOS 6 (direct console I/O) "a"',
      'BDOS 6 (direct console I/O) FFh = 62h "b"',
      'BDOS 6 (direct console I/O) "b"',
      'BDOS 6 (direct console I/O) FFh ...',
    ]);
  });

  test('Esc closes a panel that is only watched, unless a program may want the key', () => {
    const prompt = started();
    prompt.press(KEY.f5);
    expect(prompt.view()).toContain('Esc close');
    prompt.press('\x1b');
    expect([prompt.desk.panel, prompt.row(2)]).toEqual([undefined, 'A>']);
    const program = started({ source: SHOW_KEYS });
    program.press(KEY.f5, '\x1b');
    expect([program.desk.panel?.title, program.row(0)]).toEqual(['Calls', '^[']);
  });

  test('Drives mounts, write-protects and ejects', () => {
    const folder = scratchFolder({ 'HELLO.TXT': 'hello there\x1a' });
    const tui = started();
    tui.press(KEY.f6, KEY.down, `m${folder}\r`, 'w', '\t', 'TYPE B:HELLO.TXT\r', 'SAVE 1 B:NEW\r');
    expect(tui.view()).toMatch(/hello there[^]*is write-protected/);
    tui.press('\x03', KEY.f6, 'w', '\t', 'SAVE 1 B:NEW\r', KEY.f6, 'e');
    expect(readFileSync(join(folder, 'NEW'))).toHaveLength(256);
    expect(tui.machine.drives[1]).toBeUndefined();
    tui.press(`m${join(folder, 'none')}\r`);
    expect(tui.view()).toContain('no such file');
    tui.press(KEY.up, 'e');
    expect(tui.view()).toContain('cannot run without A:');
  });

  test('Tab completes a path, or lists what fits', () => {
    const folder = scratchFolder({ 'Work-1.txt': '', 'Work-2.txt': '' });
    const tui = started();
    tui.press(KEY.f6, `mc=${folder}`, '\t', 'w', '\t');
    expect(tui.bench.messages.question?.answer).toBe(`c=${join(folder, 'Work-')}`);
    expect(tui.view()).toContain('Work-1.txt  Work-2.txt');
    tui.press('\x7f'.repeat(5), '\r');
    expect(tui.machine.drives[2]).toBeDefined();
  });

  test('at 120x40 the debugger leaves the whole screen in sight', () => {
    const tui = started({ source: printing(numbered(24), SHOW_KEYS) });
    tui.press(KEY.f7);
    expect(tui.view(120, 40).match(/line \d+/g)).toHaveLength(24);
    expect(tui.view(120, 40)).toMatch(/Memory at 0100h.*\n.*0100 \w{8} \w{8} \S/);
  });

  test('Drives shows what was printed', () => {
    const tui = started();
    tui.press('\x10', 'DIR P:E*.*\r', KEY.f6);
    expect(tui.view()).toMatch(/Printer[^]*P: EXIT +COM/);
  });

  test('Help lists every command and every key of every panel', () => {
    const { desk, press, view } = started();
    press(KEY.f1);
    const text = view(200, 70);
    for (const { label } of desk.commands) expect(text).toContain(label);
    for (const { hints } of Object.values(desk.panels)) {
      for (const hint of hints) expect(text).toContain(hint.join(' '));
    }
  });
});

describe('controls', () => {
  test('pause, speed, terminal and reset', () => {
    const tui = started();
    tui.press(KEY.f8, 'ab');
    expect(tui.view()).toMatch(/A>\n[^]*PAUSED/);
    tui.press(KEY.f8, `${KEY.menu}s`, `${KEY.menu}s`, KEY.f9, 't');
    expect(tui.view()).toMatch(/A>ab\n[^]*speed: 4 MHz \^] s │ adm3a/);
    tui.press(`${KEY.menu}r`);
    expect(tui.view()).toMatch(/^cpm-lab.*TPA\n\nA>\n/);
  });

  test('the status bar always has the speed, its key, and the way out', () => {
    expect(started().view().split('\n').at(-1)).toMatch(/speed: max \^] s +F1 help +F10 quit$/);
  });

  test.each(['\x1b', '\x1b[', '\x1b[7m\x1b[?25l\x1b[2;3r\x1b(0\x1b[6'])(
    'a reset after %j starts afresh',
    (text) => {
      const tui = started({ source: printing(`\x1aold${text}`, SHOW_KEYS) });
      tui.press(`${KEY.menu}r`);
      expect(tui.bench.screen.model.save()).toEqual(started().bench.screen.model.save());
    },
  );

  test('only y quits a running program, and the question fits a window that is too small', () => {
    const tui = started({ source: SHOW_KEYS });
    tui.press(KEY.f10, KEY.f10, '\r', `${KEY.menu}q`, paste('y'), 'a', KEY.f10);
    expect([tui.bench.result, tui.row(0)]).toEqual([undefined, 'a']);
    expect(tui.view(70, 20)).toContain('Quit?');
    tui.press('y');
    expect(tui.bench.result).toEqual({ reason: 'ended', cause: 'quit' });
  });

  test('F2 leaves alone a command that the user has typed', () => {
    const tui = started();
    tui.press('dir', KEY.f2);
    expect(tui.view()).toContain('A>dir\n');
  });

  test('a snapshot brings back the program and its screen, and replaces no other file', () => {
    const path = join(scratchFolder(), 'state');
    const first = started({ source: printing('\x1a\x1b=!!kept', SHOW_KEYS) });
    writeFileSync(path, 'precious');
    first.press(`${KEY.menu}w${path}\r`);
    expect(first.view()).toContain('is not a snapshot');
    expect(readFileSync(path, 'utf8')).toBe('precious');
    first.press(KEY.f2, `${KEY.menu}w${path}2\r`);

    const second = started();
    second.press(`${KEY.menu}l${path}2\r`, KEY.up);
    expect(second.view()).toMatch(/^\n kept\^E\n[^]*pluperfect ON/);
    second.press(KEY.f2);
    expect(second.machine.patches).toEqual([]);
  });

  test('a snapshot is not loaded into a recording', () => {
    const tui = started({ tui: { isRecording: true } });
    tui.press(`${KEY.menu}l`);
    expect(tui.view()).toContain('start without --record');
  });
});

test('any keys, in any window, give a frame that fits it', () => {
  // A snapshot may be saved under any name that is typed, and none of these can name another folder.
  const home = process.cwd();
  process.chdir(scratchFolder());
  onTestFinished(() => process.chdir(home));
  const key = fc.constantFrom(
    ...Object.values(KEY).filter((each) => each !== KEY.f10),
    KEY.menu,
    KEY.f7,
    ...'\r\r\t\x1b\x7f 16abcefgkmnoswxyzl',
  );
  const size = fc.tuple(fc.integer({ min: 70, max: 210 }), fc.integer({ min: 22, max: 55 }));
  fc.assert(
    fc.property(fc.array(fc.tuple(key, size), { minLength: 80, maxLength: 80 }), (steps) => {
      const { desk, bench, send } = testDesk();
      for (const [pressed, [width, height]] of steps) {
        send(pressed);
        bench.execution.advance();
        for (const pane of compose(desk, { width, height }).panes) {
          expect(
            Math.min(pane.left, pane.top, width - pane.left - pane.width, height - pane.top - pane.height),
          ).toBeGreaterThanOrEqual(0);
        }
      }
    }),
    { seed: 1, numRuns: 10 },
  );
});

test('on an 8080, F2 switches portable, and a patch with Z80 code is refused', () => {
  const { bench, view } = testDesk({ cpu: new Intel8080(() => undefined) });
  expect(bench.patches.main).toBe('portable');
  expect(() => bench.patches.toggle('peek')).toThrow('patch peek needs a Z80');
  expect(view()).toContain('8080');
});
