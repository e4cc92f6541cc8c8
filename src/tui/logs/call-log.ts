// The recent BDOS and BIOS calls, with repeats folded so that a polling loop or a line of text is one entry.
import { recordCall, recordReturn, type CallRecord } from '../../runtime/call-record.js';
import { BIOS, isKeyPoll } from '../../keys/console-calls.js';
import type { MachineEvent, OsCall } from '../../machine/events.js';
import type { Machine } from '../../machine/machine.js';
import { BDOS, DIRECT } from '../../system/bdos-functions.js';
import { BoundedLog, REPLACEABLE } from './bounded-log.js';

const LIMIT = 1000;
const PRINTED_LIMIT = 80;
const BIOS_LIST = 5;
const BIOS_LIST_STATUS = 15;
const SEQUENTIAL_TRANSFERS = [20, 21];

/** The calls to one BIOS entry that the BDOS made during a call. */
export interface InnerCalls {
  readonly last: OsCall;
  /** The return from the last that has come back. */
  readonly returned?: MachineEvent<'return'>;
  readonly count: number;
}

/** A call, or a run of calls that were alike. */
export interface CallEntry {
  /** The latest of them. */
  readonly record: CallRecord;
  readonly banks: OsCall['banks'];
  readonly count: number;
  /** What they printed, if each prints one character. */
  readonly printed: string | undefined;
  readonly inner: InnerCalls[];
  /** Whether the calls that came after it were not logged. */
  readonly isBeforeGap?: boolean;
}

/** Logs a machine's calls from now on. */
export class CallLog {
  /** The call in progress. */
  open: CallEntry | undefined;
  /** How many calls have been seen since this was last set to 0. */
  count = 0;
  private readonly log = new BoundedLog<CallEntry>(LIMIT);
  private stopListening: () => void;

  constructor(private readonly machine: Machine) {
    this.stopListening = this.listen();
  }

  /** The calls that are over, oldest first. */
  get entries(): readonly CallEntry[] {
    return this.log.items;
  }

  /** Stops listening to the machine, or starts again. */
  setListening(isListening: boolean): void {
    if (isListening) {
      this.stopListening = this.listen();
      const call = this.machine.joinCall();
      if (call) this.begin(call);
      return;
    }
    this.stopListening();
    this.close();
    const { items } = this.log;
    if (items.length > 0) items[items.length - 1] = { ...items.at(-1)!, isBeforeGap: true };
  }

  /** Forgets everything. */
  clear(): void {
    this.log.clear();
    this.open = undefined;
  }

  /** Returns a function that puts the log back as it is now. */
  checkpoint(): () => void {
    const restoreLog = this.log.checkpoint();
    const open = copyOf(this.open);
    return () => {
      restoreLog();
      this.open = copyOf(open);
    };
  }

  private listen(): () => void {
    return this.machine.on(['call', 'return', 'boot'], (event) => {
      if (event.type === 'call') this.begin(event.call);
      else if (event.type === 'return') this.end(event);
      else this.close();
    });
  }

  private begin(call: OsCall): void {
    this.count++;
    if (call.layer === 'bios' && this.open?.record.layer === 'bdos') {
      return addInner(this.open.inner, { last: call, count: 1 });
    }
    this.close();
    this.open = {
      record: recordCall(call, this.machine.cpu.memory),
      banks: call.banks,
      count: 1,
      printed: printedBy(call),
      inner: [],
    };
  }

  private end(event: MachineEvent<'return'>): void {
    const { open } = this;
    if (!open) return;
    const { call, tstate, registers } = event;
    if (call.layer !== open.record.layer) {
      return addInner(open.inner, { last: call, returned: event, count: 0 });
    }
    recordReturn(open.record, tstate, registers, this.machine.cpu.memory);
    this.close();
  }

  private close(): void {
    const { open } = this;
    this.open = undefined;
    if (open && !this.fold(open)) this.log.add(open);
  }

  /** Polls that found nothing are looked past, and such a poll looks past the text that is being printed. */
  private fold(entry: CallEntry): boolean {
    const { items } = this.log;
    for (let index = items.length - 1; index >= Math.max(0, items.length - REPLACEABLE); index--) {
      const earlier = items[index];
      if (earlier.isBeforeGap) break;
      if (isRepeat(earlier, entry)) {
        const inner = earlier.inner.slice();
        for (const calls of entry.inner) addInner(inner, calls);
        const printed = entry.printed === undefined ? undefined : earlier.printed + entry.printed;
        items[index] = { ...entry, count: earlier.count + 1, printed, inner };
        return true;
      }
      if (!isEmptyPoll(earlier.record) && !(isEmptyPoll(entry.record) && earlier.printed)) break;
    }
    return false;
  }
}

function copyOf(entry: CallEntry | undefined): CallEntry | undefined {
  return entry && { ...entry, record: { ...entry.record }, inner: entry.inner.slice() };
}

function addInner(inner: InnerCalls[], { last, returned, count }: InnerCalls): void {
  const index = inner.findIndex((calls) => calls.last.number === last.number);
  if (index < 0) inner.push({ last, returned, count });
  else inner[index] = { last, returned, count: inner[index].count + count };
}

function printedBy({ layer, number, registers }: OsCall): string | undefined {
  const byte = (layer === 'bdos' ? registers.de : registers.bc) & 0xff;
  const isOutput =
    layer === 'bios'
      ? number === BIOS.output || number === BIOS_LIST
      : number === BDOS.output || number === BDOS.list || (number === BDOS.direct && byte < DIRECT.status);
  return isOutput ? String.fromCharCode(byte) : undefined;
}

function isEmptyPoll(record: CallRecord): boolean {
  if (record.layer === 'bios' && record.number === BIOS_LIST_STATUS) return true;
  return isKeyPoll(record) && record.result === 0;
}

function isRepeat({ record: earlier, printed }: CallEntry, entry: CallEntry): boolean {
  const { record } = entry;
  if (earlier.layer !== record.layer || earlier.number !== record.number) return false;
  if (printed !== undefined) {
    return entry.printed !== undefined && printed.length < PRINTED_LIMIT && !printed.endsWith('\n');
  }
  if (earlier.result !== record.result) return false;
  if (record.fcb) {
    return SEQUENTIAL_TRANSFERS.includes(record.number) && earlier.registers.de === record.registers.de;
  }
  return isEmptyPoll(record) || (isKeyPoll(record) && record.number !== BDOS.direct);
}
