// Squeezed, crunched and LZH files: one file each, with its real name and a checksum.
import { hexByte } from '../../hex.js';
import { uncrunch, uncrunchOld } from './crunch.js';
import { unpackLzhuf } from './lzhuf.js';
import { unsqueeze } from './squeeze.js';
import { Damage, type Output, Reader, sumOf } from './streams.js';

const MARK = 0x76;
const METHODS: Record<number, Packing | undefined> = { 0xff: 'squeezed', 0xfe: 'crunched', 0xfd: 'LZH' };
const VERSION_2 = 0x20;
const VERSION_3 = 0x30;
/** The kind of error check that is a plain sum, and the only one that was ever defined. */
const SUMMED = 0;

/** How a file was packed. */
export type Packing = 'squeezed' | 'crunched' | 'LZH';

/** How a file that starts with these bytes is packed, if it is. */
export function packingOf(bytes: Uint8Array): Packing | undefined {
  return bytes[0] === MARK ? METHODS[bytes[1]] : undefined;
}

/**
 * The name and content of a packed file, and where its packed data ends. The content is added to `output`.
 * Throws Damage or TooLarge.
 */
export function unpackFile(
  bytes: Uint8Array,
  output: Output,
): { name: string; bytes: Uint8Array; end: number } {
  const packing = packingOf(bytes);
  const input = new Reader(bytes, 2);
  const start = output.length;
  let checksum = packing === 'squeezed' ? input.word() : undefined;
  const name = readName(input);
  if (packing === 'squeezed') unsqueeze(input, output);
  else {
    const [, version, check] = input.take(4);
    if (version >= VERSION_3) {
      throw new Damage(`it asks for an unknown version of its code, ${hexByte(version)}h`);
    }
    if (packing === 'LZH') {
      unpackLzhuf(input, output, { hasEndSymbol: true, plainBits: version < VERSION_2 ? 6 : 5 });
    } else (version < VERSION_2 ? uncrunchOld : uncrunch)(input, output);
    if (check === SUMMED) checksum = input.word();
  }
  const content = output.bytes.slice(start);
  if (checksum !== undefined && checksum !== sumOf(content) % 0x10000) {
    throw new Damage('its checksum is wrong');
  }
  return { name, bytes: content, end: input.position };
}

/** The name may have a drive or a path before it, and a date or a remark in brackets after it. */
function readName(input: Reader): string {
  let field = '';
  for (let byte = input.byte(); byte !== 0; byte = input.byte()) field += String.fromCharCode(byte & 0x7f);
  const [, stem, type = ''] = /^(?:[a-p]\d*:)?([^.[\0-\x1f]*)(?:\.([^[\0-\x1f]{0,3}))?/i.exec(field)!;
  return `${stem.trim()}.${type.trim()}`;
}
