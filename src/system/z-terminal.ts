// The terminal description (TCAP) that Z-System programs draw by, for each terminal that we emulate.
import type { TerminalName } from '../terminal/names.js';
import { latin1Bytes } from '../text.js';

const NAME_LENGTH = 13;
const IS_EXTENDED = '\x80';
const TRAIT = { reverseVideo: 0x01, ansi: 0x10 };
/** Up, down, right and left, as the default key map sends them. */
const ARROWS = '\x05\x18\x04\x13';
const NO_DELAYS = '\0\0\0';
/** Four corners, two lines, two blocks and five junctions. */
const PLAIN_BOX = '++++-|*#+++++';

/** A terminal's codes. In `move`, % stands for the row and then for the column. */
interface Codes {
  readonly clear: string;
  readonly move: string;
  readonly eraseLine: string;
  readonly eraseScreen: string;
  readonly standout: readonly [on: string, off: string];
  readonly lines: readonly [remove: string, insert: string];
  readonly cursor: readonly [hide: string, show: string];
  /** Without it, boxes are drawn in ASCII. */
  readonly graphics?: readonly [on: string, off: string, box: string];
}

const ANSI: Codes = {
  clear: '\x1b[H\x1b[J',
  move: '\x1b[%i%d;%dH',
  eraseLine: '\x1b[K',
  eraseScreen: '\x1b[J',
  standout: ['\x1b[7m', '\x1b[m'],
  lines: ['\x1b[M', '\x1b[L'],
  cursor: ['\x1b[?25l', '\x1b[?25h'],
  graphics: ['\x1b(0', '\x1b(B', 'lkmjqxaawvnut'],
};

const TELEVIDEO: Codes = {
  clear: '\x1a',
  move: '\x1b=%+ %+ ',
  eraseLine: '\x1bT',
  eraseScreen: '\x1bY',
  standout: ['\x1bj', '\x1bk'],
  lines: ['\x1bR', '\x1bE'],
  cursor: ['\x1b.0', '\x1b.1'],
};

const CODES: Readonly<Record<TerminalName, Codes>> = {
  auto: ANSI,
  vt100: ANSI,
  adm3a: TELEVIDEO,
  televideo: TELEVIDEO,
  kaypro: {
    ...TELEVIDEO,
    eraseLine: '\x18',
    eraseScreen: '\x17',
    standout: ['\x1bB0', '\x1bC0'],
    cursor: ['\x1bC4', '\x1bB4'],
  },
  vt52: {
    clear: '\x1bE',
    move: '\x1bY%+ %+ ',
    eraseLine: '\x1bK',
    eraseScreen: '\x1bJ',
    standout: ['\x1bp', '\x1bq'],
    lines: ['\x1bM', '\x1bL'],
    cursor: ['\x1bx5', '\x1by5'],
  },
};

/** The description in the extended form, which also has line editing and boxes. It fits one record. */
export function describeTerminal(terminal: TerminalName): Uint8Array {
  const codes = CODES[terminal];
  const { clear, move, eraseLine, eraseScreen, standout, lines, cursor } = codes;
  const [graphicsOn, graphicsOff, box] = codes.graphics ?? ['', '', PLAIN_BOX];
  const strings = (...texts: string[]): string => texts.map((text) => `${text}\0`).join('');
  const traits = String.fromCharCode(TRAIT.reverseVideo | (codes === ANSI ? TRAIT.ansi : 0));
  // The empty strings would start and stop the terminal, set attributes, and read the screen back.
  const body =
    IS_EXTENDED +
    traits +
    ARROWS +
    NO_DELAYS +
    strings(clear, move, eraseLine, ...standout, '', '', ...lines, eraseScreen, '', '', '', '');
  const graphicsOffset = String.fromCharCode(NAME_LENGTH + 1 + body.length);
  const name = (codes === ANSI ? 'VT100' : terminal.toUpperCase()).padEnd(NAME_LENGTH);
  return latin1Bytes(`${name}${graphicsOffset}${body}\0${strings(graphicsOn, graphicsOff, ...cursor)}${box}`);
}
