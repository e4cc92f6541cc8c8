// Which operating-system calls have to do with the keyboard.
import { hexWord } from '../hex.js';
import type { OsCall } from '../machine/events.js';
import { REASON } from '../machine/bios/extension-reasons.js';
import { BDOS, DIRECT, hasTrait } from '../system/bdos-functions.js';

/** Some of the BIOS's entries. Their numbers are quicker to compare than their names. */
// prettier-ignore
export const BIOS = {
  warmBoot: 1, status: 2, input: 3, output: 4,
  home: 8, select: 9, setTrack: 10, setSector: 11, setDma: 12, read: 13, write: 14, extension: 17,
} as const;

const KEY_READING_REASONS: readonly number[] = [REASON.get, REASON.getTimed, REASON.status, REASON.examine];

/** Whether a call is this one. */
export function isCall(call: OsCall, layer: OsCall['layer'], number: number): boolean {
  return call.layer === layer && call.number === number;
}

/** Whether a call was made by a program or the CCP, and not by the system on their behalf. */
export function isTopLevel(call: OsCall): boolean {
  return call.origin === 'program' || call.origin === 'ccp';
}

/** Whether a call answers at once with a key, or with whether there is one. */
export function isKeyPoll(call: OsCall): boolean {
  if (call.layer === 'bios') return call.number === BIOS.status;
  return (
    call.number === BDOS.status ||
    (call.number === BDOS.direct && (call.registers.de & 0xff) >= DIRECT.status)
  );
}

/** Whether a call is one that waits until there is a key. */
export function waitsForKey(call: OsCall): boolean {
  if (call.layer === 'bios') return call.number === BIOS.input;
  if (call.number === BDOS.direct) return (call.registers.de & 0xff) === DIRECT.wait;
  return hasTrait(call.number, 'waits-for-key');
}

/** Whether the keyboard is looked at during a call. */
export function looksAtKeyboard(call: OsCall): boolean {
  if (isKeyPoll(call) || waitsForKey(call)) return true;
  if (call.layer === 'bdos') return hasTrait(call.number, 'looks-ahead');
  return call.number === BIOS.extension && KEY_READING_REASONS.includes(call.registers.hl & 0xff);
}

/** Where a call came from, such as "0123h", or "0123h by the jump at 0140h" if a routine ends with `jp 5`. */
export function callerLabel({ caller, jump }: Pick<OsCall, 'caller' | 'jump'>): string {
  return `${hexWord(caller)}h${jump === undefined ? '' : ` by the jump at ${hexWord(jump)}h`}`;
}

/** The shortest name of a call, such as "BDOS 6" or "BIOS CONIN". */
export function shortCallLabel(call: OsCall): string {
  return call.layer === 'bdos' ? `BDOS ${call.number}` : `BIOS ${call.name}`;
}

/** A call in a few words, such as "BDOS 6 (direct console I/O)" or "BIOS CONIN". */
export function callLabel(call: OsCall): string {
  return call.layer === 'bdos' ? `${shortCallLabel(call)} (${call.name})` : shortCallLabel(call);
}
