import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { mountDrive } from '../../src/disk/mount.js';
import { digestOf } from '../../src/runtime/host/snapshot-format.js';
import { scratchFolder } from '../support/command.js';
import { systems } from '../support/machine.js';
import { KEY } from '../support/pseudo-terminal.js';
import { printing, testDesk } from './support.js';

/** Paused at a program's first instruction, with the debugger open. */
function debugging(source: string, options: Parameters<typeof testDesk>[0] = {}) {
  const tui = testDesk({ ...options, source });
  tui.press(`${KEY.f7}a100\rc`, 'x');
  expect(tui.machine.cpu.pc).toBe(0x100);
  return tui;
}

function stateOf({ machine, bench }: ReturnType<typeof testDesk>) {
  const { cpu, tstates, io } = machine;
  return JSON.stringify([
    [tstates, cpu.getRegisters(), digestOf([cpu.memory]), io.keyboard.buffer.contents()],
    [bench.screen.model.lines(), bench.screen.model.cursor, bench.printer.lines],
    [bench.keys.entries.length, bench.calls.entries.slice(-3), bench.calls.open],
  ]);
}

describe.each(systems)('on the $name system', ({ system }) => {
  test.skipIf(!system)('stepping back retraces every step, with the screen and the logs', () => {
    const tui = debugging(printing('a\nb', ' ld c,5\n call bdos\n ld c,1\n call bdos\nspin: jr spin'), {
      system,
    });
    const states: string[] = [];
    for (let step = 0; step < 400; step++) {
      if (step === 30) tui.press('kq\r');
      states.push(stateOf(tui));
      tui.press('s');
    }
    expect(tui.bench.screen.model.lines().slice(0, 2)).toEqual(['a', ' bq']);
    for (const state of states.reverse()) {
      tui.press('b');
      expect(stateOf(tui)).toBe(state);
    }
  });

  test.skipIf(!system)('stepping out of the BDOS, which has its own stack, reaches the caller', () => {
    const tui = debugging(printing('hello'), { system });
    tui.press('f9\r', 'c');
    expect(tui.view()).toContain('Stopped on BDOS 9 (print string)');
    tui.press('o');
    expect([tui.machine.cpu.pc, tui.bench.screen.model.lines()[0]]).toEqual([0x108, 'hello']);
  });
});

test('stepping back from a breakpoint after a long run puts back a screen that has scrolled', () => {
  const loop = ' pop hl\n dec hl\n ld a,h\n or l\n jr nz,again\n jp 200h';
  const tui = debugging(
    ` ld hl,5000\nagain: push hl\n${printing('\x1b[7ma line of twenty-odd\x1b[m\r\n', loop)}`,
  );
  tui.press('a200\r', 'c', 'x');
  const { model } = tui.bench.screen;
  const atEnd = stateOf(tui);
  let steps = 0;
  for (; model.lines()[23] === ''; steps++) tui.press('b');
  expect(model.lines().slice(22)).toEqual(['a line of twenty-odd', 'a line of twenty-odd']);
  expect(model.row(0)[0].style.inverse).toBe(true);
  expect(model.scrollbackLength).toBeGreaterThan(1000);
  tui.press('s'.repeat(steps));
  expect(stateOf(tui)).toBe(atEnd);
});

test('stepping back crosses a wait for the clock', () => {
  const tui = testDesk();
  tui.press('MISSING\r');
  tui.send(KEY.f7);
  const { machine } = tui;
  for (let wanted = machine.tstates - 500_000; machine.tstates > wanted;) {
    const before = machine.tstates;
    tui.send('b');
    expect(machine.tstates).toBeLessThan(before);
  }
  expect(tui.bench.screen.model.lines()[4]).toBe('.'.repeat(28));
});

