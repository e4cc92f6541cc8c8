import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TERMINAL_NAMES, type TerminalName } from '../../src/terminal/names.js';
import { Screen, renderScreen } from '../../src/terminal/screen.js';
import { ansiText } from '../../src/terminal/styled-text.js';
import { latin1Bytes } from '../../src/text.js';

function screenAfter(terminal: TerminalName, ...pieces: string[]) {
  const sent = { ansi: '', answers: '', bells: 0 };
  const screen = new Screen(terminal, {
    onDraw: (ansi) => (sent.ansi += ansi),
    onAnswer: (keys) => (sent.answers += keys),
    onBell: () => sent.bells++,
  });
  for (const piece of pieces) screen.write(latin1Bytes(piece));
  return { screen, sent };
}

/** The rows joined by |, with attributes shown as <7>. */
function picture(screen: Screen) {
  const rows = Array.from({ length: 24 }, (_, row) => ansiText(screen.row(row)));
  return rows
    .join('|')
    .replace(/\|+$/, '')
    .replace(/\x1b\[([\d;]*)m/g, '<$1>');
}

const ABC = 'aaa\r\nbbb\r\nccc';
const ADM3A_FAMILY: TerminalName[] = ['auto', 'adm3a', 'kaypro', 'televideo'];
const KAYPRO: TerminalName[] = ['auto', 'adm3a', 'kaypro'];
const TELEVIDEO: TerminalName[] = ['auto', 'adm3a', 'televideo'];
const VT52: TerminalName[] = ['auto', 'vt52'];
const ANSI: TerminalName[] = ['auto', 'vt100'];

const CASES: [TerminalName[], string, string, string][] = [
  [[...TERMINAL_NAMES], 'prints as a teletype, without bit 7', 'ab\bc\td\0\x7f\r\n\xe5', 'ac      d|e'],
  [ADM3A_FAMILY, 'addresses the cursor', '\x1b=!#x', '|   x'],
  [ADM3A_FAMILY, 'clears and homes', `${ABC}\x1ax\r\ny\x1ez`, 'z|y'],
  [ADM3A_FAMILY, 'moves up and right', `${ABC}\x0b\x0cx`, 'aaa|bbb x|ccc'],
  [ADM3A_FAMILY, 'inserts a line', `${ABC}\x1b=! \x1bE`, 'aaa||bbb|ccc'],
  [ADM3A_FAMILY, 'deletes a line', `${ABC}\x1b=! \x1bR`, 'aaa|ccc'],
  [KAYPRO, 'erases to the end of the line', `${ABC}\x1b=!!\x18`, 'aaa|b|ccc'],
  [KAYPRO, 'erases to the end of the screen', `${ABC}\x1b=!!\x17`, 'aaa|b'],
  [KAYPRO, 'has reverse and dim video', '\x1bB0a\x1bC0\x1bB1b\x1bC1c', '<7>a<><2>b<>c'],
  [['kaypro'], 'prints nothing for graphics', 'a\x1b*AB\x1bLABCDb', 'ab'],
  [['auto', 'kaypro'], 'skips pixels in any column', '\x1bC4a\x1b*A\x8d\x1bL\x84BCDb', 'ab'],
  [TELEVIDEO, 'erases', `${ABC}\x1b= !\x1bT\x1b=!"\x1bY`, 'a|bb'],
  [TELEVIDEO, 'clears', `${ABC}\x1b*x`, 'x'],
  [TELEVIDEO, 'inserts and deletes characters', 'abc\r\x1bW\x0c\x1bQ', 'b c'],
  [TELEVIDEO, 'has dim video', '\x1b)a\x1b(B', '<2>a<>B'],
  [TELEVIDEO, 'has attributes', '\x1bG4a\x1bG8b\x1bG0c\x1bjd\x1bk', '<7>a<><4>b<>c<7>d<>'],
  [VT52, 'addresses and moves the cursor', '\x1bY""a\x1bAb\x1bB\x1bCc\x1bD\x1bDd\x1bHe', 'e|   b|  a dc'],
  [VT52, 'erases', `${ABC}\x1bY !\x1bK\x1bY!"\x1bJ`, 'a|bb'],
  [VT52, 'scrolls backwards', 'a\x1bH\x1bIb', 'b|a'],
  [VT52, "has the H19's editing", `x\x1bE${ABC}\x1bH\x1bM\x1bN\x1bB\x1bL\x1bpr\x1bq`, 'bb|<7>r<>|ccc'],
  [VT52, "has the H19's lines", '\x1bFfac\x1bGa', '┌─┐a'],
  [ANSI, 'addresses, erases and colours', `${ABC}\x1b[2;2H\x1b[K\x1b[1;31mx\x1b[0m`, 'aaa|b<1;31>x<>|ccc'],
  [ANSI, 'scrolls a region', `${ABC}\x1b[1;2r\x1b[2H\x1bD`, 'bbb||ccc'],
  [ANSI, 'draws lines', '\x1b[H\x1b(0lqk\x1b(Bq', '┌─┐q'],
  [ANSI, 'hides titles', 'a\x1b]0;title\x07b\x1b]52;c;eA==\x1b\\c', 'abc'],
  [['vt100'], 'has a VT52 mode', '\x1b[?2l\x1bY! a\x1b<\x1b[Hb', 'b|a'],
  [['auto'], 'follows a guest from ANSI to ADM-3A', '\x1b[Ha\x1bEb\x1b=  \x1bE\x1b)c', '<2>c<>|a|b'],
  [['auto'], 'follows a guest from VT52 to ADM-3A', 'x\x1bEa\x1b=  \x1bEb', 'b|a'],
  [['auto'], 'dims straight after ANSI', '\x1b[H\x1b)x\x1b(y', '<2>x<>y'],
  [['auto'], "passes over a VT100's keypad mode", '\x1b=\x1b[2Ha', '|a'],
];

describe.each(TERMINAL_NAMES)('%s', (terminal) => {
  for (const [, name, output, expected] of CASES.filter(([terminals]) => terminals.includes(terminal))) {
    test(name, () => expect(picture(screenAfter(terminal, output).screen)).toBe(expected));
  }
});

test('renderScreen gives the last 24 lines', () => {
  const lines = Array.from({ length: 30 }, (_, index) => `line ${index}`);
  expect(renderScreen(latin1Bytes(lines.join('  \r\n')))).toEqual(lines.slice(6));
});

test('lines that scroll off are kept', () => {
  const { screen } = screenAfter('auto', `first${'\r\n'.repeat(25)}`);
  expect(screen.scrollbackLength).toBe(2);
  expect(ansiText(screen.row(-2))).toBe('first');
});

test('queries are answered and not passed on; the bell rings', () => {
  expect(screenAfter('auto', 'ab\x1b[6n\x1b[c\x07').sent).toEqual({
    ansi: 'ab\x07',
    answers: '\x1b[1;3R\x1b[?1;2c',
    bells: 1,
  });
  expect(screenAfter('vt52', '\x1bZ').sent.answers).toBe('\x1b/K');
});

test('a screen saved with a full line goes on to wrap', () => {
  const copy = new Screen();
  copy.restore(screenAfter('auto', 'x'.repeat(80)).screen.save());
  copy.write(latin1Bytes('y'));
  expect(copy.lines().slice(0, 2)).toEqual(['x'.repeat(80), 'y']);
});

describe('any output', () => {
  const FRAGMENTS = [
    ...'\x1b\x1b\x1b\x07\b\n\r\x0e\x0f\x1a\x18\x9b\x9d[]()=;?<>0123456789 BCEFGHJLMPYZcghlmnrtx\\',
    ...['\x1b[', '\x1b[?', '\x1b]0;', '\x1b]52;c;', '\x1bP', '\x1b[21t', '\x1b[?1049h', '\x1b[?1000h'],
    ...['\x1b[3J', '\x1b[999999999b', '\x1b[7m', '\x1b[5;9r', '\x1b[?25l', '\x1b[6n', 'some text'],
  ];
  const anyByte = fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code));
  const piece = fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...FRAGMENTS) }, anyByte);
  const pieces = fc.array(piece, { maxLength: 150, size: 'max' });
  const terminal = fc.constantFrom(...TERMINAL_NAMES);
  const RUNS = { seed: 1, numRuns: 150 };

  test('can only draw', () => {
    const drawing =
      /[ -~\x07\b\t\n\r\x0e\x0f]|\x1b[78M]|\x1b[()][0B]|\x1b\[(?:[\d;]*[@A-HLMPSTX`dfmrsu]|[012]?[JK]|(?:4|\?7|\?25)[hl])/g;
    fc.assert(
      fc.property(terminal, pieces, (name, output) => {
        expect(screenAfter(name, output.join('')).sent.ansi.replace(drawing, '')).toBe('');
      }),
      RUNS,
    );
  });

  test('means the same however it is cut', () => {
    fc.assert(
      fc.property(terminal, pieces, (name, output) => {
        expect(screenAfter(name, ...output.join('')).sent).toEqual(screenAfter(name, output.join('')).sent);
      }),
      RUNS,
    );
  });

  test('leaves a screen that can be saved and restored', () => {
    fc.assert(
      fc.property(terminal, pieces, (name, output) => {
        const { screen } = screenAfter(name, output.join(''));
        const copy = new Screen();
        copy.restore(screen.save());
        expect([picture(copy), copy.cursor, copy.translator.save(), copy.translator.showsCursor]).toEqual([
          picture(screen),
          screen.cursor,
          screen.translator.save(),
          screen.translator.showsCursor,
        ]);
      }),
      RUNS,
    );
  });
});
