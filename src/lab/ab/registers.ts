// Notes the registers that the same call leaves differently on two sides. CP/M promises only its results,
// but programs come to rely on more.
import { callLabel } from '../../keys/console-calls.js';
import type { CallRegisters } from '../../machine/events.js';
import { returnsAddress, type CallRecord } from '../../runtime/call-record.js';

const NAMES = ['af', 'bc', 'de', 'hl', 'ix', 'iy', 'sp'] as const satisfies (keyof CallRegisters)[];
/** Where a BDOS function's address comes back. */
const ADDRESS_REGISTERS: readonly string[] = ['af', 'bc', 'hl'];

/** One register pair after one kind of call. */
export interface RegisterDifference {
  /** Such as "BDOS 2 (console output)", and "IX". */
  readonly call: string;
  readonly register: string;
  /** After how many calls it differed. */
  readonly count: number;
  /** The first time: the caller, and on each side the value and whether that is what the caller had put there. */
  readonly caller: number;
  readonly a: { readonly value: number; readonly isKept: boolean };
  readonly b: { readonly value: number; readonly isKept: boolean };
}

/** Gathers the differences, given the calls that have matched. */
export class RegisterNotes {
  /** By a number that stands for the kind of call and the register. */
  private readonly notes = new Map<number, RegisterDifference & { count: number }>();

  /** In the order in which they were first seen. */
  get differences(): RegisterDifference[] {
    return [...this.notes.values()];
  }

  /** Compares what two calls have returned. */
  compare(a: CallRecord | undefined, b: CallRecord | undefined): void {
    if (!a?.returned || !b?.returned || areEqual(a.returned.registers, b.returned.registers)) return;
    for (let index = 0; index < NAMES.length; index++) {
      const name = NAMES[index];
      const ofA = a.returned.registers[name];
      const ofB = b.returned.registers[name];
      if (ofA === ofB || (returnsAddress(a) && ADDRESS_REGISTERS.includes(name))) continue;
      const popped = name === 'sp' ? 2 : 0;
      const isKeptByA = ofA === ((a.registers[name] + popped) & 0xffff);
      const isKeptByB = ofB === ((b.registers[name] + popped) & 0xffff);
      // The difference is then an earlier one's, handed on.
      if (isKeptByA && isKeptByB) continue;
      const key = (a.layer === 'bios' ? 0x100 + a.number : a.number) * NAMES.length + index;
      const known = this.notes.get(key);
      if (known) known.count++;
      else {
        this.notes.set(key, {
          call: callLabel(a),
          register: name.toUpperCase(),
          count: 1,
          caller: a.caller,
          a: { value: ofA, isKept: isKeptByA },
          b: { value: ofB, isKept: isKeptByB },
        });
      }
    }
  }
}

/** The usual case, for which a loop over the names is too slow. */
function areEqual(a: CallRegisters, b: CallRegisters): boolean {
  return (
    a.af === b.af &&
    a.bc === b.bc &&
    a.de === b.de &&
    a.hl === b.hl &&
    a.ix === b.ix &&
    a.iy === b.iy &&
    a.sp === b.sp
  );
}
