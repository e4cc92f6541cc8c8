// Makes console calls on a real machine, one at a time, as a program would.
import { InputError } from '../../errors.js';
import type { Machine } from '../../machine/machine.js';
import { BDOS_CALL, TPA } from '../../machine/memory.js';
import { BIOS } from '../../keys/console-calls.js';
import { CR, keyName } from '../../keys/text.js';
import { BDOS, DIRECT } from '../../system/bdos-functions.js';

const LINE_BUFFER = 0x0200;
/** No console call takes a hundredth of this. */
const CALL_BUDGET = 1_000_000;
const STAR = 0x2a;
/** A loop that calls the address in HL: `again: call through / jp again / through: jp (hl)`. */
const CALLER = Uint8Array.of(0xcd, 0x06, 0x01, 0xc3, 0x00, 0x01, 0xe9);

/** The calls that the probe makes. Function 9 is left out: it is function 2 over and over. */
export const PROBE_CALLS = {
  print: { layer: 'bdos', number: BDOS.output, de: STAR, answer: 'none', text: 'function 2 prints "*"' },
  direct: {
    layer: 'bdos',
    number: BDOS.direct,
    de: DIRECT.input,
    answer: 'key',
    text: 'function 6 asks for a key',
  },
  input: { layer: 'bdos', number: BDOS.input, de: 0, answer: 'key', text: 'function 1 reads a key' },
  status: {
    layer: 'bdos',
    number: BDOS.status,
    de: 0,
    answer: 'status',
    text: 'function 11 checks for a key',
  },
  line: {
    layer: 'bdos',
    number: BDOS.readLine,
    de: LINE_BUFFER,
    answer: 'key',
    text: 'function 10 reads a one-key line',
  },
  biosInput: { layer: 'bios', number: BIOS.input, de: 0, answer: 'key', text: 'BIOS CONIN reads a key' },
  biosStatus: {
    layer: 'bios',
    number: BIOS.status,
    de: 0,
    answer: 'status',
    text: 'BIOS CONST checks for a key',
  },
} as const;

/** The name of a call. */
export type ProbeCall = keyof typeof PROBE_CALLS;

/** A call by the program, or the arrival of a key. */
export type Move = ProbeCall | number;

/** Where the latest call stands. `result` is a key or 0, or for a status 1 or 0. */
export type Reply =
  | { readonly state: 'done'; readonly result?: number }
  | { readonly state: 'waiting' | 'crashed'; readonly result?: undefined };

/** A move in words. */
export function describeMove(move: Move): string {
  return typeof move === 'number' ? `${keyName(move)} is typed` : PROBE_CALLS[move].text;
}

/** Moves as `--moves` takes them, such as `A,print,direct`. */
export function formatMoves(moves: readonly Move[]): string {
  return moves.map((move) => (typeof move === 'number' ? keyName(move) : move)).join();
}

/** Reads what `formatMoves` writes. */
export function parseMoves(text: string): Move[] {
  const calls = Object.keys(PROBE_CALLS) as ProbeCall[];
  return text.split(',').map((each) => {
    const word = each.trim();
    const call = calls.find((name) => name.toLowerCase() === word.toLowerCase());
    if (call) return call;
    if (/^[a-z\d]$/i.test(word)) return word.charCodeAt(0);
    if (word.toUpperCase() === 'CR') return CR;
    if (/^\^[qs]$/i.test(word)) return word.charCodeAt(1) & 0x1f;
    throw new InputError(`"${word}" is not a move; they are a letter, ^S, ^Q, CR, ${calls.join(', ')}`);
  });
}

/** A reply to a call in words. */
export function describeReply(call: ProbeCall, { state, result }: Reply): string {
  if (state !== 'done') return state === 'waiting' ? 'waits' : 'never returns';
  if (result === undefined) return call === 'print' ? 'prints' : 'returns';
  if (PROBE_CALLS[call].answer === 'status') return result ? 'hears yes' : 'hears no';
  return result ? `gets ${keyName(result)}` : 'gets nothing';
}

/** A program that makes whichever call it is told to. */
export class ConsoleProbe {
  /** The call that is waiting, if one is. */
  pending: ProbeCall | undefined;

  constructor(private readonly machine: Machine) {
    machine.launch({ name: 'probe', code: CALLER, args: [] });
    machine.setBreakpoint(TPA, true);
    machine.run(100 * CALL_BUDGET);
  }

  /** Returns a function that puts the machine and the call back as they are now. */
  checkpoint(): () => void {
    const { pending } = this;
    const restore = this.machine.checkpoint();
    return () => {
      restore();
      this.pending = pending;
    };
  }

  /** Makes a move. While a call waits, only a key can arrive. */
  play(move: Move): Reply {
    const { machine } = this;
    const { cpu } = machine;
    if (typeof move === 'number') {
      machine.type(Uint8Array.of(move));
    } else {
      const { layer, number, de } = PROBE_CALLS[move];
      cpu.setRegisters({
        af: 0,
        bc: number,
        de,
        hl: layer === 'bdos' ? BDOS_CALL : machine.system.biosBase + 3 * number,
      });
      cpu.write(LINE_BUFFER, Uint8Array.of(1, 0, 0));
      this.pending = move;
    }
    const call = this.pending;
    if (!call) return { state: 'done' };
    const { reason } = machine.run(CALL_BUDGET);
    if (cpu.refusal) throw new InputError(cpu.refusal);
    if (reason !== 'breakpoint') return { state: reason === 'waiting' ? 'waiting' : 'crashed' };
    this.pending = undefined;
    const { answer } = PROBE_CALLS[call];
    const value = call === 'line' ? cpu.memory[LINE_BUFFER + 2] : cpu.a;
    return {
      state: 'done',
      result: answer === 'none' ? undefined : answer === 'status' ? Number(value !== 0) : value,
    };
  }
}
