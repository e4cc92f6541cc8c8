// A CP/M machine: deterministic, synchronous, and timed in T-states.
//
// Mount drives, call `launch` or leave it to boot to the prompt, then call `run` and act on why it stopped.
// Between two runs the machine stands just before an instruction, and before any host call at that address.
// So a T-state names one state, and the same inputs at the same T-states give the same run however it is sliced.
import type { Cpu } from '../cpu/cpu.js';
import type { BufferProfile } from '../devices/buffer-sizes.js';
import type { SerialSettings } from '../devices/serial-line.js';
import type { Drive } from '../disk/drive.js';
import { InputError } from '../errors.js';
import type { PlacedPatch } from '../patch/placed-patch.js';
import { type System, needsBanks } from '../system/system.js';
import { isBanked } from './banks.js';
import { biosCode, biosLabels, type BiosLabels, type Firmware } from './bios/bios-image.js';
import { CallObserver } from './calls/call-observer.js';
import { CharacterIo } from './bios/character-io.js';
import { LoopProver } from './idle/closed-loop.js';
import { CrashWatch } from './crashes/crash-watch.js';
import { describeHalt, describePlace, withDamageNoted } from './supervision/diagnosis.js';
import { DiskIo } from './bios/disk-io.js';
import { EventStream, type CallDetail, type EventType, type MachineEvent, type OsCall } from './events.js';
import { Extension } from './bios/extension.js';
import { Cpm22 } from './family/cpm22.js';
import type { Family } from './family/family.js';
import { CpmPlus } from './family/plus.js';
import { HostCallTable } from './host-calls.js';
import { IdleDetector } from './idle/idle-detector.js';
import { CURRENT_DRIVE, IOBYTE } from './memory.js';
import type { Program } from './supervision/program.js';
import type { MachineState } from './state.js';
import { STOP_FOR, StopPoints } from './stop-points.js';
import type { Stop } from './stop.js';
import type { RunOutcome } from './supervision/outcome.js';
import { Supervisor, type WarmBoot } from './supervision/supervisor.js';
import { SystemLoader } from './supervision/system-loader.js';

const DEFAULT_CLOCK_HZ = 4_000_000;
/** CON:=CRT: RDR:=PTR: PUN:=PTP: LST:=LPT: */
const STANDARD_IOBYTE = 0x95;
const BUDGET: Stop = { reason: 'budget' };

/** What a machine is made of. */
export interface MachineOptions {
  /** A core that no other machine uses. It must be banked if the system is. */
  readonly cpu: Cpu;
  readonly system: System;
  readonly patches?: readonly PlacedPatch[];
  /** By number: 0 is A:. Whoever made them closes them. */
  readonly drives?: readonly (Drive | undefined)[];
  readonly warmBoot?: WarmBoot;
  readonly buffers?: BufferProfile;
  readonly serial?: SerialSettings;
  /** What turns T-states into seconds, for timeouts and baud rates. */
  readonly clockHz?: number;
  /** Whether a program that crashes, or waits for hardware, is stopped. Experiments send programs astray on purpose. */
  readonly stopsAtCrash?: boolean;
}

/** A Z80, a system, our BIOS and its devices. */
export class Machine {
  readonly cpu: Cpu;
  readonly clockHz: number;
  /** The keyboard, serial line and printer. */
  readonly io: CharacterIo;
  /** What is special to the system's family. */
  readonly family: Family;
  /** Whether the last run stopped to wait for a key. */
  isWaitingForKey = false;
  /** What the machine was built with, and goes back to at a reset. */
  private readonly ownFirmware: Firmware;
  private readonly firmware: Firmware;
  private readonly events = new EventStream();
  private readonly idleDetector: IdleDetector;
  private readonly extension: Extension;
  private readonly disks: DiskIo;
  private readonly loader: SystemLoader;
  private readonly supervisor: Supervisor;
  private readonly observer: CallObserver;
  private readonly hostCalls: HostCallTable;
  private readonly crashes: CrashWatch | undefined;
  private readonly breakpoints: StopPoints;
  private readonly watchpoints: StopPoints;
  private isPausing = false;
  private replayDepth = 0;

