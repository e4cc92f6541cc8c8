// A machine under a BIOS that is made for testing. It takes disks of any shape, keeps directory checksums, logs
// every transfer, and can fail one. Booting and the BIOS's extension are left to the machine itself.
import type { Cpu, Registers } from '../../../cpu/cpu.js';
import { RECORD_SIZE } from '../../../disk/drive.js';
import { END_OF_FILE, directoryRecords } from '../../../disk/layout.js';
import { visibleWord } from '../../../machine/banks.js';
import { DRIVE_COUNT } from '../../../machine/bios/disk-io.js';
import { allocationSize } from '../../../machine/bios/drive-tables.js';
import type { Machine } from '../../../machine/machine.js';
import { BDOS_CALL, TPA, readWord, wordBytes } from '../../../machine/memory.js';
import type { MachineState } from '../../../machine/state.js';
import { buildMachine } from '../../../runtime/build-machine.js';
import type { Subject } from '../../console/judge.js';
import { RamDisk, hashBytes } from './ram-disk.js';
import { CALLER_STACK, WORK_END, type Setting } from '../scenarios/scenario.js';

export const MEMORY_SIZE = 0x10000;
const RETURN_ADDRESS = WORK_END - 1;
/** No call or command of a working system comes near this. */
export const LONGEST_STEP = 200_000_000;
export const LONGEST_BOOT = 30_000_000;
/** The clock stands still. No field of this date is 0, so that an example can tell them apart. */
const TEST_DATE = Date.UTC(1984, 5, 30, 12, 34, 56) / 1000;
const HALT = 0x76;
const HALTS = new Uint8Array(MEMORY_SIZE).fill(HALT);
/** The first address after the jump to the BDOS. */
const FREE_MEMORY = BDOS_CALL + 3;
const SPOILED = 0xdead;
const RET_TSTATES = 10;
/** A system that asks for the console's status so often, and does nothing else, is waiting for a key. */
const POLLS_OF_A_WAIT = 500;

/** Why the rig stopped. `program` is an arrival at 0100h. */
export type Outcome = 'returned' | 'warm boot' | 'waiting' | 'program' | 'halted' | 'hung';

/** The disk calls of the BIOS that a log has. Each is followed by a drive and a detail. */
export const TRAFFIC = { select: 0, home: 1, read: 2, write: 3 } as const;

/** All that has gone through the BIOS. */
export class BiosLog {
  console = '';
  printer = '';
  punch = '';
  /** Three numbers for each call: one of `TRAFFIC`, plus the kind of a write; the drive; the record or login flag. */
  readonly traffic: number[] = [];
  reads = 0;
  writes = 0;
  /** A hash of the records that were written outside the directory, in any order. */
  written = 0;
  /** A bit for each drive whose directory was written to. */
  directories = 0;
  hasWrittenOutside = false;
}

/** The work at an address of the BIOS. With an outcome, the processor stays there. */
type Service = () => Outcome | undefined;

/** One system on the test BIOS. */
export class Rig {
  readonly machine: Machine;
  readonly cpu: Cpu;
  readonly memory: Uint8Array;
  /** By drive number. */
  disks: (RamDisk | undefined)[] = [];
  log = new BiosLog();
  /** Keys that are typed one at a time, when the system waits. */
  answers: number[] = [];
  /** Keys that are typed straight after the last of those. */
  afterAnswers: number[] = [];
  /** The READ or WRITE to fail, counted from 1 in the log. */
  failAt = 0;
  /** Hears of every stop, before the instruction there. */
  onStop: ((address: number) => void) | undefined;
  /** The drive that was last selected. */
  drive = 0;
  private spoilsRegisters = false;
  private track = 0;
  private sector = 0;
  private polls = 0;
  private hasLoaded = false;
  private headers: number[] = [];
  private readonly blank: MachineState;
  private readonly record = new Uint8Array(RECORD_SIZE);
  private readonly services: Service[] = [() => undefined];
  /** For each address, its place in `services`, or 0. */
  private readonly serviceAt = new Uint8Array(MEMORY_SIZE);

  constructor({ system, patches }: Subject) {
    // Scenarios reload the system so often that translating it would never pay.
    // A BDOS that mistakes drive P: must get to show it.
    this.machine = buildMachine({
      system: { ...system, mistakesDriveP: false },
      patches,
      cpu: 'interpreter',
      date: TEST_DATE,
    });
    this.cpu = this.machine.cpu;
    this.memory = this.cpu.memory;
    const labels = Object.entries(this.machine.bios);
    for (const [label, address] of labels) {
      if (label.startsWith('host_')) this.serve(address, () => this.askMachine());
    }
    if (system.plus) this.serve(TPA, () => this.askMachine());
    this.connectConsole();
    if (!system.plus) this.connectDisks();
    this.setStop(RETURN_ADDRESS, true);
    this.setStop(TPA, true);
    this.blank = this.machine.save();
  }

  /** The first address that is not the program's. */
  get top(): number {
    return readWord(this.memory, BDOS_CALL + 1) & 0xff00;
  }

