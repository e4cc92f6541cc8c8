// Converts text between the host's styles and CP/M's, so that a file goes back in the style that it came in.
import { latin1Text } from '../../text.js';
import { startsLikeBinary, textIn } from '../text-files.js';

const CONTROL_Z = '\x1a';
const MARKS = { 'utf-8': '\xef\xbb\xbf', 'utf-16le': '\xff\xfe', 'utf-16be': '\xfe\xff' } as const;

/** How the host keeps a text. */
export interface TextStyle {
  readonly lineEnd: string;
  /** The encoding that its byte-order mark names, if it has one. */
  readonly marked?: keyof typeof MARKS;
}

/** A host text as the guest sees it. */
export interface GuestText {
  readonly bytes: Uint8Array;
  /** Absent if it has neither lines nor a mark to tell by. */
  readonly style?: TextStyle;
}

const NATIVE_STYLE: TextStyle = { lineEnd: process.platform === 'win32' ? '\r\n' : '\n' };

/** Whether a host file that begins with these bytes can be a text. */
export function startsLikeText(stored: Uint8Array): boolean {
  return markOf(stored) !== undefined || !startsLikeBinary(stored);
}

/** Whether a host file is a text whose lines end in LF alone. */
export function isLfOnlyText(name: string, stored: Uint8Array): boolean {
  const text = decode(name, stored)?.text;
  return text !== undefined && text.includes('\n') && !text.includes('\r');
}

/** A host file with CR LF, a closing ^Z and no byte-order mark, or undefined if it is no text. */
export function guestText(
  name: string,
  stored: Uint8Array,
  { endsLastLine = false } = {},
): GuestText | undefined {
  const decoded = decode(name, stored);
  if (!decoded) return undefined;
  const { text, marked, isPadded } = decoded;
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const pairs = count(/\r\n/g);
  // A file that CP/M wrote means each lone LF and CR: WordStar's soft returns, and MBASIC's continued lines.
  if (isPadded && pairs > 0 && !marked) return { bytes: stored, style: { lineEnd: '\r\n' } };
  const feeds = count(/\n/g);
  const lineEnd = feeds > 0 ? (feeds > 2 * pairs ? '\n' : '\r\n') : text.includes('\r') ? '\r' : undefined;
  // A file without lines may be one of fixed records, which a ^Z would lengthen.
  if (!lineEnd && !marked) return { bytes: stored };
  const converted = text.replace(lineEnd === '\r' ? /\r/g : /\r\n|\n(?!\r[^\n])/g, '\r\n');
  // Many editors save no last line end, and MBASIC drops a line without one.
  const missingEnd = endsLastLine && /[^\n]$/.test(converted) ? '\r\n' : '';
  return {
    bytes: Buffer.from(converted + missingEnd + CONTROL_Z, 'latin1'),
    style: { lineEnd: lineEnd ?? NATIVE_STYLE.lineEnd, marked },
  };
}

/**
 * A guest file without its padding, in the style of the host file that it replaces or else in the host's own.
 * It is undefined if the file is no text, or would not come back the same.
 */
export function hostText(name: string, records: Uint8Array, style?: TextStyle): Uint8Array | undefined {
  const text = textIn(name, records);
  // A new file of nothing but ^Z may be room for data.
  if (text === undefined || (text === '' && !style)) return undefined;
  const { lineEnd, marked } = style ?? NATIVE_STYLE;
  const stored = encode(text.replaceAll('\r\n', lineEnd), marked);
  const back = guestText(name, stored);
  return back && textIn(name, back.bytes) === text ? stored : undefined;
}

/** A text with one character for each byte that the guest is to see. UTF-16 becomes UTF-8. */
function decode(
  name: string,
  stored: Uint8Array,
): { text: string; marked: TextStyle['marked']; isPadded: boolean } | undefined {
  if (!startsLikeText(stored)) return undefined;
  const marked = markOf(stored);
  let body = stored.subarray(marked ? MARKS[marked].length : 0);
  if (marked && marked !== 'utf-8') {
    try {
      const wide = new TextDecoder(marked, { fatal: true }).decode(body);
      // Almost any pairs of bytes are some characters.
      if (!/[\r\n]|^[ -~]*$/.test(wide)) return undefined;
      body = Buffer.from(wide);
    } catch {
      return undefined;
    }
  }
  const text = textIn(name, body);
  return text === undefined ? undefined : { text, marked, isPadded: text.length < body.length };
}

function markOf(stored: Uint8Array): TextStyle['marked'] {
  const start = latin1Text(stored.subarray(0, 3));
  return (Object.keys(MARKS) as (keyof typeof MARKS)[]).find((name) => start.startsWith(MARKS[name]));
}

function encode(text: string, marked: TextStyle['marked']): Uint8Array {
  if (marked === undefined || marked === 'utf-8') {
    return Buffer.from((marked ? MARKS[marked] : '') + text, 'latin1');
  }
  const wide = Buffer.from(`\ufeff${Buffer.from(text, 'latin1').toString('utf8')}`, 'utf16le');
  return marked === 'utf-16be' ? wide.swap16() : wide;
}
