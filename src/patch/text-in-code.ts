// Finds the text among some code. Most letters are instructions too, so this is a judgement.
//
// A wrong guess changes no byte. But text that is read as code may seem to hold an address, which would then be moved,
// and code that is read as text may hide one. So a short run counts only where no code is expected, and no run
// takes in the start of an instruction that names an address in the system.
import { LOADS_WITH_WORD } from '../cpu/opcodes.js';
import { wordAt } from '../words.js';
import type { Namer } from './offsets.js';
import type { Swept } from './sweep.js';

const SHORTEST = { whereExpected: 4, anywhere: 8 };
/** Printable characters, and BEL, tab, LF, CR and ESC. */
const TEXT = /^[ -~\x07\t\n\r\x1b]*/;
const LONGEST = 0x100;

/** What is known about the places in some code. */
export interface CodeHints {
  /** The addresses that are loaded into a register pair. */
  readonly pointers?: ReadonlySet<number>;
  /** The addresses that are jumped to or called. */
  readonly targets?: ReadonlySet<number>;
  /** Whether the bytes replace text at an address. */
  readonly replacesText?: (address: number) => boolean;
}

/** How many bytes of text begin at an address, or 0. `code` begins there, and `previous` is the instruction before. */
export function textLength(
  code: Uint8Array,
  address: number,
  { pointers, targets, replacesText }: CodeHints,
  { name, previous }: { name: Namer; previous?: Pick<Swept, 'isFinal'> },
): number {
  let [text] = TEXT.exec(String.fromCharCode(...code.subarray(0, LONGEST)))!;
  const isCodeAt = (index: number): boolean =>
    targets?.has(address + index) === true ||
    (!text.endsWith('$') &&
      index + 2 >= text.length &&
      index + 2 < code.length &&
      LOADS_WITH_WORD.includes(code[index]) &&
      name(wordAt(code, index + 1)) !== undefined);
  if (replacesText?.(address) && text.length === code.length) return text.length;
  const end = [...text].findIndex((_, index) => isCodeAt(index));
  if (end >= 0) text = text.slice(0, end);

  const isExpected = (previous?.isFinal ?? false) || pointers?.has(address) || replacesText?.(address);
  const wordCharacters = text.replace(/[^\w\s$]/g, '').length;
  const isWords = /[a-z]{3}/i.test(text) && 4 * wordCharacters >= 3 * text.length;
  if (isWords && text.length >= SHORTEST[isExpected ? 'whereExpected' : 'anywhere']) return text.length;
  return pointers?.has(address) && text.includes('$', 1) ? text.indexOf('$', 1) + 1 : 0;
}

/** Bytes as the operands of a `db`, with what can be quoted in quotes. */
export function dataOperands(bytes: readonly number[]): string {
  const parts = String.fromCharCode(...bytes).match(/[ !#-[\]-~]+|[^]/g) ?? [];
  return parts.map((part) => (/^[ !#-[\]-~]/.test(part) ? `"${part}"` : part.charCodeAt(0))).join();
}
