// Follows each key from the keyboard to its fate, using only what the machine is seen to do: the BIOS's
// buffer, calls with their results, and stores to the BDOS's lookahead buffer if its place is known.
import type { MachineEvent, OsCall } from '../machine/events.js';
import type { Machine } from '../machine/machine.js';
import { BDOS } from '../system/bdos-functions.js';
import { BIOS, isCall, isKeyPoll, isTopLevel, waitsForKey } from './console-calls.js';
import { InsideBdos } from './inside-bdos.js';
import { KeyBook, type Key, type LedgerEntry } from './key-book.js';

export type { KeyFate, LedgerEntry } from './key-book.js';

const NO_KEYS: readonly Key[] = [];

/** The story of every key that a machine is given from now on. */
export class KeyLedger {
  /** Oldest first. */
  readonly entries: LedgerEntry[];
  private readonly book: KeyBook;
  private readonly bdos: InsideBdos;
  private stopListening: () => void;

  constructor(
    private readonly machine: Machine,
    onEntry?: (entry: LedgerEntry) => void,
  ) {
    this.book = new KeyBook(machine, onEntry);
    this.entries = this.book.entries;
    this.bdos = new InsideBdos(this.book);
    this.stopListening = this.listen();
  }

  /** Whether a key that the BDOS holds has been asked for and missed, or overtaken. */
  get isStranded(): boolean {
    return this.book.keptKeys().some((key) => this.book.at.alreadyMissed.includes(key));
  }

  /** The program's or the CCP's call that is in progress. */
  get call(): OsCall | undefined {
    return this.book.at.call;
  }

  /** Whether output has been stopped by a ^S. */
  get isStopped(): boolean {
    return this.book.at.isStopped;
  }

  /** The key that the call in progress has read for its caller, and has yet to return. */
  get keyInHand(): Key | undefined {
    return this.book.at.taking;
  }

  /** Whether nothing more can happen to the keys so far. */
  get isSettled(): boolean {
    const { queue, looking, taking, lost } = this.book.at;
    return queue.length + lost.length + this.book.keptKeys().length === 0 && !looking && !taking;
  }

  /** Starts again from the keys that the machine holds now, after it has been given another state. */
  resynchronise(): void {
    this.book.at = this.book.adoptKeys(this.book.at.keyCount);
  }

  /** Returns a function that puts the ledger back as it is now. `entries` may only have grown meanwhile. */
  checkpoint(): () => void {
    const at = { ...this.book.at };
    const { length } = this.entries;
    return () => {
      this.book.at = { ...at };
      this.entries.length = Math.min(length, this.entries.length);
    };
  }

  /** Stops following keys. */
  close(): void {
    this.stopListening();
  }

  /** Follows keys again after `close`, even from the middle of a BDOS call. */
  reopen(): void {
    this.stopListening = this.listen();
    this.resynchronise();
    const { at } = this.book;
    at.call = this.machine.joinCall();
    at.isBlindRead = true;
    at.lineRoom = at.call?.number === BDOS.readLine ? Infinity : 0;
  }

  private listen(): () => void {
    return this.machine.on(
      ['buffer', 'lookahead', 'call', 'return', 'boot', 'program-end'],
      (event) => this.observe(event),
      'coarse',
    );
  }

  private observe(event: MachineEvent): void {
    switch (event.type) {
      case 'buffer':
        return event.buffer === 'keyboard' ? this.onBuffer(event) : undefined;
      case 'lookahead':
        return this.bdos.onLookaheadStore(event.byte);
      case 'call':
        return this.onCall(event.call);
      case 'return':
        return this.onReturn(event.call, event.registers.af >> 8);
      case 'program-end':
        return event.by === 'host' ? undefined : this.onProgramEnd(event.by === 'return');
      case 'boot':
        return this.onBoot(event.bdosReloaded);
    }
  }

  private onBuffer({ change, byte, position }: MachineEvent<'buffer'>): void {
    const { at } = this.book;
    if (change === 'insert' || change === 'overrun') {
      const key = { id: ++at.keyCount, byte };
      this.book.note(key, 'typed');
      if (change === 'insert') at.queue = [...at.queue, key];
      else this.book.note(key, 'overrun');
      return;
    }
    if (change === 'purge') this.book.note(this.takeFromQueue(at.inHook + position), 'purged');
    else if (at.isInHook && position === 0) at.inHook++;
    else this.read(this.takeFromQueue(at.inHook + position));
  }

  private takeFromQueue(position: number): Key {
    const { at } = this.book;
    const key = at.queue[position];
    at.queue = at.queue.toSpliced(position, 1);
    if (position < at.inHook) at.inHook--;
    at.findable = [];
    return key;
  }

  private read(key: Key): void {
    this.book.note(key, 'read');
    if (this.book.at.call?.layer === 'bdos') this.bdos.onRead(key);
    else this.book.deliver(key);
  }

  private onReturn(call: OsCall, result: number): void {
    const { at } = this.book;
    at.isInHook = false;
    if (call.isHooked && call.number === BIOS.input && at.inHook > 0) {
      // A hook that returns none of its keys is taken to have translated the oldest.
      const position = at.queue.slice(0, at.inHook).findIndex(({ byte }) => byte === result);
      this.read(this.takeFromQueue(Math.max(position, 0)));
    }
    if (call === at.call) this.bdos.onReturn(call, result);
  }

  private onCall(call: OsCall): void {
    const { at } = this.book;
    at.isInHook = call.isHooked ?? false;
    if (!isTopLevel(call) || (call.layer === 'bios' && at.call?.layer === 'bdos')) {
      return this.bdos.onBiosCall(call);
    }
    at.call = call;
    at.lastEntry = undefined;
    at.isStopped = at.isBlindRead = false;
    at.lineRoom = isCall(call, 'bdos', BDOS.readLine) ? this.machine.cpu.memory[call.registers.de] || 1 : 0;
    const isAsking = isKeyPoll(call);
    at.findable =
      isAsking && !this.isSettled ? [...this.book.keysInBdos(), ...at.queue.slice(0, 1)] : NO_KEYS;
    // This call will wait for a key that has already been typed.
    if (isCall(call, 'bios', BIOS.input) && at.queue.length === 0) this.book.miss(this.book.keysInBdos());
    else if (call.layer === 'bdos' && waitsForKey(call)) {
      if (this.book.keptKeys().length + at.queue.length === 0) this.book.miss(at.lost);
    }
  }

  private onProgramEnd(byReturn: boolean): void {
    const { at } = this.book;
    this.bdos.finishLooking();
    at.call = at.call?.origin === 'ccp' ? at.call : undefined;
    for (const key of [...(byReturn ? this.book.keptKeys() : []), ...at.queue]) {
      this.book.note(key, 'left-for-next');
    }
    at.lost = [];
  }

  private onBoot(bdosReloaded: boolean): void {
    const { at } = this.book;
    at.call = at.looking = at.taking = undefined;
    at.lost = [];
    for (const key of this.book.keptKeys()) this.book.note(key, bdosReloaded ? 'destroyed' : 'left-for-next');
    if (bdosReloaded) Object.assign(at, { held: undefined, hidden: [] });
  }
}
