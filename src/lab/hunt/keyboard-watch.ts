// Notices when keys that are pressed at one poll might as well have been pressed at the next.
//
// That is so while a program prints and the BDOS already holds a key, because it then does not ask the BIOS for
// another. The machine is deterministic, so keys that nobody has looked for leave it in the same state either way.
import { BIOS, isKeyPoll, waitsForKey } from '../../keys/console-calls.js';
import { REASON } from '../../machine/bios/extension-reasons.js';
import type { OsCall } from '../../machine/events.js';
import type { Machine } from '../../machine/machine.js';

/** Watches for anything that a key in the BIOS's buffer could affect, in the guest or in the ledger. */
export class KeyboardWatch {
  /** Whether there has been any such thing, from the call that was the latest at `restart` on. */
  mayHaveSeenKeys = true;
  private mayCallSeeKeys = true;

  constructor(machine: Machine) {
    machine.on(['call', 'program-end'], (event) => {
      this.mayCallSeeKeys = event.type !== 'call' || maySeeKeys(event.call);
      this.mayHaveSeenKeys ||= this.mayCallSeeKeys;
    });
  }

  /** Forgets all but the latest call, which has yet to run. */
  restart(): void {
    this.mayHaveSeenKeys = this.mayCallSeeKeys;
  }

  /** Returns a function that puts the watch back as it is now. */
  checkpoint(): () => void {
    const { mayHaveSeenKeys, mayCallSeeKeys } = this;
    return () => Object.assign(this, { mayHaveSeenKeys, mayCallSeeKeys });
  }
}

/** The BDOS can see keys only through the BIOS, but a call that asks for a key may also miss one. */
function maySeeKeys(call: OsCall): boolean {
  if (call.layer === 'bdos') return isKeyPoll(call) || waitsForKey(call);
  if (call.number === BIOS.extension) return (call.registers.hl & 0xff) !== REASON.sleep;
  // The entries before CONOUT are the boots, CONST and CONIN. A hook's own calls are not sent as events.
  return call.number < BIOS.output || call.isHooked === true;
}
