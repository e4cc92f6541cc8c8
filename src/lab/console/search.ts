// Tests a system's console handling on its own: every sequence of calls and key arrivals up to a depth.
import { InputError } from '../../errors.js';
import type { Machine } from '../../machine/machine.js';
import { TPA } from '../../machine/memory.js';
import { lowestAddress } from '../../patch/resident.js';
import { hashMemory } from '../memory-hash.js';
import { CONSOLE_FAULTS, ConsoleJudge, type ConsoleFault, type Subject } from './judge.js';
import { awaitedKey } from './ideal.js';
import { CONSOLE_CHOICES, type ConsoleChoices } from './choices.js';
import { PROBE_CALLS, describeMove, formatMoves, type Move, type ProbeCall } from './probe.js';
import { CTRL_S } from '../../keys/text.js';

export const DEFAULT_DEPTH = 6;
const DEPTH_LIMIT = 10;
const FIRST_LETTER = 0x41;
const CALLS = Object.keys(PROBE_CALLS) as ProbeCall[];
const FAULT_ORDER = Object.keys(CONSOLE_FAULTS) as ConsoleFault[];

/** The shortest sequence that shows one kind of fault. */
export interface Counterexample {
  readonly fault: ConsoleFault;
  readonly description: string;
  /** Beside the unpatched system. A fault is new if that never has its kind, or is clean on this very sequence. */
  readonly status: 'new' | 'inherited' | 'cured';
  /** The moves, as `cpm hunt --moves` takes them. */
  readonly sequence: string;
  /** Each move, and what came of it. */
  readonly steps: readonly { readonly move: string; readonly got: string }[];
  /** What should have come of the last. */
  readonly wanted: string;
}

/** The result of a check. */
export interface PatchCheckReport {
  readonly depth: number;
  /** How many moves were played. A state that has been seen before is not searched again. */
  readonly moves: number;
  /** Where the system differs from CP/M 2.2 in ways that are no fault, in words. */
  readonly manners: readonly string[];
  readonly counterexamples: readonly Counterexample[];
  /** For a kind whose shortest sequence is inherited, the shortest that is new, if one is. */
  readonly alsoNew: readonly Counterexample[];
  /** The kinds of fault that only the unpatched system has, as it shows them. */
  readonly cured: readonly Counterexample[];
}

/** How to check. */
export interface CheckSettings {
  /** What faults are new, inherited or cured beside. By default, the same system unpatched. */
  readonly against?: Subject;
  /** Gets the subject's machine before the first move. */
  readonly onMachine?: (machine: Machine) => void;
  /** The one sequence to play, in place of a search. */
  readonly only?: readonly Move[];
  /** Moves to leave out, for a patch that means to treat them otherwise than the ideal console does. */
  readonly without?: readonly Move[];
}

/** A move that has been played. */
interface Played {
  readonly move: Move;
  readonly got: string;
}

/** Searches the subject, and what it is compared with. */
export function checkConsole(
  subject: Subject,
  depth = DEFAULT_DEPTH,
  { against, onMachine, only, without = [] }: CheckSettings = {},
): PatchCheckReport {
  if (!Number.isInteger(depth) || depth < 1 || depth > DEPTH_LIMIT) {
    throw new InputError(`the depth must be a whole number from 1 to ${DEPTH_LIMIT}`);
  }
  const limits = { depth: only?.length ?? depth, only, without };
  const judge = new ConsoleJudge(subject);
  onMachine?.(judge.machine);
  const other = against ?? (subject.patches?.length ? { ...subject, patches: [] } : undefined);
  const base = other && new ConsoleJudge(other);
  const before = base && search(base, undefined, limits).found;
  const { found, fresh, moves } = search(judge, base, limits);

  const lacks = (list: readonly Counterexample[], { fault }: Counterexample): boolean =>
    list.every((each) => each.fault !== fault);
  const counterexamples = found.map((each) =>
    before && lacks(before, each) ? { ...each, status: 'new' as const } : each,
  );
  const cured = (before ?? [])
    .filter((each) => lacks(found, each))
    .map((each) => ({ ...each, status: 'cured' as const }));
  const alsoNew = fresh.filter(
    (each) =>
      !lacks(
        counterexamples.filter(({ status }) => status !== 'new'),
        each,
      ),
  );
  const manners = (Object.keys(CONSOLE_CHOICES) as (keyof ConsoleChoices)[])
    .filter((name) => judge.choices[name])
    .map((name) => CONSOLE_CHOICES[name]);
  return { depth: limits.depth, moves, manners, counterexamples, alsoNew, cured };
}

