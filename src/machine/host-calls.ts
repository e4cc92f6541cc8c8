// Which part of the host answers at which address of the BIOS, and where it watches the BDOS.
import { BDOS_OFFSETS } from '../system/system.js';
import type { WatchedParts } from './calls/call-observer.js';
import type { CharacterIo } from './bios/character-io.js';
import type { DiskIo } from './bios/disk-io.js';
import type { Extension } from './bios/extension.js';
import type { CrashWatch } from './crashes/crash-watch.js';
import type { IdleDetector } from './idle/idle-detector.js';
import { TPA } from './memory.js';
import { STOP_FOR } from './stop-points.js';
import type { Stop } from './stop.js';
import type { Supervisor } from './supervision/supervisor.js';

const NOP = 0x00;

/** The host's work at an address. With a stop, the processor stays there and the call is made again. */
type HostCall = () => Stop | undefined | void;

/** The parts of a machine that do that work. */
interface HostParts extends WatchedParts {
  readonly io: CharacterIo;
  readonly disks: DiskIo;
  readonly extension: Extension;
  readonly supervisor: Supervisor;
  readonly idleDetector: IdleDetector;
  readonly crashes: CrashWatch | undefined;
}

/** The host calls of a machine's firmware, and the processor's stops for them. */
export class HostCallTable {
  /** For each address, one more than its place in `calls`, or 0. */
  private readonly places = new Uint8Array(0x10000);
  private calls: HostCall[] = [];
  private addresses: number[] = [];

  constructor(private readonly parts: HostParts) {
    this.connect();
  }

  /** Takes up the firmware's calls, in place of those of any before it. */
  connect(): void {
    const calls = hostCallsOf(this.parts);
    for (const address of this.addresses) this.place(address, 0);
    this.calls = [...calls].map(([address, call]) => this.watched(address, call));
    this.addresses = [...calls.keys()];
    this.addresses.forEach((address, index) => this.place(address, index + 1));
  }

  /** Does the host's work at an address, if it has any there. */
  callAt(address: number): ReturnType<HostCall> {
    const place = this.places[address];
    return place === 0 ? undefined : this.calls[place - 1]();
  }

  /** Makes a call tell the crash watch. The two calls for each printed character are spared, since its log knows them. */
  private watched(address: number, call: HostCall): HostCall {
    const { crashes, cpu, firmware } = this.parts;
    if (!crashes || address === firmware.bios.host_conout) return call;
    if (address === firmware.bios.host_const) {
      return () => call() ?? (cpu.a === 0 ? undefined : crashes.noteHostCall());
    }
    return () => {
      const stop = call();
      crashes.noteHostCall();
      return stop;
    };
  }

  private place(address: number, place: number): void {
    this.places[address] = place;
    this.parts.breakpoints.set(address, STOP_FOR.host, place !== 0);
  }
}

function hostCallsOf(parts: HostParts): Map<number, HostCall> {
  const { cpu, io, disks, extension, supervisor, loader, idleDetector, family } = parts;
  const { system, bios } = parts.firmware;
  const { memory } = cpu;
  const { errors, launcher } = supervisor;
  const calls = new Map<number, HostCall>();
  // A program that has written over a routine gets its own code, as it would on real hardware.
  const answer = (address: number | undefined, call: HostCall): void => {
    if (address !== undefined) calls.set(address, () => (memory[address] === NOP ? call() : undefined));
  };
  const transfer = (isWrite: boolean) => (): void => {
    idleDetector.reset();
    disks.transfer(isWrite);
  };
  // The BDOS waits for a key once it has printed its error message.
  const readKey: HostCall = () => {
    errors.confirm();
    return (io.keyboard.buffer.used === 0 && errors.take()) || io.consoleIn();
  };

  answer(bios.host_boot, () => supervisor.coldBoot());
  answer(bios.host_wboot, () => supervisor.warmBoot());
  answer(bios.host_load, () => supervisor.finishLaunch());
  answer(bios.host_returned, () => loader.load(false));
  answer(bios.host_const, () => (launcher.isLoading ? void (cpu.a = 0) : io.consoleStatus()));
  answer(bios.host_conin, readKey);
  answer(bios.host_conout, () => {
    if (errors.isListening && supervisor.isCalledByBdos()) errors.hear(cpu.bc & 0xff);
    return launcher.isLoading ? undefined : io.output(io.consoleOutput);
  });
  answer(bios.host_list, () => io.output(io.listOutput));
  answer(bios.host_listst, () => io.outputStatus(io.listOutput));
  answer(bios.host_punch, () => io.output('serial'));
  answer(bios.host_reader, () => io.readerIn());
  answer(bios.host_seldsk, () => {
    supervisor.noteSelect();
    disks.select();
  });
  answer(bios.host_read, transfer(false));
  answer(bios.host_write, transfer(true));
  answer(bios.host_extension, () => extension.call());
  answer(bios.host_conost, () => io.outputStatus(io.consoleOutput));
  answer(bios.host_auxist, () => io.readerStatus());
  answer(bios.host_auxost, () => io.outputStatus('serial'));
  answer(bios.host_time, () => family.time?.(io.clock));
  answer(bios.host_changes, () => void (cpu.de = disks.takeChanged()));

  if (system.loaded && !calls.has(system.loaded.warmBoot)) {
    calls.set(system.loaded.warmBoot, () => supervisor.noteOwnWarmBoot());
  }
  calls.set(system.bdosBase + BDOS_OFFSETS.entry, () => supervisor.enterBdos());
  if (family.hasTransientCcp) {
    calls.set(TPA, () => (launcher.isLoading && family.isProgramStart!() ? launcher.intercept() : undefined));
  }
  return calls;
}
