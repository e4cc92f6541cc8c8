// Keys as people write them: escapes in, and short names out.
import { InputError } from '../errors.js';
import { hexByte } from '../hex.js';
import { latin1Bytes, latin1Text } from '../text.js';

export const CTRL_C = 0x03;
export const CR = 0x0d;
export const CTRL_Q = 0x11;
export const CTRL_S = 0x13;

const ESCAPES: Record<string, string> = { r: '\r', n: '\n', t: '\t', e: '\x1b', '\\': '\\', '"': '"' };
const NAMES: Record<number, string> = {
  0x0d: 'CR',
  0x0a: 'LF',
  0x09: 'Tab',
  0x1b: 'Esc',
  0x20: 'Space',
  0x7f: 'DEL',
};

/** The keys that a text with escapes stands for. `where` begins the message of an error. */
export function parseKeys(text: string, where: string): Uint8Array {
  const keys = text.replace(
    /\\x([\da-f]{2})|\\(.?)|[^\0-\x7f]/gisu,
    (whole, code?: string, letter?: string) => {
      if (code) return String.fromCharCode(parseInt(code, 16));
      if (letter === undefined) {
        throw new InputError(`${where}: "${whole}" is not ASCII; write its byte as \\xNN`);
      }
      const key = ESCAPES[letter.toLowerCase()];
      if (key) return key;
      throw new InputError(
        `${where}: "${whole}" is not an escape; they are \\r, \\n, \\t, \\e, \\\\ and \\xNN`,
      );
    },
  );
  return latin1Bytes(keys);
}

/** Keys in quotes, with escapes that `parseKeys` reads back. */
export function quoteKeys(keys: Iterable<number>): string {
  const text = latin1Text(keys).replace(/[^ -~]|["\\]/g, (key) => {
    const letter = Object.keys(ESCAPES).find((candidate) => ESCAPES[candidate] === key);
    return `\\${letter ?? `x${hexByte(key.charCodeAt(0))}`}`;
  });
  return `"${text}"`;
}

/** A key's short name, such as A, ^S or CR. */
export function keyName(key: number): string {
  if (key > 0x7f) return `${hexByte(key)}h`;
  return NAMES[key] ?? (key < 0x20 ? `^${String.fromCharCode(key + 0x40)}` : String.fromCharCode(key));
}

/** Whether a key is a letter, digit, sign or space, which no BDOS acts on itself. */
export function isPrintableKey(key: number): boolean {
  return key >= 0x20 && key < 0x7f;
}
