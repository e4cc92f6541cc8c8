// A patch after it has been assembled for one system and checked against it: all that a machine needs.

/** One run of changed bytes. */
export interface Hunk {
  readonly address: number;
  /** What the system holds there without the patch. */
  readonly before: Uint8Array;
  /** What it holds with the patch. As long as `before`. */
  readonly after: Uint8Array;
}

/** Resident code in front of one jump of the system. `hooks.ts` says how they are joined. */
export interface Hook {
  /** The address of the jump: the BDOS's entry, or one in the BIOS's table. */
  readonly jump: number;
  /** Where the jump leads while the patch is on. */
  readonly entry: number;
  /** The address of a jump in the resident part, which is to lead where the system's jump led before. */
  readonly link: number;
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
  readonly hooks?: readonly Hook[];
  /** The addresses of the patch's own labels, for the debugger. */
  readonly symbols: Readonly<Record<string, number>>;
  /** What it means to change, in the words of `@changes`. */
  readonly changes?: readonly string[];
  readonly claims?: Claims;
  /** Why it may not do what its author meant, each with the cure. */
  readonly warnings?: readonly string[];
}

/** The hunks of some patches. */
export function hunksOf(patches: readonly PlacedPatch[]): Hunk[] {
  return patches.flatMap(({ hunks }) => hunks);
}

/** The hooks of some patches, in the order in which they are installed. */
export function hooksOf(patches: readonly PlacedPatch[]): Hook[] {
  return patches.flatMap(({ hooks = [] }) => hooks);
}

/** Whether patches have replaced what was at an address, so that its name no longer holds. A hunk's start keeps its name. */
export function isInsideHunk(address: number, patches: readonly PlacedPatch[]): boolean {
  return hunksOf(patches).some(
    (hunk) => address > hunk.address && address < hunk.address + hunk.after.length,
  );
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
