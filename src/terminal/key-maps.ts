// What a guest is sent for the keys that ASCII has no code for.
import type { TranslatorState } from './translator.js';

/** `wordstar` is understood by most CP/M editors; `terminal` is what the emulated terminal's own keys send. */
export const KEY_MAP_NAMES = ['wordstar', 'terminal'] as const;
export type KeyMapName = (typeof KEY_MAP_NAMES)[number];

type KeyMap = Readonly<Partial<Record<string, string>>>;

const WORDSTAR: KeyMap = {
  up: '\x05',
  down: '\x18',
  left: '\x13',
  right: '\x04',
  'ctrl-left': '\x01',
  'ctrl-right': '\x06',
  home: '\x11S',
  end: '\x11D',
  'ctrl-home': '\x11R',
  'ctrl-end': '\x11C',
  pageup: '\x12',
  pagedown: '\x03',
  insert: '\x16',
  delete: '\x07',
};

const ADM3A: KeyMap = { up: '\x0b', down: '\n', left: '\b', right: '\x0c', home: '\x1e', delete: '\x7f' };

function arrowsAfter(prefix: string): KeyMap {
  const [up, down, right, left, home] = Array.from('ABCDH', (letter) => prefix + letter);
  return { up, down, right, left, home, delete: '\x7f' };
}

/** What a key such as `up` or `ctrl-left` sends, if anything. */
export function mapKey(key: string, map: KeyMapName, state: TranslatorState): string | undefined {
  return (map === 'wordstar' ? WORDSTAR : terminalKeys(state))[key];
}

function terminalKeys({ terminal, speaksAnsi, guess }: TranslatorState): KeyMap {
  if (speaksAnsi) return { ...arrowsAfter('\x1b['), end: '\x1b[F', pageup: '\x1b[5~', pagedown: '\x1b[6~' };
  if ((guess ?? terminal) === 'vt52' || terminal === 'vt100') return arrowsAfter('\x1b');
  return terminal === 'televideo' ? { ...ADM3A, down: '\x16' } : ADM3A;
}
