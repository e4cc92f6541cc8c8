// Finds the first call at which two runs of a program part.
import type { Machine } from '../../machine/machine.js';
import {
  describeRequest,
  describeResult,
  recordCall,
  recordReturn,
  returnsAddress,
  type CallRecord,
} from '../../runtime/call-record.js';
import { isCall, isKeyPoll } from '../../keys/console-calls.js';
import { BDOS } from '../../system/bdos-functions.js';
import { RegisterNotes } from './registers.js';

const CARRY = 1;

/** A call that one side made. */
export interface CallReport {
  /** Such as `BDOS 6 (direct console I/O) FFh`. */
  readonly request: string;
  /** Such as `41h "A"`. It is empty for a call that returns nothing, and null for one that never returned. */
  readonly result: string | null;
  readonly caller: number;
  /** The address of the `jp 5`, if `caller` called a routine that ends with one. */
  readonly jump?: number;
  /** On a banked machine, the bank that was bound to each segment. */
  readonly banks?: readonly number[];
  readonly tstate: number;
}

/** The first calls that differ. A side that made no more calls has null. */
export interface Parting {
  /** How many calls matched before these, not counting polls that found nothing. */
  readonly matched: number;
  readonly a: CallReport | null;
  readonly b: CallReport | null;
}

/** A call, or with no `record` the end of the run, and the fruitless polls since the call before it. */
interface Entry {
  readonly record: CallRecord | undefined;
  /** The first from each caller. How often a loop goes round is a matter of timing. */
  readonly emptyPolls: ReadonlyMap<number, CallRecord>;
}

/** The calls that a program has made and that have yet to be compared. */
export class CallLog {
  readonly entries: Entry[] = [];
  private emptyPolls = new Map<number, CallRecord>();
  private open: CallRecord | undefined;
  private readonly stopListening: () => void;

  constructor(machine: Machine, withCcp: boolean) {
    const { memory } = machine.cpu;
    this.stopListening = machine.on(['call', 'return'], (event) => {
      const { origin } = event.call;
      if (origin !== 'program' && !(withCcp && origin === 'ccp')) return;
      if (event.type === 'return' && this.open) {
        recordReturn(this.open, event.tstate, event.registers, memory);
      }
      this.closeCall();
      if (event.type === 'call') this.open = recordCall(event.call, memory);
    });
  }

  /** Marks the end of the run, and stops listening. */
  end(): void {
    this.closeCall();
    this.add(undefined);
    this.stopListening();
  }

  private closeCall(): void {
    const record = this.open;
    this.open = undefined;
    // A jump to the warm boot has no caller; the way in which the run ends is compared separately.
    if (!record || record.name === 'WBOOT') return;
    if (!isKeyPoll(record) || record.result) this.add(record);
    else if (!this.emptyPolls.has(record.caller)) this.emptyPolls.set(record.caller, record);
  }

  private add(record: CallRecord | undefined): void {
    this.entries.push({ record, emptyPolls: this.emptyPolls });
    this.emptyPolls = new Map();
  }
}

/** Compares two logs as they grow, keeping only what one has and the other has not yet. */
export class CallMatcher {
  parting: Parting | undefined;
  readonly registers = new RegisterNotes();
  private matched = 0;

  constructor(
    private readonly a: CallLog,
    private readonly b: CallLog,
  ) {}

  /** Compares the calls that both sides have made since last time. */
  match(): void {
    const count = Math.min(this.a.entries.length, this.b.entries.length);
    const [ofA, ofB] = [this.a, this.b].map(({ entries }) =>
      entries.splice(0, this.parting ? Infinity : count),
    );
    for (let index = 0; index < count && !this.parting; index++) {
      const [a, b] = [ofA[index], ofB[index]];
      if (!areAlike(a.record, b.record)) {
        this.parting = { matched: this.matched, a: reportAgainst(a, b), b: reportAgainst(b, a) };
        return;
      }
      this.matched++;
      for (const [caller, poll] of a.emptyPolls) this.registers.compare(poll, b.emptyPolls.get(caller));
      this.registers.compare(a.record, b.record);
    }
  }
}

function areAlike(a: CallRecord | undefined, b: CallRecord | undefined): boolean {
  if (a && b && leavesA(a) && leavesA(b)) return describeRequest(a) === describeRequest(b);
  return signature(a) === signature(b);
}

/** Many of the extension's calls have no result, and A is then whatever an earlier call left there. */
function leavesA({ name, registers, returned }: CallRecord): boolean {
  const af = returned?.registers.af;
  return name === 'EXTENSION' && af !== undefined && af >> 8 === registers.af >> 8 && (af & CARRY) === 0;
}

/** Addresses depend on the size of the system, so they are left out. */
function signature(record: CallRecord | undefined): string {
  if (!record) return 'end';
  const setsAddress = isCall(record, 'bdos', BDOS.setDma) || record.name === 'SETDMA';
  if (setsAddress || returnsAddress(record)) return record.name;
  return `${describeRequest(record)} ${record.returned ? describeResult(record) : 'unfinished'}`;
}

/** Where the other side's poll found a key, this side's same poll is the call to show. */
function reportAgainst(entry: Entry, other: Entry): CallReport | null {
  const record = (other.record && entry.emptyPolls.get(other.record.caller)) ?? entry.record;
  if (!record) return null;
  const { caller, jump, banks, tstate, returned } = record;
  return {
    request: describeRequest(record),
    result: returned ? describeResult(record) : null,
    caller,
    ...(jump !== undefined && { jump }),
    ...(banks && { banks }),
    tstate,
  };
}
