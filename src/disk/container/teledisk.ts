// Teledisk (.TD0) files: a header, a comment, and then tracks of sectors, each with a CRC. A signature in lower case
// means that all but the header is packed: by LZW before version 2.0, and by LZHUF from then on.
import { unpackLzhuf } from '../packing/lzhuf.js';
import { CODES, NO_PREFIX, StringTable } from '../packing/lzw.js';
import { crc16, Damage, Output, Reader, TooLarge } from '../packing/streams.js';
import { type Container, hasText, MAX_CONTAINER_SIZE, wholeFile } from './container.js';
import { type Sector, type Track, trackedDisk } from './tracks.js';
import { wordAt } from '../../words.js';

const POLYNOMIAL = 0xa097;
const HEADER_SIZE = 12;
const VOLUME = 2;
const VERSION = 4;
const STEPPING = 7;
const FIRST_VERSION = 10;
const LZHUF_VERSION = 20;
const LAST_VERSION = 22;
const HAS_COMMENT = 0x80;
const DATE_SIZE = 6;
const END_OF_TRACKS = 0xff;
/** A sector with a larger code has no data in the file. */
const MAX_SIZE_CODE = 7;
const MISREAD = 0x02;
const WITHOUT_DATA = 0x30;
const WITHOUT_ID = 0x40;

export const TELEDISK: Container = {
  name: 'td0',
  title: 'Teledisk file',
  isWritable: false,
  recognises: (head) =>
    (hasText(head, 'TD') || hasText(head, 'td')) &&
    (hasSoundHeader(head) ||
      (head[VOLUME] === 0 && head[VERSION] >= FIRST_VERSION && head[VERSION] <= LAST_VERSION)),
  open: (file) => trackedDisk(file, () => readTracks(wholeFile(file))),
};

function hasSoundHeader(bytes: Uint8Array): boolean {
  return crc16(bytes.subarray(0, HEADER_SIZE - 2), POLYNOMIAL) === wordAt(bytes, HEADER_SIZE - 2);
}

function readTracks(bytes: Uint8Array): Track[] {
  if (!hasSoundHeader(bytes)) throw new Damage("its header's CRC is wrong");
  if (bytes[VOLUME] !== 0) throw new Damage('it is a later part of a set, and only whole disks are read');
  const body = bytes.subarray(HEADER_SIZE);
  const plain = hasText(bytes, 'TD') ? body : unpack(body, bytes[VERSION]);
  const input = new Reader(plain);
  if (bytes[STEPPING] & HAS_COMMENT) {
    const crc = input.word();
    input.take(input.word() + DATE_SIZE);
    if (crc !== crc16(plain.subarray(2, input.position), POLYNOMIAL)) {
      throw new Damage("its comment's CRC is wrong");
    }
  }
  const tracks: Track[] = [];
  const decoded = new Output(MAX_CONTAINER_SIZE);
  let total = 0;
  for (let count = input.byte(); count !== END_OF_TRACKS; count = input.byte()) {
    const [cylinder, side, crc] = input.take(3);
    if (crc !== (crc16(Uint8Array.of(count, cylinder, side), POLYNOMIAL) & 0xff)) {
      throw new Damage(`the CRC of track ${tracks.length}'s header is wrong`);
    }
    total += (count + 1) * 128;
    if (total > MAX_CONTAINER_SIZE) throw new TooLarge(MAX_CONTAINER_SIZE);
    const sectors = Array.from({ length: count }, () => readSector(input, decoded) ?? []).flat();
    tracks.push({ cylinder, head: side & 1, sectors });
  }
  return tracks;
}

/** Undefined for data that had no ID, to which Teledisk gives one of its own making. */
function readSector(input: Reader, decoded: Output): Sector | undefined {
  const [cylinder, , id, sizeCode, flags, crc] = input.take(6);
  if (sizeCode > MAX_SIZE_CODE) return undefined;
  const size = 128 << sizeCode;
  const start = decoded.length;
  if (!(flags & WITHOUT_DATA)) decodeSector(new Reader(input.take(input.word())), decoded);
  const data = decoded.bytes.slice(start);
  const isSound = data.length === size && !(flags & MISREAD) && crc === (crc16(data, POLYNOMIAL) & 0xff);
  return flags & WITHOUT_ID ? undefined : { id, cylinder, size, data: isSound ? data : undefined };
}

/** Method 0 is plain, 1 repeats pairs of bytes, and 2 mixes plain pieces with repeated ones. */
function decodeSector(input: Reader, output: Output): void {
  const repeat = (times: number, length: number): void => {
    const piece = input.take(length);
    while (times-- > 0) output.putAll(piece);
  };
  const method = input.byte();
  if (method > 2) throw new Damage(`a sector is stored by the unknown method ${method}`);
  while (input.remaining > 0) {
    if (method === 0) repeat(1, input.remaining);
    else if (method === 1) repeat(input.word(), 2);
    else {
      const [pairs, count] = input.take(2);
      if (pairs === 0) repeat(1, count);
      else repeat(count, pairs * 2);
    }
  }
}

function unpack(packed: Uint8Array, version: number): Uint8Array {
  const input = new Reader(packed);
  const output = new Output(MAX_CONTAINER_SIZE);
  try {
    if (version >= LZHUF_VERSION) unpackLzhuf(input, output, { hasEndSymbol: false, plainBits: 6 });
    else while (input.remaining > 0) unpackLzwBlock(input, output);
  } catch (error) {
    // Neither code marks its end. The tracks do, so whatever stops too soon is found when they are read.
    if (!(error instanceof Damage)) throw error;
  }
  return output.bytes;
}

/** A block has a fresh table. It gives its length in half-bytes, and then has 12-bit codes, low bit first. */
function unpackLzwBlock(input: Reader, output: Output): void {
  const table = new StringTable();
  let count = 0;
  const learn = (prefix: number, suffix: number): void => {
    if (count < CODES) table.define(count++, prefix, suffix);
  };
  const codes = Math.floor(input.word() / 3);
  if (codes === 0) throw new Damage('it has an empty block');
  while (count < 256) learn(NO_PREFIX, count);
  const block = new Reader(input.take(Math.min(Math.ceil(codes * 1.5), input.remaining)));
  for (let index = 0; index < codes; index++) {
    table.expand(block.lowBits(12), (byte) => output.put(byte), learn);
  }
}
