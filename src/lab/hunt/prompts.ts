// The places where a program was seen to ask for keys, in a form for people.
import { describeCall } from '../../keys/story.js';
import { keysOf, type Burst } from './timing.js';
import type { ProgramRun } from './walker.js';

const PROMPT_LIMIT = 100;
const PROMPT_LENGTH = 60;

/** A place where the program asked for a key. */
export interface Prompt {
  /** The keys that lead there. */
  readonly keys: string;
  /** The last line that it had printed, and the call that asked. */
  readonly text: string;
  readonly call: string;
}

/** Counts the prompts that have a new call or new words, and keeps the first of them. */
export class PromptList {
  readonly prompts: Prompt[] = [];
  count = 0;
  private readonly callers = new Set<number>();
  private readonly texts = new Set(['']);

  /** Looks at where a run has ended. */
  add({ asking, end, text: printed, hasNewCode }: ProgramRun, route: readonly Burst[]): void {
    if (!asking) return;
    const line = end === 'waiting' ? lastLine(printed) : '';
    // Short lines are mostly an editor's echo, unless they end as a prompt does.
    const isWordy = new Set(line.match(/[a-z]/gi)).size >= 4;
    const text = isWordy || route.length === 0 || (hasNewCode && /\W$/.test(line)) ? line : '';
    if (this.callers.has(asking.caller) && this.texts.has(withoutNumbers(text))) return;
    this.callers.add(asking.caller);
    this.texts.add(withoutNumbers(text));
    if (++this.count <= PROMPT_LIMIT) {
      this.prompts.push({ keys: keysOf(route), text, call: describeCall(asking) });
    }
  }
}

/** Equal for runs that end by asking the same question. */
export function promptName({ site, text }: ProgramRun): string {
  return `${site} ${withoutNumbers(lastLine(text))}`;
}

/** The last line that has something in it, without the commonest terminal sequences. */
export function lastLine(text: string): string {
  const lines = text.split(/\x1b\[[\d;?]*[A-Za-z]|\x1b[=Y]..|\x1b[BC]\d|\x1b.|[\0-\x1f\x7f]/s);
  return (lines.findLast((line) => line.trim() !== '') ?? '').trim().slice(-PROMPT_LENGTH);
}

function withoutNumbers(text: string): string {
  return text.replace(/\d+/g, '');
}