test('history ends at a write to a drive, and the file is whole', () => {
  const folder = scratchFolder();
  const drive = mountDrive(folder, { onNotice: () => undefined });
  const call = (number: number) => ` ld de,fcb\n ld c,${number}\n call bdos\n`;
  const source = `${call(22)}${call(21)}${call(16)} rst 0\nfcb: db 0,'NEW     TXT'\n ds 24`;
  const tui = debugging(source, { drives: [drive] });
  tui.press('a118\r', 'c');
  const end = tui.machine.tstates;
  while (!tui.bench.messages.notice) tui.press('b');
  expect(tui.view()).toContain('History ends here');
  expect(tui.machine.tstates).toBeLessThan(end);
  expect(tui.bench.calls.open?.record.name).toBe('close file');
  tui.press('x', 'c');
  expect(tui.bench.result?.reason).toBe('ended');
  expect(readFileSync(join(folder, 'NEW.TXT'))).toHaveLength(128);
});

test('going back stops where a drive takes in a change from the host', () => {
  // With the clock stopped, the whole run is one stretch of history, which logs the drive in when run again.
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  const folder = scratchFolder();
  const tui = debugging(' ld c,13\n call bdos\n nop', {
    drives: [mountDrive(folder, { onNotice: () => undefined })],
  });
  tui.press('n', 'n');
  writeFileSync(join(folder, 'LATE.TXT'), 'late');
  tui.press('b');
  expect(tui.view()).toContain('History ends here');
  tui.press('a105\r', 'c');
  expect(tui.machine.cpu.pc).toBe(0x105);
});

test.each([
  ['a call', ' call sub1\n nop\nsub1: call sub2\nsub2: ret', 0x103],
  ['a call that is not taken', ' call pe,0\n nop', 0x103],
  ['a block move', ' ldir\n nop', 0x102],
  ['an inline argument', ' call sub1\n db 1\n nop\nsub1: ex (sp),hl\n inc hl\n ex (sp),hl\n ret', 0x104],
  ['a return by jump', ' call sub1\n nop\nsub1: pop hl\n jp (hl)', 0x103],
  ['an abandoned call', ' call sub1\n nop\nsub1: call sub2\nsub2: pop hl\n ret', 0x103],
])('step over passes %s', (_, source, address) => {
  const tui = debugging(source);
  tui.machine.cpu.setRegisters({ af: 0, bc: 9000, de: 0x4000, hl: 0x4000 });
  tui.press('n');
  expect([tui.machine.cpu.pc, tui.bench.execution.state]).toEqual([address, 'paused']);
});

test('a step that needs a key lends the keyboard to the guest', () => {
  const tui = debugging(' ld c,1\n call bdos\n nop');
  tui.press('n', 'n');
  expect(tui.view()).toContain('waiting for a key');
  tui.press('s');
  expect([tui.machine.cpu.pc, tui.machine.cpu.a]).toEqual([0x105, 0x73]);
  expect(tui.desk.focusedPanel?.title).toBe('Debugger');
});

test('after a HALT, the debugger goes back to see why', () => {
  const tui = testDesk({ source: ' ld a,7\n halt' });
  tui.settle();
  tui.press('d', 'b', 'b');
  expect([tui.machine.cpu.pc, tui.bench.execution.state]).toEqual([0x100, 'paused']);
});

test('after a crash, the debugger is offered and lists the last jumps', () => {
  const tui = testDesk({ source: ' call away\naway: jp 4000h', stopsAtCrash: true });
  tui.settle();
  expect(tui.view()).toMatch(/crashed at 0103h[^]*d opens the debugger/);
  tui.press('d');
  expect(tui.view()).toMatch(/0100h +called 0103h[^]*0103h +jumped to 4000h/);
});

