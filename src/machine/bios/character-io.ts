// The host's side of the BIOS's character calls: the devices, and the IOBYTE that chooses among them.
// Each call either finishes, or changes nothing and says what it is waiting for.
import type { Cpu } from '../../cpu/cpu.js';
import { BUFFER_SIZES, type BufferName, type BufferProfile } from '../../devices/buffer-sizes.js';
import { Calendar, type CalendarState } from '../../devices/calendar.js';
import { Fifo } from '../../devices/fifo.js';
import { Keyboard, type KeyboardState } from '../../devices/keyboard.js';
import { Printer } from '../../devices/printer.js';
import {
  SerialLine,
  type SerialPeer,
  type SerialSettings,
  type SerialState,
} from '../../devices/serial-line.js';
import { END_OF_FILE } from '../../disk/layout.js';
import type { EventStream, OutputDevice } from '../events.js';
import type { IdleDetector } from '../idle/idle-detector.js';
import { IOBYTE } from '../memory.js';
import type { Waiting } from '../stop.js';

const CONSOLE_CRT = 1;
const CONSOLE_BATCH = 2;
/** LST: as TTY:, CRT:, LPT: and UL1:. */
const LIST_DEVICES: readonly OutputDevice[] = ['serial', 'console', 'printer', 'printer'];

/** The character devices as plain data. */
export interface DeviceState {
  readonly keyboard: KeyboardState;
  readonly serial: SerialState;
  readonly printer: number[];
  /** Without this the date stays as it is. */
  readonly clock?: CalendarState;
}

/** The keyboard, screen, serial line and printer, as the BIOS sees them. */
export class CharacterIo {
  readonly buffers: Readonly<Record<BufferName, Fifo>>;
  readonly keyboard: Keyboard;
  readonly serial: SerialLine;
  readonly printer: Printer;
  readonly clock: Calendar;
  /** How many more polls of a waiting loop are to go by before it is stopped again. */
  turnsToLinger = 0;
  private readonly patientKeys = (): Uint8Array => this.keyboard.patient.contents();

  constructor(
    private readonly cpu: Cpu,
    private readonly events: EventStream,
    private readonly idle: IdleDetector,
    settings: { buffers: BufferProfile; serial: SerialSettings; clockHz: number },
  ) {
    const fifo = (buffer: BufferName): Fifo =>
      new Fifo(BUFFER_SIZES[settings.buffers][buffer], (change, byte, position) => {
        idle.reset();
        if (events.wants('buffer')) {
          events.emit({ type: 'buffer', tstate: cpu.tstates, buffer, change, byte, position });
        }
      });
    const [keyboard, receive, transmit, printer] = [
      fifo('keyboard'),
      fifo('receive'),
      fifo('transmit'),
      fifo('printer'),
    ];
    this.buffers = { keyboard, receive, transmit, printer };
    this.keyboard = new Keyboard(keyboard);
    this.clock = new Calendar((seconds) => events.emit({ type: 'date', tstate: cpu.tstates, seconds }));
    this.printer = new Printer(printer, (byte) => this.emit('printer', byte));
    this.serial = new SerialLine(receive, transmit, settings.serial, settings.clockHz, (byte) =>
      this.emit('serial', byte),
    );
  }

  /** The buffer that CONIN reads. */
  get consoleInput(): BufferName {
    return this.consoleIsTerminal ? 'keyboard' : 'receive';
  }

  /** The device that CONOUT writes to. */
  get consoleOutput(): OutputDevice {
    if (this.consoleIsTerminal) return 'console';
    return (this.cpu.memory[IOBYTE] & 3) === CONSOLE_BATCH ? this.listOutput : 'serial';
  }

  /** The device that LIST writes to. */
  get listOutput(): OutputDevice {
    return LIST_DEVICES[this.cpu.memory[IOBYTE] >> 6];
  }

  /** With nothing on the serial line the console stays put, so that clearing the IOBYTE locks nobody out. */
  private get consoleIsTerminal(): boolean {
    return (this.cpu.memory[IOBYTE] & 3) === CONSOLE_CRT || !this.serial.peer.attached;
  }

  /** Whether the guest is waiting in a loop that polls other devices than the keyboard, as a terminal program does. */
  get isPollingSerial(): boolean {
    return this.idle.isIdle && this.idle.othersPolled;
  }

  /** Whether the guest computes while it polls, and a key would end that. */
  get seemsToWait(): boolean {
    return this.idle.seemsToWait;
  }

  /** Notes a person's wait. R moves on, as it would in the loop of a real BIOS. */
  noteLinger(turns: number): void {
    const { cpu } = this;
    this.events.emit({ type: 'linger', tstate: cpu.tstates, turns });
    const { r } = cpu.getRegisters();
    cpu.setRegisters({ r: (r & 0x80) | ((r + turns) & 0x7f) });
  }

  /** CONST. */
  consoleStatus(): Waiting | undefined {
    const { cpu } = this;
    if (this.keyboard.command.length > 0) return void (cpu.a = 0xff);
    const isKeyboard = this.consoleIsTerminal;
    if (!isKeyboard) this.settle();
    const buffer = isKeyboard ? this.keyboard.buffer : this.serial.receiveBuffer;
    const waiting = buffer.used === 0 ? this.poll(isKeyboard) : undefined;
    if (!waiting) cpu.a = buffer.used > 0 ? 0xff : 0;
    return waiting;
  }

