// The jumps that led to a crash, as lines for people.
import { columns } from '../columns.js';
import { hexWord } from '../hex.js';
import { TPA } from '../machine/memory.js';
import { JUMP_VERBS, type Jump } from '../machine/stop.js';
import type { Symbols } from './symbols.js';

/** A heading, and a line for each jump. There are none for no jumps. */
export function listJumps(jumps: readonly Jump[], symbols: Symbols): string[] {
  const place = (address: number): string => {
    const name = symbols.hasUserSymbols && address >= TPA ? symbols.near(address) : undefined;
    return `${hexWord(address)}h${name ? ` (${name})` : ''}`;
  };
  const rows = jumps.map(({ kind, from, to, isRepeated }) => [
    place(from),
    `${JUMP_VERBS[kind]} ${place(to)}${isRepeated ? ', repeatedly' : ''}`,
  ]);
  return rows.length === 0 ? [] : ['Its last jumps and calls, oldest first:', ...columns(rows).split('\n')];
}
