// What each terminal's control characters and escape sequences mean, in ANSI.
import { COLUMNS, ROWS, type TerminalName } from './names.js';

/** An escape sequence: its meaning, or how many characters follow its letter and what they make of it. */
export type Escape = string | readonly [count: number, meaning: (argument: string) => string];

/** One terminal's codes. Whatever is not listed does nothing. */
export interface Dialect {
  readonly controls: Readonly<Record<string, string>>;
  /** By the character after ESC. */
  readonly escapes: Readonly<Record<string, Escape>>;
}

const CSI = '\x1b[';
const UP = `${CSI}A`;
const DOWN = `${CSI}B`;
const RIGHT = `${CSI}C`;
const HOME = `${CSI}H`;
export const CLEAR = `${HOME}${CSI}J`;
const ERASE_TO_LINE_END = `${CSI}K`;
const ERASE_TO_SCREEN_END = `${CSI}J`;
const INSERT_LINE = `${CSI}L`;
const DELETE_LINE = `${CSI}M`;
const DELETE_CHARACTER = `${CSI}P`;
const SHOW_CURSOR = `${CSI}?25h`;
const HIDE_CURSOR = `${CSI}?25l`;
const SAVE_CURSOR = '\x1b7';
const RESTORE_CURSOR = '\x1b8';
const REVERSE_INDEX = '\x1bM';
export const LINE_DRAWING = '\x1b(0';
const ASCII = '\x1b(B';

/** Puts every mode that a guest can set back as it was at the start, and leaves the cursor where it is. */
export const DEFAULT_MODES = `${SAVE_CURSOR}${CSI}r${RESTORE_CURSOR}${CSI}m${CSI}4l${CSI}?7h${SHOW_CURSOR}${ASCII}\x1b)B\x0f`;

const sgr = (code: number | string): string => `${CSI}${code}m`;
const ignore = (count: number): Escape => [count, () => ''];
const oneOf = (meanings: Record<string, string>): Escape => [1, (choice) => meanings[choice] ?? ''];

const ADDRESS: Escape = [
  2,
  (place) => {
    const [row, column] = [place.charCodeAt(0) - 0x1f, place.charCodeAt(1) - 0x1f];
    return `${CSI}${Math.min(row, ROWS)};${Math.min(column, COLUMNS)}H`;
  },
];

const TELETYPE = { '\x07': '\x07', '\b': '\b', '\t': '\t', '\n': '\n', '\r': '\r' };

const ADM3A: Dialect = {
  controls: { ...TELETYPE, '\x0b': UP, '\x0c': RIGHT, '\x1a': CLEAR, '\x1e': HOME },
  escapes: { '=': ADDRESS, E: INSERT_LINE, R: DELETE_LINE },
};

const KAYPRO: Dialect = {
  controls: { ...ADM3A.controls, '\x17': ERASE_TO_SCREEN_END, '\x18': ERASE_TO_LINE_END },
  escapes: {
    ...ADM3A.escapes,
    B: oneOf({ 0: sgr(7), 1: sgr(2), 2: sgr(5), 3: sgr(4), 4: SHOW_CURSOR, 6: SAVE_CURSOR }),
    C: oneOf({ 0: sgr(27), 1: sgr(22), 2: sgr(25), 3: sgr(24), 4: HIDE_CURSOR, 6: RESTORE_CURSOR }),
    // Pixels and lines are not drawn, but their coordinates must not be printed.
    '*': ignore(2),
    ' ': ignore(2),
    L: ignore(4),
    D: ignore(4),
  },
};

const TELEVIDEO: Dialect = {
  controls: { ...ADM3A.controls, '\x16': DOWN, '\x1f': '\r\n' },
  escapes: {
    ...ADM3A.escapes,
    ...Object.fromEntries(Array.from('*+,:;', (letter) => [letter, CLEAR])),
    T: ERASE_TO_LINE_END,
    t: ERASE_TO_LINE_END,
    Y: ERASE_TO_SCREEN_END,
    y: ERASE_TO_SCREEN_END,
    Q: `${CSI}@`,
    W: DELETE_CHARACTER,
    ')': sgr(2),
    '(': sgr(22),
    j: sgr(7),
    k: sgr(27),
    l: sgr(4),
    m: sgr(24),
    '^': sgr(5),
    q: sgr(25),
    G: [
      1,
      (digit) => {
        const bits = digit.charCodeAt(0);
        return sgr(`${bits & 2 ? 5 : 25};${bits & 4 ? 7 : 27};${bits & 8 ? 4 : 24}`);
      },
    ],
    '.': [1, (shape) => (shape === '0' ? HIDE_CURSOR : SHOW_CURSOR)],
  },
};

