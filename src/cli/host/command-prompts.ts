// Tells the CCP's prompt for a command from its questions, such as that of ERA *.*, which it reads in the same way.
import type { Machine } from '../../machine/machine.js';

const [SPACE, USUAL_END] = [0x20, 0x3e];

/** Calls `onPrompt` when the CCP begins to read a command from the keyboard. */
export function watchCommandPrompts(machine: Machine, onPrompt: () => void): void {
  let lastPrinted = 0;
  /** A patch may have changed the prompt, and the first one is no question. */
  let firstEnd: number | undefined;
  machine.on(['output'], ({ device, byte }) => {
    if (device === 'console' && byte > SPACE) lastPrinted = byte;
  });
  machine.on(['prompt'], () => {
    firstEnd ??= lastPrinted;
    if (lastPrinted === USUAL_END || lastPrinted === firstEnd) onPrompt();
  });
}
