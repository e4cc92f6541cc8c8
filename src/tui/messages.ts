// What the TUI has to say to the user, and what it has asked.
import { isYes } from './guest/quitting.js';
import type { HostKey } from './host/keys.js';
import { completePath, resolveTypedPath } from './host/paths.js';
import { BoundedLog } from './logs/bounded-log.js';
import type { Tone } from './view/theme.js';

const HOST_NOTICE_LIMIT = 50;
const ANSWER_LIMIT = 4096;

/** A question on the message row. */
export interface Question {
  readonly label: string;
  /** What an empty answer stands for. */
  readonly fallback: string | undefined;
  readonly onAnswer: (answer: string) => void;
  /** Whether one key answers it. */
  readonly isYesOrNo?: boolean;
  /** If the answer ends in a host's path, which Tab completes: what may stand before the path. */
  readonly beforePath?: RegExp;
  answer: string;
}

/** The message row's content. */
export class Messages {
  /** It stays until the next key. */
  notice: { readonly text: string; readonly tone: Tone } | undefined;
  question: Question | undefined;
  /** What the host has said of the drives and the serial line. */
  readonly hostNotices = new BoundedLog<string>(HOST_NOTICE_LIMIT);
  /** Those of them that have come since the last key, and so may not have been read. */
  unread: string[] = [];

  /** Says something. */
  tell(text: string, tone: Tone = 'good'): void {
    this.notice = { text, tone };
  }

  /** Passes on a notice from the host. */
  relay(text: string): void {
    this.hostNotices.add(text);
    this.unread = [...this.unread.slice(1 - HOST_NOTICE_LIMIT), text];
    const earlier = this.unread.length - 1;
    this.tell(earlier > 0 ? `(F6 shows ${earlier} more) ${text}` : text, 'faint');
  }

  /** Takes the notice away. */
  dismiss(): void {
    this.notice = undefined;
    this.unread = [];
  }

  /** Asks for a line of text. Esc or an empty answer cancels. */
  ask(label: string, onAnswer: (answer: string) => void): void {
    this.question = { label, fallback: undefined, onAnswer, answer: '' };
  }

  /** Asks for a host's path. `onPath` also hears the text that `beforePath` matched at the start of the answer. */
  askForPath(
    label: string,
    onPath: (path: string, before: string) => void,
    { fallback, beforePath = /^/ }: Partial<Pick<Question, 'fallback' | 'beforePath'>> = {},
  ): void {
    const onAnswer = (answer: string): void => {
      const [before, typed] = splitAfter(beforePath, answer);
      onPath(resolveTypedPath(typed), before);
    };
    this.question = { label, fallback, onAnswer, beforePath, answer: '' };
  }

  /** Lists the names that Tab could not choose between. */
  showChoices(names: readonly string[]): void {
    this.tell(names.join('  '), 'label');
  }

  /** Asks a question to which any key but y says no. */
  confirm(label: string, onYes: () => void): void {
    this.question = { label, fallback: undefined, onAnswer: onYes, isYesOrNo: true, answer: '' };
  }

  /** Edits the answer to the question. */
  onKey(key: HostKey): void {
    const { name, text } = key;
    const question = this.question!;
    if (question.isYesOrNo) {
      this.question = undefined;
      return isYes(key) ? question.onAnswer('y') : undefined;
    }
    if (name === 'backspace' || name === 'ctrl-h') question.answer = question.answer.replace(/.$/u, '');
    else if (name === 'tab') this.complete(question);
    else if (text === '\x15') question.answer = '';
    else if (text && text >= ' ') question.answer = (question.answer + text).slice(0, ANSWER_LIMIT);
    else if (name === 'enter' || name === 'escape' || text === '\x03') this.question = undefined;
    const answer = question.answer.trim() || question.fallback;
    if (name === 'enter' && answer) question.onAnswer(answer);
  }

  private complete(question: Question): void {
    if (!question.beforePath) return;
    const [before, typed] = splitAfter(question.beforePath, question.answer);
    const { path, names } = completePath(typed);
    question.answer = before + path;
    if (names.length > 1) this.showChoices(names);
  }
}

function splitAfter(start: RegExp, text: string): [string, string] {
  const [before] = start.exec(text) ?? [''];
  return [before, text.slice(before.length)];
}
