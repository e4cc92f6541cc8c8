// Watches a program for crashes, at little cost to one that runs well. A missed crash is better than a false one.
import { hexWord } from '../../hex.js';
import { isInSystemBank } from '../banks.js';
import type { WatchedParts } from '../calls/call-observer.js';
import { GuestCopy } from '../idle/guest-copy.js';
import { STOP_FOR, type StopPoints } from '../stop-points.js';
import type { Fault, Jump } from '../stop.js';
import { describeEmptyMemory, emptyMemoryStops, isInEmptyMemory } from './empty-memory.js';
import { describePortRead, nextPortRead, type PortRead } from './port-loop.js';
import { ReplayLog } from './replay-log.js';
import { StackWatch } from './stack-watch.js';

/** The machine calls `look` at each multiple of this many T-states. */
const LOOK_EVERY = 1 << 23;
/** A loop that waits for a port reads it at least so often between two looks. */
const MANY_READS = 100;
/** A wait that cannot be proved endless is reported after so many looks, which is 17 s at 4 MHz. */
const LONG_WAIT = 8;

/** The machine tells it of each run, host call and stop. */
export class CrashWatch {
  /** The T-state at which `look` is next due. */
  nextLook = 0;
  private readonly log: ReplayLog;
  private readonly stack: StackWatch;
  private readonly copy: GuestCopy;
  private emptyStops = new Set<number>();
  private isArmed = false;
  private endOfRun = { tstate: -1, pc: -1 };
  private portReads = 0;
  /** How many looks in a row have found the guest reading a port. */
  private looksAtPort = 0;

  constructor(private readonly parts: WatchedParts & { readonly watchpoints: StopPoints }) {
    const { cpu, firmware, events, breakpoints, watchpoints } = parts;
    this.log = new ReplayLog(cpu);
    this.copy = new GuestCopy(cpu, firmware);
    this.stack = new StackWatch(cpu, {
      watchWrite: (address) => watchpoints.set(address, STOP_FOR.crashes),
      stopAt: (address) => breakpoints.set(address, STOP_FOR.crashes),
    });
    events.on(['boot', 'program-end'], () => (this.isArmed = false));
  }

  /** Call it as a run begins. The host may have moved the clock or the processor since the last. */
  beginRun(): void {
    const { tstates, pc } = this.parts.cpu;
    if (!this.log.hasStart || tstates !== this.endOfRun.tstate || pc !== this.endOfRun.pc) this.restartLog();
    if (!this.isArmed) this.arm();
  }

  /** Call it as a run ends. */
  endRun(): void {
    const { tstates: tstate, pc } = this.parts.cpu;
    this.endOfRun = { tstate, pc };
  }

  /** Call it after a host call, as `ReplayLog` describes. */
  noteHostCall(): void {
    this.log.noteHostCall();
    if (!this.isArmed) this.arm();
    if (!isInSystemBank(this.parts.cpu, 0)) this.stack.noteStack();
  }

  /** Call it after a write to an address that it has asked to watch. */
  noteWrite(address: number): void {
    if (isInSystemBank(this.parts.cpu, address)) return;
    this.parts.watchpoints.set(address, STOP_FOR.crashes, false);
    this.stack.noteWrite(address);
  }

  /** Call it at an address that it has asked to stop at. */
  arrive(): Fault | undefined {
    const { cpu, firmware, breakpoints } = this.parts;
    const { pc, sp } = cpu;
    const isOwn = !isInSystemBank(cpu, pc);
    if (isOwn && this.stack.isInCoveredCode()) {
      const message = `crashed at ${hexWord(pc)}h: its stack, now at ${hexWord(sp)}h, has overwritten the code there`;
      return this.withJumps({ reason: 'fault', cause: 'crash', message, explainsDamage: true });
    }
    if (isOwn && this.emptyStops.has(pc) && isInEmptyMemory(cpu, firmware.system)) {
      const jumps = this.lastJumps();
      return { reason: 'fault', cause: 'crash', message: describeEmptyMemory(cpu, jumps.at(-1)), jumps };
    }
    breakpoints.set(pc, STOP_FOR.crashes, false);
    return undefined;
  }

  /** Call it when the clock has reached `nextLook`. */
  look(): Fault | undefined {
    const read = this.isReadingPorts ? nextPortRead(this.copy) : undefined;
    this.portReads = this.parts.cpu.portReads;
    this.restartLog();
    this.looksAtPort = read ? this.looksAtPort + 1 : 0;
    if (read && this.looksAtPort === LONG_WAIT) {
      this.parts.events.emit({
        type: 'port-wait',
        tstate: this.parts.cpu.tstates,
        port: read.port,
        address: read.address,
      });
    }
    if (!read?.isEndless) return undefined;
    const message = `waits for ever on ${describePortRead(read)}: it needs hardware that this machine does not have`;
    return { reason: 'fault', cause: 'port', message };
  }

  /** The port that the guest keeps reading, if it does. */
  busyPort(): PortRead | undefined {
    return this.parts.cpu.portReads >= MANY_READS ? nextPortRead(this.copy) : undefined;
  }

  /** A fault, with the jumps that led to it. */
  withJumps(fault: Fault): Fault {
    return { ...fault, jumps: this.lastJumps() };
  }

  private lastJumps(): Jump[] {
    return this.log.lastJumps(this.copy, this.parts.firmware.system);
  }

  private get isReadingPorts(): boolean {
    return this.parts.cpu.portReads - this.portReads >= MANY_READS;
  }

  private restartLog(): void {
    this.log.restart();
    this.nextLook = (Math.floor(this.parts.cpu.tstates / LOOK_EVERY) + 1) * LOOK_EVERY;
  }

  private arm(): void {
    const { firmware, breakpoints } = this.parts;
    this.isArmed = true;
    this.emptyStops = new Set(emptyMemoryStops(firmware.system));
    for (const address of this.emptyStops) breakpoints.set(address, STOP_FOR.crashes);
    this.stack.begin(firmware.system.ccpBase);
  }
}
