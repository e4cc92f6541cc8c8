// The TUI under banked CP/M Plus.
import { describe, expect, test } from 'vitest';
import { everySystem } from '../support/every-system.js';
import { comFile } from '../support/guest.js';
import { KEY } from '../support/pseudo-terminal.js';
import { printing, testDesk } from './support.js';

const plusSystem = everySystem.find(({ name }) => name === 'banked CP/M Plus')!.system;

describe.skipIf(!plusSystem)('under CP/M Plus', () => {
  const started = () => {
    const tui = testDesk({ system: plusSystem, files: { 'HI.COM': comFile(printing('hello')) } });
    tui.settle();
    return tui;
  };

  test('Calls and the debugger show the bindings', () => {
    const tui = started();
    tui.press('hi\r', KEY.f5);
    expect(tui.view(140, 70)).toMatch(/\[0 1 2 3\] BDOS 9 .*\n.*\[4 5 6 3\] CONOUT/);
    tui.press(KEY.f7);
    expect(tui.view()).toMatch(/0000: bank 4 +4000: bank 5 +8000: bank 6 +C000: bank 3/);
  });

  test("memory is the program's, whatever is bound, until v is pressed", () => {
    const { press, machine, view } = started();
    press(KEY.f7, 'e2000="mine"\r');
    expect([machine.cpu.memory[0x2000], view()]).toEqual([0x6d, expect.stringContaining('mine')]);
    press('v');
    expect(view()).toContain("The system's memory at 2000h");
    expect(view()).not.toContain('mine');
  });

  test("a typed breakpoint passes over CCP.COM and the system's banks, and one at the cursor does not", () => {
    const { press, machine, bench } = started();
    press(KEY.f7, 'kx\r');
    while (machine.cpu.pc >= 0xc000) press('s');
    const inBdos = machine.cpu.pc.toString(16);
    press(`a${inBdos}\r`, 'a100\r', 'c', '\x18', '\x03', 'hi\r');
    expect([machine.cpu.pc, machine.cpu.readByte(0x100), machine.inProgram]).toEqual([0x100, 0x11, true]);
    press('x', 'c');
    expect(bench.execution.state).toBe('running');
    press(KEY.f7, `g${inBdos}\r`, ' ', 'c', 'x');
    expect([machine.cpu.pc.toString(16), bench.execution.state]).toEqual([inBdos, 'paused']);
  });
});
