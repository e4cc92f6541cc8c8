// The TUI's styles. Each still means something without its colour, and in a palette of eight.
import type { Style } from '../../terminal/styled-text.js';

const [RED, GREEN, YELLOW, CYAN] = [1, 2, 3, 6];
/** Inverse, so that it is still a bar where these greys are not to be had. */
const BAR: Style = { inverse: true, foreground: 237, background: 252 };

export const THEME = {
  normal: {},
  faint: { dim: true },
  heading: { bold: true },
  key: { bold: true, foreground: CYAN },
  label: { foreground: YELLOW },
  good: { foreground: GREEN },
  caution: { bold: true, foreground: YELLOW },
  bad: { bold: true, foreground: RED },
  selected: { inverse: true },
  border: { dim: true },
  focusedBorder: { foreground: CYAN },
  bar: BAR,
  barKey: { ...BAR, bold: true, background: 117 },
  goodChip: { inverse: true, foreground: GREEN },
  cautionChip: { inverse: true, foreground: YELLOW },
  badChip: { inverse: true, bold: true, foreground: RED },
} as const satisfies Record<string, Style>;

/** The name of a style. */
export type Tone = keyof typeof THEME;
