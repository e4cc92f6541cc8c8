// Turns a guest's console output into a small part of ANSI that can only draw.
//
// Nothing is passed through unread: each sequence is recognised whole and written afresh, or else dropped.
// So the result is safe to send to a real terminal, and never ends in the middle of a sequence.
import {
  CLEAR,
  DEFAULT_MODES,
  DIALECTS,
  GUESSED_DIALECTS,
  H19_GRAPHICS,
  LINE_DRAWING,
  MOSTLY_ANSI,
  type Dialect,
  type Guess,
} from './dialects.js';
import { guessAfter, rivalOf } from './guess.js';
import { ROWS, type TerminalName } from './names.js';

const ESC = '\x1b';
const TEXT = /[^\0-\x1f\x7f-\x9f]+/y;
/** The lengths are limited so that a stray ESC cannot swallow the rest of the output. */
const CONTROL_SEQUENCE = /\x1b\[([ -?]{0,64})([@-~])?/y;
const CONTROL_STRING = /\x1b[\]PX^_][ -~]{0,1024}(\x07)?/y;
/** The control sequences that draw. Large numbers, and the one that erases the scrollback, are left out. */
const DRAWING = /^(?:\d{0,3}[@A-GLMPSTX`d]|[012]?[JK]|\d{0,3}(?:;\d{0,3})?[Hfr]|\d{0,3}(?:;\d{0,3})*m|[su])$/;
const SAFE_MODES = ['4', '?7', '?25'];
const MODE_SETTING = /\x1b\[(\??[\d;]*)([mrhl])|\x1b([()])[0B]|[\x0e\x0f]/g;
const ADDRESSING = /\x1b\[[\d;]*[Hf]/;
const KAYPRO_GRAPHICS = '* LD';
const MODE_LIMIT = 64;

/** Something that a guest asks its terminal. */
export type Query = 'position' | 'status' | 'identity' | 'vt52-identity' | 'vt52-position';

const ANSI_QUERIES: Partial<Record<string, Query>> = {
  '6n': 'position',
  '5n': 'status',
  c: 'identity',
  '0c': 'identity',
};
const VT52_QUERIES: Partial<Record<string, Query>> = { Z: 'vt52-identity', n: 'vt52-position' };

/** Where the translation goes. */
export interface TranslationSink {
  draw(ansi: string): void;
  /** Called once all that came before the query has been drawn. */
  ask(query: Query): void;
}

/** A translator as plain data. */
export interface TranslatorState {
  readonly terminal: TerminalName;
  /** Whether the guest last spoke ANSI, on a terminal that has another language too. */
  readonly speaksAnsi: boolean;
  /** Under `auto`, the terminal that the program's codes point to, when they are not ANSI. */
  readonly guess?: Guess;
  /** The start of a sequence whose end has not come yet. */
  readonly pending: string;
  /** Line feeds since the guest last sent the cursor somewhere, up to a screenful. */
  readonly linesSinceAddressing: number;
}

/** Translates one terminal's codes. The result does not depend on how the text is cut into pieces. */
export class Translator {
  /** As in `TranslatorState`. It tells a full-screen program from one that prints line after line. */
  linesSinceAddressing = ROWS;
  /** Under `auto`, a terminal that the program may need, because it has used codes that went against the guess. */
  suggestion: TerminalName | undefined;
  private terminal: TerminalName = 'auto';
  private guess: Guess | undefined;
  private speaksAnsi = false;
  private pending = '';
  private output = '';
  /** The last sequence that set each mode, oldest first. */
  private readonly modes = new Map<string, string>();

  constructor(
    terminal: TerminalName,
    private readonly sink: TranslationSink,
  ) {
    this.switchTo(terminal);
  }

  /** ANSI that sets the modes which the guest has set. */
  get modeSettings(): string {
    return [...this.modes.values()].join('');
  }

  /** Whether the guest has left the cursor showing. */
  get showsCursor(): boolean {
    return !this.modes.get('?25')?.endsWith('l');
  }

  /** Becomes another terminal. */
  switchTo(terminal: TerminalName): void {
    this.restore({
      ...this.save(),
      terminal,
      speaksAnsi: terminal === 'vt100',
      guess: undefined,
      pending: '',
    });
    this.suggestion = undefined;
  }

  /** Switches the terminal off and on: no picture, no modes, and no half of a sequence. */
  reset(): void {
    this.switchTo(this.terminal);
    this.output = DEFAULT_MODES + CLEAR;
    this.flush();
    this.modes.clear();
    this.linesSinceAddressing = ROWS;
  }

  /** Translates some output. */
  write(more: string): void {
    const text = this.pending + more;
    let position = 0;
    while (position < text.length) {
      const length = this.translateAt(text, position);
      if (length === 0) break;
      position += length;
    }
    this.pending = text.slice(position);
    this.flush();
  }

  /** The translator as plain data, without `modeSettings`. */
  save(): TranslatorState {
    const { terminal, speaksAnsi, guess, pending, linesSinceAddressing } = this;
    return { terminal, speaksAnsi, guess, pending, linesSinceAddressing };
  }

  /** Puts back what `save` gave. */
  restore(state: TranslatorState): void {
    this.terminal = state.terminal;
    this.speaksAnsi = state.speaksAnsi;
    this.guess = state.guess;
    this.pending = state.pending;
    this.linesSinceAddressing = state.linesSinceAddressing;
  }

  private get knowsAnsi(): boolean {
    return this.speaksAnsi || this.terminal === 'auto';
  }

  /** A VT100 and an H19 can each switch between ANSI and the VT52's codes. */
  private get dialect(): Dialect {
    if (this.terminal === 'auto') {
      return this.speaksAnsi ? MOSTLY_ANSI : GUESSED_DIALECTS[this.guess ?? 'adm3a'];
    }
    if (this.speaksAnsi) return DIALECTS.vt100;
    return DIALECTS[this.terminal === 'vt100' ? 'vt52' : this.terminal];
  }

  private get speaksVt52(): boolean {
    const { dialect } = this;
    return dialect === DIALECTS.vt52 || dialect === GUESSED_DIALECTS.vt52;
  }

  private noteCode(code: string): void {
    if (this.terminal === 'auto' && !this.speaksAnsi) this.guess = guessAfter(this.guess, code);
  }

  /** Like the methods below, returns how many characters it has used, or 0 if it needs more. */
  private translateAt(text: string, position: number): number {
    const printable = matchAt(TEXT, text, position)?.[0];
    if (printable) {
      const isGraphics = this.speaksVt52 && this.modes.get('(') === LINE_DRAWING;
      this.output += isGraphics ? Array.from(printable, h19Graphic).join('') : printable;
      return printable.length;
    }
    const control = text[position];
    if (control === ESC) return this.translateEscape(text, position);
    if (control === '\x1a' && this.terminal === 'auto') this.speaksAnsi = false;
    if (!this.guess && control > '\r') this.noteCode(control);
    this.emit(this.dialect.controls[control] ?? '');
    return 1;
  }

  private translateEscape(text: string, position: number): number {
    const letter = text.at(position + 1);
    if (letter === undefined) return 0;
    if (letter < ' ') return 1;
    if (letter === '[' && this.knowsAnsi) return this.translateControlSequence(text, position);
    if (!this.guess) this.noteCode(ESC + letter);
    if (this.guess && !this.speaksAnsi) this.suggestion ??= rivalOf(this.guess, text, position);
    const escape = this.dialect.escapes[letter] as Dialect['escapes'][string] | undefined;
    if (typeof escape === 'string') this.emit(escape);
    else if (escape) return this.translateWithArgument(text, position, ...escape);
    else if (this.speaksVt52) this.actOnVt52(letter);
    else if (this.knowsAnsi) {
      const string = matchAt(CONTROL_STRING, text, position);
      if (string) return string[1] || position + string[0].length < text.length ? string[0].length : 0;
    }
    return 2;
  }

  private translateWithArgument(
    text: string,
    position: number,
    count: number,
    meaning: (argument: string) => string,
  ): number {
    const letter = text[position + 1];
    const argument = text.slice(position + 2, position + 2 + count);
    // Without its bit 7, a pixel's column may look like a control character.
    const isPixel = (this.guess ?? this.terminal) === 'kaypro' && KAYPRO_GRAPHICS.includes(letter);
    // A VT100's ESC = takes no argument, so another sequence may follow at once.
    if (!isPixel && /[\0-\x1f]/.test(argument)) return 2;
    if (argument.length < count) return 0;
    if (this.terminal === 'auto' && this.speaksAnsi) {
      const isDimming = '()'.includes(letter) && !'0AB'.includes(argument);
      if (letter === '=' || isDimming) this.speaksAnsi = false;
      if (isDimming) return this.translateEscape(text, position);
    }
    // Most codes are ADM-3A addresses, and only the first can change the guess.
    if (letter !== '=' || !this.guess || this.speaksVt52) this.noteCode(ESC + letter + argument);
    this.emit(meaning(argument));
    return 2 + count;
  }

  private translateControlSequence(text: string, position: number): number {
    const [whole, parameters, final] = matchAt(CONTROL_SEQUENCE, text, position)!;
    if (!final) return position + whole.length < text.length ? whole.length : 0;
    this.speaksAnsi = true;
    const query = ANSI_QUERIES[parameters + final];
    if (query) this.ask(query);
    else if (DRAWING.test(parameters + final)) this.emit(whole);
    else if (final === 'h' || final === 'l') {
      const prefix = parameters.startsWith('?') ? '?' : '';
      for (const number of parameters.slice(prefix.length).split(';')) {
        if (SAFE_MODES.includes(prefix + number)) this.emit(`${ESC}[${prefix}${number}${final}`);
        else if (prefix + number + final === '?2l') this.speaksAnsi = false;
      }
    }
    return whole.length;
  }

  private actOnVt52(letter: string): void {
    const query = VT52_QUERIES[letter];
    if (query) this.ask(query);
    if (letter === '<') this.speaksAnsi = true;
  }

  private ask(query: Query): void {
    this.flush();
    this.sink.ask(query);
  }

  private emit(ansi: string): void {
    this.output += ansi;
    if (ansi.endsWith('\n')) this.linesSinceAddressing = Math.min(this.linesSinceAddressing + 1, ROWS);
    if (ansi <= '\r\n') return;
    if (ADDRESSING.test(ansi)) this.linesSinceAddressing = 0;
    for (const [setting, parameters, final, characterSet] of ansi.matchAll(MODE_SETTING)) {
      if (final === 'm') this.noteRendition(setting, parameters);
      else this.modes.set(final === 'r' ? final : (parameters ?? characterSet ?? 'shift'), setting);
    }
  }

  /** Renditions add up, so each is kept, in the order of its last use, until one resets them all. */
  private noteRendition(setting: string, parameters: string): void {
    const { modes } = this;
    if (/^0*(;|$)/.test(parameters) || modes.size > MODE_LIMIT) {
      for (const key of modes.keys()) if (key.endsWith('m')) modes.delete(key);
    }
    modes.delete(setting);
    modes.set(setting, setting);
  }

  private flush(): void {
    if (this.output) this.sink.draw(this.output);
    this.output = '';
  }
}

/** The keys with which a terminal answers. The cursor's place is counted from 0. */
export function answerTo(query: Query, { row, column }: { row: number; column: number }): string {
  switch (query) {
    case 'position':
      return `\x1b[${row + 1};${column + 1}R`;
    case 'status':
      return '\x1b[0n';
    case 'identity':
      return '\x1b[?1;2c';
    case 'vt52-identity':
      return '\x1b/K';
    case 'vt52-position':
      return `\x1bY${String.fromCharCode(row + 0x20, column + 0x20)}`;
  }
}

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

function h19Graphic(character: string): string {
  const index = H19_GRAPHICS.from.indexOf(character);
  return index < 0 ? character : H19_GRAPHICS.to[index];
}