  /** CONIN. */
  consoleIn(): Waiting | undefined {
    const { command } = this.keyboard;
    if (command.length === 0) return this.take(this.consoleInput, 0);
    this.idle.reset();
    return void (this.cpu.a = command.take());
  }

  /** CP/M Plus's AUXIST. Once the input has ended, READER gives ^Z without waiting. */
  readerStatus(): Waiting | undefined {
    this.settle();
    const isReady = this.serial.inputEnded || this.serial.receiveBuffer.used > 0;
    const waiting = isReady ? undefined : this.poll(false);
    if (!waiting) this.cpu.a = isReady ? 0xff : 0;
    return waiting;
  }

  /** READER. */
  readerIn(): Waiting | undefined {
    if (!this.serial.inputEnded || this.serial.receiveBuffer.used > 0) return this.take('receive', 0);
    this.cpu.a = END_OF_FILE;
    return undefined;
  }

  /** Waits until a buffer has a byte at `position`, and moves it to A. */
  take(name: BufferName, position: number): Waiting | undefined {
    const buffer = this.buffers[name];
    if (name !== 'keyboard') this.settle();
    else while (buffer.used <= position && this.keyboard.handOver());
    if (buffer.used <= position) return this.waitFor(name);
    this.cpu.a = buffer.get(position)!;
    if (name !== 'keyboard') this.settle();
    return undefined;
  }

  /** CONOUT, LIST and PUNCH: sends the byte in C. */
  output(device: OutputDevice): Waiting | undefined {
    const byte = this.cpu.bc & 0xff;
    if (device === 'console') return void this.emit(device, byte);
    const name = device === 'serial' ? 'transmit' : 'printer';
    this.settle();
    if (!this.buffers[name].put(byte)) return this.waitFor(name);
    this.settle();
    return undefined;
  }

  /** LISTST and its like: sets A to FFh if output to the device would not wait, or else to 0. */
  outputStatus(device: OutputDevice): Waiting | undefined {
    this.settle();
    const isReady =
      device === 'console' || this.buffers[device === 'serial' ? 'transmit' : 'printer'].free > 0;
    const waiting = isReady ? undefined : this.poll(false);
    if (!waiting) this.cpu.a = isReady ? 0xff : 0;
    return waiting;
  }

  /** Notes a poll that found nothing. A guest that is only polling gets a patient key, or else waits. */
  poll(ofKeyboard: boolean): Waiting | undefined {
    if (!this.idle.poll(ofKeyboard)) return ofKeyboard ? this.guess() : undefined;
    if (this.turnsToLinger > 0) return void this.turnsToLinger--;
    if (!this.idle.keyboardPolled) return this.waitFor('receive');
    if (this.keyboard.patient.length === 0) return this.waitFor('keyboard');
    // A loop that polls other things too goes on until it next asks for a key.
    if (ofKeyboard) this.keyboard.handOver();
    return undefined;
  }

  /** The stop for a call that cannot go on until a buffer changes, or until `deadline`. */
  waitFor(buffer: BufferName, deadline = Infinity): Waiting {
    const device = buffer === 'receive' || buffer === 'transmit' ? 'serial' : buffer;
    const until = Math.min(deadline, this.serial.nextChange ?? Infinity);
    return until === Infinity ? { reason: 'waiting', device } : { reason: 'waiting', device, until };
  }

  /** Lets the serial line and the printer catch up with the clock and with their buffers. */
  settle(): void {
    this.serial.advance(this.cpu.tstates);
    this.printer.drain();
  }

  /** Takes bytes that the serial peer has sent. */
  receive(bytes: Uint8Array): void {
    this.fromOutside(() => this.serial.accept(bytes));
  }

  /** Plugs files into the serial line: `input` is all that will ever arrive, and output is always taken. */
  attachFiles(input: Uint8Array = new Uint8Array(0)): void {
    this.setPeer({ attached: true, carrier: true });
    this.receive(input);
  }

  /** Lets time pass until the transmit buffer is empty, or can empty no further. */
  drainSerial(): void {
    while (this.serial.transmitBuffer.used > 0 && this.serial.nextChange !== undefined) {
      this.cpu.tstates = Math.max(this.cpu.tstates, this.serial.nextChange);
      this.settle();
    }
  }

  /** Takes news of the serial peer. */
  setPeer(change: Partial<SerialPeer>): void {
    this.fromOutside(() => (this.serial.peer = { ...this.serial.peer, ...change }));
  }

  /** Sends a byte out of the machine. */
  emit(device: OutputDevice, byte: number): void {
    this.idle.reset();
    this.events.emit({ type: 'output', tstate: this.cpu.tstates, device, byte });
  }

  /** The devices as plain data. */
  save(): DeviceState {
    return {
      keyboard: this.keyboard.save(),
      serial: this.serial.save(),
      printer: this.printer.buffer.contents(),
      clock: this.clock.save(),
    };
  }

  /** Puts back what `save` gave. */
  restore(state: DeviceState): void {
    this.keyboard.restore(state.keyboard);
    this.serial.restore(state.serial);
    this.printer.buffer.restore(state.printer);
    if (state.clock) this.clock.restore(state.clock);
  }

  private guess(): Waiting | undefined {
    const action = this.idle.guess(this.patientKeys);
    if (action === 'give') this.keyboard.handOver();
    if (action !== 'ask') return undefined;
    return { reason: 'waiting', device: 'keyboard', until: this.cpu.tstates, isGuess: true };
  }

  private fromOutside(change: () => void): void {
    this.settle();
    change();
    this.idle.reset();
    this.settle();
  }
}
