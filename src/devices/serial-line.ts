// A serial port in emulated time. Bytes cross the wire one character time apart, and a full buffer holds
// the sender back, so nothing is dropped. Call `advance` before and after touching either buffer.
import { Backlog } from './backlog.js';
import type { Fifo } from './fifo.js';

export const XON = 0x11;
export const XOFF = 0x13;
/** A start bit, eight data bits and a stop bit. */
const BITS_PER_CHARACTER = 10;

/** The kinds of flow control. */
export const FLOW_CONTROLS = ['none', 'xon-xoff', 'rts-cts'] as const;
export type FlowControl = (typeof FLOW_CONTROLS)[number];

/** How the port is set up. Without a baud rate, bytes take no time. */
export interface SerialSettings {
  readonly baud?: number;
  readonly flow?: FlowControl;
}

/** What the host knows about the far end. */
export interface SerialPeer {
  /** Something is plugged in, or will be. */
  readonly attached: boolean;
  /** It is there now: DCD. */
  readonly carrier: boolean;
  /** More bytes may yet arrive. */
  readonly sending: boolean;
  /** It can take more bytes: CTS. */
  readonly accepting: boolean;
}

/** A serial line as plain data. */
export interface SerialState {
  readonly receive: number[];
  readonly transmit: number[];
  readonly incoming: Uint8Array;
  readonly receivedAt: number | null;
  readonly transmittedAt: number | null;
  readonly holdingPeer: boolean;
  readonly heldByPeer: boolean;
}

/** The port behind READER and PUNCH. With nothing attached, input has ended and output vanishes. */
export class SerialLine {
  peer: SerialPeer = { attached: false, carrier: false, sending: false, accepting: true };
  /** What the peer has sent and the receive buffer has not yet taken. */
  readonly incoming = new Backlog();
  private readonly characterTime: number;
  readonly flow: FlowControl;
  /** When the byte now on each wire will have crossed it, or null if the wire is idle. */
  private receivedAt: number | null = null;
  private transmittedAt: number | null = null;
  /** We want the peer to stop. Telling it so is left to the host. */
  holdingPeer = false;
  /** The peer has sent XOFF. */
  private heldByPeer = false;

  constructor(
    readonly receiveBuffer: Fifo,
    readonly transmitBuffer: Fifo,
    settings: SerialSettings,
    clockHz: number,
    private readonly send: (byte: number) => void,
  ) {
    this.characterTime = settings.baud ? Math.ceil((clockHz * BITS_PER_CHARACTER) / settings.baud) : 0;
    this.flow = settings.flow ?? 'none';
  }

  /** Whether nothing more will ever reach the receive buffer. */
  get inputEnded(): boolean {
    return !this.peer.sending && this.incoming.length === 0;
  }

  /** Whether the port may transmit. */
  get clearToSend(): boolean {
    return this.peer.accepting && !this.heldByPeer;
  }

  /** The T-state at which a byte will next finish crossing, if one is on its way. */
  get nextChange(): number | undefined {
    const time = Math.min(this.receivedAt ?? Infinity, this.transmittedAt ?? Infinity);
    return time === Infinity ? undefined : time;
  }

  /** Takes bytes from the peer. XON and XOFF act at once, even behind data that has to wait. */
  accept(bytes: Uint8Array): void {
    if (this.flow !== 'xon-xoff') return this.incoming.add(bytes);
    const isControl = (byte: number): boolean => byte === XON || byte === XOFF;
    const last = bytes.findLast(isControl);
    if (last !== undefined) this.heldByPeer = last === XOFF;
    this.incoming.add(bytes.filter((byte) => !isControl(byte)));
  }

  /** Moves every byte that has crossed by `now`. The result does not depend on how often it is called. */
  advance(now: number): void {
    this.updateHold();
    this.receivedAt = this.cross(
      now,
      this.receivedAt,
      () => this.incoming.length > 0 && this.receiveBuffer.free > 0 && !this.holdingPeer,
      () => {
        this.receiveBuffer.put(this.incoming.take());
        this.updateHold();
      },
    );
    this.transmittedAt = this.cross(
      now,
      this.transmittedAt,
      () => this.transmitBuffer.used > 0 && this.clearToSend,
      () => this.send(this.transmitBuffer.get()!),
    );
  }

  /** Abandons the characters that are part-way across; they start again. */
  resetUart(): void {
    this.receivedAt = this.transmittedAt = null;
  }

  /** Empties both buffers and forgets an XOFF from the peer. */
  softReset(): void {
    this.receiveBuffer.purge();
    this.transmitBuffer.purge();
    this.heldByPeer = false;
  }

  /** The line as plain data. The peer is the host's, and no part of it. */
  save(): SerialState {
    const { receivedAt, transmittedAt, holdingPeer, heldByPeer } = this;
    return {
      receive: this.receiveBuffer.contents(),
      transmit: this.transmitBuffer.contents(),
      incoming: this.incoming.contents(),
      receivedAt,
      transmittedAt,
      holdingPeer,
      heldByPeer,
    };
  }

  /** Puts back what `save` gave. */
  restore(state: SerialState): void {
    this.receiveBuffer.restore(state.receive);
    this.transmitBuffer.restore(state.transmit);
    this.incoming.restore(state.incoming);
    this.receivedAt = state.receivedAt;
    this.transmittedAt = state.transmittedAt;
    this.holdingPeer = state.holdingPeer;
    this.heldByPeer = state.heldByPeer;
  }

  /** Runs one wire up to `now`, and returns when its next byte is due. */
  private cross(now: number, dueAt: number | null, canMove: () => boolean, move: () => void): number | null {
    for (let due = dueAt ?? now + this.characterTime; canMove(); due += this.characterTime) {
      if (due > now) return due;
      move();
    }
    return null;
  }

  /** Stops the peer when the receive buffer is three quarters full, and restarts it at one quarter. */
  private updateHold(): void {
    if (this.flow === 'none') return;
    const fill = this.receiveBuffer.used / this.receiveBuffer.capacity;
    this.holdingPeer = this.holdingPeer ? fill > 0.25 : fill >= 0.75;
  }
}
