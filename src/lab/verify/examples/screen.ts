// What a plain video terminal shows after some output.

const TAB_WIDTH = 8;

/** The lines on the screen, without spaces at their ends or blank lines at the bottom. */
export function screenOf(output: string): string[] {
  const lines: string[][] = [[]];
  let column = 0;
  // Colours and other ANSI sequences take no room.
  for (const character of output.replace(/\x1b\[[\d;]*[a-z]/gi, '')) {
    if (character === '\r') column = 0;
    else if (character === '\n') lines.push([]);
    else if (character === '\b') column = Math.max(0, column - 1);
    else if (character === '\t') column += TAB_WIDTH - (column % TAB_WIDTH);
    else if (character >= ' ' && character !== '\x7f') lines.at(-1)![column++] = character;
  }
  const texts = lines.map((line) =>
    Array.from(line, (character) => character ?? ' ')
      .join('')
      .trimEnd(),
  );
  return texts.slice(0, texts.findLastIndex(Boolean) + 1);
}
