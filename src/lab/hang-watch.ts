// Tells a BDOS that has hung from one that is busy, or that waits for a key as it should.
import { counted } from '../columns.js';
import { BIOS, isCall, isKeyPoll, looksAtKeyboard, waitsForKey } from '../keys/console-calls.js';
import type { KeyLedger } from '../keys/ledger.js';
import { describeCall } from '../keys/story.js';
import { isPrintableKey, keyName } from '../keys/text.js';
import type { OsCall } from '../machine/events.js';
import type { Machine } from '../machine/machine.js';
import { readWord } from '../machine/memory.js';
import type { Stop } from '../machine/stop.js';
import { BDOS } from '../system/bdos-functions.js';

/** How long a call may go on with no key moving. The longer limit allows for printing all of memory. */
const CONSOLE_LIMIT = 2_000_000;
const OTHER_LIMIT = 100_000_000;
const SUSPECT = 200_000;
/** No poll makes more calls to the BIOS than this. */
const POLL_CALLS = 16;

/** Judges the stops of one machine. */
export class HangWatch {
  /** When a key last moved, or the BDOS was last seen to be waiting for one. */
  private activeAt = 0;
  /** Whether the call in progress is in CONIN, and how many calls to the BIOS it has made. */
  private isInConin = false;
  private biosCalls = 0;

  constructor(
    private readonly machine: Machine,
    private readonly ledger: KeyLedger,
  ) {
    machine.on(['buffer'], ({ tstate }) => (this.activeAt = tstate));
    machine.on(
      ['call'],
      ({ call, tstate }) => {
        this.isInConin = isCall(call, 'bios', BIOS.input);
        this.biosCalls = call.layer === 'bdos' ? 0 : this.biosCalls + 1;
        const isEmptyPoll = isCall(call, 'bios', BIOS.status) && machine.io.keyboard.buffer.used === 0;
        if (isEmptyPoll && ledger.call && this.mayWait(ledger.call)) this.activeAt = tstate;
      },
      'coarse',
    );
  }

  /** Whether a BDOS call has gone on for so long that it may turn out to hang. */
  get isSuspect(): boolean {
    const call = this.bdosCall();
    return call !== undefined && this.quietTime(call) > SUSPECT;
  }

  /** If the machine has stopped in a BDOS call that has hung or crashed, says how. `isLast` means that it is cut off here. */
  check(stop: Stop, isLast: boolean): string | undefined {
    const { machine, ledger } = this;
    const { keyInHand } = ledger;
    if (machine.isWaitingForKey) this.activeAt = machine.tstates;
    const call = stop.reason === 'breakpoint' ? undefined : this.bdosCall();
    if (!call) return undefined;
    const name = describeCall(call);
    if (stop.reason === 'fault') return stop.cause === 'halt' ? `${stop.message}, inside ${name}` : undefined;
    if (stop.reason === 'waiting' && stop.device === 'keyboard') {
      if (this.isOutputHooked()) return undefined;
      // A program that waits by polling is stopped inside one of its polls.
      if (isKeyPoll(call) && !this.isInConin && this.biosCalls <= POLL_CALLS) return undefined;
      if (!this.mayWait(call)) return `hangs in ${name}, which waits for a key though no ^S has stopped it`;
      const isKept = keyInHand && isPrintableKey(keyInHand.byte) && !ledger.isStopped;
      return isKept ? `hangs in ${name}, which has read ${keyName(keyInHand.byte)} and waits on` : undefined;
    }
    const limit = looksAtKeyboard(call) && call.number !== BDOS.print ? CONSOLE_LIMIT : OTHER_LIMIT;
    if (stop.reason !== 'budget') return undefined;
    const time = this.quietTime(call);
    if (time > limit) return `hangs in ${name}, which does not return`;
    const isMostOfRun = isLast && time > Math.max(SUSPECT, machine.tstates / 4);
    return isMostOfRun
      ? `is cut off in ${name}, which has not returned in ${counted(time, 'T-state')}`
      : undefined;
  }

  /** Returns a function that puts the watch back as it is now. */
  checkpoint(): () => void {
    const { activeAt, isInConin, biosCalls } = this;
    return () => Object.assign(this, { activeAt, isInConin, biosCalls });
  }

  /** A program that has hooked an error or a warm boot leaves the BDOS without a return, so the stack is asked too. */
  private bdosCall(): OsCall | undefined {
    const { call } = this.ledger;
    return call?.layer === 'bdos' && this.machine.joinCall() === call ? call : undefined;
  }

  /** A program's own CONOUT may wait for a key, as a pager does. */
  private isOutputHooked(): boolean {
    const { cpu, system } = this.machine;
    return readWord(cpu.memory, system.biosBase + 3 * BIOS.output + 1) < system.bdosBase;
  }

  private quietTime(call: OsCall): number {
    return this.machine.tstates - Math.max(call.tstate, this.activeAt);
  }

  private mayWait(call: OsCall): boolean {
    return waitsForKey(call) || this.ledger.isStopped || call.number === BDOS.directBios;
  }
}
