/** Rows as lines of text, with each column as wide as its widest cell. */
export function columns(rows: readonly (readonly string[])[], gap = '  '): string {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, cell.length)));
  }
  return rows
    .map((row) =>
      row
        .map((cell, index) => cell.padEnd(widths[index]))
        .join(gap)
        .trimEnd(),
    )
    .join('\n');
}

/** A text with two spaces before each of its lines. */
export function indent(text: string): string {
  return text.replace(/^/gm, '  ');
}

/** A count with its noun, such as "1 key" or "2,000 timings". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
