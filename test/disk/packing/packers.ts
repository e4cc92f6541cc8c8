// Packers for the tests. They are plain and slow, and share no code with the unpackers.
export const word = (value: number) => [value & 0xff, (value >> 8) & 0xff];
const sum = (bytes: Uint8Array) => bytes.reduce((total, byte) => total + byte, 0);
export const binary = (value: number, width: number) => value.toString(2).padStart(width, '0');
export const reversed = (text: string) => [...text].reverse().join('');

export function bytesOf(bits: string, lowFirst = false) {
  const octets = (bits.match(/.{1,8}/g) ?? []).map((octet) => octet.padEnd(8, '0'));
  return octets.map((octet) => parseInt(lowFirst ? reversed(octet) : octet, 2));
}

/** By long division. */
export function crc(bytes: Iterable<number>, polynomial: number) {
  let remainder = 0;
  for (const byte of [...bytes, 0, 0]) {
    for (let bit = 7; bit >= 0; bit--) {
      remainder = (remainder << 1) | ((byte >> bit) & 1);
      if (remainder & 0x10000) remainder ^= 0x10000 | polynomial;
    }
  }
  return remainder;
}

export function withRuns(bytes: Uint8Array) {
  const coded: number[] = [];
  for (let at = 0; at < bytes.length;) {
    const byte = bytes[at];
    let run = 1;
    while (byte !== 0x90 && run < 255 && bytes[at + run] === byte) run++;
    coded.push(...(byte === 0x90 ? [0x90, 0] : run > 1 ? [byte, 0x90, run] : [byte]));
    at += run;
  }
  return coded;
}

export function squeezed(name: string, bytes: Uint8Array) {
  const symbols = [...withRuns(bytes), 256];
  const nodes: number[][] = [];
  const codes = new Map<number, string>();
  const grow = (leaves: number[], code: string): number => {
    if (leaves.length === 1) return codes.set(leaves[0], code) && ~leaves[0];
    const index = nodes.push([]) - 1;
    const half = leaves.length >> 1;
    nodes[index] = [grow(leaves.slice(0, half), `${code}0`), grow(leaves.slice(half), `${code}1`)];
    return index;
  };
  grow([...new Set([0, ...symbols])], '');
  const bits = symbols.map((symbol) => codes.get(symbol)).join('');
  const header = [0x76, 0xff, ...word(sum(bytes)), ...Buffer.from(name), 0, ...word(nodes.length)];
  return Buffer.from([...header, ...nodes.flat().flatMap(word), ...bytesOf(bits, true)]);
}

/** The codes of greedy LZW. `assign` gives a new string's code, or undefined once there are none. */
export function lzwCodes(
  bytes: Iterable<number>,
  assign: (prefix: number, suffix: number) => number | undefined,
  roots: number[],
) {
  const table = new Map<number, number | undefined>();
  const codes: number[] = [];
  let prefix: number | undefined;
  for (const byte of bytes) {
    const longer = prefix === undefined ? roots[byte] : table.get(prefix * 256 + byte);
    if (longer === undefined) {
      codes.push(prefix!);
      table.set(prefix! * 256 + byte, assign(prefix!, byte));
    }
    prefix = longer ?? roots[byte];
  }
  return prefix === undefined ? codes : [...codes, prefix];
}

export const BYTES = [...Array(256).keys()];

function withHeader(kind: number, version: number, name: string, bytes: Uint8Array, bits: string) {
  const header = [0x76, kind, ...Buffer.from(name), 0, version, version, 0, 0];
  return Buffer.from([...header, ...bytesOf(bits), ...word(sum(bytes))]);
}

export const squareHash = (sum: number) => Math.floor((sum | 0x800) ** 2 / 64) % 4096;

/** The bits of LZW whose codes are places in a hash table. Code 0 may be kept to mark the end. */
export function hashedBits(bytes: Iterable<number>, hash: (sum: number) => number, hasEnd: boolean) {
  const links = new Map(hasEnd ? [[0, 0]] : []);
  const assign = (prefix: number, suffix: number) => {
    if (links.size === 4096) return undefined;
    let code = hash((prefix + suffix) % 0x10000);
    if (links.has(code)) {
      while (links.get(code)) code = links.get(code)!;
      const end = code;
      for (code = (code + 101) % 4096; links.has(code);) code = (code + 1) % 4096;
      links.set(end, code);
    }
    return links.set(code, 0) && code;
  };
  const codes = lzwCodes(
    bytes,
    assign,
    BYTES.map((byte) => assign(0xffff, byte)!),
  );
  return [...codes, ...(hasEnd ? [0] : [])].map((code) => binary(code, 12)).join('');
}

export const crunchedOld = (name: string, bytes: Uint8Array) =>
  withHeader(0xfe, 0x10, name, bytes, hashedBits(withRuns(bytes), squareHash, true));

