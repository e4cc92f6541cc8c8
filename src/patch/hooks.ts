// Hooks: resident code that runs in front of a BDOS function or a BIOS entry.
//
// A hook names no address inside the system, because it relies only on the jump at the BDOS's entry and on the
// BIOS's jump table. Whoever installs the patch points such a jump at the hook, and the hook's *link* at the place
// where the jump went before. So hooks on one jump make a chain, and the last to be installed runs first.
import { JP } from '../cpu/branches.js';
import { BDOS_OFFSETS, BIOS_ENTRIES, type System } from '../system/system.js';
import { wordBytes } from '../words.js';
import type { Hook } from './placed-patch.js';

export const JUMP_SIZE = 3;
const [LD_A_C, CP, JP_Z] = [0x79, 0xfe, 0xca];
/** A cold boot does not go through the jump table, and only our BIOS has the extension. */
const HOOKED_ENTRIES = BIOS_ENTRIES.filter((name) => name !== 'boot' && name !== 'extension');

/** A function's number, `bdos` for every function that has no hook of its own, or a BIOS entry. */
export type HookTarget = number | 'bdos' | (typeof HOOKED_ENTRIES)[number];

/** The code that a patch's hooks need in front of their own. */
export interface HookHeader {
  readonly bytes: readonly number[];
  readonly hooks: readonly Hook[];
  /** The links, by the names under which the patch calls them, such as `original_const`. */
  readonly links: Readonly<Record<string, number>>;
}

/** Reads one word of `@hook`, in lower case. */
export function parseHookTarget(word: string, fail: (cause: string) => never): HookTarget {
  const number = /^\d+$/.test(word) ? Number(word) : /^\d[\da-f]*h$/.test(word) ? parseInt(word, 16) : NaN;
  if (number <= 0xff) return number;
  const entries = HOOKED_ENTRIES.map((name) => name.toUpperCase()).join(', ');
  return (
    (['bdos', ...HOOKED_ENTRIES] as const).find((name) => name === word) ??
    fail(
      `"${word}" cannot be hooked; give a BDOS function's number, BDOS for all functions, or one of ${entries}`,
    )
  );
}

/**
 * A link for each BIOS entry, then the code that picks out the hooked functions, and then the BDOS's link.
 * `starts` has the address of the code for each target. The header's size does not depend on those addresses.
 */
export function hookHeader(
  starts: ReadonlyMap<HookTarget, number>,
  origin: number,
  system: System,
): HookHeader {
  const bytes: number[] = [];
  const hooks: Hook[] = [];
  const links: Record<string, number> = {};
  const jump = (opcode: number, target: number): number[] => [opcode, ...wordBytes(target)];
  const addLink = (name: string, hook: Omit<Hook, 'link'>): void => {
    hooks.push({ ...hook, link: (links[`original_${name}`] = origin + bytes.length) });
    bytes.push(...jump(JP, 0));
  };

  BIOS_ENTRIES.forEach((name, index) => {
    const entry = starts.get(name as HookTarget);
    if (entry !== undefined) addLink(name, { jump: system.biosBase + JUMP_SIZE * index, entry });
  });
  const entry = origin + bytes.length;
  const functions = [...starts].flatMap(([target, start]) =>
    typeof target === 'number' ? [CP, target, ...jump(JP_Z, start)] : [],
  );
  if (functions.length > 0) bytes.push(LD_A_C, ...functions);
  if (starts.has('bdos')) bytes.push(...jump(JP, starts.get('bdos')!));
  if (origin + bytes.length > entry) addLink('bdos', { jump: system.bdosBase + BDOS_OFFSETS.entry, entry });
  return { bytes, hooks, links };
}

/** Where each jump and link must lead, by its address, for these hooks in the order in which they are installed. */
export function chainHooks(
  hooks: readonly Hook[],
  originalTarget: (jump: number) => number,
): Map<number, number> {
  const targets = new Map<number, number>();
  for (const { jump, entry, link } of hooks) {
    targets.set(link, targets.get(jump) ?? originalTarget(jump));
    targets.set(jump, entry);
  }
  return targets;
}
