// A rule is something that Digital Research's manual promises to programs. Its cases are written as examples are.
import type { DiskSpec } from '../play/ram-disk.js';
import type { Severity } from '../report.js';

/** One promise. */
export interface Rule {
  readonly promise: string;
  readonly severity: Severity;
  /** `pages` is how many pages from 0100h up are a program's. A case without disks has those of an example. */
  cases(pages: number): readonly (string | { readonly disks: readonly DiskSpec[]; readonly text: string })[];
}

/** Rules by name. */
export type Rules = Readonly<Record<string, Rule>>;

/** Some lines for each item. */
export function forEach<Item>(items: readonly Item[], lines: (item: Item, index: number) => string): string {
  return items.map(lines).join('\n');
}
