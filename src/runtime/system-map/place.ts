// What a system's map is made of.
import type { MapName } from '../../patch/assemble-patch.js';

/** A named place in a system. */
export interface MapPlace extends MapName {
  readonly kind: 'function' | 'command' | 'variable';
  readonly description: string;
  /** Whether a second, independent check has confirmed it. */
  readonly isCertain: boolean;
}

/** Bytes that nothing was seen to use. */
export interface UnusedRange {
  readonly address: number;
  readonly size: number;
}
