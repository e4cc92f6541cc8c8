// What the ledger writes in: where each key is now, and the entries so far.
import type { OsCall } from '../machine/events.js';
import type { Machine } from '../machine/machine.js';
import { CTRL_Q } from './text.js';

/** Some BDOSes act on ^P and ^Q as they look ahead, so one that is not seen again may have done its work. */
export const SWITCH_KEYS: readonly number[] = [0x10, CTRL_Q];

/** Something that happens to a key. */
export type KeyFate =
  | 'typed'
  | 'overrun'
  | 'purged'
  | 'read'
  | 'held'
  | 'delivered'
  | 'flow-control'
  | 'overtaken'
  | 'missed'
  | 'left-for-next'
  | 'overwritten'
  | 'destroyed'
  | 'dropped';

/** One press of a key. They are numbered from 1. */
export interface Key {
  readonly id: number;
  readonly byte: number;
}

/** One line of the ledger. */
export interface LedgerEntry {
  readonly key: Key;
  readonly fate: KeyFate;
  readonly tstate: number;
  /** The program's or CCP's call during which it happened. */
  readonly call?: OsCall;
  /** The key that overtook or overwrote it. */
  readonly by?: Key;
  /** It is `held` as far as the calls show: no store to the lookahead buffer was seen. */
  readonly isInferred?: boolean;
}

/** Where the keys are. Its arrays are replaced and never changed, so a shallow copy saves it. */
interface Whereabouts {
  keyCount: number;
  /** In the BIOS, as its callers see it. */
  queue: readonly Key[];
  /** How many of those, from the first on, a patch's hook has taken from the real buffer and not yet handed on. */
  inHook: number;
  /** Whether a hook is answering a BIOS call. */
  isInHook: boolean;
  /** In the lookahead buffer. */
  held: Key | undefined;
  /** Somewhere else in the BDOS, for all that is known. */
  hidden: readonly Key[];
  /** In the BDOS's registers, read by the lookahead. */
  looking: Key | undefined;
  /** In the BDOS's registers, on its way to the caller. */
  taking: Key | undefined;
  /** Lost inside the BDOS while the program may still ask for it. */
  lost: readonly Key[];
  /** The lookahead has had a ^S, so keys only serve to restart the output. */
  isStopped: boolean;
  /** It has read such a key. Most BDOSes go on then, but some wait for ^Q. */
  isAnswered: boolean;
  call: OsCall | undefined;
  /** The latest BIOS entry that this call has used. */
  lastEntry: number | undefined;
  /** Whether the BIOS call in progress is a CONIN with no CONST before it, which a lookahead never makes. */
  isBlindRead: boolean;
  /** How many more keys the function 10 in progress can take. */
  lineRoom: number;
  /** The keys that were there to be found when the call began; none once it has moved a key. */
  findable: readonly Key[];
  /** A polling loop misses a key thousands of times, and the ledger says so once. */
  alreadyMissed: readonly Key[];
}

/** Keeps the entries, and the rules that hold whatever the BDOS is. */
export class KeyBook {
  /** Oldest first. */
  readonly entries: LedgerEntry[] = [];
  at: Whereabouts;

  constructor(
    private readonly machine: Machine,
    private readonly onEntry?: (entry: LedgerEntry) => void,
  ) {
    this.at = this.adoptKeys(0);
  }

  /** The keys that the machine holds now, numbered on from `keyCount`. */
  adoptKeys(keyCount: number): Whereabouts {
    const { lookahead, io } = this.machine;
    const held = lookahead ? { id: ++keyCount, byte: lookahead } : undefined;
    const queue = io.keyboard.buffer.contents().map((byte) => ({ id: ++keyCount, byte }));
    const nothing = {
      looking: undefined,
      taking: undefined,
      call: undefined,
      lastEntry: undefined,
      hidden: [],
      lost: [],
      findable: [],
      alreadyMissed: [],
    };
    return {
      keyCount,
      queue,
      inHook: 0,
      isInHook: false,
      held,
      isStopped: false,
      isAnswered: false,
      isBlindRead: false,
      lineRoom: 0,
      ...nothing,
    };
  }

  /** A call has given the key to its caller, ahead of any earlier ones that the BDOS still has. */
  deliver(key: Key): void {
    const { at } = this;
    this.note(key, 'delivered');
    for (const earlier of this.keysInBdos().filter(({ id }) => id < key.id)) {
      const last = this.entries.findLast((entry) => entry.key === earlier);
      if (last?.fate !== 'overtaken') this.note(earlier, 'overtaken', { by: key });
      if (!at.alreadyMissed.includes(earlier)) at.alreadyMissed = [...at.alreadyMissed, earlier];
    }
    at.lost = [];
    at.alreadyMissed = at.alreadyMissed.filter((other) => this.keptKeys().includes(other));
  }

  /** A call has failed to find these keys. */
  miss(keys: readonly Key[]): void {
    const { at } = this;
    if (keys.length === 0) return;
    for (const key of keys.filter((each) => !at.alreadyMissed.includes(each))) {
      this.note(key, 'missed');
      at.alreadyMissed = [...at.alreadyMissed, key];
    }
    at.lost = [];
  }

  /** The BDOS has kept the key, out of sight. */
  hide(key: Key): void {
    this.at.hidden = [...this.at.hidden, key];
    this.note(key, 'held', { isInferred: true });
  }

  /** The key is gone from the BDOS. */
  lose(key: Key, fate: 'overwritten' | 'dropped', by?: Key): void {
    this.note(key, fate, { by });
    this.at.lost = [...this.at.lost, key];
  }

  /** Those that it holds, and those that it has lost. */
  keysInBdos(): readonly Key[] {
    return [...this.at.lost, ...this.keptKeys()];
  }

  /** Those that the BDOS holds. */
  keptKeys(): readonly Key[] {
    const { held } = this.at;
    if (!held && this.at.hidden.length === 0) return this.at.hidden;
    const hidden = this.at.hidden.filter(({ byte }) => !SWITCH_KEYS.includes(byte));
    return held ? [...hidden, held] : hidden;
  }

  /** Writes an entry. */
  note(key: Key, fate: KeyFate, more?: Pick<LedgerEntry, 'by' | 'isInferred'>): void {
    const entry = {
      key,
      fate,
      tstate: this.machine.tstates,
      call: fate === 'typed' ? undefined : this.at.call,
      ...more,
    };
    this.entries.push(entry);
    this.onEntry?.(entry);
  }
}
