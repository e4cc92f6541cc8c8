// Writers of ARC and ZIP files for the tests, by every method. They share no code with the readers.
import { deflateRawSync, gzipSync } from 'node:zlib';
import {
  binary,
  BYTES,
  bytesOf,
  crc,
  hashedBits,
  lzwCodes,
  reversed,
  squareHash,
  squeezed,
  withRuns,
  word,
} from './packers.js';

type Files = Record<string, Uint8Array>;
type Packer = (bytes: Uint8Array) => Iterable<number>;

export const long = (value: number) => [...word(value), ...word(value >> 16)];
const lowFirst = (value: number, width: number) => reversed(binary(value, width));
const mirrored = (value: number, width: number) => parseInt(lowFirst(value, width), 2);
const MIRRORED_BYTES = BYTES.map((byte) => mirrored(byte, 8));
const joined = (...parts: Iterable<number>[]) =>
  Buffer.concat(parts.map((part) => Buffer.from(part as number[])));

/** It starts afresh after every so many bytes, which is sooner than its table is full. */
function compressed(bytes: number[], section: number) {
  let bits = '';
  for (let start = 0; start < bytes.length; start += section) {
    let next = 257;
    const codes = lzwCodes(bytes.slice(start, start + section), () => next++, BYTES);
    if (start + section < bytes.length) codes.push(256, ...Array<number>(-(codes.length + 1) & 7).fill(0));
    bits += codes.map((code, index) => lowFirst(code, (256 + index).toString(2).length)).join('');
  }
  return bytesOf(bits, true);
}

export const ARC_METHODS: Record<number, Packer> = {
  1: (bytes) => bytes,
  2: (bytes) => bytes,
  3: withRuns,
  4: (bytes) => squeezed('', bytes).subarray(5),
  5: (bytes) => bytesOf(hashedBits(bytes, squareHash, false)),
  6: (bytes) => bytesOf(hashedBits(withRuns(bytes), squareHash, false)),
  7: (bytes) => bytesOf(hashedBits(withRuns(bytes), (sum) => (sum * 15073) & 0xfff, false)),
  8: (bytes) => [12, ...compressed(withRuns(bytes), 3500)],
  9: (bytes) => compressed([...bytes], 7000),
};

export function arcFile(files: Files, method = 8, pack = ARC_METHODS[method]) {
  const members = Object.entries(files).map(([name, bytes]) => {
    const packed = joined(pack(bytes));
    const check = mirrored(
      crc(
        bytes.map((byte) => MIRRORED_BYTES[byte]),
        0x8005,
      ),
      16,
    );
    const fields = [
      ...long(packed.length),
      ...long(0),
      ...word(check),
      ...(method === 1 ? [] : long(bytes.length)),
    ];
    return joined([0x1a, method], Buffer.from(name.padEnd(13, '\0'), 'latin1'), fields, packed);
  });
  return joined(...members, [0x1a, 0]);
}

/** Its table is small, so that it often drops the leaves. */
function shrunk(bytes: Uint8Array) {
  const strings = new Map<number, number>();
  let free = Array.from({ length: 1100 }, (_, index) => 257 + index);
  let [bits, width, prefix] = ['', 9, bytes[0]];
  const send = (code: number) => {
    for (; code >= 1 << width; width++) bits += lowFirst(256, width) + lowFirst(1, width);
    bits += lowFirst(code, width);
  };
  for (const byte of bytes.subarray(1)) {
    const longer = strings.get(prefix * 256 + byte);
    if (longer === undefined) {
      send(prefix);
      if (free.length === 0) {
        [256, 2].forEach(send);
        const prefixes = new Set([...strings.keys()].map((key) => key >> 8));
        const leaves = [...strings].filter(([, code]) => !prefixes.has(code));
        for (const [key] of leaves) strings.delete(key);
        free = leaves.map(([, code]) => code).sort((a, b) => a - b);
      }
      strings.set(prefix * 256 + byte, free.shift()!);
    }
    prefix = longer ?? byte;
  }
  if (bytes.length > 0) send(prefix);
  return bytesOf(bits, true);
}

/** Bytes, and matches of 4 to 250 at a few distances. Before the start there are zeros. */
function* matches(bytes: Uint8Array) {
  for (let at = 0; at < bytes.length;) {
    const lengthAt = (distance: number) => {
      let length = 0;
      while (length < 250 && bytes[at + length] === (bytes[at + length - distance] ?? 0)) length++;
      return length;
    };
    const distance = [1, 45, 450].find((back) => lengthAt(back) >= 4);
    const length = distance ? lengthAt(distance) : 1;
    yield { byte: bytes[at], distance, length };
    at += length;
  }
}

