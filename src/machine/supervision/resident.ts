// The machine's side of patches' resident parts, which the loader stores once and then leaves alone.
//
// One above the BIOS is out of every program's way. Those below the CCP get a fence: a page that begins as a BDOS
// does, and that the jump at 0005h leads to, so programs take it for the top of their memory.
import { JP } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import type { PlacedPatch } from '../../patch/placed-patch.js';
import { isResident, lowestAddress } from '../../patch/resident.js';
import { BDOS_OFFSETS, SERIAL_SIZE, type System } from '../../system/system.js';
import type { Firmware } from '../bios/bios-image.js';
import { readWord, wordBytes } from '../memory.js';

/** The serial number, the jump, and four error vectors, which some programs write to. */
const FENCE_SIZE = BDOS_OFFSETS.errorVectors + 8;
/** Where the BIOS's `set_up_page_zero` holds the address that it stores at 0006h. */
const TOP_OPERAND = 15;

/** The first address that a program may not be loaded at. */
export function loadLimit(system: System, patches: readonly PlacedPatch[]): number {
  const lowest = lowestAddress(system, patches);
  return lowest < system.ccpBase ? (lowest - FENCE_SIZE) & 0xff00 : lowest;
}

/** At each boot: puts up the fence or takes it away, and mends what a program that broke through has damaged. */
export function protectResidents(
  cpu: Cpu,
  { system, bios }: Firmware,
  patches: readonly PlacedPatch[],
): void {
  if (bios.set_up_page_zero === undefined) return;
  const { code, ccpBase, bdosBase } = system;
  const limit = loadLimit(system, patches);
  const operand = bios.set_up_page_zero + TOP_OPERAND;
  const top = (limit < ccpBase ? limit : bdosBase) + BDOS_OFFSETS.entry;
  if (readWord(cpu.memory, operand) !== top) cpu.write(operand, Uint8Array.from(wordBytes(top)));
  if (limit === ccpBase) return;

  const serial = code.subarray(bdosBase - ccpBase).subarray(0, SERIAL_SIZE);
  const fence = Uint8Array.of(...serial, JP, ...wordBytes(bdosBase + BDOS_OFFSETS.entry));
  if (fence.every((byte, index) => cpu.memory[limit + index] === byte)) return;
  cpu.write(limit, fence);
  for (const { address, after } of patches.flatMap(({ hunks }) => hunks)) {
    if (address < ccpBase) cpu.write(address, after);
  }
}

/** What the resident code at an address belongs to: the CCP if its patch changes that, or else the BDOS. */
export function residentOwner(
  address: number,
  system: System,
  patches: readonly PlacedPatch[],
): 'ccp' | 'bdos' | undefined {
  const patch = patches.find(({ hunks }) =>
    hunks.some(
      (hunk) =>
        isResident(hunk, system) && address >= hunk.address && address <= hunk.address + hunk.after.length,
    ),
  );
  if (!patch) return undefined;
  return patch.hunks.some((hunk) => !isResident(hunk, system) && hunk.address < system.bdosBase)
    ? 'ccp'
    : 'bdos';
}
