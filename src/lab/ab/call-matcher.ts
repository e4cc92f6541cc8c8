// Finds the first call at which two runs of a program part.
import type { CallRegisters, OsCall } from '../../machine/events.js';
import {
  argumentValue,
  describeRequest,
  describeResult,
  recordCall,
  recordReturn,
  returnsAddress,
  type CallRecord,
} from '../../runtime/call-record.js';
import { BIOS, isCall, isKeyPoll } from '../../keys/console-calls.js';
import { BDOS } from '../../system/bdos-functions.js';
import { RegisterNotes } from './registers.js';

const CARRY = 1;
const NO_POLLS: readonly CallRecord[] = [];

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
  readonly emptyPolls: readonly CallRecord[];
}

/** The calls that a program has made and that have yet to be compared. */
export class CallLog {
  readonly entries: Entry[] = [];
  private emptyPolls = NO_POLLS;
  private open: CallRecord | undefined;

  constructor(private readonly memory: Uint8Array) {}

  /** A call that is to be compared has begun. */
  noteCall(call: OsCall): void {
    this.closeCall();
    this.open = recordCall(call, this.memory);
  }

  /** That call has come back. */
  noteReturn(tstate: number, registers: CallRegisters): void {
    if (this.open) recordReturn(this.open, tstate, registers, this.memory);
    this.closeCall();
  }

  /** Marks the end of the run. */
  end(): void {
    this.closeCall();
    this.add(undefined);
  }

  private closeCall(): void {
    const record = this.open;
    this.open = undefined;
    // A jump to the warm boot has no caller; the way in which the run ends is compared separately.
    if (!record || isCall(record, 'bios', BIOS.warmBoot)) return;
    if (!isKeyPoll(record) || record.result) this.add(record);
    else if (!pollFrom(record.caller, this.emptyPolls)) this.emptyPolls = [...this.emptyPolls, record];
  }

  private add(record: CallRecord | undefined): void {
    this.entries.push({ record, emptyPolls: this.emptyPolls });
    this.emptyPolls = NO_POLLS;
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
      const a = ofA[index];
      const b = ofB[index];
      if (!areAlike(a.record, b.record)) {
        this.parting = { matched: this.matched, a: reportAgainst(a, b), b: reportAgainst(b, a) };
        return;
      }
      this.matched++;
      for (const poll of a.emptyPolls) this.registers.compare(poll, pollFrom(poll.caller, b.emptyPolls));
      this.registers.compare(a.record, b.record);
    }
  }
}

function pollFrom(caller: number, polls: readonly CallRecord[]): CallRecord | undefined {
  return polls.find((poll) => poll.caller === caller);
}

function areAlike(a: CallRecord | undefined, b: CallRecord | undefined): boolean {
  if (!a || !b) return a === b;
  if (!isCall(b, a.layer, a.number)) return false;
  const isSameResult = !a.returned === !b.returned && a.result === b.result && a.text === b.text;
  const isSame = argumentValue(a) === argumentValue(b) && (isSameResult || (leavesA(a) && leavesA(b)));
  return isSame || involvesAddress(a);
}

/** Addresses depend on the size of the system, so they are not compared. */
function involvesAddress(call: OsCall): boolean {
  return isCall(call, 'bdos', BDOS.setDma) || isCall(call, 'bios', BIOS.setDma) || returnsAddress(call);
}

/** Many of the extension's calls have no result, and A is then whatever an earlier call left there. */
function leavesA({ name, registers, returned }: CallRecord): boolean {
  const af = returned?.registers.af;
  return name === 'EXTENSION' && af !== undefined && af >> 8 === registers.af >> 8 && (af & CARRY) === 0;
}

/** Where the other side's poll found a key, this side's same poll is the call to show. */
function reportAgainst(entry: Entry, other: Entry): CallReport | null {
  const record = (other.record && pollFrom(other.record.caller, entry.emptyPolls)) ?? entry.record;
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
