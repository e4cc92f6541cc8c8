// Notices a program that uses one of CP/M 3's calls on a system that lacks it. What the system does decides that.
import type { Machine } from '../machine/machine.js';
import { BDOS, DIRECT } from '../system/bdos-functions.js';
import { hasStockLayout } from '../system/system.js';

/** Calls `tell` once at the most. */
export function watchForPlusCalls(machine: Machine, tell: (message: string) => void): void {
  const { clock } = machine.io;
  /** Looks at what came of the last call. */
  let check: (() => void) | undefined;
  const conclude = (call: string): void => {
    stopListening();
    const patch = hasStockLayout(machine.system) ? 'add --patch plus-calls, or ' : '';
    tell(`the program uses ${call}, a call of CP/M 3 that this system lacks; ${patch}use --system plus`);
  };
  const stopListening = machine.on(['bdos-entry', 'program-end'], (event) => {
    check?.();
    check = undefined;
    if (event.type === 'program-end') return;
    if (event.number === BDOS.getDate) {
      const { readings } = clock;
      check = () => void (clock.readings === readings && conclude('function 105 for the date'));
    } else if (event.number === BDOS.direct && (event.de & 0xff) === DIRECT.wait) {
      // A BDOS that does not know the request prints it.
      let isPrinted = false;
      const stop = machine.on(['output'], ({ byte }) => (isPrinted = byte === DIRECT.wait));
      check = () => {
        stop();
        if (isPrinted) conclude('function 6 with FDh to wait for a key');
      };
    }
  });
}
