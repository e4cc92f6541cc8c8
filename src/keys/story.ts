// The key ledger in words and as JSON.
import type { OsCall } from '../machine/events.js';
import { callLabel, callerLabel } from './console-calls.js';
import type { KeyFate, LedgerEntry } from './ledger.js';
import { keyName } from './text.js';

/** One step in a key's story. */
export interface KeyStepReport {
  readonly fate: KeyFate;
  readonly tstate: number;
  /** The call during which it happened, such as "BDOS 6 (direct console I/O)", and its caller's address. */
  readonly call?: string;
  readonly caller?: number;
  /** The step in words. */
  readonly text: string;
}

/** What became of one key. */
export interface KeyReport {
  /** Its place among the keys, from 1. */
  readonly id: number;
  readonly byte: number;
  /** Such as A, ^S or CR. */
  readonly name: string;
  readonly steps: readonly KeyStepReport[];
}

/** After any other fate, a key is still on its way. */
// prettier-ignore
export const FINAL_FATES: readonly KeyFate[] = [
  'delivered', 'flow-control', 'overrun', 'purged', 'overwritten', 'destroyed', 'dropped',
];

/** Whether an entry shows the bug: a key that was asked for and not given, or given too late. */
export function isFault({ fate }: { readonly fate: KeyFate }): boolean {
  return fate === 'missed' || fate === 'overtaken';
}

/** What came of a fault: the key never reached the program, or did so after a later key, or only late. */
export type Harm = 'lost' | 'reordered' | 'delayed';

/** The harm done to one key, given its steps so far. A key that reaches only the next program is lost to this one. */
export function harmOf(steps: readonly { readonly fate: KeyFate }[]): Harm | undefined {
  const first = steps.findIndex(isFault);
  if (first < 0) return undefined;
  const end = steps.slice(first).find(({ fate }) => fate === 'delivered' || fate === 'left-for-next');
  if (end?.fate !== 'delivered') return 'lost';
  return steps.some(({ fate }) => fate === 'overtaken') ? 'reordered' : 'delayed';
}

/** What happened, as it would follow the key's name: "missed by BDOS 6 (direct console I/O) from 0123h". */
export function describeEntry({ fate, call, by, isInferred }: LedgerEntry): string {
  const other = by ? keyName(by.byte) : 'a store to the buffer';
  switch (fate) {
    case 'typed':
      return 'typed';
    case 'overrun':
      return "lost to an overrun: the BIOS's buffer was full";
    case 'purged':
      return "purged from the BIOS's buffer";
    case 'read':
      return 'read from the BIOS';
    case 'held':
      return `${isInferred ? 'kept back' : 'held in the lookahead buffer'} by ${describeCall(call)}`;
    case 'delivered':
      return `delivered by ${describeCall(call)}`;
    case 'flow-control':
      return 'used for flow control';
    case 'overtaken':
      return `overtaken by ${other} in ${describeCall(call)}`;
    case 'missed':
      return `missed by ${describeCall(call)}`;
    case 'left-for-next':
      return 'left for the next program';
    case 'overwritten':
      return `overwritten by ${other}`;
    case 'destroyed':
      return 'destroyed by a warm boot';
    case 'dropped':
      return 'dropped by the BDOS';
  }
}

/** One entry, for JSON. */
export function reportEntry(entry: LedgerEntry): KeyStepReport {
  const { fate, tstate, call } = entry;
  return {
    fate,
    tstate,
    ...(call && { call: callLabel(call), caller: call.caller }),
    text: describeEntry(entry),
  };
}

/** The entries, gathered key by key. */
export function reportKeys(entries: readonly LedgerEntry[]): KeyReport[] {
  const reports = new Map<number, KeyReport & { steps: KeyStepReport[] }>();
  for (const entry of entries) {
    const { id, byte } = entry.key;
    if (!reports.has(id)) reports.set(id, { id, byte, name: keyName(byte), steps: [] });
    reports.get(id)!.steps.push(reportEntry(entry));
  }
  return [...reports.values()];
}

/** A key's story in one line, without the steps that every key goes through. */
export function summariseKey({ steps }: KeyReport): string {
  const notable = steps.filter(({ fate }) => fate !== 'typed' && fate !== 'read');
  return notable.map(({ text }) => text).join(', then ') || "still in the BIOS's buffer";
}

/** A call and where it came from, such as "BDOS 1 (console input) from 0123h". */
export function describeCall(call: OsCall | undefined): string {
  if (!call) return 'the BIOS';
  return `${callLabel(call)} from ${call.origin === 'ccp' ? 'the CCP' : callerLabel(call)}`;
}
