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
