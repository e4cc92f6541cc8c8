// Notices the errors that a BDOS reports, with no knowledge of its vectors, which differ from one to the next.
//
// A call that is not about the console prints only to complain. If the BDOS then waits for a key or boots,
// the error was fatal. If it just returns, the program had asked to handle its errors itself.
import { hasTrait } from '../../system/bdos-functions.js';
import { printable } from '../../text.js';
import type { DiskIo } from '../bios/disk-io.js';
import type { Fault } from '../stop.js';

const COMPLAINT_LIMIT = 200;
const READ_ONLY = /\b(r\/?o|w\/p|read.?only)\b/i;
const READ_ONLY_FILE = /\b(file|fl) (is )?(r\/?o|w\/p|read.?only)|read.?only file/i;
/** ZRDOS gives only a number. By its manual, 3 is a read-only disk and 4 a read-only file. */
const ZRDOS_READ_ONLY = /^ZRDOS Err\D*([34])\b/i;

/** The watch as plain data. */
export interface BdosErrorState {
  /** A BDOS error that the host has not been told of. */
  readonly bdosError: string | null;
  /** What the BDOS has printed in the disk call in progress. Absent outside of such a call. */
  readonly complaint?: string;
  /** The last call has met an error, whether or not the host has been told of it. */
  readonly hasCallFailed?: boolean;
}

/** Follows what the BDOS prints during disk calls. */
export class BdosErrors {
  /** Whether the last call has met an error. If a warm boot comes before the next call, the error has ended the program. */
  hasCallFailed = false;
  private error: string | null = null;
  private complaint: string | undefined;

  constructor(private readonly disks: DiskIo) {}

  /** Whether output that comes from the BDOS now would be a complaint. */
  get isListening(): boolean {
    return this.complaint !== undefined;
  }

  /** Notes that a call has entered the BDOS. */
  beginCall(number: number): void {
    this.disks.failure = undefined;
    this.hasCallFailed = false;
    this.complaint = hasTrait(number, 'device') ? undefined : '';
  }

  /** Notes a byte that the BDOS prints while `isListening`. */
  hear(byte: number): void {
    if (this.complaint!.length < COMPLAINT_LIMIT) this.complaint += String.fromCharCode(byte & 0x7f);
  }

  /** Notes that the guest reads a key or boots. */
  confirm(): void {
    const text = this.complaint?.replace(/\s+/g, ' ').trim();
    if (text) this.raise(`BDOS error: ${this.disks.failure ?? causeIn(text)}`);
  }

  /** Notes an error of the call in progress. */
  raise(message: string): void {
    this.error = message;
    this.hasCallFailed = true;
  }

  /** The stop for an error that has not been reported yet. It comes after the BDOS's own message. */
  take(): Fault | undefined {
    const message = this.error;
    if (message === null) return undefined;
    this.error = null;
    this.complaint = undefined;
    return { reason: 'fault', cause: 'bdos-error', message, driveFailure: this.disks.failure };
  }

  /** The watch as plain data. */
  save(): BdosErrorState {
    return { bdosError: this.error, complaint: this.complaint, hasCallFailed: this.hasCallFailed };
  }

  /** Puts back what `save` gave. */
  restore(state: BdosErrorState): void {
    this.error = state.bdosError;
    this.complaint = state.complaint;
    this.hasCallFailed = state.hasCallFailed ?? false;
  }
}

function causeIn(complaint: string): string {
  const zrdosError = ZRDOS_READ_ONLY.exec(complaint)?.[1];
  if (!zrdosError && !READ_ONLY.test(complaint)) return printable(complaint);
  return `the ${zrdosError === '4' || READ_ONLY_FILE.test(complaint) ? 'file' : 'disk'} is read-only`;
}
