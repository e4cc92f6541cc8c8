// A patch, from source or from Intel HEX, and how it fits a given system.
import { InputError } from '../errors.js';
import { hexByte, hexWord } from '../hex.js';
import { CCP_SIZE, driBdosBase, type System } from '../system/system.js';
import { assemblePatch, usesLayoutNames, type AssembledPatch } from './assemble-patch.js';
import { looksLikeHex, parseHex } from './hex-file.js';
import { placeHex } from './hex-patch.js';
import type { Claims, Hunk, PlacedPatch } from './placed-patch.js';
import { looksLikeRelocatableHex } from './relocatable-hex.js';
import { isResident } from './resident.js';
import { parsePatch, type HunkSource } from './source.js';

/** A patch that is not yet tied to a system. */
export interface Patch {
  /** A shipped patch's name, or the path as the user gave it. */
  readonly name: string;
  readonly title: string;
  readonly credit: string;
  readonly needsOurBios: boolean;
  /** What it means to change, in the words of `@changes`. */
  readonly changes: readonly string[];
  readonly claims?: Claims;
  /** HEX does not say what it replaces, so it cannot be checked, nor reverted without an undo file. */
  readonly format: 'source' | 'hex';
  /** Each variant at this system's addresses, or why it cannot be for this kind of system. */
  assemble(system: System, beside: readonly PlacedPatch[]): Iterable<AssembledPatch | string>;
}

/** The first byte at which a system is not what a patch expects, or why no bytes were compared. */
export type Mismatch =
  | { readonly address: number; readonly expected: number; readonly found: number }
  | { readonly cause: string };

/** How a patch stands to a system. */
export type Fit =
  | { readonly status: 'applies' | 'applied'; readonly placed: PlacedPatch; readonly otherSize?: string }
  | { readonly status: 'mismatch'; readonly mismatch: Mismatch };

/** Reads a patch in either format. */
export function readPatch(text: string, name: string): Patch {
  if (looksLikeHex(text)) {
    const unread: string[] = [];
    const runs = parseHex(text, name, (warning) => unread.push(warning));
    const assemble = (system: System): AssembledPatch[] => {
      const placed = placeHex(runs, name, system);
      return [{ ...placed, warnings: [...unread, ...placed.warnings] }];
    };
    return {
      name,
      title: 'Intel HEX',
      credit: '',
      needsOurBios: false,
      changes: [],
      format: 'hex',
      assemble,
    };
  }
  if (looksLikeRelocatableHex(text)) {
    throw new InputError(
      `${name}: this is relocatable HEX; make a patch of it with cpm patch import ${name}`,
    );
  }
  refuseAssemblySource(text, name);
  const source = parsePatch(text, name);
  const { title, credit, needsOurBios, changes, claims } = source;
  const obstacle = (variant: readonly HunkSource[], system: System): string | undefined => {
    if (system.plus && variant.some(({ kind }) => kind === 'resident')) {
      return `it adds a resident part to CP/M 2.2, and this is ${system.title}`;
    }
    const isLikeDri = !system.plus && driBdosBase(system.code.subarray(CCP_SIZE)) === system.bdosBase;
    if (isLikeDri || !usesLayoutNames(source, variant)) return undefined;
    return `it is for a BDOS laid out as Digital Research's 2.2, and this one (${system.title}) is not`;
  };
  function* assemble(system: System, beside: readonly PlacedPatch[]): Iterable<AssembledPatch | string> {
    for (const variant of source.variants) {
      yield obstacle(variant, system) ?? assemblePatch({ source, variant, system }, beside);
    }
  }
  return { name, title, credit, needsOurBios, changes, claims, format: 'source', assemble };
}

/** Most patches were published as source for CP/M's own assemblers. */
export function refuseAssemblySource(text: string, name: string): void {
  const isAssembly = /\.(asm|mac|z80)$/i.test(name) || /^[^;\n]*\b(org|\.loc)\s.*[\da-f]h\b/im.test(text);
  if (!isAssembly || /^\s*@(cpm-patch|at)\b/im.test(text)) return;
  const stem = name.replace(/^.*[\\/]/, '').replace(/\.\w*$/, '');
  throw new InputError(
    `${name}: this is assembly source, not a patch; assemble it to Intel HEX in its folder ` +
      `(cpm run --system dri --crlf A asm ${stem}, or with MAC if it has macros), and give the ${stem.toUpperCase()}.HEX that it writes to cpm patch import`,
  );
}

/** Compares a system with what a patch expects, and with what it would leave. */
export function fitPatch(patch: Patch, system: System, beside: readonly PlacedPatch[] = []): Fit {
  const firstDifference = (hunks: readonly Hunk[], side: 'before' | 'after'): Mismatch | undefined =>
    hunks
      .filter((hunk) => !isResident(hunk, system))
      .flatMap(({ address, [side]: bytes }) =>
        Array.from(bytes, (expected, index) => ({
          address: address + index,
          expected,
          found: system.code[address + index - system.ccpBase],
        })),
      )
      .find(({ expected, found }) => expected !== found);
  const mismatches: Mismatch[] = [];
  for (const variant of patch.assemble(system, beside)) {
    if (typeof variant === 'string') {
      mismatches.push({ cause: variant });
      continue;
    }
    const { hunks, checks = [], symbols, warnings, otherSize } = variant;
    const { name, title, changes, claims } = patch;
    const placed = { name, title, hunks, symbols, changes, claims, warnings };
    // No system comes with a resident part in place.
    const isApplied = !hunks.some((hunk) => isResident(hunk, system)) && !firstDifference(hunks, 'after');
    if (isApplied) return { status: 'applied', placed, otherSize };
    const mismatch = firstDifference([...hunks, ...checks], 'before');
    if (!mismatch) return { status: 'applies', placed, otherSize };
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
export function describeMismatch(mismatch: Mismatch, system: System): string {
  if ('cause' in mismatch) return mismatch.cause;
  const { address, expected, found } = mismatch;
  return `at ${systemOffset(address, system)} it expects ${hexByte(expected)}h but finds ${hexByte(found)}h`;
}

/** A patch for a machine to switch. One that the system already has changes nothing, on or off. */
export function placePatch(patch: Patch, system: System, beside: readonly PlacedPatch[] = []): PlacedPatch {
  const fit = fitPatch(patch, system, beside);
  if (fit.status === 'mismatch') {
    const cure = system.name === 'builtin' ? "; if that is Digital Research's, use --system dri" : '';
    throw new InputError(
      `patch ${patch.name} does not match ${system.name}: ${describeMismatch(fit.mismatch, system)}; ` +
        `it was written for other code, so nothing was changed${cure}`,
    );
  }
  const { placed } = fit;
  if (fit.status === 'applies') return placed;
  return { ...placed, hunks: placed.hunks.map((hunk) => ({ ...hunk, before: hunk.after })) };
}

/** Why a patch that fits must not be written into an image, if it must not. */
export function objectionToWriting(fit: Fit, system: System, isForced: boolean): string | undefined {
  if (fit.status === 'mismatch') return undefined;
  const { name, hunks } = fit.placed;
  if (hunks.some((hunk) => isResident(hunk, system))) {
    return `patch ${name} has a resident part, for which a disk's system has no room; use it with --patch`;
  }
  return fit.otherSize && !isForced ? `${fit.otherSize}, or add --force` : undefined;
}
