// Notices a program that quits because function 12 has told it 2.2.
//
// Many programs ask for the version, print their usage and end. So one that ends soon after asking is run again from
// that call, on a copy, once with each answer. The advice is given only if the answer of CP/M 3 would take it further.
import { GuestCopy, type CpuState } from '../machine/idle/guest-copy.js';
import type { Machine } from '../machine/machine.js';
import { readWord } from '../machine/memory.js';
import { BDOS } from '../system/bdos-functions.js';

const VERSIONS = { cpm22: 0x22, plus: 0x31 };
/** A refusal takes fewer characters than this, and fewer T-states. */
const LONGEST_REFUSAL = { characters: 400, tstates: 2_000_000 };

/** A program that refuses makes no other calls than these. */
const REFUSING_CALLS: readonly number[] = [BDOS.reset, BDOS.output, BDOS.direct, BDOS.print, BDOS.version];
/** If the other run prints so many of the refusal's last characters too, the version was not the reason. */
const LAST_WORDS = 16;

/** Calls `tell` once at the most. */
export function watchForVersionCheck(machine: Machine, tell: (message: string) => void): void {
  if (machine.system.plus) return;
  const { cpu } = machine;
  /** The state at this program's first call of function 12, for as long as it has done no more than print. */
  let asked: (CpuState & { tstate: number }) | undefined;
  let hasAsked = false;
  const stopListening = machine.on(['bdos-entry', 'program-end'], (event) => {
    if (event.type === 'bdos-entry') {
      if (event.number === BDOS.version && !event.fromCcp && !hasAsked) {
        const { bindings, tstates: tstate } = cpu;
        asked = { physical: cpu.physical.slice(), registers: cpu.getRegisters(), bindings, tstate };
        hasAsked = true;
      } else if (asked && !event.fromCcp && !REFUSING_CALLS.includes(event.number)) {
        asked = undefined;
      }
      return;
    }
    const state = asked;
    [asked, hasAsked] = [undefined, false];
    if (!state || event.by === 'host' || event.tstate - state.tstate > LONGEST_REFUSAL.tstates) return;
    const copy = new GuestCopy(cpu, machine);
    const [refusal, otherwise] = [VERSIONS.cpm22, VERSIONS.plus].map((version) => goOn(copy, state, version));
    const words = refusal.text.trim().slice(-LAST_WORDS);
    const goesFurther =
      words === ''
        ? otherwise.text.trim() !== '' || otherwise.end !== refusal.end
        : !otherwise.text.includes(words);
    if (refusal.text.length > LONGEST_REFUSAL.characters || !goesFurther) return;
    stopListening();
    tell(
      'the program quit after it asked for the version, and goes further if that is CP/M 3; use --system plus',
    );
  });
}

/** Returns from function 12 with a version, and runs until the guest wants more of the host than to print. */
function goOn(copy: GuestCopy, state: CpuState, version: number): { text: string; end: number } {
  const cpu = copy.restart();
  copy.restore(state);
  const { sp, bc } = cpu;
  cpu.setRegisters({
    af: version << 8,
    hl: version,
    bc: bc & 0xff,
    pc: readWord(cpu.memory, sp),
    sp: sp + 2,
  });
  const limit = cpu.tstates + 2 * LONGEST_REFUSAL.tstates;
  let text = '';
  while (copy.runToHost(limit - cpu.tstates) && cpu.tstates < limit) {
    const call = copy.meetHost();
    if (call === 'output') text += String.fromCharCode(cpu.bc & 0xff);
    else if (call === 'status') cpu.a = 0;
    else if (call !== undefined) break;
  }
  return { text, end: cpu.pc };
}
