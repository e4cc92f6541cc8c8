// `--no-tui`: the guest draws straight on the user's terminal, through the same translation as in the TUI.
import { InputError } from '../errors.js';
import { isFatal } from '../machine/stop.js';
import type { RunnerStop } from '../runtime/runner.js';
import { DEFAULT_MODES } from '../terminal/dialects.js';
import { plainText } from '../terminal/styled-text.js';
import { printable } from '../text.js';
import { GuestKeyboard } from './guest/keyboard.js';
import { PatchSwitch } from './guest/patch-switch.js';
import { QUIT_QUESTION, isYes, mayLoseWork } from './guest/quitting.js';
import { resultOf } from './guest/run-result.js';
import { GuestScreen } from './guest/screen.js';
import type { HostKey } from './host/keys.js';
import type { HostTerminal } from './host/terminal.js';
import type { TuiOptions } from './options.js';

const INDEX = '\x1bD';
const HELP = 'F10 or ^] q quits; ^] r resets; ^] x drops pasted text';
const LETTERS: Partial<Record<string, string>> = { f2: 'p', f10: 'q', f1: '?' };

/** Runs until the guest ends, halts or crashes, or the user quits. */
export async function run(options: TuiOptions, host: HostTerminal): Promise<RunnerStop> {
  const { runner, terminal, programName, catalog } = options;
  const { machine } = runner;
  let cursorOffset = 0;
  /** Puts the real cursor so many columns to the left of the guest's. */
  const offsetCursor = (offset: number): void => {
    const step = offset - cursorOffset;
    if (step !== 0) host.write(`\x1b[${Math.abs(step)}${step > 0 ? 'D' : 'C'}`);
    cursorOffset = offset;
  };
  const write = (ansi: string): void => {
    offsetCursor(0);
    host.write(ansi);
  };
  const screen = new GuestScreen(runner, terminal, {
    // Even in raw mode, the terminal driver would add a CR to a line feed.
    onDraw: (ansi) => write(ansi.replace(/(?<!\r)\n/g, INDEX)),
    onAdvice: (advice) => say(advice),
  });
  const { model } = screen;
  const freshLine = (): string => (model.cursor.column > 0 ? '\r\n' : '');
  const say = (message: string): void => write(`${freshLine()}cpm: ${printable(message)}\r\n`);
  const keyboard = new GuestKeyboard(runner, model.translator, (names) => {
    const { row, column } = model.cursor;
    write(`\r\n${names.join('  ')}\r\n${plainText(model.row(row)).padEnd(column)}`);
  });

  const patches = new PatchSwitch(machine, catalog);
  let isAskingToQuit = false;
  const obey = (letter: string): void => {
    isAskingToQuit = letter === 'q' && mayLoseWork(machine);
    if (isAskingToQuit) say(QUIT_QUESTION);
    else if (letter === 'q') runner.quit();
    else if (letter === 'r') machine.reset();
    else if (letter === 'x') keyboard.dropBacklog();
    else if (letter === 'p') say(patches.toggleMain());
    else if (letter !== 'escape') say(patches.main ? `F2 or ^] p switches ${patches.main}; ${HELP}` : HELP);
  };
  let isAfterPrefix = false;
  host.onKey = (key: HostKey) => {
    if (isAskingToQuit) {
      isAskingToQuit = false;
      return isYes(key) ? runner.quit() : undefined;
    }
    const isPrefix = key.name === 'ctrl-]' && key.manner !== 'pasted';
    const letter = LETTERS[key.name] ?? (isAfterPrefix && !isPrefix ? key.name.toLowerCase() : undefined);
    isAfterPrefix = isPrefix && !isAfterPrefix;
    try {
      if (letter !== undefined) obey(letter);
      else if (!isAfterPrefix) keyboard.press(key);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      say(error.message);
    }
  };

  if (programName === undefined) say('F10 or ^] q quits; F1 or ^] ? lists the keys');
  const stopListening = options.onNotice(say);
  try {
    for (;;) {
      host.throwIfFailed();
      const stop = runner.advance();
      screen.update();
      const result = isFatal(stop) ? stop : resultOf(stop, machine);
      if (result) return result;
      if (stop.reason === 'fault' || keyboard.serve(stop)) runner.wake();
      offsetCursor(Math.min(keyboard.cursorOffset, model.cursor.column));
      await runner.rest(stop);
    }
  } finally {
    stopListening();
    if (model.translator.modeSettings) host.write(DEFAULT_MODES);
    host.write(freshLine());
  }
}
