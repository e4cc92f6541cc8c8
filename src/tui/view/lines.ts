// Builds lines of styled text and fits them to a width.
import { plainText, type Line, type Span } from '../../terminal/styled-text.js';
import { THEME, type Tone } from './theme.js';

/** A key, and what it does. */
export type KeyHint = readonly [key: string, meaning: string];

/** Text in one of the theme's styles. */
export function span(text: string, tone: Tone = 'normal'): Span {
  return { text, style: THEME[tone] };
}

/** How many columns a line takes. */
export function widthOf(line: Line): number {
  return plainText(line).length;
}

/** A line cut or padded to a width. */
export function fit(line: Line, width: number, padding: Tone = 'normal'): Line {
  let room = width;
  const kept = line.map(({ text, style }) => {
    const part = text.slice(0, Math.max(0, room));
    room -= part.length;
    return { text: part, style };
  });
  return [...kept, span(' '.repeat(Math.max(0, room)), padding)];
}

/** Items one after another, on as many lines as they need. */
export function flow(items: readonly Line[], width: number, gap = '  '): Line[] {
  const lines: Line[] = [];
  for (const item of items) {
    const joined = lines.length > 0 ? [...lines.at(-1)!, span(gap), ...item] : undefined;
    if (joined && widthOf(joined) <= width) lines[lines.length - 1] = joined;
    else lines.push(item);
  }
  return lines;
}

/** A paragraph. A word that is too long for a line is split. */
export function wrap(text: string, width: number, tone: Tone = 'normal'): Line[] {
  const rows = text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{${width}}`, 'g')) ?? [];
  return rows.map((row) => [span(row.trimEnd(), tone)]);
}

/** A paragraph that hangs from a lead. */
export function hanging(lead: Line, text: string, width: number, tone?: Tone): Line[] {
  const indent = widthOf(lead);
  return wrap(text, width - indent, tone).map((row, index) => [
    ...(index === 0 ? lead : fit([], indent)),
    ...row,
  ]);
}

/** A heading on a line that runs across. */
export function rule(title: string, width: number): Line {
  return fit([span(`${title} `, 'heading'), span('─'.repeat(width), 'border')], width);
}

/** Two lists of lines, side by side. */
export function sideBySide(left: readonly Line[], right: readonly Line[], leftWidth: number): Line[] {
  return Array.from({ length: Math.max(left.length, right.length) }, (_, row) => [
    ...fit(left[row] ?? [], leftWidth - 1),
    span(' '),
    ...(right[row] ?? []),
  ]);
}

/** Exactly so many lines: the first of these, and then blank ones. */
export function rowsOf(lines: readonly Line[], height: number): Line[] {
  return Array.from({ length: Math.max(0, height) }, (_, row) => lines[row] ?? []);
}

/** A key and its meaning. */
export function keyHint([key, meaning]: KeyHint): Line {
  return [span(key, 'key'), span(` ${meaning}`)];
}
