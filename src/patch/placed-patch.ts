// A patch after it has been assembled for one system and checked against it: all that a machine needs.

/** One run of changed bytes. */
export interface Hunk {
  readonly address: number;
  /** What the system holds there without the patch. */
  readonly before: Uint8Array;
  /** What it holds with the patch. As long as `before`. */
  readonly after: Uint8Array;
}

/** A line of a patch file. */
export interface SourceLine {
  readonly number: number;
  readonly text: string;
}

/** What a patch file says of its own purpose. It stays text, so that only `verify` and `patch check` pay to read it. */
export interface Claims {
  /** The version of the file's format. */
  readonly version: number;
  readonly changes: readonly SourceLine[];
  readonly breaks: readonly SourceLine[];
  readonly examples: readonly { readonly title: SourceLine; readonly lines: readonly SourceLine[] }[];
}

/** A patch that is known to fit one system. */
export interface PlacedPatch {
  readonly name: string;
  readonly title: string;
  /** One that lies outside the CCP and BDOS is the resident part. */
  readonly hunks: readonly Hunk[];
  /** The addresses of the patch's own labels, for the debugger. */
  readonly symbols: Readonly<Record<string, number>>;
  /** What it means to change, in the words of `@changes`. */
  readonly changes?: readonly string[];
  readonly claims?: Claims;
  /** Why it may not do what its author meant, each with the cure. */
  readonly warnings?: readonly string[];
}

/** The first address that two patches' hunks both change, if there is one. */
export function firstOverlap(one: readonly Hunk[], other: readonly Hunk[]): number | undefined {
  for (const a of one) {
    for (const b of other) {
      const start = Math.max(a.address, b.address);
      if (start < a.address + a.after.length && start < b.address + b.after.length) return start;
    }
  }
  return undefined;
}

/** A set of patches in words: their names, or "stock". */
export function describePatches(patches: readonly { readonly name: string }[]): string {
  return patches.map(({ name }) => name).join('+') || 'stock';
}
