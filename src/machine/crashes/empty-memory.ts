// Notices a program that runs through memory which nothing has loaded. That holds zeros, and a zero is a NOP.
//
// The processor stops at a few addresses all over memory. One that turns out to hold real code is not stopped at again.
import type { Cpu } from '../../cpu/cpu.js';
import { hexWord } from '../../hex.js';
import type { System } from '../../system/system.js';
import { TPA } from '../memory.js';
import { JUMP_VERBS, type Jump } from '../stop.js';

const SPACING = 0x200;
/** A program may run through a patch area of NOPs, but through none this long. */
const LONGEST_PADDING = 0x200;
/** The last restart's eight bytes. Only a program that has no handler for a restart runs through them. */
const RESTART_7 = { start: 0x38, end: 0x40 };
/** How many NOPs before the top of memory, or before the CCP, show that the program is running off that end. */
const LAST_NOPS = 8;

/** The addresses to stop at. */
export function emptyMemoryStops({ ccpBase }: System): number[] {
  const stops = [RESTART_7.end - 1, ccpBase - 1, 0xffff];
  for (let address = TPA + SPACING; address < ccpBase; address += SPACING) stops.push(address);
  return stops;
}

/** Whether the processor, at one of those addresses, is running through empty memory. */
export function isInEmptyMemory({ memory, pc }: Cpu, { ccpBase }: System): boolean {
  const isEmpty = (start: number, end: number): boolean =>
    memory.subarray(start, end).every((byte) => byte === 0);
  if (memory[pc] !== 0) return false;
  if (pc < TPA) return isEmpty(RESTART_7.start, RESTART_7.end);
  if (pc === ccpBase - 1 || pc === 0xffff) return isEmpty(pc - LAST_NOPS, pc);
  return isEmpty(pc, Math.min(pc + LONGEST_PADDING, ccpBase));
}

/** How the program got there, in words. */
export function describeEmptyMemory({ memory, pc }: Cpu, last: Jump | undefined): string {
  const start = memory.subarray(0, pc).findLastIndex((byte) => byte !== 0) + 1;
  if (!last) return `crashed at ${hexWord(pc)}h: it is running through memory where nothing is loaded`;
  if (last.to < start || last.to > pc) {
    return `crashed at ${hexWord(start)}h: it ran off the end of its code, into memory where nothing is loaded`;
  }
  return `crashed at ${hexWord(last.from)}h: it ${JUMP_VERBS[last.kind]} ${hexWord(last.to)}h, where nothing is loaded`;
}
