// The host's side of the BIOS extension. cpm/include/biosext.inc and docs/devices.md describe the calls.
import type { Cpu } from '../../cpu/cpu.js';
import { BUFFER_NAMES, type BufferName } from '../../devices/buffer-sizes.js';
import type { Fifo } from '../../devices/fifo.js';
import type { CharacterIo } from './character-io.js';
import type { OutputDevice } from '../events.js';
import { REASON } from './extension-reasons.js';
import type { Stop, Waiting } from '../stop.js';

const ERROR = { timeout: 0x02, reason: 0x03, argument: 0x04, full: 0x07, empty: 0x09 } as const;
const CARRY = 0x01;
const CONSOLE_BUFFER = 0x80;
/** In BC this selects the default timeout; as the default timeout it means for ever. */
const SPECIAL_TIMEOUT = 0xffff;
const TEN_MINUTES = 60_000;
const BLOCK_LIMIT = 16_384;

/** A call is done (undefined), has failed (the error code), or stops the machine. */
type Outcome = undefined | number | Stop;

/** The extension as plain data. */
export interface ExtensionState {
  readonly defaultTimeout: number;
  readonly waitingSince: number | null;
}

/** Answers calls to the extension's entry point. */
export class Extension {
  private defaultTimeout = TEN_MINUTES;
  /** When the call now waiting began to. It is asked again and again until it can finish. */
  private waitingSince: number | null = null;
  private readonly centisecond: number;

  constructor(
    private readonly cpu: Cpu,
    private readonly io: CharacterIo,
    clockHz: number,
  ) {
    this.centisecond = Math.ceil(clockHz / 100);
  }

  /** Answers the call that the registers describe. */
  call(): Stop | undefined {
    const { cpu } = this;
    this.io.settle();
    const outcome = this.dispatch(cpu.hl & 0xff, cpu.hl >> 8);
    if (typeof outcome === 'object') return outcome;
    this.io.settle();
    this.waitingSince = null;
    if (outcome !== undefined) cpu.a = outcome;
    cpu.f = outcome === undefined ? cpu.f & ~CARRY : cpu.f | CARRY;
    return undefined;
  }

  /** Forgets a call that was waiting, because the machine has booted. */
  abandonCall(): void {
    this.waitingSince = null;
  }

  /** The extension as plain data. */
  save(): ExtensionState {
    return { defaultTimeout: this.defaultTimeout, waitingSince: this.waitingSince };
  }

  /** Puts back what `save` gave. */
  restore(state: ExtensionState): void {
    this.defaultTimeout = state.defaultTimeout;
    this.waitingSince = state.waitingSince;
  }

  private dispatch(reason: number, unit: number): Outcome {
    const { cpu, io } = this;
    switch (reason) {
      case REASON.put:
      case REASON.get:
      case REASON.putTimed:
      case REASON.getTimed:
      case REASON.status:
      case REASON.purge:
      case REASON.examine:
      case REASON.find:
      case REASON.take: {
        const name = unit === CONSOLE_BUFFER ? io.consoleInput : BUFFER_NAMES.at(unit);
        return name ? this.onBuffer(reason, name) : ERROR.argument;
      }
      case REASON.purgeInput:
        return this.purge(['keyboard', 'receive']);
      case REASON.purgeAll:
        return this.purge(BUFFER_NAMES);
      case REASON.ready: {
        const devices: OutputDevice[] = [io.consoleOutput, 'serial', io.listOutput];
        return unit < devices.length ? io.outputStatus(devices[unit]) : ERROR.argument;
      }
      case REASON.hardReset:
        return void io.serial.resetUart();
      case REASON.softReset:
        this.defaultTimeout = TEN_MINUTES;
        return void io.serial.softReset();
      case REASON.serialGet:
        return this.onBuffer(REASON.getTimed, 'receive');
      case REASON.serialPut:
        return this.onBuffer(REASON.putTimed, 'transmit');
      case REASON.enquire:
        return io.poll(false) ?? this.enquire();
      case REASON.flushTransmit:
        return this.purge(['transmit']);
      case REASON.flushReceive:
        return this.purge(['receive']);
      case REASON.setTimeout:
        return void (this.defaultTimeout = cpu.bc);
      case REASON.getBlock:
      case REASON.putBlock:
      case REASON.getUntil:
        return this.moveBlock(reason);
      case REASON.sleep: {
        const until = this.deadline(cpu.bc);
        return cpu.tstates < until ? { reason: 'waiting', device: 'clock', until } : undefined;
      }
      case REASON.date:
        return void cpu.write(cpu.de, io.clock.read());
      case REASON.powerOff:
        return { reason: 'ended', cause: 'power-off' };
      default:
        return ERROR.reason;
    }
  }

