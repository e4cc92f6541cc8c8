// Makes a patch into a .COM file that installs it under CP/M 2.2 of any size. cpm/resident has the guest's side.
import { JP } from '../cpu/branches.js';
import { Z80_ONLY } from '../cpu/opcodes.js';
import { InputError } from '../errors.js';
import type { System } from '../system/system.js';
import { latin1Bytes } from '../text.js';
import { wordBytes } from '../words.js';
import { assembleAt, type AssembledPatch, type AssemblyJob } from './assemble-patch.js';
import { INSTALLER, KEEPER } from './generated/installer.js';
import { systemPieces } from './listing.js';
import { mismatchError } from './mismatch.js';
import { makeMovable, movedTo, type Places } from './movable.js';
import { basesAt, offsetNamer } from './offsets.js';
import { fitPatch, type Patch } from './patch.js';
import type { Hunk } from './placed-patch.js';
import { reachableCode } from './reachable-code.js';
import { isResident } from './resident.js';
import { sweep } from './sweep.js';

const TPA = 0x100;
const PAGE = 0x100;
const SWAP_SIZE = 6;
export const NAME_SIZE = 8;
/** How much code is compared where the patch uses a name from the system's map. */
const EVIDENCE_SIZE = 8;

/** A program that installs a patch. */
export interface ExportedPatch {
  readonly program: Uint8Array;
  /** How much memory it keeps below the CCP. */
  readonly residentSize: number;
  readonly needsZ80: boolean;
  /** Whether it relies on no code of the system that it was made for. */
  readonly fitsAnySystem: boolean;
}

/** Bytes that the system must have. */
type Check = Pick<Hunk, 'address' | 'before'>;

/** The program. `name` is what it calls the patch in its messages, and how it knows an installed copy. */
export function exportPatch(patch: Patch, system: System, name: string): ExportedPatch {
  const assembled = assembledFor(patch, system);
  const job = assembled.job!;
  const checksSize = partsAt(job, name, { ccpBase: system.ccpBase, fence: TPA }).checks.length;
  const movable = makeMovable((places) => {
    const { checks, keeper } = partsAt(job, name, places);
    return Uint8Array.from([...checks, ...keeper]);
  });
  if (!movable) {
    throw new InputError(
      `${patch.name}: it cannot be moved to another memory size, because it does more with an address than add a number to it`,
    );
  }

  const checks = TPA + INSTALLER.code.length;
  const listOf = (offsets: readonly number[]): number[] =>
    wordBytes(...offsets.map((offset) => checks + offset), 0);
  const [systemList, keeperList] = [listOf(movable.systemBytes), listOf(movable.residentBytes)];
  const program = Uint8Array.from([...INSTALLER.code, ...movable.code, ...systemList, ...keeperList]);
  const lists = checks + movable.code.length;
  const keeperSize = movable.code.length - checksSize;
  const keeperPages = Math.ceil(keeperSize / PAGE);
  const needsZ80 = hasZ80Code(assembled, system);
  program.set(
    [
      ...wordBytes(checks, checks + checksSize, keeperSize, lists, lists + systemList.length),
      ...[keeperPages, Math.ceil((TPA + program.length) / PAGE), Number(needsZ80)],
      ...latin1Bytes(name),
    ],
    INSTALLER.labels.checks,
  );
  const fitsAnySystem = job.variant.every(({ kind }) => kind === 'resident') && job.mapNames.length === 0;
  return { program, residentSize: keeperPages * PAGE, needsZ80, fitsAnySystem };
}

function assembledFor(patch: Patch, system: System): AssembledPatch {
  const refuse = (cause: string): never => {
    throw new InputError(`${patch.name}: ${cause}`);
  };
  if (system.plus) refuse(`only a patch to CP/M 2.2 can be exported, and ${system.name} is ${system.title}`);
  if (patch.needsOurBios) refuse("it needs cpm-lab's BIOS, which no other machine has");
  if (patch.format === 'hex') {
    refuse(`HEX fits one memory size, and cannot be checked; first run cpm patch import ${patch.name}`);
  }
  const fit = fitPatch(patch, system);
  if (fit.status === 'mismatch') throw mismatchError(patch, fit.mismatch, system);
  return fit.assembled;
}

