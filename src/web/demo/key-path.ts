// The picture of the places that a key passes. The page's script moves keys over it.
import { markup, type Markup } from '../markup.js';

export const BOX = { width: 112, height: 52 } as const;

/** Each box's name and top left corner. */
export const BOXES = {
  keyboard: { name: 'Keyboard', x: 1, y: 67 },
  bios: { name: 'BIOS', x: 135, y: 67 },
  lookahead: { name: 'Lookahead buffer', x: 253, y: 1 },
  program: { name: 'Program', x: 387, y: 67 },
  prompt: { name: 'A> prompt', x: 387, y: 1 },
} as const;

export type BoxName = keyof typeof BOXES;

/** Each arrow's line, and where its head points. */
const ARROWS = [
  ['M113 93H127', 134, 93],
  ['M191 67V39q0-12 12-12H245', 252, 27],
  ['M247 99H379', 386, 99],
  ['M309 53V69q0 12 12 12H379', 386, 81],
  ['M365 27H379', 386, 27],
] as const;

/** The picture, with no key in it. */
export function keyPathPicture(): Markup {
  const boxes = Object.entries(BOXES).map(
    ([place, { name, x, y }]) => markup`<g class="place ${place}">
<rect x="${x}" y="${y}" width="${BOX.width}" height="${BOX.height}" rx="8"/>
<text x="${x + BOX.width / 2}" y="${y + 16}" ${place === 'lookahead' && markup`textLength="102" lengthAdjust="spacingAndGlyphs"`}>${name}</text></g>`,
  );
  const arrows = ARROWS.map(
    ([line, x, y]) => markup`<path class="arrow" d="${line}"/><path class="head" d="M${x} ${y}l-8-4v8z"/>`,
  );
  return markup`<svg class="key-path" viewBox="0 0 500 120" role="img"
aria-label="A key goes from the keyboard to the BIOS, and from there to the program, straight or through the lookahead buffer">
${arrows}${boxes}
<text class="note" x="184" y="44" text-anchor="end">taken while printing</text>
<text class="note" x="316" y="115" text-anchor="middle">function 6 looks here</text>
<g class="keys"></g></svg>`;
}
