// Limits the time that a search spends on following faults to their end.

/** Once following faults has taken as long as this many endless ones, only those at a new call are followed. */
const ALLOWANCE = 3;

/**
 * Each thread has one for the timings that it tries, and the search has one for them all. A thread has spent no
 * more than the search and knows no more calls, so it follows every fault that the search can afford.
 */
export class FollowingAllowance {
  private spent = 0;
  private readonly sites = new Set<string>();

  /** Whether a fault at this call is to be followed. */
  covers(site: string): boolean {
    return this.spent < ALLOWANCE || !this.sites.has(site);
  }

  /** Notes a fault that has been followed, for this share of the longest time. */
  spend(site: string, share: number): void {
    this.sites.add(site);
    this.spent += share;
  }
}