  constructor(options: MachineOptions) {
    const { cpu, system, buffers = 'roomy', serial = {}, warmBoot = 'reload' } = options;
    const { clockHz = DEFAULT_CLOCK_HZ } = options;
    const { events } = this;
    if (isBanked(cpu) !== needsBanks(system)) {
      throw new Error('the core is not banked as the system is');
    }
    this.cpu = cpu;
    const bios = biosLabels(system);
    this.ownFirmware = { system, bios };
    const firmware = (this.firmware = { system, bios });
    const family = (this.family = system.plus ? new CpmPlus(cpu, firmware) : new Cpm22(cpu, firmware));
    this.clockHz = clockHz;
    this.watchpoints = StopPoints.watchpoints(cpu);
    const breakpoints = (this.breakpoints = StopPoints.breakpoints(cpu));
    const idleDetector = (this.idleDetector = new IdleDetector(cpu, new LoopProver(cpu, firmware)));
    const io = (this.io = new CharacterIo(cpu, events, idleDetector, { buffers, serial, clockHz }));
    const extension = (this.extension = new Extension(cpu, io, clockHz));
    const disks = (this.disks = new DiskIo(cpu, events, firmware, family));
    const loader = (this.loader = new SystemLoader(cpu, events, firmware, family));
    const watched = { cpu, events, firmware, family, loader, breakpoints };
    const adopt = (other: System): void => void this.adopt({ system: other, bios: firmware.bios });
    const supervisor = (this.supervisor = new Supervisor({ ...watched, disks, io, warmBoot, adopt }));
    this.observer = new CallObserver(watched, (address) => supervisor.isInCcp(address));
    const crashes = options.stopsAtCrash
      ? new CrashWatch({ ...watched, watchpoints: this.watchpoints })
      : undefined;
    this.crashes = crashes;
    this.hostCalls = new HostCallTable({
      ...watched,
      io,
      disks,
      extension,
      supervisor,
      idleDetector,
      crashes,
    });
    loader.chosen = options.patches ?? [];
    options.drives?.forEach((drive, number) => disks.mount(number, drive));
    this.reset();
  }

  /**
   * The system that is running. From the loading of a snapshot until a reset, that is the snapshot's.
   * The guest may also load its own.
   */
  get system(): System {
    return this.firmware.system;
  }

  /** The addresses of the BIOS's labels. */
  get bios(): BiosLabels {
    return this.firmware.bios;
  }

  /** The clock. */
  get tstates(): number {
    return this.cpu.tstates;
  }

  /** Whether the CCP is reading a command line. */
  get atPrompt(): boolean {
    return this.supervisor.atPrompt;
  }

  /** Whether keys are going to the BDOS's line editor. */
  get isReadingLine(): boolean {
    return this.supervisor.isReadingLine || this.atPrompt;
  }

  /** Whether a program has the machine. */
  get inProgram(): boolean {
    return this.supervisor.inProgram;
  }

  /** How the run is going: its batch, its return codes and its faults. */
  get outcome(): RunOutcome {
    return this.supervisor.outcome;
  }

  /** The key in the BDOS's lookahead buffer: 0 for none, and undefined if the buffer's place is unknown. */
  get lookahead(): number | undefined {
    return this.system.charbuf === undefined ? undefined : this.cpu.memory[this.system.charbuf];
  }

  /** The drives by number. */
  get drives(): readonly (Drive | undefined)[] {
    return this.disks.drives;
  }

  /** The patches that have been chosen. */
  get patches(): readonly PlacedPatch[] {
    return this.loader.chosen;
  }

  /** The patches that are in memory, which catch up with the chosen ones before the next BDOS call. */
  get appliedPatches(): readonly PlacedPatch[] {
    return this.loader.applied;
  }

