// What a console check comes to, in the rows and words that the text, the page and verify share.
import { counted } from '../../columns.js';
import { parseMoves, type Move } from './probe.js';
import type { Counterexample, PatchCheckReport } from './search.js';

/** One move of a counterexample. */
export interface StepRow {
  readonly move: Move;
  readonly text: string;
  /** What came of it. It is empty for a key that no call was waiting for. */
  readonly got: string;
  /** Whether it is a key that a call was waiting for. */
  readonly isAnswer: boolean;
  /** Whether `got` is worth telling. That a print has printed is not, unless that is the fault. */
  readonly isNotable: boolean;
  /** For the last move, what should have come of it. */
  readonly ideal: string | undefined;
}

/** What a report says around the faults. */
export interface CheckWords {
  /** The patches and the system. */
  readonly subject: string;
  readonly tried: string;
  readonly notChecked: string;
  readonly verdict: string;
  /** The command that plays a sequence. */
  readonly replayOf: (sequence: string) => string;
}

/** The moves of a counterexample, in order. */
export function stepRows({ sequence, steps, wanted }: Counterexample): StepRow[] {
  const moves = parseMoves(sequence);
  const isAnswer = (index: number): boolean => typeof moves[index] === 'number' && steps[index].got !== '';
  return steps.map(({ move: text, got }, index) => {
    const call = moves.slice(0, index + 1).findLast((move) => typeof move !== 'number');
    const ideal = index === steps.length - 1 ? `where an ideal console ${wanted}` : undefined;
    const isNotable = got !== '' && (call !== 'print' || ideal !== undefined || isAnswer(index + 1));
    return { move: moves[index], text, got, isAnswer: isAnswer(index), isNotable, ideal };
  });
}

/** Puts a report into words. `isSearch` is false if only one sequence was played. */
export function summariseCheck(
  { depth, moves, manners, counterexamples, alsoNew }: PatchCheckReport,
  subject: string,
  isSearch: boolean,
): Omit<CheckWords, 'replayOf'> {
  const faults = [...counterexamples, ...alsoNew];
  const tried = isSearch
    ? `Tried every sequence of up to ${depth} console calls and keys (${counted(moves, 'move')})`
    : `Played ${counted(moves, 'move')}`;
  const fresh = faults.filter(({ status }) => status === 'new').length;
  const tally = `${fresh} new, ${faults.length - fresh} inherited from the unpatched system`;
  return {
    subject,
    tried: `${tried}, ${subject}.${manners.length > 0 ? ` Taken as its way, and no fault: ${manners.join('; ')}.` : ''}`,
    notChecked:
      'Not checked: longer sequences, files, registers and the CCP. cpm verify checks the last three.',
    verdict:
      counterexamples.length > 0 ? `${counted(faults.length, 'fault')}: ${tally}.` : 'No counterexample.',
  };
}
