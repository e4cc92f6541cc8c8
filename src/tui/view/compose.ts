// Lays the window out: the guest's screen, a panel beside, below or over it, and the bars.
import { COLUMNS, ROWS } from '../../terminal/names.js';
import { plainText, type Line } from '../../terminal/styled-text.js';
import type { Desk } from '../desk.js';
import type { Panel } from '../panels/panel.js';
import { adviceRows, keyBar, statusBar, urgentRows } from './bars.js';
import type { Area, Frame, Pane, Size } from './frame.js';
import { fit, flow, keyHint, rowsOf, span, widthOf, wrap } from './lines.js';

const SIDE_PANEL_WIDTH = 44;
const HALF_HEIGHT = 11;
const FULL_HEIGHT = 22;
/** Fewer rows than this, left above a panel that covers the screen, would show little but the screen's border. */
const LEAST_GLIMPSE = 4;
/** The message row, the status bar and the key bar. */
const BAR_COUNT = 3;

/** The window as it should look now. */
export function compose(desk: Desk, window: Size): Frame {
  const { width, height } = window;
  if (width < COLUMNS || height < ROWS) return tooSmall(desk, window);
  const isFramed = width >= COLUMNS + 2 && height >= ROWS + 2 + BAR_COUNT;
  const inset = isFramed ? 1 : 0;
  const box = { width: COLUMNS + 2 * inset, height: ROWS + 2 * inset };
  const { bars, shift } = arrangeBars(desk, window, height - box.height);
  const room = { width, height: height - Math.max(bars.length, Math.min(height - box.height, BAR_COUNT)) };

  const isCentred = isFramed && !desk.panel;
  const left = isCentred ? (width - box.width) >> 1 : 0;
  const top = isCentred ? Math.max(0, room.height - box.height) >> 1 : 0;
  const { screen, machine, messages, keyboard } = desk.bench;
  const first =
    desk.scrollback.firstOf(screen.model.scrollbackLength + ROWS, ROWS) - screen.model.scrollbackLength;
  const hasKeys = !desk.focusedPanel && !messages.question;
  const title = `${machine.system.title} · ${machine.system.name.split(/[\\/]/).at(-1)}`;
  const guest: Pane = {
    ...box,
    left,
    top,
    lines: Array.from({ length: ROWS - shift }, (_, row) => screen.model.row(first + shift + row)),
    border: isFramed ? { title, isFocused: hasKeys } : undefined,
  };
  const { row, column } = screen.model.cursor;
  const cell = Math.max(0, row * COLUMNS + column - keyboard.cursorOffset);
  const cursor = {
    left: left + inset + (cell % COLUMNS),
    top: top + inset + Math.floor(cell / COLUMNS) - shift,
  };
  const covers = [
    ...panelPanes(desk, room, box, cursor.top),
    ...menuPane(desk, room),
    { left: 0, top: height - bars.length, width, height: bars.length, lines: bars },
  ].filter((pane) => pane.height > 0);

  const panes = [guest, ...covers];
  if (messages.question) return { panes, cursor: { left: widthOf(bars[0]), top: height - bars.length } };
  const isCovered = covers.some((pane) => contains(pane, cursor));
  const showsCursor = hasKeys && first === 0 && !isCovered && screen.model.translator.showsCursor;
  return { panes, cursor: showsCursor ? cursor : undefined };
}

/**
 * With no rows to spare, the bars take the blank rows at the foot of the guest's screen, or else push its top
 * rows out of sight as if they had scrolled. A program that has laid out the whole screen gets all of it.
 */
