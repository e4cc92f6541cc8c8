// Our own Z80 core: the host's side of the interpreter that the build generates as WebAssembly.
import { AddressSpace } from './address-space.js';
import { BANK_SIZE, physicalSize, SEGMENT_COUNT } from './banks.js';
import type { Cpu, CpuOptions, CpuStop, Ports, Processor, Registers } from './cpu.js';
import { interpreterBytes } from './generated/interpreter.js';
import {
  compile,
  createMemory,
  createTable,
  type FunctionTable,
  type LinearMemory,
  type Module,
} from './wasm/engine.js';
// prettier-ignore
import {
  BREAKPOINT, DISPLACEMENTS, ENTRIES, Guard, GUARDS, MIRROR_SIZE, RAM, RAM_SIZE, REFRESH_SHIFT, Slot, SLOT_COUNT, Stop, TABLE_SIZE, TIME_MASK,
  TIME_UP,
} from './wasm/layout.js';

/** The engine swaps in optimised code only between calls, so no call may be long. */
const LONGEST_SLICE = 1 << 20;

/** A brief run keeps to the slow loop for this long, or at its end it would wait for V8 to optimise the fast one. */
const STROLLING_TSTATES = 4_000_000;

/** How one of our own cores is built. */
export interface InterpreterOptions extends CpuOptions {
  /** How long to keep to the slow loop. */
  readonly strollingTstates?: number;
  readonly variant?: Variant;
}

/** A generated interpreter, and the functions that it calls. `interpreter-module.ts` describes those. */
export interface Variant {
  readonly bytes: (isBanked: boolean) => Uint8Array;
  readonly imports?: object;
}

const modules = new Map<Variant['bytes'], Module[]>();

/** The compiled interpreter, which all the cores of a process share. */
function interpreterModule({ bytes }: Variant, isBanked: boolean): Module {
  if (!modules.has(bytes)) modules.set(bytes, []);
  return (modules.get(bytes)![Number(isBanked)] ??= compile(bytes(isBanked)));
}

/** Runs one instruction at a time. */
export class Interpreter extends AddressSpace implements Cpu {
  readonly processor: Processor = 'z80';
  watchedAddress = 0;
  portReads = 0;
  protected readonly storage: { memory: LinearMemory; table: FunctionTable };
  protected readonly state: Int32Array;
  protected readonly guards: Uint8Array;
  protected readonly entries: Uint16Array;
  /** Empty on a banked core, which takes words a byte at a time. */
  private readonly mirror: Uint8Array;
  private readonly watchpoints = new Set<number>();
  private readonly ports: Ports | undefined;
  /** Each runs to the end of the slice, and gives `Stop` bits. */
  private readonly loops: Record<'run' | 'stroll', () => number>;
  private readonly strollingTstates: number;
  /** Unlike the clock, this never jumps. */
  private tstatesRun = 0;
  protected heatFrom = Infinity;
  /** The time at which the clock in the state would read zero. */
  private epoch = 0;

  constructor(
    ports?: Ports,
    {
      banked = false,
      brief = false,
      strollingTstates = brief ? STROLLING_TSTATES : 0,
      variant = { bytes: interpreterBytes },
    }: InterpreterOptions = {},
  ) {
    const memory = createMemory();
    const { buffer } = memory;
    const size = physicalSize(banked);
    super(new Uint8Array(buffer, RAM, size), new Int32Array(buffer, DISPLACEMENTS, SEGMENT_COUNT));
    this.storage = { memory, table: createTable(TABLE_SIZE) };
    this.ports = ports;
    const { run, stroll } = interpreterModule(variant, banked)({ ...this.storage, ...variant.imports });
    this.loops = { run, stroll };
    this.strollingTstates = strollingTstates;
    this.mirror = new Uint8Array(buffer, RAM + RAM_SIZE, banked ? 0 : MIRROR_SIZE);
    this.state = new Int32Array(buffer, 0, SLOT_COUNT);
    this.guards = new Uint8Array(buffer, GUARDS, size + 1);
    this.entries = new Uint16Array(buffer, ENTRIES, RAM_SIZE);
    if (!banked) this.guards.fill(Guard.mirrored, 0, MIRROR_SIZE).fill(Guard.mirrored, RAM_SIZE);
  }

