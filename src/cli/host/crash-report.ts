// Prints the jumps that led to a crash. It is loaded only after one.
import { listJumps } from '../../debug/jump-list.js';
import { Symbols } from '../../debug/symbols.js';
import type { Machine } from '../../machine/machine.js';
import type { Jump } from '../../machine/stop.js';
import { planDebugStart } from '../../tui/debug-start.js';
import { reportDetails } from '../messages.js';
import type { DebugArguments } from '../options/tui.js';

/** The names come from where the debugger's do. */
export function reportJumps(
  jumps: readonly Jump[],
  machine: Machine,
  programName: string | undefined,
  { symbols: files }: DebugArguments,
): void {
  const symbols = new Symbols(machine);
  symbols.setUserSymbols(planDebugStart(machine, programName, { symbols: files }).symbols);
  reportDetails(listJumps(jumps, symbols));
}
