// Describes a system that the guest has loaded by itself, as NZ-COM and Z3PLUS do, from what memory shows.
import { CALL_LENGTH, JP } from '../../cpu/branches.js';
import { RSX } from '../../system/plus-layout.js';
import {
  BDOS_OFFSETS,
  BDOS_SIZE,
  CCP_SIZE,
  startsLikeCcp,
  systemFromCode,
  type System,
  bootedSystem,
} from '../../system/system.js';
import { ENV, EXTENDED, findEnvironment } from '../../system/z-layout.js';
import type { Firmware } from '../bios/bios-image.js';
import { BDOS_CALL, TPA, readWord } from '../memory.js';

/** Where the BIOS's table has the jump that the one at 0000h leads to. */
const WARM_BOOT_ENTRY = 3;
/** A CCP's two jumps, or a BDOS's serial number. */
const OPENING = 6;

type Layout = Pick<System, 'ccpBase' | 'bdosBase' | 'biosBase'>;

/** Whether page zero leads to a system's BIOS. */
export function leadsToBios({ biosBase }: Layout, memory: Uint8Array): boolean {
  return readWord(memory, 1) === biosBase + WARM_BOOT_ENTRY;
}

/**
 * The system that page zero leads to, if it is not the one that is known. `caller` is the code that is running.
 * ZCPR 3.4's environment says where the parts are. Without one, the CCP must be the 2K below the BDOS.
 */
export function findLoadedSystem(
  known: System,
  patchedCode: Uint8Array,
  memory: Uint8Array,
  caller: number,
): System | undefined {
  const top = readWord(memory, BDOS_CALL + 1) & 0xff00;
  const environment = findEnvironment(memory, top);
  const layout: Layout =
    environment !== undefined && memory[environment + ENV.type] & EXTENDED
      ? basesIn(memory, environment)
      : { ccpBase: top - CCP_SIZE, bdosBase: top, biosBase: readWord(memory, 1) - WARM_BOOT_ENTRY };
  const { ccpBase, bdosBase, biosBase } = layout;
  const isInOrder =
    TPA < ccpBase &&
    CCP_SIZE <= bdosBase &&
    ccpBase < bdosBase &&
    bdosBase < biosBase &&
    biosBase <= bootedSystem(known).biosBase;
  if (!isInOrder || !leadsToBios(layout, memory) || !startsLikeCcp(memory, ccpBase)) return undefined;
  if (known.plus) {
    return environment === undefined ? undefined : overPlus(known, memory, environment, ccpBase);
  }

  const isKnown = (address: number): boolean =>
    memory
      .subarray(address, address + OPENING)
      .every((byte, index) => byte === patchedCode[address - known.ccpBase + index]);
  // A program may change our CCP's start, or lie over the rest. But a guest may exchange its own CCP for a near twin.
  const isCallKnown = caller < bdosBase && isKnown(caller - CALL_LENGTH);
  const isSameCcp = isCallKnown || (isKnown(ccpBase) && (!known.loaded || caller >= bdosBase));
  if ((isSameCcp && isKnown(bdosBase)) || caller < ccpBase || caller >= biosBase) return undefined;
  const over = bootedSystem(known);
  return {
    ...systemFromCode(over.name, memory.subarray(bdosBase - CCP_SIZE, biosBase), bdosBase),
    ...layout,
    code: memory.slice(ccpBase, biosBase),
    // NZ-COM puts its buffers between a BIOS of its own and ours.
    zcpr:
      environment === undefined
        ? undefined
        : { environment, start: biosBase, end: environment < over.biosBase ? over.biosBase : memory.length },
    loaded: { over, warmBoot: warmBootIn(memory) },
  };
}

/** Z3PLUS keeps the BDOS, and is the resident extension next to it. Others may lie below, and are not the CCP's. */
function overPlus(
  known: System,
  memory: Uint8Array,
  environment: number,
  ccpBase: number,
): System | undefined {
  const over = bootedSystem(known);
  const warmBoot = warmBootIn(memory);
  let start = ccpBase & 0xff00;
  while (start > 0 && readWord(memory, start + RSX.next) !== over.bdosBase + BDOS_OFFSETS.entry) {
    start -= 0x100;
  }
  const isSame = environment === known.zcpr?.environment && start === known.zcpr.start;
  if (isSame || start === 0 || warmBoot >= over.bdosBase) return undefined;
  return {
    ...over,
    searchesTools: false,
    zcpr: { environment, start, end: over.bdosBase },
    loaded: { over, warmBoot },
  };
}

/** What can be said of a system whose CCP cannot be found: where page zero says that its BDOS and its warm boot are. */
export function unknownSystem({ system, bios }: Firmware, memory: Uint8Array): System {
  const over = bootedSystem(system);
  const entry = readWord(memory, BDOS_CALL + 1);
  const hasBdos = memory[BDOS_CALL] === JP && entry > TPA && entry < over.biosBase;
  // With no BDOS to watch, the entry is put in the midst of a jump, where nothing ever arrives.
  const bdosBase = (hasBdos ? entry : bios.warm_boot_entry + 1) - BDOS_OFFSETS.entry;
  return {
    ...{ name: over.name, title: 'Unknown system', charbuf: undefined, searchesTools: false, symbols: {} },
    ...{
      ccpBase: bdosBase,
      bdosBase,
      biosBase: over.biosBase,
      code: memory.slice(bdosBase, bdosBase + BDOS_SIZE),
    },
    loaded: { over, warmBoot: memory[0] === JP ? warmBootIn(memory) : bios.bios_wboot },
  };
}

/** Whether a system is one that `unknownSystem` gave. */
export function isUnknown({ loaded, plus, ccpBase, bdosBase }: System): boolean {
  return loaded !== undefined && !plus && ccpBase === bdosBase;
}

function basesIn(memory: Uint8Array, environment: number): Layout {
  const [ccpBase, bdosBase, biosBase] = [ENV.ccp, ENV.bdos, ENV.bios].map((field) =>
    readWord(memory, environment + field),
  );
  return { ccpBase, bdosBase, biosBase };
}

/** The routine and not its jump, which programs point at themselves to catch ^C. */
function warmBootIn(memory: Uint8Array): number {
  const entry = readWord(memory, 1);
  return memory[entry] === JP ? readWord(memory, entry + 1) : entry;
}
