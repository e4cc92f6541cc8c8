// Says why a system has come to grief, where its memory shows it.
import { CALL_LENGTH, JP } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import { hexWord } from '../../hex.js';
import { bdosFunction } from '../../system/bdos-functions.js';
import { targetsOf } from '../../system/coherence.js';
import { PLUS_BANKED_BDOS_BASE } from '../../system/plus-layout.js';
import { BDOS_OFFSETS, HIGHEST_BDOS_BASE, type System } from '../../system/system.js';
import type { BdosEntry } from '../calls/call-observer.js';
import { describePortRead, type PortRead } from '../crashes/port-loop.js';
import { TPA, readWord } from '../memory.js';

/** A program's data can equal the code that it covers by chance, but not for this many bytes on end. */
const LONGEST_COINCIDENCE = 16;
/** A BDOS changes its variables, and patches change a few routines, but nothing changes so many. */
const DAMAGED_ROUTINES = 8;
const DI_HALT = [0xf3, 0x76];

/** Whether the BDOS's entry is still there. A resident program may have pointed its jump elsewhere. */
export function hasEntry({ code, ccpBase, bdosBase }: System, memory: Uint8Array): boolean {
  const entry = bdosBase + BDOS_OFFSETS.entry;
  return memory[entry] === JP || memory[entry] === code[entry - ccpBase];
}

/** What a program that has written over the BDOS's entry wants of memory, and where it would get that. */
export function describeOverwrite({ code, ccpBase, bdosBase, biosBase }: System, memory: Uint8Array): string {
  let [end, untouched] = [bdosBase, 0];
  for (let address = bdosBase; address < biosBase && untouched < LONGEST_COINCIDENCE; address++) {
    if (memory[address] !== code[address - ccpBase]) [end, untouched] = [address + 1, 0];
    // Where a program fills memory with zeros, the BDOS's own zeros say nothing either way.
    else if (memory[address] !== memory[end - 1]) untouched++;
  }
  const roomier = [
    { option: 'builtin', top: HIGHEST_BDOS_BASE },
    { option: 'plus', top: PLUS_BANKED_BDOS_BASE },
  ].find(({ top }) => top >= end && top > bdosBase);
  const cure = roomier
    ? `--system ${roomier.option} gives ${tpaSize(roomier.top)}`
    : 'no system here has that much';
  const wanted = `${hexWord(end - 1)}h (${Math.ceil((end - TPA) / 1024)}K) at least`;
  return `it has overwritten the BDOS: it uses memory up to ${wanted}, and this system gives ${tpaSize(bdosBase)}; ${cure}`;
}

/** The memory that programs have below a BDOS at this address, such as "58K". */
export function tpaSize(bdosBase: number): string {
  return `${Math.floor((bdosBase - TPA) / 1024)}K`;
}

/** A fault's message, or the likelier cause if the BDOS is no longer the system's: a damaged one gives errors that mislead. */
export function withDamageNoted(message: string, system: System, memory: Uint8Array): string {
  if (!hasEntry(system, memory)) return describeOverwrite(system, memory);
  const { code, ccpBase, bdosBase } = system;
  const bdos = code.subarray(bdosBase - ccpBase);
  const changed = [...targetsOf(bdos, bdosBase)].filter(
    (offset) => memory[bdosBase + offset] !== bdos[offset],
  );
  if (changed.length < DAMAGED_ROUTINES) return message;
  const [first, last] = [Math.min(...changed), Math.max(...changed)].map((offset) =>
    hexWord(bdosBase + offset),
  );
  return `it has overwritten code of the BDOS, from about ${first}h to ${last}h, which led to: ${message}`;
}

/** Whether Digital Research's CCP has put a HALT over its own start, as it does when the serial numbers differ. */
export function hasFailedSerialCheck({ ccpBase }: System, memory: Uint8Array): boolean {
  return DI_HALT.every((byte, index) => memory[ccpBase + index] === byte);
}

/** Where a guest is: in a call of the BDOS if there is one, or else at an address, and the port that it keeps reading. */
export function describePlace(
  { pc, memory }: Cpu,
  call: BdosEntry | undefined,
  read: PortRead | undefined,
): string {
  const port = read
    ? `, and keeps reading ${describePortRead(read)}, for which this machine has no hardware`
    : '';
  if (!call) return `at ${hexWord(pc)}h${port}`;
  const number = call.bc & 0xff;
  const caller = (readWord(memory, call.sp) - CALL_LENGTH) & 0xffff;
  return `in BDOS function ${number} (${bdosFunction(number).name}), called from ${hexWord(caller)}h${port}`;
}

/** What a HALT means. */
export function describeHalt(system: System, memory: Uint8Array, address: number): string {
  const halt = `HALT at ${hexWord(address)}h`;
  return address === system.ccpBase + 1 && hasFailedSerialCheck(system, memory)
    ? `${halt}: the CCP has stopped because its serial number does not match the BDOS's; use --ccp builtin`
    : halt;
}
