// The machine's side of patches' resident parts, which the loader stores once and then leaves alone.
//
// One above the BIOS is out of every program's way. Those below the CCP get a fence: see cpm/resident/fence.asm.
import type { Cpu } from '../../cpu/cpu.js';
import { FENCE } from '../../patch/generated/fence.js';
import { movedTo } from '../../patch/movable.js';
import { hunksOf, type PlacedPatch } from '../../patch/placed-patch.js';
import { isResident, lowestAddress } from '../../patch/resident.js';
import { BDOS_OFFSETS, SERIAL_SIZE, type System } from '../../system/system.js';
import type { Firmware } from '../bios/bios-image.js';
import { readWord, wordBytes } from '../memory.js';

/** Where the BIOS's `set_up_page_zero` holds the address that it stores at 0006h. */
const TOP_OPERAND = 15;

/** The latest answer of `loadLimit`, which is asked the same several times at each call that is followed. */
let latest: { system: System; patches: readonly PlacedPatch[]; limit: number } | undefined;

/** The first address that a program may not be loaded at. */
export function loadLimit(system: System, patches: readonly PlacedPatch[]): number {
  if (latest?.system !== system || latest.patches !== patches) {
    const lowest = lowestAddress(system, patches);
    latest = {
      system,
      patches,
      limit: lowest < system.ccpBase ? (lowest - FENCE.code.length) & 0xff00 : lowest,
    };
  }
  return latest.limit;
}

/** What the BIOS stores at 0006h in a boot: the fence's entry, or else the BDOS's. */
export function protectedTop(memory: Uint8Array, { system, bios }: Firmware): number {
  if (bios.set_up_page_zero === undefined) return system.bdosBase + BDOS_OFFSETS.entry;
  return readWord(memory, bios.set_up_page_zero + TOP_OPERAND);
}

/** Puts up the fence or takes it away, and mends what a program that broke through has damaged. */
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
  const hasMoved = readWord(cpu.memory, operand) !== top;
  if (hasMoved) cpu.write(operand, Uint8Array.from(wordBytes(top)));
  if (limit === ccpBase) return;

  const fence = movedTo(FENCE, { ccpBase, fence: limit });
  fence.set(code.subarray(bdosBase - ccpBase).subarray(0, SERIAL_SIZE));
  fence.set(wordBytes(bdosBase + BDOS_OFFSETS.entry), FENCE.labels.next_bdos + 1);
  const isBroken = fence
    .subarray(0, SERIAL_SIZE + 1)
    .some((byte, index) => cpu.memory[limit + index] !== byte);
  cpu.write(limit, fence);
  if (hasMoved || !isBroken) return;
  for (const { address, after } of hunksOf(patches)) {
    if (address < ccpBase) cpu.write(address, after);
  }
}

/** What the resident code at an address belongs to: the CCP if its patch changes that, or else the BDOS. */
export function residentOwner(
  address: number,
  system: System,
  patches: readonly PlacedPatch[],
): 'ccp' | 'bdos' | undefined {
  if (patches.length === 0 || (address > system.ccpBase && address < system.biosBase)) return undefined;
  const limit = loadLimit(system, patches);
  if (address < limit) return undefined;
  // The fence calls the BDOS only on behalf of the CCP.
  if (limit < system.ccpBase && address < limit + FENCE.code.length) return 'ccp';
  return hunkOwner(address, system, patches);
}

function hunkOwner(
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