test("the listing has the user's symbols, the system's and the patch's", () => {
  const folder = scratchFolder({ 'TEST.SYM': '0100 START\t0106 FINISH\r\n\x1a' });
  const tui = debugging(' call bdos\n jp 106h\n ret', { patch: ['pluperfect'] });
  tui.press(`y${join(folder, 'test.sym')}\r`);
  expect(tui.view()).toMatch(/>0100 START: +call BDOS[^]*jp FINISH[^]*FINISH: +ret/);
  tui.press('glkahead\r');
  expect(tui.view(200, 50)).toMatch(/lkahead: +call ckstat[^]*call c,CONIN[^]*ckstat: +ld a,\(charbuf\)/);
  tui.press('mfinish - 6\r');
  expect(tui.view()).toMatch(/Memory at START.*\n.*0100 CD 05 00 C3 06 01 C9/);
  tui.press('anowhere\r');
  expect(tui.view()).toContain('"nowhere" is not a symbol');
});

describe('changing the machine', () => {
  test('registers, their halves and flags', () => {
    const tui = debugging(' nop\n nop');
    tui.press("rhl=sp-sp+1234 a='x', e=DE f=0 zf=1 b'=7 pc=101\r");
    const { af, hl, de, bcAlt, pc } = tui.machine.cpu.getRegisters();
    expect([af, hl, de & 0xff, bcAlt >> 8, pc]).toEqual([0x7840, 0x1234, 0xde, 7, 0x101]);
  });

  test.each([
    ['rhl=1 a=100\r', '0100h does not fit in A'],
    ['rq=1\r', '"q=1" sets no register'],
    ['e100\r', 'give an address and bytes'],
    ['e100=1 nowhere\r', '"nowhere" is not a symbol'],
  ])('%j is refused whole', (keys, message) => {
    const tui = debugging(' nop');
    const before = stateOf(tui);
    tui.press(keys);
    expect(tui.view()).toContain(message);
    expect(stateOf(tui)).toBe(before);
  });

  test('memory, which a step back keeps until it has gone past the change', () => {
    const tui = debugging(` nop\n nop\n${printing('old')}`);
    const text = () => String.fromCharCode(...tui.machine.cpu.memory.subarray(0x10b, 0x10e));
    tui.press('s', 'e10b="n" 65, \'w\'\r', 's', 's', 'b', 'b');
    expect([text(), tui.machine.cpu.pc]).toEqual(['new', 0x101]);
    tui.press('b');
    expect(text()).toBe('old');
  });

  test('a loop that was only waiting sees the change', () => {
    const tui = testDesk({ source: 'poll: ld c,11\n call bdos\n ld a,(2000h)\n or a\n jr z,poll\n ret' });
    tui.settle();
    tui.press(KEY.f7, 'e2000=1\r', 'c');
    expect(tui.bench.result?.reason).toBe('ended');
  });

  test('is refused in a recording', () => {
    const tui = debugging(' nop', { tui: { isRecording: true } });
    tui.press('e100=76\r');
    expect([tui.bench.messages.notice?.text, tui.machine.cpu.memory[0x100]]).toEqual([
      expect.stringContaining('start without --record'),
      0,
    ]);
  });
});

test.each([
  '0100 START 0100 TPA 0005 COUNT 005C FCB 0000 FALSE 010C DONE 010C BUFSIZE',
  'start = $0100 ; addr, public\nfirst = $0100 ; const, local\nfcb = $5C\ndone = $10C',
])('code labels come before constants in %j', (symbols) => {
  const folder = scratchFolder({ 'TEST.SYM': symbols });
  const tui = debugging(' call 5\n ld de,5ch\n jp z,0\n jp 10ch\n ret');
  tui.press(`y${join(folder, 'TEST.SYM')}\r`);
  expect(tui.view()).toMatch(/START: +call BDOS\b[^]*ld de,FCB[^]*jp z,0000h[^]*jp DONE[^]*DONE: +ret/i);
});

test.each([29, 30, 31, 32])("at 100x%i, none of the screen's border is left above the debugger", (height) => {
  expect(debugging(' nop').view(100, height)).toMatch(/^ Debugger\n/);
});
