// Finds a CCP and BDOS in a disk image, a SYSGEN image, a bare dump or MOVCPM.COM, and puts them in order.
import { JP } from '../cpu/branches.js';
import { RECORD_SIZE } from '../disk/drive.js';
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import { isWhole, landings, originOf } from './coherence.js';
import { describeForeignSystem, isFirstCcp } from './foreign.js';
import { viewsOf, type View } from './image.js';
import { markedOffsets, relocated, type Relocatable } from './relocation.js';
import {
  BDOS_OFFSETS,
  BDOS_SIZE,
  CCP_SIZE,
  HIGHEST_BDOS_BASE,
  driBdosBase,
  systemFromCode,
  type System,
  startsLikeCcp,
} from './system.js';
import {
  directoryContent,
  gather,
  inOrder,
  ordersAroundDirectory,
  scatteredOrders,
  type TrackOrder,
} from './track-order.js';
import { wordAt } from '../words.js';

/** System tracks come first on a disk. Anything further in is a file's content. */
const SEARCH_LIMIT = 0x10000;
/** Tracks that need putting in order start before this. */
const SYSTEM_TRACKS = 0x2800;
/** How many more calls must land well for an interleave to be believed. */
const INTERLEAVE_MARGIN = 1.1;
const CHANCE_LANDINGS = 2;
const PENALTY = { files: 1, unused: 0.1, other: 0 };
const ENTRY = CCP_SIZE + BDOS_OFFSETS.entry;
const MOVCPM_LENGTH_WORD = 0x701;
const MOVCPM_MODULE = 0x800;

/** A system, and where it was found. */
export interface FoundSystem {
  readonly system: System;
  /** `plain` for a file that holds the system byte for byte, `movcpm`, or the kind of a disk's container. */
  readonly container: string;
  readonly view: View;
  /** Where in that the CCP starts. */
  readonly offset: number;
  readonly order: TrackOrder;
  /** What is wrong with it, should it fail to run. */
  readonly suspicion?: string;
  /** The same CCP and BDOS for any address, if the file says how to move them. */
  readonly relocatable?: Relocatable;
}

/** A reading of the tracks that has the outline of a system. */
interface Reading {
  readonly order: TrackOrder;
  readonly code: Uint8Array;
  readonly bdosBase: number;
  readonly score: number;
}

/** The system in a file's bytes. One from MOVCPM.COM is moved to the top of memory. */
export function findSystem(file: Uint8Array, name: string): FoundSystem {
  let cause: string | undefined;
  let best: FoundSystem | undefined;
  const scoreOf = ({ system }: FoundSystem): number => landings(system.code, system.ccpBase);
  for (const view of viewsOf(file, name)) {
    const found = findInView(view, name);
    if (found && (!best || scoreOf(found) > scoreOf(best) * INTERLEAVE_MARGIN)) best = found;
    // A format may be wrong about the order of its system tracks, so only whole code ends the search.
    if (best && isWhole(best.system.code, best.system.ccpBase)) break;
    cause ??= describeForeignSystem(view.bytes);
  }
  if (best) return best;
  cause ??= 'no CP/M 2.2 in it; give a bootable disk image, a SYSGEN image, a CCP+BDOS file or MOVCPM.COM';
  throw new InputError(`${name}: ${cause}`);
}

function findInView(view: View, name: string): FoundSystem | undefined {
  const { bytes, container, isDisk } = view;
  for (let offset = 0; offset < Math.min(bytes.length, SEARCH_LIMIT); offset++) {
    if (!startsLikeCcp(bytes, offset)) continue;
    const reading = bestReading(view, offset);
    if (!reading) {
      const isCut = offset + CCP_SIZE + BDOS_SIZE > bytes.length && isDriOutline(bytes.subarray(offset));
      if (isDisk || !isCut) continue;
      throw new InputError(`${name}: the file ends in the middle of the BDOS`);
    }
    const { order, code, bdosBase } = reading;
    if (bdosBase !== CCP_SIZE) {
      const system = systemFromCode(name, code, bdosBase);
      return { system, container, view, offset, order, suspicion: suspicionOf(reading) };
    }
    // On a disk, a system assembled at 0 is the content of its MOVCPM.COM.
    if (isDisk) continue;
    const relocatable = { code, pageBytes: movcpmRelocations(bytes, offset, name) };
    const moved = relocated(relocatable, HIGHEST_BDOS_BASE - CCP_SIZE);
    const system = systemFromCode(name, moved, HIGHEST_BDOS_BASE);
    return { system, container: 'movcpm', view, offset, order, relocatable };
  }
  return undefined;
}