  get tstates(): number {
    return this.epoch + (this.state[Slot.clock] & TIME_MASK);
  }
  set tstates(value: number) {
    this.epoch = value - (this.state[Slot.clock] & TIME_MASK);
  }
  get a(): number {
    return this.state[Slot.a];
  }
  set a(value: number) {
    this.state[Slot.a] = value & 0xff;
  }
  get f(): number {
    return this.state[Slot.f];
  }
  set f(value: number) {
    this.state[Slot.f] = value & 0xff;
  }
  get bc(): number {
    return this.state[Slot.bc];
  }
  set bc(value: number) {
    this.state[Slot.bc] = value & 0xffff;
  }
  get de(): number {
    return this.state[Slot.de];
  }
  set de(value: number) {
    this.state[Slot.de] = value & 0xffff;
  }
  get hl(): number {
    return this.state[Slot.hl];
  }
  set hl(value: number) {
    this.state[Slot.hl] = value & 0xffff;
  }
  get sp(): number {
    return this.state[Slot.sp];
  }
  set sp(value: number) {
    this.state[Slot.sp] = value & 0xffff;
  }
  get pc(): number {
    return this.state[Slot.pc];
  }
  set pc(value: number) {
    this.state[Slot.pc] = value & 0xffff;
  }

  run(until: number): CpuStop {
    const { state } = this;
    let now = this.tstates;
    do {
      const left = until - now;
      const start = TIME_UP - (left >= LONGEST_SLICE ? LONGEST_SLICE : left > 1 ? Math.ceil(left) : 1);
      state[Slot.clock] = (state[Slot.clock] & ~TIME_MASK) | start;
      state[Slot.stop] = 0;
      this.epoch = now - start;
      const stop = this.tstatesRun < this.strollingTstates ? this.loops.stroll() : this.loops.run();
      this.tstatesRun += (state[Slot.clock] & TIME_MASK) - start;
      if (this.tstatesRun >= this.heatFrom) this.startMeasuringHeat?.();
      if (stop === Stop.breakpoint) return 'breakpoint';
      const cause = stop === 0 ? undefined : this.attendTo(stop);
      if (cause) return cause;
      now = this.tstates;
    } while (now < until);
    return 'budget';
  }

  override writePhysical(start: number, bytes: Uint8Array): void {
    this.overwriting?.(start, bytes);
    super.writePhysical(start, bytes);
    if (start < MIRROR_SIZE) this.updateMirror();
  }

  override writeByte(address: number, value: number): void {
    const place = this.locate(address);
    if (this.guards[place] === 0 && !this.onHostWrite) this.physical[place] = value;
    else this.writePhysical(place, Uint8Array.of(value));
  }

  setBreakpoint(address: number, enabled: boolean): void {
    address &= 0xffff;
    if (enabled === (this.entries[address] === BREAKPOINT)) return;
    for (const place of this.placesOf(address)) this.dropTranslationsOf?.(place);
    this.entries[address] = enabled ? BREAKPOINT : 0;
  }

  setWatchpoint(address: number, enabled: boolean): void {
    address &= 0xffff;
    this.watchpoints[enabled ? 'add' : 'delete'](address);
    // Addresses a whole number of segments apart can lead to the same place.
    const isShared =
      !enabled && this.isBanked && [...this.watchpoints].some((other) => (other - address) % BANK_SIZE === 0);
    for (const place of this.placesOf(address)) {
      if (enabled || isShared) this.guards[place] |= Guard.watched;
      else this.guards[place] &= ~Guard.watched;
    }
  }

  // These two run for every observed call and every snapshot. A loop over the names is many times slower.
  getRegisters(): Registers {
    const { state } = this;
    return {
      af: (state[Slot.a] << 8) | state[Slot.f],
      bc: state[Slot.bc],
      de: state[Slot.de],
      hl: state[Slot.hl],
      afAlt: state[Slot.afAlt],
      bcAlt: state[Slot.bcAlt],
      deAlt: state[Slot.deAlt],
      hlAlt: state[Slot.hlAlt],
      ix: state[Slot.ix],
      iy: state[Slot.iy],
      sp: state[Slot.sp],
      pc: state[Slot.pc],
      i: state[Slot.i],
      r: (state[Slot.r] & 0x80) | (state[Slot.clock] >>> REFRESH_SHIFT),
      im: state[Slot.im],
      iff1: state[Slot.iff1],
      iff2: state[Slot.iff2],
      wz: state[Slot.wz],
      q: state[Slot.q],
    };
  }

