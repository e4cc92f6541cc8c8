// History and completion for function 10. They work by typing for the user, so any BDOS and any recording has them.
import type { Machine } from '../../machine/machine.js';
import { complete } from './completion.js';
import { LineWatch } from './line-watch.js';

const HISTORY_LIMIT = 200;

/** Answers Up, Down and Tab. */
export class LineHelper {
  readonly line: LineWatch;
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

  /** Whether a key is one of ours, as things stand. */
  handles(key: string): boolean {
    return key === 'tab' ? this.machine.atPrompt : /^(up|down)$/.test(key) && this.machine.isReadingLine;
  }

  /** What to type for such a key. The guest must have echoed all that came before it. */
  textFor(key: string): string {
    return key === 'tab' ? this.completion() : this.recall(key === 'up' ? 1 : -1);
  }

  private get kind(): keyof LineHelper['histories'] {
    return this.machine.atPrompt ? 'commands' : 'answers';
  }

  private remember(line: string | undefined): void {
    this.depth = 0;
    // A control character would be obeyed if it were typed again.
    if (!line?.trim() || /[^\t -~]/.test(line)) return;
    const others = this.histories[this.kind].filter((other) => other !== line);
    this.histories[this.kind] = [line, ...others].slice(0, HISTORY_LIMIT);
  }

  private recall(step: number): string {
    const { room, text } = this.line;
    if (this.depth === 0) this.draft = text.trimStart().slice(0, room);
    const lines = [this.draft, ...this.histories[this.kind].filter(({ length }) => length <= room)];
    if (this.depth + step < 0 || this.depth + step >= lines.length) return '';
    this.depth += step;
    return this.line.erasure + lines[this.depth];
  }

  private completion(): string {
    const { prompt, text, room } = this.line;
    const { addition, names } = complete(this.machine, prompt, text);
    if (names.length > 1) this.onChoices(names);
    return text.length + addition.length <= room ? addition : '';
  }
}
