// The terminals that can be emulated, and the size of their screen.

/** The first is the default, and understands ADM-3A and ANSI together. */
export const TERMINAL_NAMES = ['auto', 'adm3a', 'kaypro', 'televideo', 'vt52', 'vt100'] as const;

export type TerminalName = (typeof TERMINAL_NAMES)[number];

export const COLUMNS = 80;
export const ROWS = 24;
