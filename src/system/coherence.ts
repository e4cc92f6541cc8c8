// Tells, without running it, whether Z80 code is whole and at the address that it was assembled for.
//
// A routine usually begins just after a return or a jump. In whole code at its own address most calls land on
// such a place. At another address, or with its sectors out of order, about one in ten does.
import { CALL, JP, JR, RET } from '../cpu/branches.js';
import { wordAt } from '../words.js';

/** The least that real code shows, and far more than chance does. */
const FEWEST_LANDINGS = 10;
const LOWEST_SHARE = 0.3;
const STRETCH = 512;

/** The offsets in some code at `base` that its own calls and jumps seem to name, from `start` to `end`. */
export function targetsOf(code: Uint8Array, base: number, start = 0, end = code.length): Set<number> {
  const targets = new Set<number>();
  for (let at = start; at + 2 < end; at++) {
    if (code[at] !== CALL && code[at] !== JP) continue;
    const target = wordAt(code, at + 1) - base;
    if (target >= 0 && target < code.length) targets.add(target);
  }
  return targets;
}

/** How many of those targets begin a routine. */
export function landings(code: Uint8Array, base: number): number {
  return countRoutines(code, targetsOf(code, base));
}

/** Whether every stretch of the code makes calls that land well, and is landed in well if it is called enough. */
export function isWhole(code: Uint8Array, base: number): boolean {
  const all = [...targetsOf(code, base)];
  for (let start = 0; start < code.length; start += STRETCH) {
    const within = all.filter((target) => target >= start && target < start + STRETCH);
    if (within.length >= FEWEST_LANDINGS && countRoutines(code, within) < LOWEST_SHARE * within.length) {
      return false;
    }
    if (countRoutines(code, targetsOf(code, base, start, start + STRETCH)) < 2) return false;
  }
  return true;
}

function countRoutines(code: Uint8Array, offsets: Iterable<number>): number {
  return [...offsets].filter((at) => code[at - 1] === RET || code[at - 2] === JR || code[at - 3] === JP)
    .length;
}

/** The page for which some code was assembled, given the offset of a JP of its own, or undefined if none fits. */
export function originOf(code: Uint8Array, jump: number): number | undefined {
  if (code[jump] !== JP) return undefined;
  let [best, most] = [0, 0];
  for (let page = code[jump + 2]; page >= 0 && (code[jump + 2] - page) << 8 < code.length; page--) {
    const count = landings(code, page << 8);
    if (count > most) [best, most] = [page << 8, count];
  }
  return most >= Math.max(FEWEST_LANDINGS, LOWEST_SHARE * targetsOf(code, best).size) ? best : undefined;
}
