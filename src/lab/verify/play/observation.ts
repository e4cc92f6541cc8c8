// All that a program or a user could see of one step.
import type { Registers } from '../../../cpu/cpu.js';
import { COMMAND_TAIL, DEFAULT_FCB } from '../../../machine/memory.js';
import { latin1Text } from '../../../text.js';
import type { Directory } from './directory.js';
import type { BiosLog, Outcome } from './rig.js';

/** The kinds of fault, in words. */
export const FAULTS = {
  stack: 'the stack overflows',
  halt: 'the system crashes or halts',
  hang: 'the system hangs',
  code: 'the system overwrites its own code',
  stray: 'memory outside the system is overwritten',
  registers: "the caller's registers are clobbered",
  disk: 'the disk is left inconsistent',
  load: 'a program is started before all of it is loaded',
} as const;

export type FaultKind = keyof typeof FAULTS;

/** What came of a step. */
export interface Observation {
  readonly outcome: Outcome | 'prompt';
  /** Each fault, with what was seen of it. */
  readonly faults: Partial<Record<FaultKind, string>>;
  /** How many calls were made. */
  readonly calls: number;
  readonly tstates: number;
  readonly log: BiosLog;
  /** After a call that returned. */
  readonly registers?: Registers;
  /** The FCB or the other bytes at DE. For a command line, what its program finds from 005Ch up. */
  readonly argument: Uint8Array;
  /** The DMA buffer, or the table whose address was asked for. */
  readonly buffer: Uint8Array;
  /** A hash of the buffer after each earlier call of the step, or of the program that a command line loaded. */
  readonly trail: number;
  /** The IOBYTE, the byte after it, and the BIOS's DMA address. */
  readonly pageZero: readonly number[];
  /** By drive number. */
  readonly directories: readonly Directory[];
  readonly diskHash: number;
  /** The first address that is not the program's. */
  readonly top: number;
  /** Whether a command line ended in a warm boot that no program asked for, as after a BDOS error. */
  readonly isAborted?: boolean;
  /** The memory at each address that the step watches: after the step, or as its program starts. */
  readonly watched?: ReadonlyMap<number, Uint8Array>;
}

/** What a program may rely on, from 005Ch up: the names, extents and CR of the FCBs, and the tail with its NUL. */
export function programView(page: Uint8Array): string[] {
  const text = (start: number, end: number): string =>
    latin1Text(page.subarray(start - DEFAULT_FCB, end - DEFAULT_FCB));
  const tailEnd = COMMAND_TAIL + 2 + page[COMMAND_TAIL - DEFAULT_FCB];
  return [text(0x5c, 0x6b), text(0x6c, 0x7b), text(0x7c, 0x7d), text(COMMAND_TAIL, tailEnd)];
}
