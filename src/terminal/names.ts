// The terminals that can be emulated, and the size of their screen.

/** The first is the default, and follows the codes that a program uses. */
export const TERMINAL_NAMES = ['auto', 'adm3a', 'kaypro', 'televideo', 'vt52', 'vt100'] as const;

export type TerminalName = (typeof TERMINAL_NAMES)[number];

export const COLUMNS = 80;
export const ROWS = 24;