/** The installer's list of checks, and all that stays in memory: the keeper, its swaps, their buffers and the resident part. */
function partsAt(job: AssemblyJob, name: string, places: Places): Record<'checks' | 'keeper', number[]> {
  const { ccpBase, fence } = places;
  const shift = ccpBase - job.system.ccpBase;
  const moved = shifted(job, shift);
  const changesOf = ({ hunks }: AssembledPatch): Hunk[] =>
    hunks.filter((hunk) => !isResident(hunk, moved.system));
  // The sizes do not depend on where the resident part lies.
  const sizes = assembleAt(moved, fence);
  const swapsEnd =
    fence + KEEPER.code.length + SWAP_SIZE * (changesOf(sizes).length + (sizes.hooks?.length ?? 0));
  const assembled = assembleAt(
    moved,
    changesOf(sizes).reduce((end, { after }) => end + after.length, swapsEnd),
  );
  const { hooks = [], checks = [], hunks } = assembled;
  const changes = changesOf(assembled);

  const swaps: number[] = [];
  const buffers: number[] = [];
  for (const { address, after } of changes) {
    swaps.push(...wordBytes(address, swapsEnd + buffers.length, after.length));
    buffers.push(...after);
  }
  for (const { jump, link } of hooks) swaps.push(...wordBytes(jump + 1, link + 1, 2));
  const resident = hunks.find((hunk) => !changes.includes(hunk))?.after ?? [];
  const keeper = Uint8Array.from([...movedTo(KEEPER, places), ...swaps, ...buffers, ...resident]);
  keeper.set(latin1Bytes(name), KEEPER.labels.patch_name);
  keeper.set(wordBytes(swapsEnd), KEEPER.labels.swaps_end_address);
  // Each link holds its hook's entry, until the swap exchanges that for the system's target.
  for (const { entry, link } of hooks) keeper.set(wordBytes(entry), link + 1 - fence);

  const jumps = hooks.map(({ jump }) => ({ address: jump, before: Uint8Array.of(JP) }));
  const expected = [...changes, ...checks, ...jumps, ...evidenceFor(job, shift)];
  return {
    checks: [
      ...expected.flatMap(({ address, before }) => [...wordBytes(before.length, address), ...before]),
      0,
      0,
    ],
    keeper: [...keeper],
  };
}

/** The job for a system that lies higher by so many bytes. Assembling does not look at the system's code. */
function shifted(job: AssemblyJob, shift: number): AssemblyJob {
  const { ccpBase, charbuf } = job.system;
  return {
    ...job,
    system: { ...job.system, ...basesAt(ccpBase + shift), charbuf: charbuf && charbuf + shift },
    mapNames: job.mapNames.map((place) => ({ ...place, address: place.address + shift })),
  };
}

/** A name from the map holds only for code like that in which it was found, so some of that code is checked. */
function evidenceFor({ system, mapNames }: AssemblyJob, shift: number): Check[] {
  const isInSystem = offsetNamer(system);
  return mapNames.flatMap(({ evidence: address }) => {
    if (address === undefined) return [];
    const code = system.code.subarray(address - system.ccpBase).subarray(0, EVIDENCE_SIZE);
    const bytes: number[] = [];
    for (const instruction of sweep(code, address)) {
      const { word, isFinal } = instruction;
      if (bytes.length + instruction.bytes.length > code.length) break;
      bytes.push(...instruction.bytes);
      if (word !== undefined && isInSystem(word)) bytes.splice(-2, 2, ...wordBytes(word + shift));
      if (isFinal) break;
    }
    return { address: address + shift, before: Uint8Array.from(bytes) };
  });
}

/** Looks at the code that the system's own instructions and the hooks can reach, so that data does not count. */
export function hasZ80Code({ hunks, hooks = [] }: AssembledPatch, system: System): boolean {
  const image = new Uint8Array(0x10000);
  const isPatched = new Uint8Array(0x10000);
  image.set(system.code, system.ccpBase);
  for (const { address, after } of hunks) {
    image.set(after, address);
    isPatched.fill(1, address, address + after.length);
  }
  const old = systemPieces(system);
  const starts = [
    ...hooks.map(({ entry }) => entry),
    ...hunks.flatMap(({ address }) => {
      const piece = old.findLast((each) => each.address <= address);
      return piece && !piece.isText && address < system.biosBase ? piece.address : [];
    }),
  ];
  return reachableCode(image, starts, isPatched).some(({ bytes }) => Z80_ONLY.includes(bytes[0]));
}
