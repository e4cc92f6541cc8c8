// Tells text from other files, and converts it for `cpm disk`. CP/M ends lines with CR LF and the text with ^Z.
// A wrong conversion damages a file and a missed one does not, so whatever is in doubt is no text.
import { latin1Bytes, latin1Text, markedEncoding } from '../text.js';
import { RECORD_SIZE } from './drive.js';

/** Programs, overlays, object code and archives, some of which are short enough to pass for text. */
const BINARY_TYPE = /\.(com|ovr|ovl|prl|spr|rsx|rel|erl|irl|crl|obj|o|bin|rom|int|lbr|zip|ar[ck]|dsk|img)$/i;
/** Before any ^Z, a control character other than the bell, backspace, tab, line ends, form feed and escape. */
const ODD_CONTROL = /^[^\x1a]*?[\0-\x06\x0e-\x19\x1c-\x1f]/;

/** Whether a file of this name can be a text at all. */
export function mayBeText(name: string): boolean {
  return !BINARY_TYPE.test(name);
}

/** Whether a file of this name is a batch for SUBMIT or ZEX. Most of those take lines that end in LF for one line. */
export function isBatch(name: string): boolean {
  return /\.(sub|zex)$/i.test(name);
}

/** Whether a file's first record already shows that it is no plain text. */
export function startsLikeBinary(bytes: Uint8Array): boolean {
  return ODD_CONTROL.test(asLatin1(bytes.subarray(0, RECORD_SIZE)));
}

/**
 * A file's text without its padding, one character for each byte, or undefined if the file holds anything else.
 * If the user `isAsking` for text, it may have control characters, as WordStar's has, and be padded with zeros.
 */
export function textIn(name: string, bytes: Uint8Array, { isAsking = false } = {}): string | undefined {
  if (!mayBeText(name)) return undefined;
  const whole = asLatin1(bytes);
  const end = whole.search(/[\0\x1a]|$/);
  const text = whole.slice(0, end);
  if (!isAsking && (ODD_CONTROL.test(whole) || isMostlyHigh(text))) return undefined;

  const isInRecords = whole.length % RECORD_SIZE === 0;
  const nextRecord = end - (end % RECORD_SIZE) + RECORD_SIZE;
  if (isInRecords && /[^\x1a]/.test(whole.slice(nextRecord))) return undefined;
  // CP/M writes whole records, so old memory may follow the ^Z. With no line before it, a 1Ah may be a number.
  const mayEndStale = isInRecords && whole[end] === '\x1a' && text.includes('\r\n');
  const padding = /[\r\n]/.test(text) ? /^[\0\x1a]*$/ : /^\x1a*$/;
  return mayEndStale || padding.test(whole.slice(end)) ? text : undefined;
}

/** A host text as CP/M keeps it, or undefined if the file is no text. UTF-16 becomes UTF-8. */
export function toGuestText(name: string, bytes: Uint8Array): Uint8Array | undefined {
  const encoding = markedEncoding(bytes);
  const decoded = encoding && new TextDecoder(encoding).decode(bytes);
  if (decoded?.includes('\ufffd')) return undefined;
  const text = textIn(name, decoded === undefined ? bytes : new TextEncoder().encode(decoded), {
    isAsking: true,
  });
  return text === undefined ? undefined : latin1Bytes(`${text.replace(/\r\n?|\n/g, '\r\n')}\x1a`);
}

/** A CP/M text with the host's line ends and without its padding, or undefined if the file is no text. */
export function toHostText(name: string, bytes: Uint8Array, lineEnd: string): Uint8Array | undefined {
  const text = textIn(name, bytes, { isAsking: true });
  return text === undefined ? undefined : latin1Bytes(text.replaceAll('\r\n', lineEnd));
}

/** Whether bytes from 80h up are too many for the accents of a code page, and are not UTF-8. */
function isMostlyHigh(text: string): boolean {
  const high = text.length - text.replace(/[\x80-\xff]+/g, '').length;
  return high > text.length / 3 && new TextDecoder().decode(latin1Bytes(text)).includes('\ufffd');
}

/** A folder drive may read every text as it starts, and Node's own decoder is much the quicker. */
function asLatin1(bytes: Uint8Array): string {
  const buffer = globalThis.Buffer?.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return buffer?.toString('latin1') ?? latin1Text(bytes);
}