  /** The BIOS's DMA address. */
  get dma(): number {
    return readWord(this.memory, this.machine.bios.disk_dma);
  }

  /** Forgets all but the time, and puts in fresh disks. `restart` must follow. */
  prepare({ disks, spoilsRegisters }: Setting): void {
    this.machine.restore({ ...this.blank, tstates: this.cpu.tstates });
    this.drive = this.track = this.sector = 0;
    this.spoilsRegisters = spoilsRegisters;
    this.disks = [];
    for (const spec of disks) {
      const disk = (this.disks[spec.drive] = new RamDisk(spec));
      disk.onTransfer = (record, written) => this.noteTransfer(spec.drive, record, written);
    }
    for (let drive = 0; drive < DRIVE_COUNT; drive++) this.machine.mount(drive, this.disks[drive]);
  }

  /** Boots, and stops where a program would start. */
  restart(): Outcome {
    const { machine } = this;
    machine.io.keyboard.buffer.purge();
    this.answers = [];
    this.afterAnswers = [];
    this.failAt = 0;
    machine.reset();
    machine.launch({ name: 'verify', code: Uint8Array.of(HALT), args: [] });
    if (!machine.system.plus) this.describeDisks();
    this.hasLoaded = false;
    const end = this.cpu.tstates + LONGEST_BOOT;
    let outcome = this.run(LONGEST_BOOT);
    // Only the CCP of CP/M Plus has any business at 0100h before the program has.
    while (outcome === 'program' && !this.hasLoaded) {
      if (!machine.system.plus) return 'halted';
      outcome = this.cpu.tstates < end ? this.run(end - this.cpu.tstates) : 'hung';
    }
    if (outcome === 'program') this.clearMemory();
    return outcome;
  }

  /** Fills the program's memory with HALTs, so that a jump there stops, and a zero that is stored there shows. */
  clearMemory(): void {
    const end = Math.min(this.top, this.machine.system.ccpBase);
    this.cpu.write(FREE_MEMORY, HALTS.subarray(FREE_MEMORY, end));
  }

  /** Presses keys now. */
  type(keys: Iterable<number>): void {
    for (const key of keys) this.machine.io.keyboard.buffer.put(key);
  }

  poke(address: number, bytes: ArrayLike<number>): void {
    this.cpu.write(address, Uint8Array.from(bytes));
  }

  /** Sets or clears a stop for `onStop`. The rig's own stay. */
  setStop(address: number, enabled: boolean): void {
    if (enabled || !this.serviceAt[address]) this.cpu.setBreakpoint(address, enabled);
  }

  /** Calls the address in `pc`, with only the return address on the stack. */
  call(registers: Partial<Registers>, budget?: number): Outcome {
    const { cpu } = this;
    cpu.setRegisters(registers);
    cpu.sp = CALLER_STACK - 2;
    cpu.writeByte(cpu.sp, RETURN_ADDRESS & 0xff);
    cpu.writeByte(cpu.sp + 1, RETURN_ADDRESS >> 8);
    this.onStop?.(cpu.pc);
    return this.run(budget, RETURN_ADDRESS);
  }

  /** Goes on from where the processor stands. */
  run(budget = LONGEST_STEP, returnAddress?: number): Outcome {
    const { cpu, services, serviceAt } = this;
    const limit = cpu.tstates + budget;
    const warmBoot = this.machine.bios.host_wboot;
    this.polls = 0;
    for (;;) {
      const service = serviceAt[cpu.pc];
      const outcome = service ? services[service]() : cpu.run(limit) === 'halt' ? 'halted' : undefined;
      if (outcome) return outcome;
      const { pc } = cpu;
      this.onStop?.(pc);
      if (pc === returnAddress) return 'returned';
      if (pc === TPA) return 'program';
      if (pc === warmBoot) return 'warm boot';
      if (cpu.tstates >= limit) return 'hung';
    }
  }

  private serve(address: number, service: Service): void {
    this.serviceAt[address] = this.services.push(service) - 1;
    this.cpu.setBreakpoint(address, true);
  }

  /** Stands in for a whole routine. Its result goes in A, or in HL if `isWord`. */
  private replace(address: number, routine: (bc: number) => number | 'waiting' | void, isWord = false): void {
    const { cpu } = this;
    this.serve(address, () => {
      const result = routine(cpu.bc) ?? 0;
      if (result === 'waiting') return result;
      if (this.spoilsRegisters) {
        cpu.bc = cpu.de = cpu.hl = SPOILED;
        cpu.f ^= 0xff;
      }
      cpu.a = isWord ? 0 : result;
      if (isWord) cpu.hl = result;
      cpu.pc = visibleWord(cpu, cpu.sp);
      cpu.sp += 2;
      cpu.tstates += RET_TSTATES;
      return undefined;
    });
  }

