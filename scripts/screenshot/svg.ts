// Draws a terminal's screen as SVG. Each word is placed by itself, so any monospace font lines up.
import type { IBufferCell, Terminal } from '@xterm/headless';

const CELL = { width: 8.4, height: 18 };
const MARGIN = 14;
const [PAPER, INK] = ['#14161b', '#d8dee9'];
const BASIC_COLOURS = ['#14161b', '#f0616d', '#8fd18a', '#ebcb6b', '#6ca6f0', '#c78fe0', '#62c9d6', INK];
/** The arms of each box-drawing character. A font's own would leave gaps between the rows. */
const ARMS: Partial<Record<string, string>> = {
  '─': 'lr',
  '│': 'ud',
  '┌': 'rd',
  '┐': 'ld',
  '└': 'ru',
  '┘': 'lu',
};

/** Neighbouring cells that look alike. */
interface Run {
  readonly column: number;
  readonly ink: string;
  readonly paper: string;
  readonly look: string;
  readonly characters: string[];
}

/** A picture of the screen. */
export function screenAsSvg(terminal: Terminal, description: string): string {
  const rows = Array.from({ length: terminal.rows }, (_, row) => runsOf(terminal, row));
  const body = rows.flatMap((runs, row) => runs.flatMap((run) => drawRun(run, MARGIN + row * CELL.height)));
  const [width, height] = [left(terminal.cols) + MARGIN, terminal.rows * CELL.height + 2 * MARGIN];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}"`,
    ` font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="14">`,
    `<title>${description}</title>`,
    `<rect width="100%" height="100%" rx="8" fill="${PAPER}"/>`,
    ...body,
    '</svg>\n',
  ].join('\n');
}

function runsOf(terminal: Terminal, row: number): Run[] {
  const runs: Run[] = [];
  for (let column = 0; column < terminal.cols; column++) {
    const cell = terminal.buffer.active.getLine(row)!.getCell(column)!;
    const [ink, paper] = coloursOf(cell);
    const look = `${cell.isBold() ? ' font-weight="bold"' : ''}${cell.isDim() ? ' opacity=".55"' : ''}`;
    const last = runs.at(-1);
    if (last?.ink !== ink || last.paper !== paper || last.look !== look) {
      runs.push({ column, ink, paper, look, characters: [] });
    }
    runs.at(-1)!.characters.push(cell.getChars() || ' ');
  }
  return runs;
}

function drawRun({ column, ink, paper, look, characters }: Run, top: number): string[] {
  const placed = characters.map((character, index) => ({ character, x: left(column + index) }));
  const words = Array.from(characters.join('').matchAll(/[^ ─-╿]+/g), ({ 0: word, index }) => {
    const escaped = word.replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`);
    return `<tspan x="${left(column + index)}">${escaped}</tspan>`;
  }).join('');
  const path = placed
    .map(({ character, x }) => strokes(ARMS[character] ?? '', x, top))
    .join('')
    .replace(/(h8\.4)M[\d.]+ \d+(?=h8\.4)/g, '$1');
  const size = `width="${(characters.length * CELL.width + 0.4).toFixed(1)}" height="${CELL.height}"`;
  return [
    paper !== PAPER && `<rect x="${left(column)}" y="${top}" ${size} fill="${paper}"/>`,
    words && `<text y="${top + 14}" fill="${ink}"${look}>${words}</text>`,
    path && `<path d="${path}" stroke="${ink}" fill="none"${look}/>`,
  ].filter((element) => !!element) as string[];
}

function strokes(arms: string, x: number, top: number): string {
  const { width, height } = CELL;
  if (arms === 'lr') return `M${x} ${top + height / 2}h${width}`;
  const moves: Record<string, string> = {
    l: `h${-width / 2}`,
    r: `h${width / 2}`,
    u: `v${-height / 2}`,
    d: `v${height / 2}`,
  };
  return Array.from(arms, (arm) => `M${(x + width / 2).toFixed(1)} ${top + height / 2}${moves[arm]}`).join(
    '',
  );
}

function left(column: number): number {
  return Number((MARGIN + column * CELL.width).toFixed(1));
}

function coloursOf(cell: IBufferCell): [ink: string, paper: string] {
  const ink = cell.isFgPalette() ? paletteColour(cell.getFgColor()) : INK;
  const paper = cell.isBgPalette() ? paletteColour(cell.getBgColor()) : PAPER;
  return cell.isInverse() ? [paper, ink] : [ink, paper];
}

function paletteColour(number: number): string {
  if (number < 16) return BASIC_COLOURS[number % 8];
  const level = (place: number): number => [0, 95, 135, 175, 215, 255][Math.floor((number - 16) / place) % 6];
  const parts = number >= 232 ? Array(3).fill(8 + 10 * (number - 232)) : [36, 6, 1].map(level);
  return `rgb(${parts.join(',')})`;
}
