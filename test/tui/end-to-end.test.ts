// The built command, in a real pseudo-terminal.
/** @module-tag slow */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cpm, cpmCommand } from '../support/command.js';
import { comFile } from '../support/guest.js';
import { KEY } from '../support/pseudo-terminal.js';
import { SHOW_KEYS, cpmOnTerminal, onTerminal, printing } from './support.js';

const KEYS_COM = { 'KEYS.COM': comFile(printing('ready:', SHOW_KEYS)) };
/** Prints until the BDOS holds a key, and then asks function 6 for it. */
const LOSE_COM = comFile(`
       ld de,ready
       ld c,9
       call bdos
wait:  ld c,11
       call bdos
       or a
       jr z,wait
       ld e,0ffh
       ld c,6
       call bdos
       ld de,lost
       or a
       jr z,say
       ld (key),a
       ld de,got
say:   ld c,9
       jp bdos
ready: db 'ready $'
lost:  db 'lost$'
got:   db 'got '
key:   db '?$'`);

test("the README's first steps: a new user loses a key, presses F2, and gets it", async () => {
  const tui = cpmOnTerminal([]);
  await tui.shows(/A>[^]*run MISSING[^]*pluperfect off │ lookahead: empty/);
  await tui.press('MISSING\r', '..');
  await tui.press('x', /no key[^]*A>x\n[^]*Key x was stranded/);
  await tui.press(KEY.f2, /A>\n[^]*erased from the prompt[^]*pluperfect ON/);
  await tui.press('MISSING\r', /\n\.\.[^]*\n\.\./);
  await tui.press('y', /got your key: y\n+A>/);
  tui.send(KEY.f10);
  expect(await tui.exited).toMatchObject({ exitCode: 0, signal: 0 });
  expect(tui.text.trim()).toBe('');
});

describe.each([[[]], [['--no-tui']]])('with options %j', (options: string[]) => {
  test('control keys, cursor keys, a lone Esc and pasted text reach the guest', async () => {
    const tui = cpmOnTerminal(['run', ...options, 'KEYS'], { files: KEYS_COM });
    await tui.shows('ready:');
    await tui.press('\x13\x11', 'ready:^S^Q');
    await tui.press('\x03\x1a', '^Q^C^Z');
    await tui.press('\x1b', '^Z^[');
    await tui.press(KEY.up + KEY.left + KEY.home + KEY.pageDown + KEY.delete, '^[^E^S^QS^C^G');
    await tui.press(KEY.menu + KEY.menu, '^G^]');
    await tui.press('\x1b[200~café\r\nb\n\x1b[201~z', '^]cafe^Mb^Mz');
    tui.send('.');
    expect((await tui.exited).exitCode).toBe(0);
    expect(tui.model.buffer.active.type).toBe('normal');
    expect(tui.lines[0]).toBe('ready:^S^Q^C^Z^[^E^S^QS^C^G^]cafe^Mb^Mz');
  });

  test('the guest can draw, and can do nothing else to the terminal', async () => {
    const hostile = '\x1b]0;pwned\x07\x1b]52;c;cHduZWQ=\x07\x1b[21t\x1b[?1000h\x1bP+q544e\x1b\\\x1b[>c';
    const files = {
      'DRAW.COM': comFile(printing(`\x1a${hostile}\x1b="%a\nb\x1bB0c\x1bC0\x1b)d\x1b(\x07`, SHOW_KEYS)),
    };
    const tui = cpmOnTerminal(['run', ...options, 'DRAW'], { files });
    await tui.shows(/^\n\n {5}a\n {6}bcd\n/);
    const cell = (column: number) => tui.model.buffer.active.getLine(3)!.getCell(column)!;
    expect([6, 7, 8].map((column) => [!!cell(column).isInverse(), !!cell(column).isDim()])).toEqual([
      [false, false],
      [true, false],
      [false, true],
    ]);
    await tui.until(() => tui.output.includes('\x07'));
    expect(tui.output).not.toMatch(/\x1b[\]P]|\x1b\[[\d;>]*[tcn]|\?1000h/);
  });

  test('Tab completes a name, and Up brings the line back', async () => {
    const tui = cpmOnTerminal(options, { files: { 'notes.txt': 'jotted\x1a', 'novel.txt': '' } });
    await tui.shows('A>');
    await tui.press('type n\t', /NOTES.TXT +NOVEL.TXT/);
    await tui.press('t\t\r', /A>type notes.txt\n+jotted\n+A>/);
    await tui.press(KEY.up, /jotted\n+A>type notes.txt\n/);
  });

  test('F10 asks first while a program is running', async () => {
    const tui = cpmOnTerminal(['run', ...options, 'KEYS'], { files: KEYS_COM });
    await tui.shows('ready:');
    await tui.press(KEY.f10, 'Quit? (y/n)');
    await tui.press('nz', /(ready:|\n)z/);
    tui.send(`${KEY.f10}Y`);
    expect((await tui.exited).exitCode).toBe(0);
  });

  test('a BDOS error is shown, waits for a key, and sets the exit status', async () => {
    const files = { 'BAD.COM': comFile(' ld e,5\n ld c,14\n jp bdos') };
    const tui = cpmOnTerminal(['run', ...options, 'BAD'], { files });
    await tui.shows(/Bdos Err On F: Select/i);
    tui.send('x');
    expect((await tui.exited).exitCode).toBe(3);
    expect(tui.text).toContain('cpm: BAD.COM: BDOS error: F: is not mounted');
  });
});

