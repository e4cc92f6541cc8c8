// History, editing and completion for function 10. They work by typing for the user, so any BDOS and any recording has them.
import type { Machine } from '../../machine/machine.js';
import type { HostKey } from '../host/keys.js';
import { complete } from './completion.js';
import { LineWatch } from './line-watch.js';

const HISTORY_LIMIT = 200;
const CURSOR_KEYS = ['up', 'down', 'left', 'right', 'home', 'end'];
const CONTROL = /[^ -~]/;

/** Answers the cursor keys and Tab. */
export class LineHelper {
  readonly line: LineWatch;
  /** How far the user has moved back from the end of the line. The guest's own cursor stays at the end. */
  tailLength = 0;
  /** Newest first. Commands are kept apart from the lines that programs have read. */
  private readonly histories = { commands: [] as string[], answers: [] as string[] };
  /** How many lines back the user has gone, and the line that was there before. */
  private depth = 0;
  private draft = '';

  /** `onChoices` hears the names that Tab could not choose between. */
  constructor(
    private readonly machine: Machine,
    private readonly onChoices: (names: readonly string[]) => void,
  ) {
    this.line = new LineWatch(machine, (line) => this.remember(line));
  }

  /** Whether a key is one of ours, as things stand. In the middle of a line, every key is. */
  handles({ name, manner }: HostKey): boolean {
    if (this.tailLength > 0) return true;
    if (manner === 'pasted') return false;
    return name === 'tab' ? this.machine.atPrompt : CURSOR_KEYS.includes(name) && this.machine.isReadingLine;
  }

  /** What to type for such a key, which may be `character`. The guest must have echoed all that came before it. */
  textFor({ name, manner }: HostKey, character = ''): string {
    const { text } = this.line;
    const cursor = Math.max(0, text.length - this.tailLength);
    const [head, tail] = [text.slice(0, cursor), text.slice(cursor)];
    switch (name) {
      case 'up':
      case 'down':
        return this.recall(name === 'up' ? 1 : -1);
      case 'left':
        return this.edit(head.slice(0, -1), head.slice(-1) + tail);
      case 'right':
        return this.edit(head + tail.slice(0, 1), tail.slice(1));
      case 'home':
        return this.edit('', text);
      case 'end':
        return this.edit(text, '');
      case 'backspace':
      case 'ctrl-h':
        return this.edit(head.slice(0, -1), tail);
      case 'delete':
        return this.edit(head, tail.slice(1));
    }
    if (name === 'tab' && manner !== 'pasted' && this.machine.atPrompt) {
      return this.edit(head + this.completion(head), tail);
    }
    if (!CONTROL.test(character)) return this.edit(head + character, tail);
    // The BDOS acts on Enter and the other control keys at the end of the line.
    this.tailLength = 0;
    return character;
  }

  private get kind(): keyof LineHelper['histories'] {
    return this.machine.atPrompt ? 'commands' : 'answers';
  }

  private remember(line: string | undefined): void {
    this.depth = this.tailLength = 0;
    // A control character would be obeyed if it were typed again.
    if (!line?.trim() || /[^\t -~]/.test(line)) return;
    const others = this.histories[this.kind].filter((other) => other !== line);
    this.histories[this.kind] = [line, ...others].slice(0, HISTORY_LIMIT);
  }

  private recall(step: number): string {
    const { room, text } = this.line;
    if (this.depth === 0) this.draft = text.slice(0, room);
    const lines = [this.draft, ...this.histories[this.kind].filter(({ length }) => length <= room)];
    if (this.depth + step < 0 || this.depth + step >= lines.length) return '';
    this.depth += step;
    return this.edit(lines[this.depth], '');
  }

  /** Makes the line `head` and `tail`, with the cursor between them, if there is room. */
  private edit(head: string, tail: string): string {
    if (head.length + tail.length > this.line.room) return '';
    this.tailLength = tail.length;
    return this.line.keysFor(head + tail);
  }

  private completion(head: string): string {
    const { addition, names } = complete(this.machine, this.line.prompt, head);
    if (names.length > 1) this.onChoices(names);
    return addition;
  }
}