const reduced = (factor: number) => (bytes: Uint8Array) => {
  const longest = 2 ** (8 - factor) - 1;
  const coded = [...matches(bytes)].flatMap(({ byte, distance, length }) => {
    if (!distance) return byte === 0x90 ? [0x90, 0] : [byte];
    const both = ((distance - 1) >> 8) * (longest + 1) + Math.min(length - 3, longest);
    return [0x90, both, ...(length - 3 >= longest ? [length - 3 - longest] : []), (distance - 1) & 0xff];
  });
  const followers = BYTES.map(() => new Set<number>());
  coded.forEach((byte, at) => followers[coded[at - 1] ?? 0].add(byte));
  const lists = followers.map((set, byte) => [...set].slice(0, byte % 6));
  const tables = lists.map(
    (list) => lowFirst(list.length, 6) + list.map((byte) => lowFirst(byte, 8)).join(''),
  );
  const codes = coded.map((byte, at) => {
    const list = lists[coded[at - 1] ?? 0];
    if (list.includes(byte)) return `0${lowFirst(list.indexOf(byte), (list.length - 1).toString(2).length)}`;
    return (list.length > 0 ? '1' : '') + lowFirst(byte, 8);
  });
  return bytesOf(tables.reverse().join('') + codes.join(''), true);
};

/** A code in which the first half of the symbols are a bit longer than the usual, and the last quarter a bit shorter. */
function prefixCode(width: number) {
  const lengths = BYTES.slice(0, 2 ** width).map((symbol) => width + [1, 1, 0, -1][symbol >> (width - 2)]);
  const runs = lengths.filter((_, symbol) => symbol % 16 === 0).map((length) => 0xf0 + length - 1);
  // Codes count up from the last of the longest.
  const codes: string[] = [];
  let next = 0;
  for (const symbol of [...lengths.keys()].sort((a, b) => lengths[b] - lengths[a] || b - a)) {
    codes[symbol] = binary(next, 16).slice(0, lengths[symbol]);
    next += 2 ** (16 - lengths[symbol]);
  }
  return { table: [runs.length - 1, ...runs], codes };
}

const imploded = (flags: number) => (bytes: Uint8Array) => {
  const [wide, narrow] = [prefixCode(8), prefixCode(6)];
  const plain = flags & 2 ? 7 : 6;
  const bits = [...matches(bytes)].map(({ byte, distance, length }) => {
    if (!distance) return `1${flags & 4 ? wide.codes[byte] : lowFirst(byte, 8)}`;
    const more = length - (flags & 4 ? 3 : 2);
    const lengthCode = more < 63 ? narrow.codes[more] : narrow.codes[63] + lowFirst(more - 63, 8);
    return `0${lowFirst((distance - 1) % 2 ** plain, plain)}${narrow.codes[(distance - 1) >> plain]}${lengthCode}`;
  });
  return [
    ...(flags & 4 ? wide.table : []),
    ...narrow.table,
    ...narrow.table,
    ...bytesOf(bits.join(''), true),
  ];
};

interface ZipMethod {
  method: number;
  pack: Packer;
  flags?: number;
}

export const ZIP_METHODS: Record<string, ZipMethod> = {
  stored: { method: 0, pack: (bytes) => bytes },
  shrunk: { method: 1, pack: shrunk },
  ...Object.fromEntries(
    [1, 2, 3, 4].map((factor) => [`reduced by ${factor}`, { method: factor + 1, pack: reduced(factor) }]),
  ),
  ...Object.fromEntries(
    [0, 2, 4, 6].map((flags) => [
      `imploded with flags ${flags}`,
      { method: 6, pack: imploded(flags), flags },
    ]),
  ),
  deflated: { method: 8, pack: (bytes) => deflateRawSync(bytes) },
};

/** As a program writes it to a pipe: only the directory has the sizes and CRCs. */
export function zipFile(files: Files, options: Partial<ZipMethod> & { is64?: boolean; mode?: number } = {}) {
  const { method, pack, flags = 0, is64, mode = 0 } = { ...ZIP_METHODS.deflated, ...options };
  const record = (kind: number, ...parts: Iterable<number>[]) =>
    joined([0x50, 0x4b, ...word(kind)], ...parts);
  const wide = (...values: number[]) => values.flatMap((value) => [...long(value), ...long(0)]);
  const narrow = (...values: number[]) => values.flatMap((value) => long(is64 ? -1 : value));
  const how = [...word(20), ...word(flags | 8), ...word(method), ...long(0)];
  const members: Buffer[] = [];
  let start = 0;
  const entries = Object.entries(files).map(([path, bytes]) => {
    const [name, packed, at] = [Buffer.from(path), joined(pack(bytes)), start];
    const check = gzipSync(bytes).subarray(-8, -4);
    const header = record(0x403, how, Buffer.alloc(12), word(name.length), word(4), name, long(0xcafe));
    members.push(joined(header, packed, record(0x807, check, long(packed.length), long(bytes.length))));
    start += members.at(-1)!.length;
    const extra = is64
      ? [...long(0xcafe), ...word(1), ...word(24), ...wide(bytes.length, packed.length, at)]
      : [];
    const sizes = [...narrow(packed.length, bytes.length), ...[name.length, extra.length, 1].flatMap(word)];
    return record(
      0x201,
      [20, 3],
      how,
      check,
      sizes,
      Buffer.alloc(6),
      word(mode),
      narrow(at),
      name,
      extra,
      [0x21],
    );
  });
  const [directory, count] = [joined(...entries), entries.length];
  const ends64 = [
    record(0x606, wide(44), long(45), wide(0, count, count, directory.length, start)),
    record(0x706, long(0), wide(start + directory.length), long(1)),
  ];
  const end = record(0x605, long(0), narrow(count * 0x10001, directory.length, start), word(0));
  return joined(...members, directory, ...(is64 ? ends64 : []), end);
}
