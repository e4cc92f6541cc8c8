// Notices a program that quits because function 12 has told it 2.2.
//
// Many programs ask for the version, print their usage and end. So one that ends soon after asking is run again from
// that call, on a copy, once with each answer. The advice is given only if the answer of CP/M 3 would take it further.
import { GuestCopy, type CpuState } from '../machine/idle/guest-copy.js';
import type { Machine } from '../machine/machine.js';
import { BDOS_CALL, readWord } from '../machine/memory.js';
import { BDOS } from '../system/bdos-functions.js';

const VERSIONS = { cpm22: 0x22, plus: 0x31 };
/** A refusal takes fewer characters than this, and fewer T-states. */
const LONGEST_REFUSAL = { characters: 400, tstates: 2_000_000 };

/** A program that refuses makes no other calls than these. */
const REFUSING_CALLS: readonly number[] = [BDOS.reset, BDOS.output, BDOS.direct, BDOS.print, BDOS.version];
/** If the other run prints so many of the refusal's last characters too, the version was not the reason. */
const LAST_WORDS = 16;

/** A program's first call of function 12, and what it has printed since. */
interface Question {
  readonly state: CpuState;
  readonly tstate: number;
  text: string;
  readonly stopListening: () => void;
}

/** Calls `tell` once at the most. */
export function watchForVersionCheck(machine: Machine, tell: (message: string) => void): void {
  if (machine.system.plus) return;
  const { cpu } = machine;
  /** It is kept for as long as the program does no more than print. */
  let question: Question | undefined;
  let hasAsked = false;
  const forget = (): void => {
    question?.stopListening();
    question = undefined;
  };
  const stopListening = machine.on(['bdos-entry', 'program-end'], (event) => {
    if (event.type === 'program-end') {
      const isRefusal =
        question && event.by !== 'host' && event.tstate - question.tstate < LONGEST_REFUSAL.tstates;
      if (isRefusal && wouldGoFurther(machine, question!)) {
        stopListening();
        tell(
          'the program quit after it asked for the version, and goes further if that is CP/M 3; use --system plus',
        );
      }
      hasAsked = false;
      forget();
    } else if (event.number === BDOS.version && !event.fromCcp && !hasAsked) {
      hasAsked = true;
      question = {
        state: { physical: cpu.physical.slice(), registers: cpu.getRegisters(), bindings: cpu.bindings },
        tstate: event.tstate,
        text: '',
        stopListening: machine.on(['output'], ({ byte }) => {
          if ((question!.text += String.fromCharCode(byte)).length > LONGEST_REFUSAL.characters) forget();
        }),
      };
    } else if (question && !REFUSING_CALLS.includes(event.number)) {
      forget();
    }
  });
}

function wouldGoFurther(machine: Machine, { state, text }: Question): boolean {
  const copy = new GuestCopy(machine.cpu, machine);
  const [refusal, otherwise] = [VERSIONS.cpm22, VERSIONS.plus].map((version) => goOn(copy, state, version));
  const words = text.trim().slice(-LAST_WORDS);
  // The copy has no keys, so it cannot follow a program that read some before it ended.
  if (!refusal.text.includes(words)) return false;
  if (words !== '' && otherwise.text.includes(words)) return false;
  // A program for 2.2 alone would refuse instead, in fewer words than its usage takes.
  const isLonger = otherwise.text.length > refusal.text.length + LAST_WORDS;
  return otherwise.end !== refusal.end || isLonger;
}

/** Returns from function 12 with a version, and runs until the guest does more than print. */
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
  cpu.setBreakpoint(BDOS_CALL, true);
  while (cpu.tstates < limit) {
    const isAtHost = copy.runToHost(limit - cpu.tstates);
    if (!isAtHost && (cpu.pc !== BDOS_CALL || !REFUSING_CALLS.includes(cpu.bc & 0xff))) break;
    const call = copy.meetHost();
    if (call === 'output') text += String.fromCharCode(cpu.bc & 0xff);
    else if (call === 'status') cpu.a = 0;
    else if (call !== undefined) break;
  }
  return { text, end: cpu.pc === BDOS_CALL ? readWord(cpu.memory, cpu.sp) : cpu.pc };
}