  /** Whether the chosen patches must wait for more than the next BDOS call: for the program's end, or a warm boot. */
  get patchesMustWait(): boolean {
    return (
      this.loader.applied !== this.loader.chosen && this.loader.mustWait(this.inProgram ? 'program' : 'ccp')
    );
  }

  /** Listens to events of some types, and returns the function that stops listening. */
  on<Type extends EventType>(
    types: readonly Type[],
    listener: (event: MachineEvent<Type>) => void,
    detail?: CallDetail,
  ): () => void {
    const remove = this.events.on(types, listener, detail);
    this.updateObservation();
    return () => {
      remove();
      this.updateObservation();
    };
  }

  /** For one who has only just begun to listen to calls: the BDOS call in progress, whose return will be sent. */
  joinCall(): OsCall | undefined {
    const entry = this.supervisor.callInProgress;
    return entry && this.observer.adopt(entry);
  }

  /** Runs for about `budget` T-states: to the first instruction boundary at or past it, at the most. */
  run(budget: number): Stop {
    const { cpu, hostCalls, crashes } = this;
    const until = cpu.tstates + budget;
    let stop: Stop | undefined | void;
    crashes?.beginRun();
    while (!stop && cpu.tstates < until) {
      const limit = Math.min(until, crashes?.nextLook ?? until);
      while (!stop && cpu.tstates < limit) {
        stop = hostCalls.callAt(cpu.pc) || this.execute(this.isPausing ? 0 : limit);
      }
      if (crashes && !stop && cpu.tstates >= crashes.nextLook) stop = crashes.look();
    }
    crashes?.endRun();
    this.isPausing = false;
    this.io.settle();
    this.isWaitingForKey = stop ? stop.reason === 'waiting' && stop.device === 'keyboard' : false;
    if (stop?.reason !== 'fault') return stop || BUDGET;
    const patched = { ...this.system, code: this.loader.patchedCode() };
    const fault = stop.explainsDamage
      ? stop
      : { ...stop, message: withDamageNoted(stop.message, patched, cpu.memory) };
    this.supervisor.outcome.noteFault(fault);
    return crashes && fault.cause === 'halt' ? crashes.withJumps(fault) : fault;
  }

  /** Where the guest is, for a run that has been cut short, such as "at 0123h". */
  describePlace(): string {
    const call = this.supervisor.callInProgress;
    return describePlace(this.cpu, call, this.crashes?.busyPort());
  }

  /** Ends the program that is running, if one is, for a machine that will be reset or run no further. */
  stopProgram(): void {
    this.supervisor.announceEnd('host');
  }

  /** From a listener: stops the run at once after a call or return event, or else after one instruction. */
  pause(): void {
    this.isPausing = true;
  }

  /** Lets time pass, up to T-state `until`, for a machine that has stopped to wait. */
  idle(until: number): void {
    this.cpu.tstates = Math.max(this.cpu.tstates, Math.ceil(until));
    this.io.settle();
  }

  /** Presses keys now. One that finds the BIOS's buffer full is lost. */
  type(keys: Uint8Array): void {
    this.events.emit({ type: 'input', tstate: this.tstates, manner: 'timed', keys });
    for (const key of keys) this.io.keyboard.buffer.putOrOverrun(key);
  }

  /** Queues keys to be handed over one at a time, each when the guest is waiting for it. */
  feed(keys: Uint8Array): void {
    this.events.emit({ type: 'input', tstate: this.tstates, manner: 'patient', keys });
    this.io.keyboard.patient.add(keys);
  }

  /** Chooses the patches. They must have been placed on this machine's system, and must not overlap. */
  setPatches(patches: readonly PlacedPatch[]): void {
    if (this.system.loaded) {
      throw new InputError(
        'the guest has loaded a system of its own, which cannot be patched; reset the machine first',
      );
    }
    const misfit = patches.find((patch) => !this.loader.fits(patch));
    if (misfit) {
      throw new InputError(
        `patch ${misfit.name} does not match the snapshot's system; reset the machine first`,
      );
    }
    this.loader.chosen = patches;
    this.idleDetector.reset();
    const names = patches.map(({ name }) => name);
    this.events.emit({ type: 'patches', tstate: this.tstates, stage: 'chosen', names });
  }

