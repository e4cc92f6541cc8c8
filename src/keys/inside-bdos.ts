// Works out what a BDOS call does with the keys that it has, from its calls to the BIOS and from what it returns.
//
// Nothing here depends on a BDOS's layout. A key that it reads and neither stores in sight nor hands on is
// taken to be `hidden` in there somewhere, until a call delivers it or shows that it is gone.
import type { OsCall } from '../machine/events.js';
import { hasTrait, BDOS, DIRECT } from '../system/bdos-functions.js';
import { BIOS, isKeyPoll } from './console-calls.js';
import { SWITCH_KEYS, type Key, type KeyBook } from './key-book.js';
import { CR, CTRL_Q, CTRL_S, isPrintableKey } from './text.js';

const BELL = 0x07;
/** After one of these, how full the line is depends on the BDOS. */
const EDITING_KEYS: readonly number[] = [0x05, 0x08, 0x10, 0x12, 0x15, 0x18, 0x7f];
const LINE_ENDS: readonly number[] = [CR, 0x0a];

/** The ledger tells it what happens during the call in progress. */
export class InsideBdos {
  constructor(private readonly book: KeyBook) {}

  /** The BDOS has read a key from the BIOS. */
  onRead(key: Key): void {
    const { at } = this.book;
    this.finishLooking();
    const isAsked = at.call?.number === BDOS.direct || (at.isBlindRead && this.isReading());
    if (at.isStopped) this.answerStop(key);
    else if (isAsked) this.take(key);
    else if (key.byte === CTRL_S) this.stopOutput(key);
    else at.looking = key;
  }

  /** The guest has stored a byte in the lookahead buffer. */
  onLookaheadStore(byte: number): void {
    const { at } = this.book;
    const { held, looking } = at;
    // A patched lookahead stores the held key again each time that it runs.
    if (held && byte === held.byte && !looking) return;
    at.held = undefined;
    if (held && byte === 0 && !looking && this.isReading()) return this.take(held);
    if (held) this.book.lose(held, 'overwritten', looking);
    if (looking && byte === looking.byte && byte !== 0) {
      at.looking = undefined;
      at.held = looking;
      this.book.note(looking, 'held');
    }
  }

  /** What the BDOS asks of the BIOS next shows what it has made of the keys that it has. */
  onBiosCall({ layer, number, registers }: OsCall): void {
    const { at } = this.book;
    if (layer !== 'bios' || at.call?.layer !== 'bdos') return;
    const isFirstEntry = at.lastEntry === undefined;
    at.isBlindRead = number === BIOS.input && at.lastEntry !== BIOS.status;
    at.lastEntry = number;
    if (number === BIOS.output) {
      // CP/M Plus rings the bell for any key but ^Q, and stays stopped.
      at.isStopped &&= (registers.bc & 0xff) === BELL;
      this.noteEcho(registers.bc & 0xff);
      this.finishLooking();
      this.giveHiddenToLine();
    } else if (number === BIOS.status) {
      at.isStopped &&= !at.isAnswered;
    } else if (number === BIOS.input && at.taking?.byte === CTRL_S) {
      this.stopOutput(at.taking);
      at.taking = undefined;
    } else if (at.isBlindRead && isFirstEntry && this.isReading() && !at.held && !at.taking) {
      this.writeOffHidden();
    }
  }

  /** The call has come back, with `result` in A. */
  onReturn(call: OsCall, result: number): void {
    const { at } = this.book;
    this.finishLooking();
    this.giveHiddenToLine();
    const { taking } = at;
    const found = at.hidden.length > 0 ? this.hiddenKeyReturned(call, result) : undefined;
    at.taking = undefined;
    if (taking?.byte === result) {
      this.book.deliver(taking);
    } else if (found) {
      at.hidden = at.hidden.filter((key) => key !== found);
      this.book.deliver(found);
      if (taking) this.book.hide(taking);
    } else if (taking) {
      // A BDOS may strip the parity bit.
      if ((taking.byte & 0x7f) === result) this.book.deliver(taking);
      else this.book.lose(taking, 'dropped');
    } else if (result === 0 && isKeyPoll(call)) {
      this.book.miss(at.findable);
    }
    at.call = undefined;
    at.isStopped = false;
  }

