// Keeps V8's optimising compiler out of short runs, which it would take twice as long over.
import { setFlagsFromString } from 'node:v8';
import { whenWorthOptimising } from '../cpu/wasm/warm-up.js';

const OPTIMISERS = ['turbofan', 'wasm-tier-up', 'wasm-dynamic-tiering'];
/** V8 complains on standard error of a flag that it does not know, so later versions are left alone. */
const LAST_KNOWN_NODE = 24;

/** Turns the optimisers off until the guest has run for a while. */
export function deferOptimisation(): void {
  if (parseInt(process.versions.node) > LAST_KNOWN_NODE) return;
  const switchAll = (prefix: string): void =>
    setFlagsFromString(OPTIMISERS.map((flag) => prefix + flag).join(' '));
  switchAll('--no-');
  // Most of the interpreter never runs, and need not be checked.
  setFlagsFromString('--wasm-lazy-validation');
  whenWorthOptimising(() => switchAll('--'));
}
