// Reads patch files from the host.
import { existsSync } from 'node:fs';
import { readUserFile } from '../../host-files.js';
import { decodeText, latin1Text } from '../../text.js';
import { looksLikeHex } from '../hex-file.js';

const FILE_LIMIT = 256 << 10;
const CONTROL_Z = 0x1a;

/** A patch file's text, or undefined if there is no such file. */
export function readPatchFile(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const bytes = readUserFile(path, 'a patch', FILE_LIMIT);
  const text = decodeText(bytes);
  // The reader of HEX looks behind the ^Z, for data that would otherwise be lost in silence.
  const end = bytes.indexOf(CONTROL_Z);
  return looksLikeHex(text) && end >= 0 ? text + latin1Text(bytes.subarray(end)) : text;
}
