// A seeded generator whose sequence never changes, because recordings depend on it.

export class Random {
  constructor(private state: number) {}

  /** A whole number from 0 to `limit` - 1. */
  below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) % limit;
  }

  /** True once in so many times. */
  oneIn(times: number): boolean {
    return this.below(times) === 0;
  }

  pick<T>(choices: ArrayLike<T>): T {
    return choices[this.below(choices.length)];
  }

  /** So many picks. */
  several<T>(count: number, choices: ArrayLike<T>): T[] {
    return Array.from({ length: count }, () => this.pick(choices));
  }

  /** One of the choices, each as often as its weight. */
  weighted<T>(choices: readonly (readonly [weight: number, choice: T])[]): T {
    let ticket = this.below(choices.reduce((sum, [weight]) => sum + weight, 0));
    return choices.find(([weight]) => (ticket -= weight) < 0)![1];
  }
}