  /** Decides about a key that was read after a poll, and not seen to be stored. */
  finishLooking(): void {
    const { at } = this.book;
    const { looking } = at;
    if (!looking) return;
    at.looking = undefined;
    this.giveHiddenToLine();
    const isWanted = at.call?.number === BDOS.input ? !at.taking && at.hidden.length === 0 : at.lineRoom > 0;
    if (isWanted && !at.held) this.take(looking);
    else if (looking.byte === 0) this.book.lose(looking, 'dropped');
    else this.book.hide(looking);
  }

  private hiddenKeyReturned(call: OsCall, result: number): Key | undefined {
    if (!this.isReading() || call.number === BDOS.readLine) return undefined;
    return this.book.at.hidden.find(({ byte }) => byte === result && byte !== 0);
  }

  /** Whether the call in progress is one of the BDOS's that give keys to their caller. */
  private isReading(): boolean {
    const { call } = this.book.at;
    if (call?.layer !== 'bdos' || !hasTrait(call.number, 'reads-keys')) return false;
    return call.number !== BDOS.direct || (call.registers.de & 0xff) >= DIRECT.wait;
  }

  private stopOutput(key: Key): void {
    this.book.note(key, 'flow-control');
    this.book.at.isStopped = true;
    this.book.at.isAnswered = false;
  }

  private answerStop(key: Key): void {
    this.book.note(key, 'flow-control');
    this.book.at.isStopped = key.byte !== CTRL_Q;
    this.book.at.isAnswered = true;
  }

  /** Function 10 keeps or acts on each key as it comes. The others are judged by what they return. */
  private take(key: Key): void {
    const { at } = this.book;
    at.findable = [];
    if (at.call?.number === BDOS.readLine) {
      if (LINE_ENDS.includes(key.byte)) at.lineRoom = 0;
      else at.lineRoom = EDITING_KEYS.includes(key.byte) ? Infinity : at.lineRoom - 1;
      return this.book.deliver(key);
    }
    // The BDOS has acted on the last one itself, as CP/M Plus does with ^P and ^Q, or has let it go.
    if (at.taking && isPrintableKey(at.taking.byte)) this.book.lose(at.taking, 'dropped');
    else if (at.taking) this.book.note(at.taking, 'flow-control');
    at.taking = key;
  }

  /** If a line begins with a later one of the hidden keys, the BDOS had room for only that. */
  private noteEcho(byte: number): void {
    const { at } = this.book;
    const position = at.lineRoom > 0 ? at.hidden.findIndex((key) => key.byte === byte) : -1;
    if (position <= 0 || !isPrintableKey(at.hidden[0].byte)) return;
    for (const key of at.hidden.slice(0, position)) this.book.lose(key, 'overwritten', at.hidden[position]);
    at.hidden = at.hidden.slice(position);
  }

  /** A function 10 that echoes or returns has begun with the keys that the BDOS had. */
  private giveHiddenToLine(): void {
    const { at } = this.book;
    while (at.lineRoom > 0 && at.hidden.length > 0) {
      const [key] = at.hidden;
      at.hidden = at.hidden.slice(1);
      this.take(key);
    }
  }

  /** A read that goes straight to the BIOS has no key of its own. A control key may have been acted on unseen. */
  private writeOffHidden(): void {
    const { at } = this.book;
    const keys = at.hidden;
    at.hidden = [];
    for (const key of keys) {
      if (SWITCH_KEYS.includes(key.byte)) this.book.note(key, 'flow-control');
      else if (isPrintableKey(key.byte) || at.lineRoom === 0) this.book.lose(key, 'dropped');
      else this.take(key);
    }
    if (at.queue.length === 0) this.book.miss(at.lost);
  }
}
