// Text with video attributes, as the screen holds it and the TUI draws it.

/** How text looks. Colours are numbers in xterm's palette of 256. */
export interface Style {
  readonly bold?: boolean;
  readonly dim?: boolean;
  readonly underline?: boolean;
  readonly blink?: boolean;
  readonly inverse?: boolean;
  readonly foreground?: number;
  readonly background?: number;
}

/** Text in one style, one column for each character. */
export interface Span {
  readonly text: string;
  readonly style: Style;
}

/** A row of text. */
export type Line = readonly Span[];

/** The characters of a line. */
export function plainText(line: Line): string {
  return line.map(({ text }) => text).join('');
}

/** A line as ANSI text that begins and ends in the normal style. */
export function ansiText(line: Line, inColour = true): string {
  return line
    .map(({ text, style }) => {
      const codes = [
        style.bold && '1',
        style.dim && '2',
        style.underline && '4',
        style.blink && '5',
        style.inverse && '7',
        inColour && colourCode(3, style.foreground),
        inColour && colourCode(4, style.background),
      ].filter(Boolean);
      return codes.length > 0 ? `\x1b[${codes.join(';')}m${text}\x1b[m` : text;
    })
    .join('');
}

function colourCode(tens: number, colour: number | undefined): string | undefined {
  if (colour === undefined) return undefined;
  return colour < 8 ? `${tens}${colour}` : `${tens}8;5;${colour}`;
}
