// Recognises the `exit` of HI-TECH C, which under CP/M 2.2 only leaves its status in memory.
import type { Cpu } from '../../cpu/cpu.js';
import { TPA, readWord, BDOS_CALL } from '../memory.js';
import { latin1Text } from '../../text.js';

const HI_TECH_STATUS = 0x80;
/** How HI-TECH C's library ends: `pop hl`, `ld (80h),hl`, and at once `jp 0`, or `jp c,0` after asking the version. */
const HI_TECH_EXIT = /\xe1\x22\x80\0[\xc3\xda]\0\0/;
/** How its start-up code ends: `call main`, `push hl`, `call exit`. */
const HI_TECH_MAIN = /\xcd..(?=\xe5\xcd)/s;
const START_UP_SIZE = 0x100;

/**
 * For a program that has just warm-booted: its status, if it is one of HI-TECH C's and
 * has called `exit` with a failure. What `main` returns does not count, as one that returns nothing leaves any value.
 */
export function hiTechExitStatus({ memory, hl, sp }: Cpu): number | undefined {
  const memoryTop = readWord(memory, BDOS_CALL + 1);
  if (hl === 0 || readWord(memory, HI_TECH_STATUS) !== hl || sp >= memoryTop) return undefined;
  const call = HI_TECH_MAIN.exec(latin1Text(memory.subarray(TPA, TPA + START_UP_SIZE)));
  if (!call) return undefined;
  const afterMain = TPA + call.index + call[0].length;
  let isInMain = false;
  for (let slot = sp; slot < memoryTop && !isInMain; slot++) isInMain = readWord(memory, slot) === afterMain;
  if (!isInMain || !HI_TECH_EXIT.test(latin1Text(memory.subarray(TPA, sp)))) return undefined;
  return hl & 0x7f;
}
