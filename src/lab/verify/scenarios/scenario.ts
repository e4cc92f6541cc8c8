// A scenario is some disks and a list of steps. It is plain data, so it can be played again, shrunk and saved.
import { COMMAND_TAIL, DEFAULT_FCB, wordBytes } from '../../../machine/memory.js';
import { BDOS, bdosFunction, hasTrait } from '../../../system/bdos-functions.js';
import { latin1Bytes } from '../../../text.js';
import type { DiskSpec } from '../play/ram-disk.js';

/** Where the imaginary program keeps things. All lie below `WORK_END`. */
export const FCBS = [DEFAULT_FCB, 0x200, 0x2f0, 0x340];
export const SPARE_FCB = 0x380;
export const BUFFERS = [0x80, 0x400, 0x4c1];
export const TEXT = 0x580;
export const CALLER_STACK = 0x700;
export const WORK_END = 0x800;

export const FCB_SIZE = 36;
/** Offsets in an FCB. */
export const FCB = { extent: 12, module: 14, count: 15, newName: 16, record: 32, random: 33 } as const;
/** The manual's names for the fields of an FCB, with their offsets. */
export const FCB_FIELDS = { DR: 0, EX: 12, S1: 13, S2: 14, RC: 15, CR: 32, R0: 33, R1: 34, R2: 35 };
/** In a name, or for the drive, the extent or the module. */
export const WILD = 0x3f;
/** Each byte of a filled buffer is this much more than the one before. */
export const FILL_STEP = 7;

/** The functions below this one deal with the character devices. */
export const FIRST_DISK_FUNCTION = BDOS.version;

/** A drive byte, and a name and type of 11 characters, whose high bits are the attributes. */
export interface FileName {
  readonly drive: number;
  readonly name: string;
}

/** Bytes for an address. */
export interface Store {
  readonly address: number;
  readonly bytes: readonly number[];
}

/** What any step may have. */
interface Watching {
  /** A record's worth of memory at each of these addresses is kept in the observation. */
  readonly watches?: readonly number[];
}

/** A call of the BDOS, with all that is set up for it. */
export interface Call extends Watching {
  readonly kind: 'call';
  readonly number: number;
  readonly de: number;
  /** It goes to this entry of the BIOS instead. */
  readonly toBios?: boolean;
  /** Makes a fresh FCB at DE. */
  readonly file?: FileName;
  readonly newName?: FileName;
  readonly randomRecord?: number;
  /** Bytes to store at DE, by offset. */
  readonly edits?: Readonly<Record<number, number>>;
  /** Bytes to store at DE. */
  readonly text?: readonly number[];
  /** Bytes to store anywhere. The call may change them. */
  readonly stores?: readonly Store[];
  /** The DMA buffer's first byte, which rises by one each time. */
  readonly fill?: number;
  /** Bytes to store in the DMA buffer, once it is filled. */
  readonly data?: readonly number[];
  /** It is made so many times, or until it returns other than 0. */
  readonly times?: number;
  /** Keys that are typed just before. */
  readonly typed?: readonly number[];
  /** Keys that are typed one at a time, if it waits. */
  readonly answers?: readonly number[];
  /** The BIOS fails this READ or WRITE, counted from 1. */
  readonly failAt?: number;
}

/** A line that is typed at the prompt. */
export interface CommandLine extends Watching {
  readonly kind: 'line';
  readonly text: string;
  /** As the first line after a program, it follows a cold boot and not a warm one. */
  readonly afterColdBoot?: boolean;
  /** A key has been typed before it, which stops a batch if function 11 reports it. */
  readonly isKeyWaiting?: boolean;
  /** The line that answers any question. */
  readonly answer?: string;
  /** Keys that are typed straight after the line. */
  readonly typed?: readonly number[];
}

/** The disk in a drive becomes one that has another file in this directory entry. */
export interface DiskChange extends Watching {
  readonly kind: 'change';
  readonly drive: number;
  readonly entry: number;
}

export type Step = Call | CommandLine | DiskChange;

/** What a scenario is played on. */
export interface Setting {
  readonly disks: readonly DiskSpec[];
  /** Whether the BIOS spoils every register that holds no result, as a BIOS may. */
  readonly spoilsRegisters: boolean;
}

export interface Scenario extends Setting {
  /** An example has its own expectations of what follows from a change, so it is compared only as far as that. */
  readonly isExample?: boolean;
  readonly steps: readonly Step[];
}

/** Whether DE is an FCB. */
export function takesFcb({ number, toBios }: Call): boolean {
  return !toBios && bdosFunction(number).argument === 'fcb';
}

/** How many bytes the FCB of a function must have. Only random access needs the last three. */
export function fcbSizeFor(number: number): number {
  return hasTrait(number, 'random') || hasTrait(number, 'sets-random') ? FCB_SIZE : FCB.random;
}

/** Where the DMA buffer is after a call, given where it was before. */
export function dmaAfter({ number, de, toBios }: Call, dma: number): number {
  if (toBios) return dma;
  return number === BDOS.setDma ? de : number === BDOS.resetDisks ? COMMAND_TAIL : dma;
}

/** What a call stores in memory, in order. */
export function storesOf(call: Call): Store[] {
  const { de, file, newName, randomRecord, edits = {}, text } = call;
  const nameBytes = ({ drive, name }: FileName): number[] => [drive, ...latin1Bytes(name)];
  const stores = [...(call.stores ?? [])];
  if (text) stores.push({ address: de, bytes: text });
  if (file) {
    stores.push({ address: de, bytes: [...nameBytes(file), ...new Uint8Array(FCB_SIZE - FCB.extent)] });
  }
  if (newName) stores.push({ address: de + FCB.newName, bytes: nameBytes(newName) });
  if (randomRecord !== undefined) {
    stores.push({
      address: de + FCB.random,
      bytes: [...wordBytes(randomRecord & 0xffff), randomRecord >> 16],
    });
  }
  for (const offset in edits) stores.push({ address: de + Number(offset), bytes: [edits[offset]] });
  return stores;
}
