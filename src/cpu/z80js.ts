// The npm package z80js behind our Cpu interface: a second core, written independently of ours.
// It has no WZ or Q, which read as 0, and so it gets some of the undocumented flags wrong.
import { AddressSpace } from './address-space.js';
import { FIRST_SEGMENT_PORT, physicalSize, SEGMENT_COUNT } from './banks.js';
import type { Cpu, CpuOptions, CpuStop, Ports, Registers } from './cpu.js';
import { loadZ80js, type Z80 } from './load-z80js.cjs';
import { correctInstructions, executeCorrectly } from './z80js-corrections.js';

/** Runs on z80js. */
export class Z80js extends AddressSpace implements Cpu {
  readonly processor = 'z80';
  watchedAddress = 0;
  portReads = 0;
  private readonly z80: Z80;
  private readonly breakpoints = new Set<number>();
  private readonly watchpoints = new Set<number>();
  private wroteToWatchpoint = false;

  constructor(ports?: Ports, { banked = false }: CpuOptions = {}) {
    super(new Uint8Array(physicalSize(banked)), new Int32Array(SEGMENT_COUNT));
    const Processor = loadZ80js();
    this.z80 = new Processor(
      {
        read8: (address) => this.readByte(address),
        write8: (address, value) => this.guestWrite(address & 0xffff, value),
      },
      {
        read: (port) => {
          this.portReads++;
          return ports ? ports.read(port) & 0xff : 0xff;
        },
        write: (port, value) => {
          const segment = (port & 0xff) ^ FIRST_SEGMENT_PORT;
          if (banked && segment < SEGMENT_COUNT) this.bind(segment, value);
          else ports?.write(port, value);
        },
      },
    );
    correctInstructions(this.z80);
  }

  get tstates(): number {
    return this.z80.tStates;
  }
  set tstates(value: number) {
    this.z80.tStates = value;
  }
  get a(): number {
    return this.z80.r1.a;
  }
  set a(value: number) {
    this.z80.r1.a = value;
  }
  get f(): number {
    return this.z80.r1.f;
  }
  set f(value: number) {
    this.z80.r1.f = value;
  }
  get bc(): number {
    return this.z80.r1.bc;
  }
  set bc(value: number) {
    this.z80.r1.bc = value;
  }
  get de(): number {
    return this.z80.r1.de;
  }
  set de(value: number) {
    this.z80.r1.de = value;
  }
  get hl(): number {
    return this.z80.r1.hl;
  }
  set hl(value: number) {
    this.z80.r1.hl = value;
  }
  get sp(): number {
    return this.z80.sp;
  }
  set sp(value: number) {
    this.z80.sp = value;
  }
  get pc(): number {
    return this.z80.pc;
  }
  set pc(value: number) {
    this.z80.pc = value;
  }

  run(until: number): CpuStop {
    const { z80 } = this;
    z80.halted = this.wroteToWatchpoint = false;
    do {
      executeCorrectly(z80, this);
      if (z80.halted) return 'halt';
      if (this.wroteToWatchpoint) return 'watchpoint';
      if (this.breakpoints.has(z80.pc)) return 'breakpoint';
    } while (z80.tStates < until);
    return 'budget';
  }

  setBreakpoint(address: number, enabled: boolean): void {
    this.breakpoints[enabled ? 'add' : 'delete'](address & 0xffff);
  }

  setWatchpoint(address: number, enabled: boolean): void {
    this.watchpoints[enabled ? 'add' : 'delete'](address & 0xffff);
  }

  getRegisters(): Registers {
    const { r1, r2, sp, pc, i, r, im, iff1, iff2 } = this.z80;
    const { af, bc, de, hl, ix, iy } = r1;
    const alternates = { afAlt: r2.af, bcAlt: r2.bc, deAlt: r2.de, hlAlt: r2.hl };
    return { af, bc, de, hl, ...alternates, ix, iy, sp, pc, i, r, im, iff1: +iff1, iff2: +iff2, wz: 0, q: 0 };
  }

  setRegisters(registers: Partial<Registers>): void {
    const { z80 } = this;
    for (const pair of ['af', 'bc', 'de', 'hl'] as const) {
      z80.r1[pair] = registers[pair] ?? z80.r1[pair];
      z80.r2[pair] = registers[`${pair}Alt`] ?? z80.r2[pair];
    }
    for (const name of ['ix', 'iy'] as const) z80.r1[name] = registers[name] ?? z80.r1[name];
    for (const name of ['sp', 'pc', 'i', 'r', 'im'] as const) z80[name] = registers[name] ?? z80[name];
    for (const name of ['iff1', 'iff2'] as const) z80[name] = Boolean(registers[name] ?? z80[name]);
  }

  private guestWrite(address: number, value: number): void {
    this.physical[this.locate(address)] = value;
    if (this.watchpoints.has(address)) {
      this.watchedAddress = address;
      this.wroteToWatchpoint = true;
    }
  }
}