  private onBuffer(reason: number, name: BufferName): Outcome {
    const { cpu, io } = this;
    const buffer = io.buffers[name];
    switch (reason) {
      case REASON.put:
        if (buffer.put(cpu.a)) return this.returnCounts(buffer);
        return io.poll(false) ?? ERROR.full;
      case REASON.putTimed:
        return buffer.put(cpu.a) ? this.returnTimeLeft() : this.waitOrTimeOut(name, this.timeout);
      case REASON.getTimed:
        return io.take(name, 0) ? this.waitOrTimeOut(name, this.timeout) : this.returnTimeLeft();
      case REASON.purge:
        return this.purge([name]);
      case REASON.take:
        return cpu.bc < buffer.capacity ? io.take(name, cpu.bc) : ERROR.argument;
      case REASON.find: {
        const position = buffer.find(cpu.a);
        return position < 0 ? ERROR.empty : void (cpu.bc = position);
      }
      default:
        return this.look(reason, name);
    }
  }

  /** Status, examine and get. They never wait, so a guest may be polling with them. */
  private look(reason: number, name: BufferName): Outcome {
    const { cpu, io } = this;
    const buffer = io.buffers[name];
    const isOutput = name === 'transmit' || name === 'printer';
    const waiting = buffer.used === 0 || isOutput ? io.poll(name === 'keyboard') : undefined;
    if (waiting) return waiting;
    if (reason !== REASON.status) {
      const byte = reason === REASON.get ? buffer.get() : buffer.examine();
      if (byte === undefined) return ERROR.empty;
      cpu.a = byte;
      cpu.bc = (cpu.bc & 0xff00) | byte;
    }
    return this.returnCounts(buffer);
  }

  private enquire(): undefined {
    const { cpu } = this;
    const { receiveBuffer, transmitBuffer, clearToSend, peer } = this.io.serial;
    cpu.bc = counts(transmitBuffer);
    cpu.de = counts(receiveBuffer);
    cpu.a =
      (clearToSend ? 0x01 : 0) |
      (peer.carrier ? 0x02 : 0) |
      (receiveBuffer.used > 0 ? 0x04 : 0) |
      (transmitBuffer.used === 0 ? 0x10 : 0);
  }

  /** DE and BC keep the progress while the call waits. The default timeout starts again at each byte. */
  private moveBlock(reason: number): Outcome {
    const { cpu, io } = this;
    if (cpu.bc > BLOCK_LIMIT) return ERROR.argument;
    while (cpu.bc > 0) {
      let byte: number | undefined;
      if (reason === REASON.putBlock) {
        if (!io.buffers.transmit.put(cpu.memory[cpu.de])) {
          return this.waitOrTimeOut('transmit', this.defaultTimeout);
        }
      } else {
        byte = io.buffers.receive.get();
        if (byte === undefined) return this.waitOrTimeOut('receive', this.defaultTimeout);
        cpu.writeByte(cpu.de, byte);
      }
      cpu.de = (cpu.de + 1) & 0xffff;
      cpu.bc--;
      this.waitingSince = null;
      io.settle();
      if (reason === REASON.getUntil && byte === cpu.a) return undefined;
    }
    return reason === REASON.getUntil ? ERROR.full : undefined;
  }

  /** The timeout that BC asks for. */
  private get timeout(): number {
    return this.cpu.bc === SPECIAL_TIMEOUT ? this.defaultTimeout : this.cpu.bc;
  }

  private deadline(centiseconds: number): number {
    this.waitingSince ??= this.cpu.tstates;
    return this.waitingSince + centiseconds * this.centisecond;
  }

  private waitOrTimeOut(name: BufferName, timeout: number): Waiting | number {
    if (timeout === SPECIAL_TIMEOUT) {
      return name === 'receive' && this.io.serial.inputEnded ? ERROR.empty : this.io.waitFor(name);
    }
    const deadline = this.deadline(timeout);
    if (this.cpu.tstates < deadline) return this.io.waitFor(name, deadline);
    return this.io.poll(name === 'keyboard') ?? ERROR.timeout;
  }

  private returnTimeLeft(): undefined {
    const { cpu, timeout } = this;
    const left = Math.max(0, Math.floor((this.deadline(timeout) - cpu.tstates) / this.centisecond));
    cpu.bc = timeout === SPECIAL_TIMEOUT ? SPECIAL_TIMEOUT : left;
  }

  private returnCounts(buffer: Fifo): undefined {
    this.cpu.hl = counts(buffer);
  }

  private purge(names: readonly BufferName[]): undefined {
    for (const name of names) this.io.buffers[name].purge();
  }
}

/** Used slots in the high byte and free ones in the low. */
function counts(buffer: Fifo): number {
  return (Math.min(buffer.used, 0xff) << 8) | Math.min(buffer.free, 0xff);
}
