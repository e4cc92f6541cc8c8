// Shows frames with blessed, which draws the boxes and sends the terminal only what has changed.
import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import blessed from 'blessed';
import type { Line, Style } from '../../terminal/styled-text.js';
import type { HostTerminal } from '../host/terminal.js';
import type { Frame, Pane, Size } from './frame.js';
import { span } from './lines.js';
import { THEME } from './theme.js';

const NUMERIC_KEYPAD = '\x1b[?1l\x1b>';
const DEFAULT_COLOUR = 0x1ff;
/** blessed has no dim, so its flag for invisible text stands in, and is rewritten on the way out. */
const INVISIBLE = /(\x1b\[(?:[1457];)*)8(?=(?:;\d+)*m)/g;
/** Characters that take one column on any terminal. */
const NARROW =
  /[ -~\u00a1-\u00ac\u00ae-\u02ff\u0370-\u0482\u2010-\u2027\u2190-\u22ff\u23ba-\u23bd\u2400-\u25fc]/;

/** The parts of blessed that its typings leave out. */
interface Internals {
  readonly lines: ([attributes: number, character: string][] & { dirty: boolean })[];
  readonly tput: { unicode: boolean; brokenACS: boolean; colors: number };
}

/** The terminal's alternate screen, until `close`. */
export class Display {
  private readonly screen: blessed.Widgets.Screen;
  private readonly output = Object.assign(new EventEmitter(), {
    isTTY: true,
    writable: true,
    columns: 0,
    rows: 0,
  });
  private readonly boxes: blessed.Widgets.BoxElement[] = [];
  private panes: readonly Pane[] = [];
  private cursorPlace = '';

  constructor(private readonly host: HostTerminal) {
    const write = (text: string): void => host.write(text.replace(INVISIBLE, '$12'));
    this.measure();
    this.screen = blessed.screen({
      input: new PassThrough(),
      output: Object.assign(this.output, { write }) as unknown as PassThrough,
      // blessed misreads today's terminfo files. For a name that has none it uses its own copy of xterm's,
      // and what it needs of that works on every ANSI terminal.
      terminal: 'xterm-as-bundled',
    });
    const { tput } = this.screen as unknown as Internals;
    // blessed asks for application mode, in which the keypad's digits and Enter would not reach the guest.
    this.screen.program.flush();
    host.write(NUMERIC_KEYPAD);
    tput.colors = Math.max(host.colours, 8);
    tput.brokenACS = tput.unicode || process.env.TERM === 'linux';
  }

  /** The window's size now. */
  get size(): Size {
    // A serial line reports no size.
    return { width: process.stdout.columns || 80, height: process.stdout.rows || 24 };
  }

  /** Brings the terminal up to date. */
  show({ panes, cursor }: Frame): void {
    const { screen, boxes } = this;
    const { program } = screen;
    this.panes = [{ left: 0, top: 0, ...this.size, lines: [] }, ...panes];
    while (boxes.length < this.panes.length) boxes.push(this.createBox(boxes.length));
    boxes.forEach((box, index) => this.place(box, this.panes[index]));
    if (this.measure()) {
      this.cursorPlace = '';
      this.output.emit('resize');
    }
    screen.render();

    const place = cursor ? `${cursor.top};${cursor.left}` : 'hidden';
    if (place !== this.cursorPlace) {
      if (cursor) program.cup(cursor.top, cursor.left);
      if (!cursor) program.hideCursor();
      else if (!this.cursorPlace.includes(';')) program.showCursor();
    }
    this.cursorPlace = place;
    program.flush();
  }

  /** Goes back to the normal screen. */
  close(): void {
    this.screen.destroy();
  }

  /** Says whether the size has changed. */
  private measure(): boolean {
    const { output, size } = this;
    const hasChanged = output.columns !== size.width || output.rows !== size.height;
    Object.assign(output, { columns: size.width, rows: size.height });
    return hasChanged;
  }

  private createBox(index: number): blessed.Widgets.BoxElement {
    const box = blessed.box({ parent: this.screen });
    box.on('render', () => this.fill(this.panes[index]));
    return box;
  }

  private place(box: blessed.Widgets.BoxElement, pane: Pane | undefined): void {
    box.hidden = !pane;
    if (!pane) return;
    const { left, top, width, height, border } = pane;
    Object.assign(box.position, { left, top, width, height });
    const sides = { type: 'line', left: true, right: true, top: true, bottom: true };
    const style: Style = THEME[border?.isFocused ? 'focusedBorder' : 'border'];
    Object.assign(box, { border: border && sides });
    box.style.border = { fg: this.colour(style.foreground), invisible: style.dim };
  }

  private fill({ left, top, width, height, lines, border }: Pane): void {
    const inset = border ? 1 : 0;
    if (border) {
      this.put([span(` ${border.title} `, border.isFocused ? 'key' : 'heading')], left + 2, top, width - 4);
    }
    lines
      .slice(0, height - 2 * inset)
      .forEach((line, row) => this.put(line, left + inset, top + inset + row, width - 2 * inset));
  }

  /** Writing cells spares blessed from parsing the text, in which it would look for escape sequences. */
  private put(line: Line, left: number, top: number, width: number): void {
    const cells = (this.screen as unknown as Internals).lines.at(top);
    if (!cells) return;
    const end = Math.min(left + width, cells.length);
    let column = left;
    for (const { text, style } of line) {
      const attributes = this.attributes(style);
      for (let index = 0; index < text.length && column < end; index++, column++) {
        cells[column][0] = attributes;
        cells[column][1] = NARROW.test(text[index]) ? text[index] : '?';
      }
    }
    cells.dirty = true;
  }

  private attributes({ bold, underline, blink, inverse, dim, foreground, background }: Style): number {
    const flags = (bold ? 1 : 0) | (underline ? 2 : 0) | (blink ? 4 : 0) | (inverse ? 8 : 0) | (dim ? 16 : 0);
    return (
      (flags << 18) |
      ((this.colour(foreground) ?? DEFAULT_COLOUR) << 9) |
      (this.colour(background) ?? DEFAULT_COLOUR)
    );
  }

  /** With eight colours, the bright ones are shown as the plain ones and the rest are left out. */
  private colour(number: number | undefined): number | undefined {
    const { colours } = this.host;
    if (number === undefined || number < colours) return number;
    return colours > 0 && number < 16 ? number - 8 : undefined;
  }
}
