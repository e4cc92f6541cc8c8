import type { Line } from '../../terminal/styled-text.js';
import type { HostKey } from '../host/keys.js';
import type { Size } from '../view/frame.js';
import type { KeyHint } from '../view/lines.js';

/** A view of the machine that is one key away. */
export interface Panel {
  readonly title: string;
  /** Whether it is for watching while the user types, so that it opens without taking the keyboard. */
  readonly isLive: boolean;
  /** How few columns will do beside the guest's screen, if it can do with fewer than most panels. */
  readonly leastWidth?: number;
  /** Its keys. */
  readonly hints: readonly KeyHint[];
  /** What giving it the keyboard is good for. */
  readonly focusHint?: string;
  /** Its lines. Whatever does not fit is cut off. */
  draw(size: Size): Line[];
  /** Acts on a key while it has the keyboard. An InputError is shown as a notice. */
  onKey?(key: HostKey): void;
}
