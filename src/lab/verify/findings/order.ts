// Puts findings in the order in which they matter, and lists each fault once.
import type { Severity, VerifyFinding } from '../report.js';

const SEVERITIES: readonly Severity[] = ['data', 'result', 'minor'];
const STATUSES: readonly VerifyFinding['status'][] = ['new', 'inherited', 'cured'];

/** Whether a finding fails the verdict. */
export function fails({ status, declared }: Pick<VerifyFinding, 'status' | 'declared'>): boolean {
  return status === 'new' && !declared;
}

/** A fault that is new anywhere is not also called inherited, and one that is still there is not called cured. */
export function withWorstStatus<Item>(
  items: readonly Item[],
  describe: (item: Item) => readonly [kind: string, status: VerifyFinding['status']],
): Item[] {
  const worst = new Map<string, number>();
  for (const [kind, status] of items.map(describe)) {
    worst.set(kind, Math.min(worst.get(kind) ?? Infinity, STATUSES.indexOf(status)));
  }
  return items.filter((item) => {
    const [kind, status] = describe(item);
    return status === STATUSES[worst.get(kind)!];
  });
}

/** Failures, then what is declared, cured and inherited. Within each: the worst, faults first, then the commonest. */
export function compareFindings(one: VerifyFinding, other: VerifyFinding): number {
  const [ours, theirs] = [one, other].map((finding) => [
    fails(finding) ? 0 : { new: 1, cured: 2, inherited: 3 }[finding.status],
    SEVERITIES.indexOf(finding.severity),
    finding.kind === 'fault' ? 0 : 1,
    finding.kind === 'fault' ? 0 : -finding.count!,
  ]);
  return ours.map((rank, index) => rank - theirs[index]).find((difference) => difference !== 0) ?? 0;
}
