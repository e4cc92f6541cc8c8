// Numbers the points at which a key's arrival can make a difference.
//
// A poll is the start of a console call by a program or the CCP, and the gap after each character that
// function 9 prints. Patches change how long those take, and how often the BDOS asks the BIOS, but not
// how many there are. So a poll number means the same moment under every patch.
import type { OsCall } from '../machine/events.js';
import type { Machine } from '../machine/machine.js';
import { BDOS } from '../system/bdos-functions.js';
import { BIOS, isCall, isTopLevel, looksAtKeyboard } from './console-calls.js';

/** Counts a machine's polls, from 1. */
export class PollCounter {
  /** How many polls have begun. */
  count = 0;
  private isPrintingString = false;
  private readonly stopListening: () => void;

  constructor(machine: Machine, onPoll: (call: OsCall) => void) {
    this.stopListening = machine.on(['call'], ({ call }) => {
      if (isTopLevel(call)) this.isPrintingString = isCall(call, 'bdos', BDOS.print);
      if (
        isTopLevel(call) ? looksAtKeyboard(call) : this.isPrintingString && isCall(call, 'bios', BIOS.output)
      ) {
        this.count++;
        onPoll(call);
      }
    });
  }

  /** Returns a function that puts today's count back. */
  checkpoint(): () => void {
    const { count, isPrintingString } = this;
    return () => Object.assign(this, { count, isPrintingString });
  }

  /** Stops counting. */
  close(): void {
    this.stopListening();
  }
}
