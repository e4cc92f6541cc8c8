/** How many of the newest items may be replaced. */
export const REPLACEABLE = 4;

/** A list that forgets its oldest items, and can be put back as it was. */
export class BoundedLog<Item> {
  /** Oldest first. Only the last `REPLACEABLE` may be replaced, and none changed. */
  readonly items: Item[] = [];
  private forgotten = 0;

  /** At least `limit` items are kept, and at most twice as many. */
  constructor(private readonly limit: number) {}

  /** Adds an item at the end. */
  add(item: Item): void {
    if (this.items.push(item) <= 2 * this.limit) return;
    this.items.splice(0, this.limit);
    this.forgotten += this.limit;
  }

  /** Forgets everything. */
  clear(): void {
    this.forgotten += this.items.splice(0).length;
  }

  /** Returns a function that takes back what is added from now on. */
  checkpoint(): () => void {
    const tail = this.items.slice(-REPLACEABLE);
    const tailStart = this.forgotten + this.items.length - tail.length;
    return () => {
      this.forgotten = Math.min(this.forgotten, tailStart);
      this.items.length = tailStart - this.forgotten;
      this.items.push(...tail);
    };
  }
}
