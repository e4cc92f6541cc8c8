// Notices a program, such as a game, that redraws the screen faster than anyone could watch.
//
// A listing never addresses the cursor, and an editor visits each place once or twice for each key. A game
// comes back to the same places again and again, with no key to make it.
import type { Machine } from '../../machine/machine.js';

const ADDRESS = /\x1b\[[\d;]*[Hf]/g;
const PERIOD_MS = 1000;
/** A program that comes to one place this often in a period is too fast. */
const VISIT_LIMIT = 40;
/** A counter that shows a program's progress draws less than this between two visits. */
const LEAST_FRAME = 40;
/** Only this much of a period's output is examined, so that heavy output is not slowed. */
const SAMPLE_LENGTH = 200_000;

/** Give it all that is drawn at unlimited speed. */
export class RedrawWatch {
  /** Whether the running program has been too fast. */
  isTooFast = false;
  private readonly places = new Map<string, { visits: number; drawn: number }>();
  /** How much has been drawn in this period. */
  private drawn = 0;
  private periodEnd = 0;

  /** `onTooFast` is called at most once for each program. */
  constructor(
    private readonly machine: Machine,
    private readonly onTooFast: () => void,
  ) {
    machine.on(
      ['buffer'],
      ({ buffer, change }) => buffer === 'keyboard' && change === 'remove' && this.places.clear(),
    );
    machine.on(['prompt', 'reset', 'rewind'], () => (this.isTooFast = false));
  }

  /** Takes what has been drawn, as ANSI. */
  note(ansi: string): void {
    const { places, machine } = this;
    if (this.isTooFast || !machine.inProgram || machine.isReplaying) return;
    const now = performance.now();
    if (now > this.periodEnd) {
      places.clear();
      this.drawn = 0;
      this.periodEnd = now + PERIOD_MS;
    }
    if (this.drawn > SAMPLE_LENGTH) return;
    for (const { 0: address, index } of ansi.matchAll(ADDRESS)) {
      const drawn = this.drawn + index;
      const last = places.get(address) ?? { visits: 0, drawn };
      const visits = last.visits + (drawn - last.drawn >= LEAST_FRAME ? 1 : 0);
      places.set(address, { visits, drawn });
      this.isTooFast ||= visits >= VISIT_LIMIT;
    }
    this.drawn += ansi.length;
    if (this.isTooFast) this.onTooFast();
  }
}
