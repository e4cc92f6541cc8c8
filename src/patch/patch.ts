// A patch, from source or from Intel HEX, and how it fits a given system.
import { InputError } from '../errors.js';
import { hexByte, hexWord } from '../hex.js';
import { BDOS_SIZE, CCP_SIZE, type System } from '../system/system.js';
import { assemblePatch, type AssembledPatch } from './assemble-patch.js';
import { looksLikeHex, parseHex, type HexRun } from './hex-file.js';
import type { PlacedPatch } from './placed-patch.js';
import { parsePatch } from './source.js';

/** Where the CCP stands when DDT has loaded a SYSGEN image, which is what many HEX patches were made for. */
const SYSGEN_CCP = 0x980;

/** A patch that is not yet tied to a system. */
export interface Patch {
  /** A shipped patch's name, or the path as the user gave it. */
  readonly name: string;
  readonly title: string;
  readonly credit: string;
  readonly needsOurBios: boolean;
  /** HEX does not say what it replaces, so it cannot be checked, nor reverted without an undo file. */
  readonly format: 'source' | 'hex';
  /** The patch's variants at this system's addresses. */
  assemble(system: System): AssembledPatch[];
}

/** The first byte at which a system is not what a patch expects. */
export interface Mismatch {
  readonly address: number;
  readonly expected: number;
  readonly found: number;
}

/** How a patch stands to a system. */
export type Fit =
  | { readonly status: 'applies' | 'applied'; readonly placed: PlacedPatch }
  | { readonly status: 'mismatch'; readonly mismatch: Mismatch };

/** Reads a patch in either format. */
export function readPatch(text: string, name: string): Patch {
  if (looksLikeHex(text)) {
    const runs = parseHex(text, name);
    const assemble = (system: System): AssembledPatch[] => [placeHex(runs, name, system)];
    return { name, title: 'Intel HEX', credit: '', needsOurBios: false, format: 'hex', assemble };
  }
  const source = parsePatch(text, name);
  const { title, credit, needsOurBios } = source;
  const assemble = (system: System): AssembledPatch[] =>
    source.variants.map((variant) => assemblePatch(source, variant, system));
  return { name, title, credit, needsOurBios, format: 'source', assemble };
}

/** Compares a system with what a patch expects, and with what it would leave. */
export function fitPatch(patch: Patch, system: System): Fit {
  const mismatches: Mismatch[] = [];
  for (const { hunks, symbols } of patch.assemble(system)) {
    const firstDifference = (side: 'before' | 'after'): Mismatch | undefined =>
      hunks
        .flatMap(({ address, [side]: bytes }) =>
          Array.from(bytes, (expected, index) => ({
            address: address + index,
            expected,
            found: system.code[address + index - system.ccpBase],
          })),
        )
        .find(({ expected, found }) => expected !== found);
    const placed = { name: patch.name, title: patch.title, hunks, symbols };
    if (!firstDifference('after')) return { status: 'applied', placed };
    const mismatch = firstDifference('before');
    if (!mismatch) return { status: 'applies', placed };
    mismatches.push(mismatch);
  }
  return { status: 'mismatch', mismatch: mismatches[0] };
}

/** An address as a patch would give it, such as "BDOS+02D4h". */
export function systemOffset(address: number, system: System): string {
  return address < system.bdosBase
    ? `CCP+${hexWord(address - system.ccpBase)}h`
    : `BDOS+${hexWord(address - system.bdosBase)}h`;
}

/** Where and how a system differs from what a patch expects. */
export function describeMismatch({ address, expected, found }: Mismatch, system: System): string {
  return `at ${systemOffset(address, system)} it expects ${hexByte(expected)}h but finds ${hexByte(found)}h`;
}

/** A patch for a machine to switch. One that the system already has changes nothing, on or off. */
export function placePatch(patch: Patch, system: System): PlacedPatch {
  const fit = fitPatch(patch, system);
  if (fit.status === 'mismatch') {
    throw new InputError(
      `patch ${patch.name} does not match ${system.name}: ${describeMismatch(fit.mismatch, system)}; ` +
        'it was written for other code, so nothing was changed',
    );
  }
  const { placed } = fit;
  if (fit.status === 'applies') return placed;
  return { ...placed, hunks: placed.hunks.map((hunk) => ({ ...hunk, before: hunk.after })) };
}

function placeHex(runs: readonly HexRun[], file: string, system: System): AssembledPatch {
  const isOutside = (base: number) => (run: HexRun) =>
    run.address < base || run.address + run.bytes.length > base + CCP_SIZE + BDOS_SIZE;
  const base = [system.ccpBase, SYSGEN_CCP].find((candidate) => !runs.some(isOutside(candidate)));
  if (base === undefined) {
    const { line, address } = runs.find(isOutside(system.ccpBase))!;
    throw new InputError(
      `${file}:${line}: the data at ${hexWord(address)}h is outside the CCP and BDOS of ${system.name} ` +
        `(${hexWord(system.ccpBase)}h to ${hexWord(system.biosBase - 1)}h); assemble the patch for that address`,
    );
  }
  const hunks = runs.map(({ address, bytes }) => ({
    address: address - base + system.ccpBase,
    before: system.code.slice(address - base, address - base + bytes.length),
    after: Uint8Array.from(bytes),
  }));
  return { hunks, symbols: {} };
}
