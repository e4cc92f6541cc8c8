// .LBR libraries: a directory of 32-byte entries, of which the first describes the directory itself, and then
// each member's records.
import { RECORD_SIZE } from '../drive.js';
import { ENTRY_SIZE } from '../layout.js';
import { fcbName, NAME_LENGTH } from '../names.js';
import type { Archive, Member } from './archive.js';
import { crc16, Damage } from './streams.js';
import { wordAt } from '../../words.js';

const ACTIVE = 0;
const DELETED = 0xfe;
const UNUSED = 0xff;
const HEAD_ENTRIES = 16;
const START = 12;
const LENGTH = 14;
const CRC = 16;
const PADDING = 26;
const POLYNOMIAL = 0x1021;

/** Whether a file starts as a library does. */
export function isLibrary(bytes: Uint8Array): boolean {
  return (
    bytes.length >= ENTRY_SIZE &&
    bytes[0] === ACTIVE &&
    fcbName(bytes, 1) === ' '.repeat(NAME_LENGTH) &&
    wordAt(bytes, START) === 0 &&
    // This byte is 0 in a directory of 256 records, but also for a file with no name at the very start of a disk.
    (bytes[LENGTH] > 0 || (wordAt(bytes, LENGTH) > 0 && startsWithMembers(bytes)))
  );
}

/** Whether the first entries are unused or point past the directory, as those of a disk do not. */
function startsWithMembers(bytes: Uint8Array): boolean {
  for (let at = ENTRY_SIZE; at < HEAD_ENTRIES * ENTRY_SIZE; at += ENTRY_SIZE) {
    const isPlaced = wordAt(bytes, at + START) >= wordAt(bytes, LENGTH) || wordAt(bytes, at + LENGTH) === 0;
    if (bytes[at] === ACTIVE ? !isPlaced : bytes[at] < DELETED) return false;
  }
  return true;
}

/** A library's members, and what is wrong with it as a whole. */
export function readLibrary(bytes: Uint8Array): Archive {
  const size = wordAt(bytes, LENGTH) * RECORD_SIZE;
  if (size > bytes.length) throw new Damage('it is cut short in its directory');
  const directory = Uint8Array.from(bytes.subarray(0, size)).fill(0, CRC, CRC + 2);
  const isVerified = wordAt(bytes, CRC) !== 0 && matches(directory, wordAt(bytes, CRC));
  const members: Member[] = [];
  let hasCrcs = false;
  let total = 0;
  for (let at = ENTRY_SIZE; at < size && bytes[at] !== UNUSED; at += ENTRY_SIZE) {
    if (bytes[at] !== ACTIVE) continue;
    const start = wordAt(bytes, at + START) * RECORD_SIZE;
    const length = wordAt(bytes, at + LENGTH) * RECORD_SIZE;
    const records = bytes.subarray(start, start + length);
    const padding = isVerified && bytes[at + PADDING] < RECORD_SIZE ? bytes[at + PADDING] : 0;
    hasCrcs ||= wordAt(bytes, at + CRC) !== 0;
    total += records.length;
    if (total > 2 * bytes.length) throw new Damage('its members overlap');
    let damage: string | undefined;
    if (records.length < length) damage = 'the library is cut short before its end';
    else if (length > 0 && start < size) damage = "it overlaps the library's directory";
    else if (length > 0 && !matches(records, wordAt(bytes, at + CRC))) damage = 'its CRC is wrong';
    members.push({ name: fcbName(bytes, at + 1).toUpperCase(), bytes: records, padding, damage });
  }
  // The first librarians kept no CRCs, and left anything in the place of the directory's.
  const isSound = !hasCrcs || matches(directory, wordAt(bytes, CRC));
  return { members, problems: isSound ? [] : ["the CRC of the library's directory is wrong"] };
}

/** A CRC of 0 is none. */
function matches(bytes: Uint8Array, crc: number): boolean {
  return crc === 0 || crc === crc16(bytes, POLYNOMIAL);
}