/** Both families of extensions. Where they disagree, TeleVideo's meaning is the commoner. */
const EXTENDED_ADM3A: Dialect = {
  controls: { ...KAYPRO.controls, ...TELEVIDEO.controls },
  escapes: { ...KAYPRO.escapes, ...TELEVIDEO.escapes },
};

/** With the extensions of the Heath H19. */
const VT52: Dialect = {
  controls: TELETYPE,
  escapes: {
    A: UP,
    B: DOWN,
    C: RIGHT,
    D: `${CSI}D`,
    E: CLEAR,
    F: LINE_DRAWING,
    G: ASCII,
    H: HOME,
    I: REVERSE_INDEX,
    J: ERASE_TO_SCREEN_END,
    K: ERASE_TO_LINE_END,
    L: INSERT_LINE,
    M: DELETE_LINE,
    N: DELETE_CHARACTER,
    O: `${CSI}4l`,
    Y: ADDRESS,
    '@': `${CSI}4h`,
    b: `${CSI}1J`,
    j: SAVE_CURSOR,
    k: RESTORE_CURSOR,
    l: `${CSI}2K`,
    o: `${CSI}1K`,
    p: sgr(7),
    q: sgr(27),
    v: `${CSI}?7h`,
    w: `${CSI}?7l`,
    x: oneOf({ 5: HIDE_CURSOR }),
    y: oneOf({ 5: SHOW_CURSOR }),
    z: DEFAULT_MODES + CLEAR,
  },
};

/** The H19's graphics characters, and the VT100's that look the same. */
export const H19_GRAPHICS = { from: '`abcdefgistuv^', to: 'xqnkjmlgawuvt~' };

/** What a VT100 has besides its control sequences, which begin with ESC [. */
const VT100: Dialect = {
  controls: { ...TELETYPE, '\x0b': '\n', '\x0c': '\n', '\x0e': '\x0e', '\x0f': '\x0f' },
  escapes: {
    7: SAVE_CURSOR,
    8: RESTORE_CURSOR,
    D: '\n',
    E: '\r\n',
    M: REVERSE_INDEX,
    c: DEFAULT_MODES + CLEAR,
    '(': [1, (set) => (set === '0' ? LINE_DRAWING : ASCII)],
    ')': [1, (set) => (set === '0' ? '\x1b)0' : '\x1b)B')],
    '#': ignore(1),
  },
};

/** The default, after an ADM-3A code: where the two disagree, the ADM-3A's family wins. */
const MOSTLY_ADM3A: Dialect = {
  controls: EXTENDED_ADM3A.controls,
  escapes: { ...VT100.escapes, ...EXTENDED_ADM3A.escapes, '#': '' },
};

/** The default, after an ANSI control sequence. */
export const MOSTLY_ANSI: Dialect = {
  controls: { ...VT100.controls, ...EXTENDED_ADM3A.controls },
  escapes: { ...EXTENDED_ADM3A.escapes, ...VT100.escapes },
};

/** The terminals that the default can take a program to be written for. */
export type Guess = 'adm3a' | 'kaypro' | 'vt52';

/** The default, once it has guessed. */
export const GUESSED_DIALECTS: Readonly<Record<Guess, Dialect>> = {
  adm3a: MOSTLY_ADM3A,
  kaypro: { ...MOSTLY_ADM3A, escapes: { ...MOSTLY_ADM3A.escapes, '*': KAYPRO.escapes['*'] } },
  vt52: { ...MOSTLY_ADM3A, escapes: { ...VT52.escapes, '=': ADDRESS } },
};

/** The codes that each terminal starts with. */
export const DIALECTS: Readonly<Record<TerminalName, Dialect>> = {
  auto: MOSTLY_ADM3A,
  adm3a: EXTENDED_ADM3A,
  kaypro: KAYPRO,
  televideo: TELEVIDEO,
  vt52: VT52,
  vt100: VT100,
};