/** Why our BIOS does not fit above a system, if it does not. */
export function lackOfRoom({ plus, bdosBase }: System): string | undefined {
  if (plus || bdosBase <= HIGHEST_BDOS_BASE) return undefined;
  return (
    `its BDOS is at ${hexWord(bdosBase)}h, which leaves no room for the BIOS; ` +
    `use one at ${hexWord(HIGHEST_BDOS_BASE)}h or below`
  );
}

/** Of all the orders that could begin here, the one whose code hangs together best. A tie goes to the simpler. */
function bestReading({ bytes, isDisk }: View, start: number): Reading | undefined {
  let best = read(bytes, inOrder(start));
  if (!isDisk || start >= SYSTEM_TRACKS || start % RECORD_SIZE !== 0) return best;
  const consider = (orders: Iterable<TrackOrder>, scoreToBeat: number): void => {
    const seen = new Set<string>();
    for (const order of orders) {
      if (bytes[order.places[CCP_SIZE / RECORD_SIZE] + BDOS_OFFSETS.entry] !== JP) continue;
      const key = String(order.places);
      const reading = seen.has(key) ? undefined : read(bytes, order);
      seen.add(key);
      if (reading && reading.score > Math.max(scoreToBeat, best?.score ?? 0)) best = reading;
    }
  };
  consider(ordersAroundDirectory(bytes, start), 0);
  if (best && isWhole(best.code, best.bdosBase - CCP_SIZE)) return best;
  consider(scatteredOrders(start), (best?.score ?? 0) * INTERLEAVE_MARGIN);
  return best;
}

function read(bytes: Uint8Array, order: TrackOrder): Reading | undefined {
  const code = gather(bytes, order);
  if (!code || code[ENTRY] !== JP) return undefined;
  const bdos = code.subarray(CCP_SIZE);
  const bdosBase = driBdosBase(bdos) ?? originOf(bdos, BDOS_OFFSETS.entry);
  if (bdosBase === undefined || !isCcpBelow(code, bdosBase) || isFirstCcp(code)) return undefined;
  // The end of a BDOS may be all variables, which no call lands in, so directory entries count against it too.
  const penalties = order.places.map((place) => PENALTY[directoryContent(bytes, place) ?? 'other']);
  const score = penalties.reduce((left, penalty) => left - penalty, landings(code, bdosBase - CCP_SIZE));
  return { order, code, bdosBase, score };
}

/** Many Kaypro disks got only their first system track, and have a file where the rest would be. */
function suspicionOf({ order, code, bdosBase }: Reading): string | undefined {
  if (order.kind !== 'around the directory') return undefined;
  const { places } = order;
  const end = places.findIndex((place, record) => place !== places[0] + record * RECORD_SIZE) * RECORD_SIZE;
  const ccpBase = bdosBase - CCP_SIZE;
  if (landings(code, ccpBase) > landings(code.subarray(0, end), ccpBase) + CHANCE_LANDINGS) return undefined;
  return `its system is incomplete: the part from ${hexWord(ccpBase + end)}h on, which should follow the directory, is not on the disk`;
}

function isDriOutline(code: Uint8Array): boolean {
  const bdosBase = driBdosBase(code.subarray(CCP_SIZE));
  return bdosBase !== undefined && isCcpBelow(code, bdosBase);
}

function isCcpBelow(ccp: Uint8Array, bdosBase: number): boolean {
  return bdosBase >= CCP_SIZE && ccp[2] << 8 >= bdosBase - CCP_SIZE && ccp[2] << 8 < bdosBase;
}

/** After MOVCPM's module comes one bit for each of its bytes, set where the byte is an address's page. */
function movcpmRelocations(movcpm: Uint8Array, ccpOffset: number, name: string): number[] {
  const moduleLength = wordAt(movcpm, MOVCPM_LENGTH_WORD);
  const bitmap = movcpm.subarray(MOVCPM_MODULE + moduleLength);
  const first = ccpOffset - MOVCPM_MODULE;
  const end = first + CCP_SIZE + BDOS_SIZE;
  const offsets = markedOffsets(bitmap, end).flatMap((offset) => (offset < first ? [] : offset - first));
  const isInFile = first >= 0 && end <= moduleLength && bitmap.length * 8 >= end;
  if (isInFile && [2, 5, ENTRY + 2].every((offset) => offsets.includes(offset))) return offsets;
  throw new InputError(`${name}: its system is assembled at 0, but MOVCPM's bitmap is missing or damaged`);
}
