// The guest's screen, kept up to date with a machine, and able to go back in time with it.
//
// A picture of the screen is too costly to take at every checkpoint. So one is taken every so many bytes, and
// going back draws the output again from there.
import type { Runner } from '../../runtime/runner.js';
import { ROWS, type TerminalName } from '../../terminal/names.js';
import { Screen, type ScreenHooks, type ScreenState } from '../../terminal/screen.js';
import { latin1Bytes } from '../../text.js';

const CHAPTER_SIZE = 1 << 16;

/** A picture, and the output that followed it. */
interface Chapter {
  readonly start: ScreenState;
  readonly output: Uint8Array;
  /** The one before, which is drawn too for the sake of the scrollback. */
  readonly previous?: Chapter;
}

interface GuestScreenHooks extends Omit<ScreenHooks, 'onAnswer'> {
  /** Hears, once for each program, which terminal to try when `auto` is in doubt. */
  readonly onAdvice: (advice: string) => void;
}

/** Collects a machine's console output. Call `update` after each run. */
export class GuestScreen {
  readonly model: Screen;
  private chapter: Chapter;
  private length = 0;
  /** How far the model has got. */
  private shown: { chapter: Chapter; length: number };
  private answers = '';
  private suggested: TerminalName | undefined;

  constructor(
    private readonly runner: Runner,
    terminal: TerminalName | undefined,
    private readonly hooks: GuestScreenHooks,
  ) {
    const { machine } = runner;
    this.model = new Screen(terminal, {
      onDraw: hooks.onDraw,
      onBell: () => !machine.isReplaying && hooks.onBell?.(),
      onAnswer: (keys) => (this.answers += keys),
    });
    this.chapter = this.beginChapter();
    this.shown = { chapter: this.chapter, length: 0 };
    machine.on(['output'], ({ device, byte }) => device === 'console' && this.add(byte));
    machine.on(['reset'], () => this.reset());
    machine.on(['program-end'], () => this.forgetGuess());
  }

  /** The terminal that is being emulated. */
  get terminal(): TerminalName {
    return this.model.translator.save().terminal;
  }

  /** Whether a program has laid the screen out, so that every row of it matters. */
  get isLaidOut(): boolean {
    return this.model.translator.linesSinceAddressing < ROWS;
  }

  /** Draws what has been printed, and answers the guest's queries. */
  update(): void {
    const { machine, player } = this.runner;
    this.draw();
    if (machine.atPrompt) this.model.translator.linesSinceAddressing = ROWS;
    // A recorded script holds the answers that were given at the time.
    if (this.answers && !machine.isReplaying && player.isFinished) {
      machine.type(latin1Bytes(this.answers));
      this.runner.wake();
    }
    this.answers = '';
  }

  /** Emulates another terminal from now on. */
  switchTo(terminal: TerminalName): void {
    this.model.translator.switchTo(terminal);
    this.beginChapter();
  }

  /** Shows a saved screen. */
  restore(state: ScreenState): void {
    this.model.restore(state);
    this.beginChapter();
  }

  /** Returns a function after which `update` shows the screen as it is now. */
  checkpoint(): () => void {
    const { chapter, length } = this;
    return () => {
      this.chapter = chapter;
      this.length = length;
    };
  }

  /** The next program may be written for another terminal. */
  private forgetGuess(): void {
    this.draw();
    const { terminal, guess, speaksAnsi } = this.model.translator.save();
    if (terminal !== 'auto' || !(guess || speaksAnsi)) return;
    this.model.translator.switchTo(terminal);
    this.beginChapter({
      ...this.chapter,
      output: this.chapter.output.subarray(0, this.length),
      previous: undefined,
    });
  }

  private reset(): void {
    this.draw();
    this.model.translator.reset();
    this.answers = '';
    this.beginChapter();
  }

  private add(byte: number): void {
    if (this.length === CHAPTER_SIZE) {
      this.draw();
      this.beginChapter({ ...this.chapter, previous: undefined });
    }
    this.chapter.output[this.length++] = byte;
  }

  private draw(): void {
    const { model, chapter, length, shown } = this;
    if (shown.chapter !== chapter || shown.length > length) {
      model.restore((chapter.previous ?? chapter).start);
      if (chapter.previous) model.write(chapter.previous.output);
      model.translator.restore(chapter.start);
      shown.chapter = chapter;
      shown.length = 0;
    }
    model.write(chapter.output.subarray(shown.length, length));
    shown.length = length;
    this.passOnSuggestion();
  }

  private passOnSuggestion(): void {
    const { suggestion } = this.model.translator;
    if (suggestion && suggestion !== this.suggested) {
      this.hooks.onAdvice(`If this program's screen looks wrong, try --terminal ${suggestion}.`);
    }
    this.suggested = suggestion;
  }

  private beginChapter(previous?: Chapter): Chapter {
    this.chapter = { start: this.model.save(), output: new Uint8Array(CHAPTER_SIZE), previous };
    this.length = 0;
    this.shown = { chapter: this.chapter, length: 0 };
    return this.chapter;
  }
}
