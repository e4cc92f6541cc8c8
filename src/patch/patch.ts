// A patch, from source or from Intel HEX, and how it fits a given system.
import { InputError, unlessRefused } from '../errors.js';
import { JP } from '../cpu/branches.js';
import { BDOS_OFFSETS, CCP_SIZE, driBdosBase, type System } from '../system/system.js';
import {
  assemblePatch,
  isLayoutName,
  undefinedNames,
  type AssembledPatch,
  type MapName,
} from './assemble-patch.js';
import { looksLikeHex, parseHex } from './hex-file.js';
import { placeHex } from './hex-patch.js';
import type { Claims, Hunk, PlacedPatch } from './placed-patch.js';
import { looksLikeRelocatableHex } from './relocatable-hex.js';
import { isResident } from './resident.js';
import { parsePatch, type HunkSource } from './source.js';

/** What `cpm system map` calls its places. Only a patch that uses such a name pays for making the map. */
const MAP_NAME = /^(bdos\d+|(bdos|ccp)_\w+)$/;

/** What patches need from outside this folder. */
export interface PatchHost {
  /** A file's text, or undefined if there is no such file. */
  readFile?(path: string): string | undefined;
  mapOf?(system: System): readonly MapName[];
  /** The systems that have a name and are at hand. */
  knownSystems?(): System[];
}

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
  /** The names of the known systems that it fits. */
  fittingSystems(): string[];
  /** Each variant at this system's addresses, or why it cannot be for this kind of system. */
  assemble(system: System, beside: readonly PlacedPatch[]): Iterable<AssembledPatch | string>;
}

/** The first byte at which a system is not what a patch expects, or why no bytes were compared. */
export type Mismatch =
  | { readonly address: number; readonly expected: number; readonly found: number; readonly hunk: Hunk }
  | { readonly cause: string };

/** How a patch stands to a system. */
export type Fit =
  | {
      readonly status: 'applies' | 'applied';
      readonly placed: PlacedPatch;
      readonly assembled: AssembledPatch;
    }
  | { readonly status: 'mismatch'; readonly mismatch: Mismatch };

/** Reads a patch in either format. */
export function readPatch(text: string, name: string, host: PatchHost = {}): Patch {
  const patch: Patch = {
    ...readEitherFormat(text, name, host),
    fittingSystems: () =>
      (host.knownSystems?.() ?? [])
        .filter((system) => unlessRefused(() => fitPatch(patch, system).status !== 'mismatch'))
        .map((system) => system.name),
  };
  return patch;
}

function readEitherFormat(text: string, name: string, host: PatchHost): Omit<Patch, 'fittingSystems'> {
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
  function* assemble(system: System, beside: readonly PlacedPatch[]): Iterable<AssembledPatch | string> {
    for (const variant of source.variants) {
      const names = [...undefinedNames(source, variant)];
      const wanted = names.filter((word) => MAP_NAME.test(word));
      const map = wanted.length > 0 ? (host.mapOf?.(system) ?? []) : [];
      const mapNames = map.filter((place) => wanted.includes(place.name));
      const missing = wanted.find((word) => !mapNames.some((place) => place.name === word));
      yield (
        obstacle(variant, names, system) ??
        (missing && `it uses the name ${missing}, which cpm system map does not find in this system`) ??
        assemblePatch({ source, variant, system, mapNames }, beside)
      );
    }
  }
  return { name, title, credit, needsOurBios, changes, claims, format: 'source', assemble };
}

/** Why a variant that uses these names cannot be for this kind of system, if it cannot. */
function obstacle(
  variant: readonly HunkSource[],
  names: readonly string[],
  system: System,
): string | undefined {
  const { plus, title, code, bdosBase } = system;
  if (plus && variant.some(({ kind }) => kind === 'resident')) {
    return `it adds a resident part to CP/M 2.2, and this is ${title}`;
  }
  if (variant.some(({ hooks }) => hooks.size > 0) && code[CCP_SIZE + BDOS_OFFSETS.entry] !== JP) {
    return `hooks need a BDOS whose entry is a jump, and this one (${title}) has other code there`;
  }
  const isLikeDri = !plus && driBdosBase(code.subarray(CCP_SIZE)) === bdosBase;
  if (isLikeDri || !names.some(isLayoutName)) return undefined;
  return `it is for a BDOS laid out as Digital Research's 2.2, and this one (${title}) is not`;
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
      .flatMap((hunk) =>
        Array.from(hunk[side], (expected, index) => ({
          address: hunk.address + index,
          expected,
          found: system.code[hunk.address + index - system.ccpBase],
          hunk,
        })),
      )
      .find(({ expected, found }) => expected !== found);
  const mismatches: Mismatch[] = [];
  for (const variant of patch.assemble(system, beside)) {
    if (typeof variant === 'string') {
      mismatches.push({ cause: variant });
      continue;
    }
    const { hunks, hooks, checks = [], symbols, warnings } = variant;
    const { name, title, changes, claims } = patch;
    const placed = { name, title, hunks, ...(hooks && { hooks }), symbols, changes, claims, warnings };
    // No system comes with a resident part in place.
    const isApplied = !hunks.some((hunk) => isResident(hunk, system)) && !firstDifference(hunks, 'after');
    if (isApplied) return { status: 'applied', placed, assembled: variant };
    const mismatch = firstDifference([...hunks, ...checks], 'before');
    if (!mismatch) return { status: 'applies', placed, assembled: variant };
    mismatches.push(mismatch);
  }
  return { status: 'mismatch', mismatch: mismatches[0] };
}

/** Why a patch that fits must not be written into an image, if it must not. */
export function objectionToWriting(fit: Fit, system: System, isForced: boolean): string | undefined {
  if (fit.status === 'mismatch') return undefined;
  const { name, hunks } = fit.placed;
  if (hunks.some((hunk) => isResident(hunk, system))) {
    return `patch ${name} has a resident part, for which a disk's system has no room; use it with --patch, or make a program of it with cpm patch export`;
  }
  const { otherSize } = fit.assembled;
  return otherSize && !isForced ? `${otherSize}, or add --force` : undefined;
}
