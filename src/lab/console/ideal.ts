// What console calls would do if keys waited in one queue that every call could see.
import type { ConsoleChoices } from './choices.js';
import type { Move, ProbeCall, Reply } from './probe.js';
import { CR, CTRL_Q, CTRL_S } from '../../keys/text.js';

/**
 * A part of a call. A `look` is the check for ^S that comes before each printed character. The last kind throws
 * keys away from a place in the queue: one, or all up to `until`.
 */
type Task = 'take' | 'try-take' | 'status' | 'look' | { readonly discardAt: number; readonly until?: number };

/** The queue, and what is left of a call that is waiting. Nothing changes it in place. */
export interface IdealConsole {
  readonly queue: readonly number[];
  readonly call?: ProbeCall;
  readonly tasks: readonly Task[];
  readonly result?: number;
}

export const EMPTY_CONSOLE: IdealConsole = { queue: [], tasks: [] };

const TASKS: Record<ProbeCall, readonly Task[]> = {
  print: ['look'],
  direct: ['try-take'],
  input: ['take'],
  status: ['look', 'status'],
  line: ['take'],
  biosInput: ['take'],
  biosStatus: ['status'],
};

/** The console after a move, and the reply that the move should get. */
export function playIdeal(
  before: IdealConsole,
  move: Move,
  choices: ConsoleChoices,
): { after: IdealConsole; reply: Reply } {
  const isKey = typeof move === 'number';
  const queue = isKey ? [...before.queue, move] : [...before.queue];
  const call = isKey ? before.call : move;
  const tasks = [...(isKey ? before.tasks : TASKS[move])];
  let result = isKey ? before.result : undefined;
  const stopsAtCtrlS = (call === 'direct' && choices.directStops) || (call === 'input' && choices.inputStops);
  const stopAt = (position: number, ...then: Task[]): void => {
    queue.splice(position, 1);
    tasks.unshift({ discardAt: position, until: choices.needsCtrlQ ? CTRL_Q : undefined }, ...then);
  };

  for (let task = tasks.shift(); task !== undefined; task = tasks.shift()) {
    const needed = typeof task === 'object' ? task.discardAt : task === 'take' ? 0 : -1;
    if (queue.length <= needed) {
      return { after: { queue, call, tasks: [task, ...tasks], result }, reply: { state: 'waiting' } };
    }
    if (typeof task === 'object') {
      const [key] = queue.splice(task.discardAt, 1);
      if (key !== (task.until ?? key)) tasks.unshift(task);
    } else if (task === 'look') {
      if (!queue.includes(CTRL_S) || (call === 'status' && choices.statusIgnoresStop)) continue;
      // A status call that has dealt with a ^S may answer either way.
      if (call === 'status') tasks.length = 0;
      stopAt(queue.indexOf(CTRL_S), ...(choices.looksAgain ? [task] : []));
    } else if (task === 'status') {
      result = Number(queue.length > 0);
    } else if (stopsAtCtrlS && queue[0] === CTRL_S) {
      stopAt(0, task);
    } else {
      result = queue.shift() ?? 0;
      if (call === 'line' && choices.lineNeedsCr) tasks.push({ discardAt: 0, until: CR });
      if (!choices.echoesBlindly) tasks.push(...Array<Task>(echoLength(call, result)).fill('look'));
    }
  }
  return { after: { queue, tasks }, reply: { state: 'done', result } };
}

/** The one key that a waiting call needs, if no other will do. */
export function awaitedKey({ tasks: [task] }: IdealConsole): number | undefined {
  return typeof task === 'object' ? task.until : undefined;
}

/** Function 1 echoes letters. Function 10 echoes ^S as two characters, and ends with a CR. */
function echoLength(call: ProbeCall | undefined, key: number): number {
  if (call === 'line') return key === CTRL_S ? 3 : 2;
  return call === 'input' && key !== CTRL_S ? 1 : 0;
}
