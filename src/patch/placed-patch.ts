// A patch after it has been assembled for one system and checked against it: all that a machine needs.

/** One run of changed bytes. */
export interface Hunk {
  readonly address: number;
  /** What the system holds there without the patch. */
  readonly before: Uint8Array;
  /** What it holds with the patch. As long as `before`. */
  readonly after: Uint8Array;
}

/** A patch that is known to fit one system. */
export interface PlacedPatch {
  readonly name: string;
  readonly title: string;
  readonly hunks: readonly Hunk[];
  /** The addresses of the patch's own labels, for the debugger. */
  readonly symbols: Readonly<Record<string, number>>;
}

/** The first address that two patches both change, if there is one. */
export function firstOverlap(one: PlacedPatch, other: PlacedPatch): number | undefined {
  for (const a of one.hunks) {
    for (const b of other.hunks) {
      const start = Math.max(a.address, b.address);
      if (start < a.address + a.after.length && start < b.address + b.after.length) return start;
    }
  }
  return undefined;
}

/** A set of patches with one more, less any that it overlaps. */
export function withPatch(patches: readonly PlacedPatch[], added: PlacedPatch): PlacedPatch[] {
  return [...patches.filter((patch) => firstOverlap(patch, added) === undefined), added];
}

/** A set of patches in words: their names, or "stock". */
export function describePatches(patches: readonly { readonly name: string }[]): string {
  return patches.map(({ name }) => name).join('+') || 'stock';
}
