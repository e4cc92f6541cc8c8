/** A place in a list that is too long for its panel. */
export class Scroller {
  /** How many items are out of sight at the anchored end. */
  offset = 0;
  private page = 1;

  /** A log is anchored at its end, and a text at its start. */
  constructor(private readonly anchor: 'start' | 'end') {}

  /** Acts on an arrow or page key, and says whether it was one. */
  onKey(name: string): boolean {
    const { page } = this;
    const moves = { up: -1, down: 1, pageup: -page, pagedown: page, home: -Infinity, end: Infinity };
    const move = (moves as Partial<Record<string, number>>)[name.replace('shift-', '')];
    if (move === undefined) return false;
    const offset = this.offset + (this.anchor === 'start' ? move : -move);
    this.offset = Math.min(Math.max(0, offset), Number.MAX_SAFE_INTEGER);
    return true;
  }

  /** The index of the first item to show. */
  firstOf(length: number, height: number): number {
    const last = Math.max(0, length - height);
    this.page = Math.max(1, height - 1);
    this.offset = Math.min(this.offset, last);
    return this.anchor === 'start' ? this.offset : last - this.offset;
  }

  /** The items to show. */
  window<Item>(items: readonly Item[], height: number): Item[] {
    const first = this.firstOf(items.length, height);
    return items.slice(first, first + Math.max(0, height));
  }
}
