// Lets the BDOS print at the speed of a machine that nobody watches, by taking the observer's stops off CONST and CONOUT.
// The host stops there too, so the core sees no change and keeps its translated code.
import type { Cpu } from '../../cpu/cpu.js';
import { JUMP_SIZE } from '../../patch/hooks.js';
import { BIOS_ENTRIES } from '../../system/system.js';
import type { Firmware } from '../bios/bios-image.js';
import { readWord } from '../memory.js';
import { STOP_FOR, type StopPoints } from '../stop-points.js';

/** Where the jump table holds the two routines' addresses. */
const CONST_TARGET = BIOS_ENTRIES.indexOf('const') * JUMP_SIZE + 1;
const CONOUT_TARGET = BIOS_ENTRIES.indexOf('conout') * JUMP_SIZE + 1;

/** The observer begins it with a call that prints, and ends it at the next thing that it sees. */
export class PrintingBypass {
  private isOn = false;
  private status = 0;
  private output = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly breakpoints: StopPoints,
    private readonly firmware: Firmware,
  ) {}

  /** Does nothing if the jump table has been hooked, since a program's hook may make calls of its own. */
  begin(): void {
    const { system, bios } = this.firmware;
    this.status = readWord(this.cpu.memory, system.biosBase + CONST_TARGET);
    this.output = readWord(this.cpu.memory, system.biosBase + CONOUT_TARGET);
    if (this.status === bios.bios_const && this.output === bios.bios_conout) this.set(true);
  }

  /** Puts the stops back, if they are off. */
  end(): void {
    if (this.isOn) this.set(false);
  }

  private set(isOn: boolean): void {
    this.isOn = isOn;
    this.breakpoints.set(this.status, STOP_FOR.observer, !isOn);
    this.breakpoints.set(this.output, STOP_FOR.observer, !isOn);
  }
}
