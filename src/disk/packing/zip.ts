// ZIP files: each member's header and data, then a directory of them all, and last a record that says where that is.
import { latin1Text } from '../../text.js';
import { wordAt } from '../../words.js';
import { type Archive, copyStored, type Entry, type Unpacker, unpackEntries } from './archive.js';
import { explode } from './implode.js';
import { inflate } from './inflate.js';
import { unreduce } from './reduce.js';
import { unshrink } from './shrink.js';
import { Damage, Reader, reflectedCrc } from './streams.js';

// Each kind of record starts with "PK" and two more bytes. After its mark come the offsets of its fields.
const MEMBER = { mark: 0x04034b50, nameSize: 26, extraSize: 28, length: 30 };
const ENTRY = {
  mark: 0x02014b50,
  flags: 8,
  method: 10,
  crc: 16,
  packedSize: 20,
  size: 24,
  nameSize: 28,
  extraSize: 30,
  commentSize: 32,
  unixMode: 40,
  start: 42,
  length: 46,
};
const END = { mark: 0x06054b50, disk: 4, entries: 10, start: 16, length: 22 };
// ZIP64 adds an end record with wider fields, and a pointer to it just before the usual one.
const POINTER_64 = { mark: 0x07064b50, start: 8, length: 20 };
const END_64 = { entries: 32, start: 48 };
/** A field with this value has its real one in that record, or in the entry's extra field of ID 1. */
const SEE_64 = 0xffffffff;
const EXTRA_64 = 1;

const IS_ENCRYPTED = 1;
const FILE_TYPE = 0xf000;
const SYMBOLIC_LINK = 0xa000;
const POLYNOMIAL = 0xedb88320;
/** What other systems leave in a folder for their own use. */
const CLUTTER = /^(\.(?!\.?$).*|__MACOSX|Thumbs\.db|desktop\.ini)$/is;
const UNREAD_METHODS: Record<number, string | undefined> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'XZ',
  98: 'PPMd',
};

/** Whether a file starts as a ZIP file does: with a member, the end record, or the mark of a set of disks. */
export function isZip(bytes: Uint8Array): boolean {
  return /^PK(\x03\x04|\x05\x06|\x07\x08|00PK)/.test(latin1Text(bytes.subarray(0, 6)));
}

/** A ZIP file's members, less its folders and clutter. */
export function readZip(bytes: Uint8Array): Archive {
  const { start, count } = findDirectory(bytes);
  const directory = new Reader(bytes, start);
  const entries: Entry[] = [];
  let total = 0;
  for (let index = 0; index < count; index++) {
    const entry = readEntry(directory, bytes);
    total += entry.packed.length;
    if (total > 2 * bytes.length) throw new Damage('its members overlap');
    if (entry.name && ![...entry.folders, entry.name].some((name) => CLUTTER.test(name))) entries.push(entry);
  }
  const crcOf = (content: Uint8Array): number => reflectedCrc(content, POLYNOMIAL, 0xffffffff);
  return { ...unpackEntries(entries, crcOf), problems: [] };
}

/** The end record may have a comment after it, and a transfer program's padding. */
function findDirectory(bytes: Uint8Array): { start: number; count: number } {
  let end = bytes.length - END.length;
  while (end >= 0 && longAt(bytes, end) !== END.mark) end--;
  if (end < 0) {
    throw new Damage('it has no directory at its end, so it is cut short or is one part of a set');
  }
  const [start, count] = [longAt(bytes, end + END.start), wordAt(bytes, end + END.entries)];
  if ((start === SEE_64 || count === 0xffff) && longAt(bytes, end - POINTER_64.length) === POINTER_64.mark) {
    const end64 = longAt(bytes, end - POINTER_64.length + POINTER_64.start);
    return { start: longAt(bytes, end64 + END_64.start), count: longAt(bytes, end64 + END_64.entries) };
  }
  if (wordAt(bytes, end + END.disk) > 0) {
    throw new Damage('it is the last part of a set, and only whole archives are read');
  }
  return { start, count };
}

function readEntry(directory: Reader, bytes: Uint8Array): Entry {
  if (longAt(bytes, directory.position) !== ENTRY.mark) {
    throw new Damage(`its directory has no entry at byte ${directory.position}`);
  }
  const fields = directory.take(ENTRY.length);
  const folders = new TextDecoder().decode(directory.take(wordAt(fields, ENTRY.nameSize))).split(/[/\\]/);
  const name = folders.pop()!;
  const extra = directory.take(wordAt(fields, ENTRY.extraSize));
  directory.take(wordAt(fields, ENTRY.commentSize));
  const [size, packedSize, header] = widened(
    [ENTRY.size, ENTRY.packedSize, ENTRY.start].map((field) => longAt(fields, field)),
    extra,
  );
  const start =
    header +
    MEMBER.length +
    wordAt(bytes, header + MEMBER.nameSize) +
    wordAt(bytes, header + MEMBER.extraSize);
  const packed = bytes.subarray(start, start + packedSize);
  const isThere = longAt(bytes, header) === MEMBER.mark && packed.length === packedSize;
  const method = isThere ? methodOf(fields) : 'it is not where the directory says';
  return { folders, name, packed, size, crc: longAt(fields, ENTRY.crc), method };
}

/** Puts ZIP64's values in the place of those that point to them. */
function widened(values: number[], extra: Uint8Array): number[] {
  if (!values.includes(SEE_64)) return values;
  const input = new Reader(extra);
  while (input.word() !== EXTRA_64) input.take(input.word());
  const wide = new Reader(input.take(input.word()));
  return values.map((value) => (value === SEE_64 ? wide.long() + wide.long() * 2 ** 32 : value));
}

function methodOf(fields: Uint8Array): Unpacker | string {
  const [flags, method] = [wordAt(fields, ENTRY.flags), wordAt(fields, ENTRY.method)];
  if (flags & IS_ENCRYPTED) return 'it is encrypted; unpack it with unzip and its password';
  if ((wordAt(fields, ENTRY.unixMode) & FILE_TYPE) === SYMBOLIC_LINK) return 'it is a symbolic link';
  if (method === 0) return copyStored;
  if (method === 1) return unshrink;
  if (method <= 5) return (input, output, size) => unreduce(input, output, size, method - 1);
  if (method === 6) return (input, output, size) => explode(input, output, size, flags);
  if (method === 8) return inflate;
  return `it is packed by ${UNREAD_METHODS[method] ?? `method ${method}`}, which cpm does not read; try 7-Zip`;
}

/** Past either end of the bytes there are zeros, which are no record's mark. */
function longAt(bytes: Uint8Array, offset: number): number {
  return wordAt(bytes, offset) + wordAt(bytes, offset + 2) * 0x10000;
}