test('^S stops the output and ^Q restarts it', async () => {
  const files = { 'SPIN.COM': comFile(`again:\n${printing('spinning\r\n', ' jr again')}`) };
  const tui = cpmOnTerminal(['run', 'SPIN'], { files, columns: 200, rows: 50 });
  await tui.shows('spinning');
  await tui.press(KEY.f3, 'Key ledger');
  // The Calls panel shows the BDOS waiting in CONIN, in the middle of function 9.
  await tui.press('\x13', /\^S +used for flow control[^]*\.\.\..*\n.*CONIN/);
  await tui.press('\x11', /\^Q +used for flow control/);
  await tui.press('k', 'lookahead: k');
});

test('the debugger watches lkahead take a key, and steps back', async () => {
  const tui = cpmOnTerminal(['run', 'LOSE'], { files: { 'LOSE.COM': LOSE_COM } });
  await tui.shows('ready');
  await tui.press(`${KEY.f7}wcharbuf\r`, 'Breakpoints:  write to charbuf');
  await tui.press('c', /^ready/);
  await tui.press('x', /lookahead \[ x \][^]*Stopped on write to charbuf/);
  await tui.press('b', /lookahead \[ +\][^]*>\w{4} .*ld \(charbuf\),a/);
  await tui.press('bbbbbbbb', 'BIOS queue [ x ]');
  await tui.press('xf6\rc', 'Stopped on BDOS 6');
  await tui.press('o', /AF 00[^]*Code at 01[^]*STRANDED/);
  tui.send('c');
  await tui.exited;
  expect(tui.lines[0]).toBe('ready lost');
});

test('what is recorded plays back exactly', async () => {
  const tui = cpmOnTerminal(['--record', '.keys', '--trace', '.live'], { files: { 'LOSE.COM': LOSE_COM } });
  await tui.shows('A>');
  await tui.press('LOSE\r', 'ready');
  await tui.press('x', /ready lost\n+A>x/);
  await tui.press('\x7f', /A>\n/);
  await tui.press(KEY.f2, 'pluperfect ON');
  await tui.press('LOSE\r', /lost[^]*ready/);
  await tui.press('y', /got y\n+A>/);
  await tui.press(KEY.up, /got y\n+A>LOSE\n/);
  tui.send(`${KEY.menu}q`);
  await tui.exited;
  const { stdout } = cpm(['--keys', '.keys', '--trace', '.again'], { cwd: tui.folder });
  expect(stdout).toMatch(/ready lost[^]*ready got y/);
  const trace = (name: string) => readFileSync(join(tui.folder, name), 'utf8');
  expect(trace('.again')).toBe(trace('.live'));
});

test('a snapshot under its default name is not among the files that were left out', async () => {
  const tui = cpmOnTerminal([], { files: { 'a-long-name.text': '' }, columns: 200, rows: 40 });
  await tui.shows('A>');
  await tui.press(`${KEY.menu}w\r`, 'Saved cpm-lab.snapshot');
  await tui.press('dir\r', /left out.*a-long-name/);
  expect(tui.text).not.toMatch(/snapshot|more/);
});

test('the window may be resized, and a small one gets a message', async () => {
  const tui = cpmOnTerminal([]);
  await tui.shows('A>');
  await tui.press(KEY.f3, 'Key ledger');
  tui.resize(200, 50);
  await tui.shows(/^┌─ CP\/M 2.2.*┐┌─ Console path[^]*┌─ Calls[^]*F10 quit$/);
  tui.resize(60, 20);
  await tui.shows(/^This window is 60x20, and CP\/M needs 80x24[^│]*$/);
  tui.resize(80, 24);
  await tui.press('ab', /\nA>ab\n[^]*Key ledger/);
  await tui.until(() => tui.model.buffer.active.cursorX === 4 && tui.model.buffer.active.cursorY === 2);
});