/** It starts afresh before the table is full. Real files test the codes that are given out again. */
export function crunched(name: string, bytes: Uint8Array) {
  const runs = withRuns(bytes);
  let bits = '';
  for (let start = 0; start === 0 || start < runs.length; start += 3500) {
    let next = 260;
    const codes = lzwCodes(runs.slice(start, start + 3500), () => next++, BYTES);
    codes.push(start + 3500 < runs.length ? 257 : 256);
    bits += codes.map((code, index) => binary(code, Math.max(9, (260 + index).toString(2).length))).join('');
  }
  return withHeader(0xfe, 0x20, name, bytes, bits);
}

/** Teledisk 1's blocks. */
export function lzwBlocks(bytes: Uint8Array) {
  const blocks: number[][] = [];
  for (let start = 0; start < bytes.length; start += 4001) {
    let next = 256;
    const codes = lzwCodes(
      bytes.subarray(start, start + 4001),
      () => (next < 4096 ? next++ : undefined),
      BYTES,
    );
    const bits = codes.map((code) => reversed(binary(code, 12))).join('');
    blocks.push([...word(codes.length * 3), ...bytesOf(bits, true)]);
  }
  return Buffer.from(blocks.flat());
}

/** LZHUF of fewer than 32,000 symbols, with matches at a few distances. */
function lzhufBits(bytes: Uint8Array, firstMatch: number, plainBits: number) {
  interface Node {
    weight: number;
    parent?: Node;
    place: number;
  }
  const list: Node[] = Array.from({ length: firstMatch + 58 }, (_, place) => ({ weight: 1, place }));
  const leaves = [...list];
  for (let at = 0; at + 1 < list.length; at += 2) {
    list[at].parent = list[at + 1].parent = {
      weight: list[at].weight + list[at + 1].weight,
      place: list.length,
    };
    list.push(list[at].parent!);
  }
  const send = (symbol: number) => {
    let code = '';
    for (let node = leaves[symbol]; node.parent; node = node.parent) code = (node.place % 2) + code;
    for (let node: Node | undefined = leaves[symbol]; node; node = node.parent) {
      const weight = ++node.weight;
      let other = node;
      while (list[other.place + 1]?.parent && list[other.place + 1].weight < weight) {
        other = list[other.place + 1];
      }
      [node.place, other.place, node.parent, other.parent] = [
        other.place,
        node.place,
        other.parent,
        node.parent,
      ];
      [list[node.place], list[other.place]] = [node, other];
    }
    return code;
  };
  const lengths = [1, 3, 8, 12, 24, 16].flatMap((count, index) => Array<number>(count).fill(index + 3));
  const highCode = (value: number) =>
    binary(
      lengths.slice(0, value).reduce((total, length) => total + 2 ** (lengths[value] - length), 0),
      lengths[value],
    );
  let bits = '';
  for (let at = 0; at < bytes.length;) {
    const lengthAt = (distance: number) => {
      let length = 0;
      while (
        length < 60 &&
        at + length < bytes.length &&
        bytes[at + length] === bytes[at + length - distance]
      ) {
        length++;
      }
      return length;
    };
    const distance = [1, 45, 300, 1900].find((back) => lengthAt(back) >= 3);
    const length = distance ? lengthAt(distance) : 1;
    bits += send(distance ? firstMatch + length - 3 : bytes[at]);
    if (distance) {
      bits += highCode((distance - 1) >> plainBits) + binary((distance - 1) % 2 ** plainBits, plainBits);
    }
    at += length;
  }
  return firstMatch === 257 ? bits + send(256) : bits;
}

export const lzhOld = (name: string, bytes: Uint8Array) =>
  withHeader(0xfd, 0x10, name, bytes, lzhufBits(bytes, 257, 6));
export const lzh = (name: string, bytes: Uint8Array) =>
  withHeader(0xfd, 0x20, name, bytes, lzhufBits(bytes, 257, 5));

/** Teledisk 2's stream. */
export const lzhufStream = (bytes: Uint8Array) => Buffer.from(bytesOf(lzhufBits(bytes, 256, 6)));

/** A library with CRCs. */
export function library(members: Record<string, Uint8Array>) {
  const directory = Buffer.alloc(Math.ceil((Object.keys(members).length + 1) / 4) * 128, 0xff);
  let start = 0;
  const enter = (slot: number, name: string, bytes: Uint8Array, padding: number) => {
    const [stem, type = ''] = name.split('.');
    const entry = [
      0,
      ...Buffer.from(stem.padEnd(8) + type.padEnd(3)),
      ...word(start),
      ...word(bytes.length / 128),
    ];
    directory.fill(0, slot * 32, slot * 32 + 32).set(entry, slot * 32);
    directory[slot * 32 + 26] = padding;
    start += bytes.length / 128;
  };
  enter(0, '', directory, 0);
  const contents = Object.entries(members).map(([name, bytes], index) => {
    const records = Buffer.concat([bytes, Buffer.alloc(-bytes.length & 127, 0x1a)]);
    enter(index + 1, name, records, records.length - bytes.length);
    directory.set(word(crc(records, 0x1021)), index * 32 + 48);
    return records;
  });
  directory.set(word(crc(directory, 0x1021)), 16);
  return Buffer.concat([directory, ...contents]);
}
