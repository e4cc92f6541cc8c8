/** The terminals that can be emulated. The first is the default, and understands ADM-3A and ANSI together. */
export const TERMINAL_NAMES = ['auto', 'adm3a', 'kaypro', 'televideo', 'vt52', 'vt100'] as const;

export type TerminalName = (typeof TERMINAL_NAMES)[number];
