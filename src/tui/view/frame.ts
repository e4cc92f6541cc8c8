// What is to be shown, as plain data.
import type { Line } from '../../terminal/styled-text.js';

/** In columns and rows. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A part of the window. */
export interface Area extends Size {
  readonly left: number;
  readonly top: number;
}

/** Lines in an area. With a border, they go inside it. */
export interface Pane extends Area {
  readonly lines: readonly Line[];
  readonly border?: { readonly title: string; readonly isFocused: boolean };
}

/** The whole window. Later panes cover earlier ones. */
export interface Frame {
  readonly panes: readonly Pane[];
  readonly cursor?: { readonly left: number; readonly top: number };
}
