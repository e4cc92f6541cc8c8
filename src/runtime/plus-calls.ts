// Notices a program that uses one of CP/M 3's calls on a system that lacks it. What the system does decides that.
import type { Machine } from '../machine/machine.js';
import { TPA } from '../machine/memory.js';
import { BDOS, DIRECT, LAST_FUNCTION, bdosFunction } from '../system/bdos-functions.js';
import { hasStockLayout } from '../system/system.js';

/**
 * The calls that a program cannot do without, and that no replacement BDOS in the manual has. Others, such as 45 and
 * 48, are harmless, or are how programs look for ZRDOS and ZSDOS.
 */
const NEEDED_CALLS = [44, 46, 49, 59, 104, 109, 110, 111, 112, 152];
/** Some replacements have these, so they are known to be missing only from a BDOS like Digital Research's. */
const SHARED_CALLS = [47, 50, 99];
const ADDED_BY_PATCH: readonly number[] = [BDOS.getDate, BDOS.direct, 111, 112];

/** GENCOM's header: a RET, so that CP/M 2.2 ends the program at once, the length, another RET, and spare bytes. */
const GENCOM_HEADER = [0xc9, undefined, undefined, 0xc9, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/** Calls `tell` once at the most. */
export function watchForPlusCalls(machine: Machine, tell: (message: string) => void): void {
  const { clock } = machine.io;
  /** Looks at what came of the last call. */
  let check: (() => void) | undefined;
  /** A program that has asked for the version knows what it has, and is only trying a call. */
  let knowsVersion = false;
  const lacks = (number: number): boolean =>
    (NEEDED_CALLS.includes(number) ||
      (SHARED_CALLS.includes(number) && machine.system.charbuf !== undefined)) &&
    !machine.system.plus &&
    !machine.appliedPatches.some(({ changes }) => changes?.includes(`${number}`));
  const conclude = (number: number, purpose = `(${bdosFunction(number).name})`): void => {
    stopListening();
    const patch =
      hasStockLayout(machine.system) && ADDED_BY_PATCH.includes(number) ? 'add --patch plus-calls, or ' : '';
    tell(
      `the program uses function ${number} ${purpose}, a call of CP/M 3 that this system lacks; ${patch}use --system plus`,
    );
  };
  const stopListening = machine.on(['bdos-entry', 'program-end', 'prompt'], (event) => {
    check?.();
    check = undefined;
    if (event.type !== 'bdos-entry') {
      knowsVersion = false;
      if (machine.system.plus || !hasGencomHeader(machine.cpu.memory)) return;
      stopListening();
      return tell("the program has a header that only CP/M 3's loader can read; use --system plus");
    }
    knowsVersion ||= event.number === BDOS.version;
    if (event.number > LAST_FUNCTION && !knowsVersion && lacks(event.number)) {
      conclude(event.number);
    } else if (event.number === BDOS.getDate) {
      const { readings } = clock;
      check = () => void (clock.readings === readings && conclude(BDOS.getDate, 'for the date'));
    } else if (event.number === BDOS.direct && (event.de & 0xff) === DIRECT.wait) {
      // A BDOS that does not know the request prints it.
      let isPrinted = false;
      const stop = machine.on(['output'], ({ byte }) => (isPrinted = byte === DIRECT.wait));
      check = () => {
        stop();
        if (isPrinted) conclude(BDOS.direct, 'with FDh to wait for a key');
      };
    }
  });
}

function hasGencomHeader(memory: Uint8Array): boolean {
  return GENCOM_HEADER.every((byte, offset) => byte === undefined || memory[TPA + offset] === byte);
}