  private askMachine(): Outcome | undefined {
    const { machine, cpu } = this;
    if (cpu.pc === machine.bios.host_load) this.hasLoaded = true;
    for (;;) {
      // The machine sees none of the output, so it must not conclude that the guest is only polling.
      machine.edit(() => undefined);
      const stop = machine.run(1);
      if (stop.reason === 'fault' && stop.cause === 'halt') return 'halted';
      if (stop.reason !== 'waiting') return undefined;
      if (stop.until !== undefined) machine.idle(stop.until);
      else if (!this.handOverAnswer()) return 'waiting';
    }
  }

  private handOverAnswer(): boolean {
    this.polls = 0;
    if (this.answers.length === 0) return false;
    this.type(this.answers.splice(0, 1));
    if (this.answers.length === 0) this.type(this.afterAnswers.splice(0));
    return true;
  }

  private connectConsole(): void {
    const { bios, io } = this.machine;
    const { buffer } = io.keyboard;
    const outputTo = (device: 'console' | 'printer' | 'punch') => (bc: number) => {
      this.polls = 0;
      this.log[device] += String.fromCharCode(bc & 0xff);
    };
    this.replace(bios.bios_const, () => {
      if (buffer.used === 0 && ++this.polls > POLLS_OF_A_WAIT && !this.handOverAnswer()) return 'waiting';
      return buffer.used > 0 ? 0xff : 0;
    });
    this.replace(bios.bios_conin, () =>
      buffer.used > 0 || this.handOverAnswer() ? buffer.get() : 'waiting',
    );
    this.replace(bios.bios_conout, outputTo('console'));
    this.replace(bios.bios_list, outputTo('printer'));
    this.replace(bios.bios_punch, outputTo('punch'));
    this.replace(bios.bios_reader, () => END_OF_FILE);
  }

  private connectDisks(): void {
    const { cpu, memory } = this;
    const { bios } = this.machine;
    const select = (bc: number): number => {
      this.drive = bc & 0xff;
      this.log.traffic.push(TRAFFIC.select, this.drive, cpu.de & 1);
      return this.headers[this.drive] ?? 0;
    };
    this.replace(bios.bios_seldsk, select, true);
    this.replace(
      bios.bios_home,
      () => void this.log.traffic.push(TRAFFIC.home, this.drive, (this.track = 0)),
    );
    this.replace(bios.bios_settrk, (bc) => void (this.track = bc));
    this.replace(bios.bios_setsec, (bc) => void (this.sector = bc));
    this.replace(bios.bios_setdma, (bc) => {
      cpu.writeByte(bios.disk_dma, bc & 0xff);
      cpu.writeByte(bios.disk_dma + 1, bc >> 8);
    });
    this.replace(bios.bios_sectran, (bc) => (cpu.de === 0 ? bc : memory[(cpu.de + bc) & 0xffff]), true);
    this.replace(bios.bios_read, () => {
      if (!this.disks[this.drive]?.read(this.track, this.sector, this.record)) return 1;
      cpu.write(this.dma, this.record);
      return 0;
    });
    this.replace(bios.bios_write, () => {
      const { dma, record } = this;
      for (let index = 0; index < RECORD_SIZE; index++) record[index] = memory[(dma + index) & 0xffff];
      return this.disks[this.drive]?.write(this.track, this.sector, record) ? 0 : 1;
    });
  }

  /** Lays out the tables of CP/M 2.2 in the room that the machine's own would take. */
  private describeDisks(): void {
    const { bios } = this.machine;
    let free = bios.drive_headers;
    const place = (bytes: ArrayLike<number>): number => {
      this.poke(free, bytes);
      return (free += bytes.length) - bytes.length;
    };
    this.headers = this.disks.map((disk) => {
      const { shape, parameters, skewTable } = disk!;
      const { spt, bsh, exm, dsm, drm, off, directoryBlocks } = parameters;
      const checked = shape.removable ? directoryRecords(parameters) : 0;
      const reserved = wordBytes((0xffff0000 >>> directoryBlocks) & 0xffff).reverse();
      const block = [
        bsh,
        (1 << bsh) - 1,
        exm,
        ...wordBytes(dsm, drm),
        ...reserved,
        ...wordBytes(checked, off),
      ];
      const skew = skewTable ? place(skewTable) : 0;
      // A BIOS does not clear these, so a login that misses a byte must show.
      const vectors = [checked, allocationSize(parameters)].map((size) =>
        place(new Uint8Array(size).fill(0xff)),
      );
      return place(
        wordBytes(skew, 0, 0, 0, bios.directory_buffer, place([...wordBytes(spt), ...block]), ...vectors),
      );
    });
  }

  private noteTransfer(drive: number, record: number, written?: Uint8Array): boolean {
    const { log } = this;
    this.polls = 0;
    log.traffic.push(written ? TRAFFIC.write + (this.cpu.bc & 0xff) : TRAFFIC.read, drive, record);
    log[written ? 'writes' : 'reads']++;
    if (log.reads + log.writes === this.failAt) return false;
    if (!written) return true;
    if (record < 0) log.hasWrittenOutside = true;
    else if (record < directoryRecords(this.disks[drive]!.parameters)) log.directories |= 1 << drive;
    else log.written = (log.written + hashBytes(written, 0)) | 0;
    return true;
  }
}