  setRegisters(registers: Partial<Registers>): void {
    const { state } = this;
    const put = (slot: number, value: number | undefined, mask = 0xffff): void => {
      if (value !== undefined) state[slot] = value & mask;
    };
    const { af, r } = registers;
    put(Slot.a, af && af >> 8, 0xff);
    put(Slot.f, af, 0xff);
    put(Slot.bc, registers.bc);
    put(Slot.de, registers.de);
    put(Slot.hl, registers.hl);
    put(Slot.afAlt, registers.afAlt);
    put(Slot.bcAlt, registers.bcAlt);
    put(Slot.deAlt, registers.deAlt);
    put(Slot.hlAlt, registers.hlAlt);
    put(Slot.ix, registers.ix);
    put(Slot.iy, registers.iy);
    put(Slot.sp, registers.sp);
    put(Slot.pc, registers.pc);
    put(Slot.i, registers.i, 0xff);
    put(Slot.r, r, 0xff);
    put(Slot.im, registers.im, 3);
    put(Slot.iff1, registers.iff1, 1);
    put(Slot.iff2, registers.iff2, 1);
    put(Slot.wz, registers.wz);
    put(Slot.q, registers.q, 0xff);
    if (r !== undefined) state[Slot.clock] = (r << REFRESH_SHIFT) | (state[Slot.clock] & TIME_MASK);
  }

  /** `tstatesRun` has reached `heatFrom`. */
  protected startMeasuringHeat?(): void;

  /** PC has reached the heat in `Slot.hotHeat`. */
  protected arrivedAtHotCode?(): void;

  /** The host is about to store these bytes. This and the next two take physical addresses. */
  protected overwriting?(address: number, bytes: Uint8Array): void;

  /** A byte with `Guard.translated` has been written. */
  protected codeChanged?(address: number): void;

  /** Translated code may no longer run through this address. */
  protected dropTranslationsOf?(address: number): void;

  /** Does what the interpreter has stopped for, and says whether that ends the run. */
  private attendTo(stop: number): CpuStop | undefined {
    const { state, ports } = this;
    if (stop & Stop.input) {
      state[Slot.portValue] = ports ? ports.read(state[Slot.port]) & 0xff : 0xff;
      state[Slot.hasInput] = 1;
      this.portReads++;
      // The instruction has yet to run, and a breakpoint on it has been passed.
      const cause = this.run(0);
      return cause === 'budget' ? undefined : cause;
    }
    if (stop & Stop.output) ports?.write(state[Slot.port], state[Slot.portValue]);
    const size = stop & Stop.wroteWord ? 2 : stop & Stop.wroteByte ? 1 : 0;
    const isWatched = size > 0 && this.guardedWrite(state[Slot.written], size);
    if (stop & Stop.hot) this.arrivedAtHotCode?.();
    if (stop & Stop.halt) return 'halt';
    if (isWatched) return 'watchpoint';
    return stop & Stop.breakpoint ? 'breakpoint' : undefined;
  }

  /** An instruction has just written to guarded memory. Says whether any of it is watched. */
  private guardedWrite(start: number, size: number): boolean {
    let isWatched = false;
    if (start + size > RAM_SIZE && !this.isBanked) this.memory[0] = this.mirror[0];
    this.updateMirror();
    for (let offset = 0; offset < size; offset++) {
      const address = (start + offset) & 0xffff;
      const place = this.locate(address);
      if (this.guards[place] & Guard.translated) this.codeChanged?.(place);
      if (this.watchpoints.has(address)) {
        this.watchedAddress = address;
        isWatched = true;
      }
    }
    return isWatched;
  }

  private updateMirror(): void {
    for (let address = 0; address < this.mirror.length; address++) {
      this.mirror[address] = this.memory[address];
    }
  }
}
