// Makes BDOS calls and enters commands on a machine of its own, so that a system can be studied from outside.
import { createMemoryDrive } from '../../disk/memory-drive.js';
import type { Machine } from '../../machine/machine.js';
import { BDOS_CALL, TPA } from '../../machine/memory.js';
import type { System } from '../../system/system.js';
import { latin1Bytes } from '../../text.js';
import { buildMachine } from '../build-machine.js';

/** `again: call 5 / jr again` */
const CALLER = Uint8Array.of(0xcd, BDOS_CALL, 0, 0x18, 0xfb);
/** `ld a,a / ret`. CP/M Plus would take a program that starts with RET for one that has a header. */
const PROGRAM = Uint8Array.of(0x7f, 0xc9);
/** A small directory keeps the runs short. */
const DISK = { spt: 32, bsh: 3, exm: 0, dsm: 63, drm: 31, directoryBlocks: 1, off: 0 };
const BUDGET = { boot: 30_000_000, step: 2_000_000 };

/** The drives that hold a disk. J: has its bit in the upper byte of a vector. */
export const DRIVES = { a: 0, b: 1, j: 9 } as const;
/** A program on each of them, which returns at once. No CCP has a command of this name. */
export const PROGRAM_NAME = 'QZX';
/** Memory for the arguments of calls. */
export const WORK_AREA = 0x1000;

/** Hears of each instruction before it runs, and says whether to go on. */
export type Watcher = (pc: number) => boolean;

/** A system that can be put at its prompt or in a program, as often as need be. */
export class SystemDriver {
  readonly machine: Machine;
  /** All that the console and the printer have got since the last call or command began. */
  output = '';
  /** Hears of each stop at an address or a write that the driver itself has not asked for. */
  onStop: (() => void) | undefined;
  /** Each goes back to that state. */
  readonly toPrompt: () => void;
  readonly toProgram: () => void;

  constructor(readonly system: System) {
    const files = { [`${PROGRAM_NAME}.COM`]: PROGRAM, 'NOTE.TXT': latin1Bytes('note\r\n') };
    const drives = [];
    for (const number of Object.values(DRIVES)) drives[number] = createMemoryDrive('map', files, DISK);
    const machine = (this.machine = buildMachine({ system, drives, cpu: 'interpreter', date: 0 }));
    machine.on(
      ['output'],
      ({ device, byte }) => (this.output += device === 'console' ? String.fromCharCode(byte) : '\0'),
    );
    this.run(BUDGET.boot);
    this.toPrompt = machine.checkpoint();
    machine.launch({ name: 'map', code: CALLER, args: [] });
    machine.setBreakpoint(TPA, true);
    this.run(BUDGET.boot, TPA);
    this.toProgram = machine.checkpoint();
  }

  /** From the program: calls a function, with some keys typed ahead. Returns HL. */
  call(number: number, de = 0, keys = '', watcher?: Watcher): number {
    const { cpu } = this.machine;
    this.begin(keys);
    cpu.setRegisters({ bc: number, de });
    this.run(BUDGET.step, TPA, watcher);
    return cpu.hl;
  }

  /** From the prompt: enters some lines, and runs until the system waits again. */
  enter(lines: string, watcher?: Watcher): void {
    this.begin('');
    this.machine.feed(latin1Bytes(`${lines}\r`));
    this.run(BUDGET.step, undefined, watcher);
  }

  /** Stores text in the work area, followed by zeros, and returns its address. */
  store(text: string): number {
    this.machine.cpu.write(WORK_AREA, latin1Bytes(text.padEnd(0x100, '\0')));
    return WORK_AREA;
  }

  private begin(keys: string): void {
    this.output = '';
    this.machine.type(latin1Bytes(keys));
  }

  private run(budget: number, end?: number, watcher?: Watcher): void {
    const { machine } = this;
    const limit = machine.tstates + budget;
    while (machine.tstates < limit && (watcher?.(machine.cpu.pc) ?? true)) {
      const stop = machine.run(watcher ? 1 : limit - machine.tstates);
      if (stop.reason === 'breakpoint') this.onStop?.();
      if (stop.reason === 'breakpoint' ? machine.cpu.pc === end : stop.reason !== 'budget') return;
    }
  }
}