function arrangeBars(desk: Desk, { width }: Size, spareRows: number): { bars: Line[]; shift: number } {
  const { bench } = desk;
  const hasKeyBar = spareRows >= BAR_COUNT;
  const status = [statusBar(bench, width, hasKeyBar), ...(hasKeyBar ? [keyBar(desk, width)] : [])];
  const urgent = urgentRows(desk, width);
  const advice = bench.messages.question || desk.isScrolledBack ? [] : adviceRows(desk, width);
  const all = [...urgent, ...advice, ...status];
  const freeRows = spareRows + blankRowsAtFoot(desk, all.length);
  if (desk.isScrolledBack) return { bars: spareRows > 0 ? all : urgent, shift: 0 };
  if (!bench.screen.isLaidOut) return { bars: all, shift: Math.max(0, all.length - freeRows) };
  const isBusy = desk.focusedPanel !== undefined || bench.execution.state === 'halted';
  if (all.length <= freeRows || isBusy) return { bars: all, shift: 0 };
  const needsStatus = freeRows > 0 || urgent.length > 0 || bench.execution.state === 'paused';
  return { bars: [...urgent, ...(needsStatus ? status : [])], shift: 0 };
}

function blankRowsAtFoot({ bench }: Desk, limit: number): number {
  const { model } = bench.screen;
  const isFree = (row: number): boolean => row > model.cursor.row && plainText(model.row(row)) === '';
  let count = 0;
  while (count < limit && isFree(ROWS - 1 - count)) count++;
  return count;
}

function panelPanes(desk: Desk, room: Size, screen: Size, cursorRow: number): Pane[] {
  const { panel, panels } = desk;
  if (!panel) return [];
  const beside = { left: screen.width, top: 0, width: room.width - screen.width, height: room.height };
  const below = { left: 0, top: screen.height, width: room.width, height: room.height - screen.height };
  if (beside.width >= (panel.leastWidth ?? SIDE_PANEL_WIDTH)) {
    const companion = panel === panels.consolePath ? panels.calls : panels.consolePath;
    const corner =
      below.height >= HALF_HEIGHT ? [panelPane(desk, companion, { ...below, width: screen.width })] : [];
    return [panelPane(desk, panel, beside), ...corner];
  }
  if (below.height >= (panel.isLive ? HALF_HEIGHT : FULL_HEIGHT)) return [panelPane(desk, panel, below)];
  if (desk.isFocused) {
    const height = room.height - (ROWS + 2) < LEAST_GLIMPSE ? room.height : ROWS + 2;
    return [panelPane(desk, panel, { ...below, top: room.height - height, height })];
  }
  if (!panel.isLive) return [];
  // A live panel keeps clear of the cursor, so that the user can type and watch.
  const foot = room.height - HALF_HEIGHT;
  return [panelPane(desk, panel, { ...below, top: cursorRow < foot ? foot : 0, height: HALF_HEIGHT })];
}

function panelPane(desk: Desk, panel: Panel, area: Area): Pane {
  const [width, height] = [area.width - 4, area.height - 2];
  const isFocused = desk.focusedPanel === panel;
  const footer = flow(desk.hintsFor(panel).map(keyHint), width);
  const body = rowsOf(panel.draw({ width, height: height - footer.length }), height - footer.length);
  const lines = [...body, ...footer].map((line) => [span(' '), ...fit(line, width)]);
  return { ...area, lines, border: { title: panel.title, isFocused } };
}

function menuPane(desk: Desk, room: Size): Pane[] {
  const { menu } = desk;
  if (desk.focusedPanel !== menu) return [];
  const { width, height } = menu.size;
  const top = Math.max(0, room.height - height - 2) >> 1;
  const area = { left: (room.width - width - 4) >> 1, top, width: width + 4, height: height + 2 };
  return [panelPane(desk, menu, area)];
}

function contains({ left, top, width, height }: Area, point: { left: number; top: number }): boolean {
  return point.left >= left && point.left < left + width && point.top >= top && point.top < top + height;
}

function tooSmall({ bench }: Desk, { width, height }: Size): Frame {
  const text =
    bench.messages.question?.label ??
    `This window is ${width}x${height}, and CP/M needs ${COLUMNS}x${ROWS}. Enlarge it, or press F10 to quit and use --no-tui.`;
  return { panes: [{ left: 0, top: 0, width, height, lines: wrap(text, width, 'caution') }] };
}
