// Text files on their way between the host and CP/M, which ends lines with CR LF and the text with ^Z.
// Bytes above 7Fh pass unchanged.
import { decodeText, latin1Bytes, latin1Text, markedEncoding } from '../text.js';

/** A host text as CP/M keeps it, or undefined if the bytes are not text. UTF-16 becomes UTF-8. */
export function toGuestText(bytes: Uint8Array): Uint8Array | undefined {
  const plain = markedEncoding(bytes) ? new TextEncoder().encode(decodeText(bytes)) : bytes;
  const text = textOf(plain);
  return text.includes('\0') ? undefined : latin1Bytes(`${text.replace(/\r\n?|\n/g, '\r\n')}\x1a`);
}

/** A CP/M text with the host's line ends, and without its padding. */
export function toHostText(bytes: Uint8Array, lineEnd: string): Uint8Array {
  return latin1Bytes(textOf(bytes).replaceAll('\r\n', lineEnd));
}

function textOf(bytes: Uint8Array): string {
  const mark = bytes.indexOf(0x1a);
  return latin1Text(bytes.subarray(0, mark >= 0 ? mark : bytes.findLastIndex((byte) => byte !== 0) + 1));
}