/**
 * Searches depth first, and stops each sequence at its first fault. `base` plays along for as long as it is clean.
 * For each kind of fault the shortest sequence is `found`, and the shortest on which `base` is clean is `fresh`.
 */
function search(
  judge: ConsoleJudge,
  base: ConsoleJudge | undefined,
  { depth, only, without }: { depth: number; only: CheckSettings['only']; without: readonly Move[] },
): { found: Counterexample[]; fresh: Counterexample[]; moves: number } {
  const found = new Map<ConsoleFault, Counterexample>();
  const fresh = new Map<ConsoleFault, Counterexample>();
  /** For each state, the fewest moves that have reached it. */
  const reached = new Map<string, number>();
  let moves = 0;

  const keep = (fault: ConsoleFault, path: readonly Played[], wanted: string, isNew: boolean): void => {
    for (const shortest of isNew ? [found, fresh] : [found]) {
      if (path.length >= (shortest.get(fault)?.steps.length ?? Infinity)) continue;
      shortest.set(fault, {
        fault,
        description: CONSOLE_FAULTS[fault],
        status: isNew ? 'new' : 'inherited',
        sequence: formatMoves(path.map(({ move }) => move)),
        steps: path.map(({ move, got }) => ({ move: describeMove(move), got })),
        wanted,
      });
    }
  };

  const explore = (path: readonly Played[], letter: number, clean: ConsoleJudge | undefined): void => {
    const state = `${letter} ${JSON.stringify(judge.ideal)} ${fingerprint(judge)} ${clean && fingerprint(clean)}`;
    if (!only && (reached.get(state) ?? Infinity) <= path.length) return;
    reached.set(state, path.length);
    const goBack = [judge.checkpoint(), clean?.checkpoint()];
    const choices: Move[] = only
      ? [only[path.length]]
      : [letter, CTRL_S, ...(judge.isWaiting ? [awaitedKey(judge.ideal) ?? []].flat() : CALLS)];
    for (const move of choices.filter((each) => !without.includes(each))) {
      if (typeof move !== 'number' && judge.isWaiting) {
        throw new InputError(`move ${path.length + 1} must be a key, because the call before it is waiting`);
      }
      const { got, wanted, fault } = judge.play(move);
      const isBaseClean = clean !== undefined && !clean.play(move).fault;
      const played = [...path, { move, got }];
      moves++;
      if (fault) keep(fault, played, wanted, isBaseClean);
      else if (played.length < depth) {
        const isInStep = isBaseClean && clean.isWaiting === judge.isWaiting;
        explore(played, move === letter ? letter + 1 : letter, isInStep ? clean : undefined);
      }
      for (const restore of goBack) restore?.();
    }
  };
  explore([], FIRST_LETTER, base);
  const inOrder = (shortest: typeof found): Counterexample[] =>
    FAULT_ORDER.flatMap((fault) => shortest.get(fault) ?? []);
  return { found: inOrder(found), fresh: inOrder(fresh), moves };
}

/** The keys in the BIOS, and a 64-bit hash of page zero, the system's memory and a waiting call's registers. */
function fingerprint({ machine, isWaiting }: ConsoleJudge): string {
  const { cpu, system, io } = machine;
  const memory = hashMemory(cpu.physical, [
    [0, TPA],
    [lowestAddress(system, machine.appliedPatches), cpu.physical.length],
  ]);
  const registers = isWaiting ? [cpu.pc, cpu.sp, cpu.bc, cpu.de, cpu.hl] : [];
  return [memory, ...registers, '/', ...io.keyboard.buffer.contents()].join();
}