  /** Lets a debugger change registers or memory, after which the guest may no longer be only waiting. */
  edit(change: () => void): void {
    change();
    this.idleDetector.reset();
  }

  /** Changes the disk in a drive. If the BDOS had logged the old one in, the drive fails until a warm boot. */
  mount(number: number, drive: Drive | undefined): void {
    this.disks.mount(number, drive);
    if (this.atPrompt) this.jump(this.system.loaded?.warmBoot ?? this.bios.bios_wboot);
  }

  /** A drive's allocation vectors, if the BDOS has logged it in. */
  allocationOf(number: number): Uint8Array | null {
    return this.disks.vectorsOf(number);
  }

  /** Tells the BDOS that the host has written to a drive behind its back. No program may be running. */
  noteHostWrite(number: number): void {
    this.disks.updateTables(number, false);
  }

  /** Presses the reset button: the next run begins with a cold boot. The clock keeps counting. */
  reset(): void {
    this.stopProgram();
    if (this.adopt(this.ownFirmware)) {
      this.setPatches(this.patches.filter((patch) => this.loader.fits(patch)));
    }
    this.cpu.write(this.system.biosBase, biosCode(this.system));
    this.loader.applied = [];
    this.jump(this.bios.bios_boot);
    this.events.emit({ type: 'reset', tstate: this.tstates });
  }

  /** Starts a program on drive A: as the CCP would, with no prompt. `run` stops when it has ended. */
  launch(program: Program): void {
    if (this.system.loaded) this.reset();
    const isFirstBoot = this.cpu.pc === this.bios.bios_boot;
    this.supervisor.prepareLaunch(program, isFirstBoot);
    if (isFirstBoot) this.cpu.writePhysical(IOBYTE, Uint8Array.of(STANDARD_IOBYTE));
    this.cpu.writePhysical(CURRENT_DRIVE, Uint8Array.of(0));
    this.jump(this.supervisor.launcher.prepareStart());
  }

  /** Sets or clears a stop before the instruction at an address. */
  setBreakpoint(address: number, enabled: boolean): void {
    this.breakpoints.set(address, STOP_FOR.user, enabled);
  }

  /** Sets or clears a stop after any instruction that writes to an address. */
  setWatchpoint(address: number, enabled: boolean): void {
    this.watchpoints.set(address, STOP_FOR.user, enabled);
  }

  /** The machine's state, without what its drives hold. */
  save(): MachineState {
    const { cpu } = this;
    return {
      firmware: { ...this.firmware },
      tstates: cpu.tstates,
      registers: cpu.getRegisters(),
      memory: cpu.physical.slice(),
      bindings: cpu.bindings,
      devices: this.io.save(),
      extension: this.extension.save(),
      disks: this.disks.save(),
      idle: this.idleDetector.save(),
      patches: this.loader.save(),
      supervisor: this.supervisor.save(),
      openCalls: this.observer.open,
    };
  }

  /** Puts back what `save` gave, on a machine with as much memory. It sends no events. */
  restore(state: MachineState): void {
    const { cpu } = this;
    this.adopt(state.firmware);
    cpu.tstates = state.tstates;
    cpu.setRegisters(state.registers);
    cpu.writePhysical(0, state.memory);
    if (isBanked(cpu)) state.bindings.forEach((bank, segment) => cpu.bind(segment, bank));
    this.io.restore(state.devices);
    this.extension.restore(state.extension);
    this.idleDetector.restore(state.idle);
    this.loader.restore(state.patches);
    this.supervisor.restore(state.supervisor);
    this.disks.restore(state.disks);
    this.observer.restore(state.openCalls);
  }

  /** Returns a function that puts back today's state, and that of every drive which lives in memory. */
  checkpoint(): () => void {
    const state = this.save();
    const drives = this.drives.map((drive) => drive?.checkpoint?.());
    return () => {
      this.restore(state);
      for (const restoreDrive of drives) restoreDrive?.();
    };
  }

