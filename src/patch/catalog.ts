// Finds patches by name or path, and keeps them placed on one system.
import { InputError } from '../errors.js';
import type { System } from '../system/system.js';
import { SHIPPED_PATCHES } from './generated/shipped.js';
import { placePatch } from './mismatch.js';
import { systemOffset } from './offsets.js';
import { readPatch, type Patch, type PatchHost } from './patch.js';
import { firstOverlap, type Hunk, type PlacedPatch } from './placed-patch.js';
import { isResident, roomFor } from './resident.js';

/** Names for no patch at all. */
const NO_PATCH = ['stock', 'none'];

/** The patches that come with cpm-lab. */
export function shippedPatches(): Patch[] {
  return Array.from(SHIPPED_PATCHES, ([name, text]) => readPatch(text, name));
}

/** A shipped patch by its name, in any letter case, or else a file. */
export function loadPatch(reference: string, host: PatchHost = {}): Patch {
  const shipped = SHIPPED_PATCHES.get(reference.toLowerCase());
  if (shipped !== undefined) return readPatch(shipped, reference.toLowerCase(), host);
  const text = host.readFile?.(reference);
  if (text === undefined) {
    throw new InputError(
      `${reference}: no such patch or file; the shipped ones are ${[...SHIPPED_PATCHES.keys()].join(', ')}`,
    );
  }
  return readPatch(text, reference, host);
}

/** A patch that a user might switch on, or the reason why it does not fit. */
export interface PatchOffer {
  readonly name: string;
  readonly patch?: PlacedPatch;
  readonly problem?: string;
}

/** The patches for one system. A patch at one address is the same object each time, which is how a machine knows it. */
export class PatchCatalog {
  /** Each patch that has fitted, with its placings. Only one with a resident part can have several. */
  private readonly known = new Map<string, { patch: Patch; placings: PlacedPatch[] }>();

  /** `onWarning` hears each patch's warnings once, when it is first chosen. */
  constructor(
    readonly system: System,
    private readonly host?: PatchHost,
    private readonly onWarning?: (message: string) => void,
  ) {}

  /** One patch, by name or path. Its resident part keeps clear of those of the patches `beside` it. */
  place(reference: string, beside: readonly PlacedPatch[] = []): PlacedPatch {
    const name = nameOf(reference);
    const entry = this.known.get(name) ?? { patch: loadPatch(name, this.host), placings: [] };
    const isAt = (address: number | undefined) => (placing: PlacedPatch) =>
      this.residentOf(placing)?.address === address;
    const size = entry.placings.map((placing) => this.residentOf(placing)).at(0)?.after.length;
    let placed = entry.placings.find(isAt(size && roomFor(size, this.system, beside)));
    if (!placed) entry.placings.push((placed = placePatch(entry.patch, this.system, beside)));
    this.known.set(name, entry);
    return placed;
  }

  /** A set of patches that do not overlap. "stock" and "none" stand for no patch. */
  choose(references: readonly string[]): PlacedPatch[] {
    const patches: PlacedPatch[] = [];
    for (const name of new Set(references.map(nameOf))) {
      if (NO_PATCH.includes(name.toLowerCase())) continue;
      const isNew = !this.known.has(name);
      const patch = this.place(name, patches);
      if (isNew) patch.warnings?.forEach((warning) => this.onWarning?.(warning));
      for (const earlier of patches) {
        const address = firstOverlap(earlier.hunks, patch.hunks);
        if (address === undefined) continue;
        const place = systemOffset(address, this.system);
        throw new InputError(
          `patches ${earlier.name} and ${patch.name} overlap at ${place}; choose one of them`,
        );
      }
      patches.push(patch);
    }
    return patches;
  }

  /** A set with a patch taken out, or else put in for any that it overlaps, laid out as `choose` would. */
  toggle(patches: readonly PlacedPatch[], toggled: PlacedPatch): PlacedPatch[] {
    const changed = toggled.hunks.filter((hunk) => !isResident(hunk, this.system));
    const wanted = patches.some(({ name }) => name === toggled.name)
      ? patches.filter(({ name }) => name !== toggled.name)
      : [...patches.filter(({ hunks }) => firstOverlap(hunks, changed) === undefined), toggled];
    // One that came from a snapshot has no source here, so it stays where it is.
    const isFixed = (patch: PlacedPatch): boolean => !this.known.get(patch.name)?.placings.includes(patch);
    const laidOut: PlacedPatch[] = [];
    for (const patch of wanted) {
      laidOut.push(isFixed(patch) ? patch : this.place(patch.name, [...wanted.filter(isFixed), ...laidOut]));
    }
    return laidOut;
  }

  /** The shipped patches, and the files that have been used so far. */
  offers(): PatchOffer[] {
    return Array.from(new Set([...SHIPPED_PATCHES.keys(), ...this.known.keys()]), (name) => {
      try {
        return { name, patch: this.place(name) };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return { name, problem: error.message };
      }
    });
  }

  private residentOf({ hunks }: PlacedPatch): Hunk | undefined {
    return hunks.find((hunk) => isResident(hunk, this.system));
  }
}

function nameOf(reference: string): string {
  return SHIPPED_PATCHES.has(reference.toLowerCase()) ? reference.toLowerCase() : reference;
}
