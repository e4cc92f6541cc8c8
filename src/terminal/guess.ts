// How `--terminal auto` tells from a program's codes which terminal the program was written for.
import type { Guess } from './dialects.js';

/** Codes that clear the screen or home the cursor. */
const ADM3A_OPENING = /^(?:[\x1a\x1e]|\x1b[*+,:;])/;
/** A TeleVideo has ESC E and ESC Y too, but they are of no use before the cursor has been placed. */
const VT52_OPENING = /^\x1b[EFHJKYpxy]/;
const ADM3A_ADDRESS = /^\x1b=../;
const KAYPRO_ATTRIBUTE = /^\x1b[BC]\d/;
/** Nobody clears the screen three times with two characters between. */
const KAYPRO_PIXELS = /^(?:\x1b\*[^\x1b]{2}){3}/;
const VT52_ONLY = 'JKpx';

/** The guess after a control character or an escape sequence. */
export function guessAfter(guess: Guess | undefined, code: string): Guess | undefined {
  if (guess === 'vt52') return ADM3A_ADDRESS.test(code) ? 'adm3a' : guess;
  if (KAYPRO_ATTRIBUTE.test(code)) return 'kaypro';
  if (guess) return guess;
  if (VT52_OPENING.test(code)) return 'vt52';
  return ADM3A_OPENING.test(code) || ADM3A_ADDRESS.test(code) ? 'adm3a' : undefined;
}

/** The terminal to suggest, if the escape sequence at a position goes against the guess. */
export function rivalOf(guess: Guess, text: string, position: number): Guess | undefined {
  const letter = text[position + 1];
  if (guess === 'adm3a' && letter === '*' && KAYPRO_PIXELS.test(text.slice(position))) return 'kaypro';
  return guess !== 'vt52' && VT52_ONLY.includes(letter) ? 'vt52' : undefined;
}