  /** Whether the events now being sent have been sent before, so that files and sockets should ignore them. */
  get isReplaying(): boolean {
    return this.replayDepth > 0;
  }

  /** Runs an action that goes back in time, or over old ground. A `rewind` event follows it. */
  replay(action: () => void): void {
    this.replayDepth++;
    try {
      action();
    } finally {
      this.replayDepth--;
    }
    this.events.emit({ type: 'rewind', tstate: this.tstates });
  }

  /** Changes to other firmware, without touching memory. Returns whether it was any other. */
  private adopt(firmware: Firmware): boolean {
    if (firmware.system === this.system && firmware.bios === this.bios) return false;
    this.observer.setActive(false);
    if (this.system.charbuf !== undefined) {
      this.watchpoints.set(this.system.charbuf, STOP_FOR.observer, false);
    }
    Object.assign(this.firmware, firmware);
    this.hostCalls.connect();
    this.observer.findEntries();
    this.updateObservation();
    return true;
  }

  /** Runs the processor to its next stop, and deals with what it has reached. */
  private execute(until: number): Stop | undefined {
    const { cpu, bios } = this;
    const cause = cpu.run(until);
    if (cause === 'halt') return this.halt();
    const { pc } = cpu;
    // Most stops are these two, for each printed character, and nothing below concerns them.
    const isPrinting = cause === 'breakpoint' && (pc === bios.host_const || pc === bios.host_conout);
    if (isPrinting && this.breakpoints.hasOnly(pc, STOP_FOR.host) && !this.isPausing) return undefined;
    let stop = cause === 'watchpoint' ? this.afterWatchedWrite() : undefined;
    this.supervisor.arrive(pc);
    if (this.breakpoints.has(pc, STOP_FOR.observer) && !this.supervisor.launcher.isLoading) {
      this.observer.arrive();
    }
    if (pc === bios.host_wboot || pc === this.system.loaded?.warmBoot) {
      stop = this.supervisor.endProgram('warm-boot') ?? stop;
    } else if (pc === bios.host_returned) stop = this.supervisor.endProgram('return') ?? stop;
    if (!stop && this.breakpoints.has(pc, STOP_FOR.crashes)) stop = this.crashes!.arrive();
    if (stop) return stop;
    if (this.breakpoints.has(pc, STOP_FOR.user) && !this.supervisor.launcher.isLoading) {
      return { reason: 'breakpoint', cause: 'address', address: pc };
    }
    return this.isPausing ? { reason: 'breakpoint', cause: 'pause', address: pc } : undefined;
  }

  /** Nothing here interrupts, so the processor stays on its HALT. */
  private halt(): Stop {
    const address = (this.cpu.pc - 1) & 0xffff;
    this.cpu.pc = address;
    const message = this.cpu.refusal ?? describeHalt(this.system, this.cpu.memory, address);
    return { reason: 'fault', cause: 'halt', message };
  }

  private afterWatchedWrite(): Stop | undefined {
    const { watchedAddress: address, memory, tstates } = this.cpu;
    if (address === this.system.charbuf) {
      this.events.emit({ type: 'lookahead', tstate: tstates, byte: memory[address] });
    }
    if (this.watchpoints.has(address, STOP_FOR.crashes)) this.crashes!.noteWrite(address);
    return this.watchpoints.has(address, STOP_FOR.user)
      ? { reason: 'breakpoint', cause: 'write', address }
      : undefined;
  }

  private jump(address: number): void {
    this.cpu.pc = address;
    this.observer.open = [];
    this.extension.abandonCall();
    this.idleDetector.reset();
  }

  private updateObservation(): void {
    const { events, system } = this;
    this.observer.setActive(events.wants('call') || events.wants('return'));
    if (system.charbuf !== undefined) {
      this.watchpoints.set(system.charbuf, STOP_FOR.observer, events.wants('lookahead'));
    }
  }
}