test.each([
  [{ TERM: 'tmux-256color' }, KEY.f1, '┌─ Help'],
  [{ TERM: 'screen', LANG: 'C' }, KEY.f1, '┌─ Help'],
  [{ TERM: 'linux' }, '\x1b[[A', '┌─ Help'],
  [{ TERM: 'linux', LANG: 'C' }, `${KEY.menu}h`, '+- Help'],
  [{ NO_COLOR: '1' }, `${KEY.menu}1`, '┌─ Help'],
])('it works with %j', async (env: Record<string, string>, helpKey, title) => {
  const tui = cpmOnTerminal([], { env });
  await tui.shows('A>');
  await tui.press(helpKey, /Switch pluperfect[^]*lookahead/);
  expect(tui.lines[0]).toContain(title);
  const renditions = Array.from(tui.output.matchAll(/\x1b\[([\d;]*)m/g), ([, codes]) => codes).join(';');
  expect(/\b[349]\d\b/.test(renditions)).toBe(!env.NO_COLOR);
  expect(/\b38;5\b/.test(renditions)).toBe(env.TERM === 'tmux-256color');
});

test('a HALT pauses, and offers a reset', async () => {
  const tui = cpmOnTerminal(['run', 'STOP'], { files: { 'STOP.COM': comFile(' halt') } });
  await tui.shows(/HALT at 0100h[^]*r resets it[^]*HALTED/);
  await tui.press('r', 'A>');
  tui.send('EXIT\r');
  expect((await tui.exited).exitCode).toBe(0);
});

test('--no-tui loads no blessed, and has its own keys', async () => {
  const files = {
    '.spy.cjs':
      "process.on('exit', () => console.log('blessed', Object.keys(require.cache).some((path) => path.includes('blessed'))))",
  };
  const tui = onTerminal([process.execPath, '-r', './.spy.cjs', cpmCommand, '--no-tui'], { files });
  await tui.shows('A>');
  await tui.press(`${KEY.menu}p`, 'pluperfect is on');
  await tui.press(`${KEY.menu}q`, 'blessed false');
});

describe.skipIf(process.platform === 'win32')('the terminal is restored and files are saved', () => {
  const SAVE_COM = comFile(`
       ld de,5ch
       ld c,22
       call bdos
       ld de,5ch
       ld c,21
       call bdos
       ld de,5ch
       ld c,16
       call bdos
${printing('\x1b[7m\x1b[?25lsaved', 'spin: jr spin')}`);
  const files = {
    'SAVE.COM': SAVE_COM,
    '.hook.cjs': `require('fs').writeFileSync('.pid', String(process.pid));
      process.on('SIGUSR2', () => { throw new Error('injected'); });`,
  };
  const SCRIPT = 'stty -g > .before; "$@"; status=$?; stty -g > .after; echo "status $status"';

  test.each([
    ['quit', [], 0],
    ['SIGTERM', [], 143],
    ['SIGHUP', [], 129],
    ['SIGUSR2', [], 70],
    ['SIGTERM', ['--no-tui'], 143],
  ])('after %s %j', async (ending, options, status) => {
    const command = [process.execPath, '-r', './.hook.cjs', cpmCommand, 'run', ...options, 'SAVE', 'OUT.TXT'];
    const tui = onTerminal(['/bin/sh', '-c', SCRIPT, 'sh', ...command], { files });
    const read = (name: string) => readFileSync(join(tui.folder, name), 'latin1');
    await tui.shows('saved');
    if (ending === 'quit') tui.send(`${KEY.f10}y`);
    else process.kill(Number(read('.pid')), ending);
    await tui.shows(`status ${status}`);

    expect(read('.after')).toBe(read('.before'));
    expect(read('OUT.TXT')).toContain(' OUT.TXT');
    const { buffer, modes } = tui.model;
    expect([buffer.active.type, modes.bracketedPasteMode, modes.applicationKeypadMode]).toEqual([
      'normal',
      false,
      false,
    ]);
    expect(tui.output.lastIndexOf('\x1b[?25h')).toBeGreaterThan(tui.output.lastIndexOf('\x1b[?25l'));
    expect(
      buffer.active
        .getLine(tui.lines.indexOf(`status ${status}`))!
        .getCell(0)!
        .isInverse(),
    ).toBeFalsy();
    expect(tui.text.includes('cpm: internal error: injected')).toBe(ending === 'SIGUSR2');
  });
});
