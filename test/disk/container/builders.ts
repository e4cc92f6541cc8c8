// Sample disks in memory, in each container.
import fc from 'fast-check';
import { expect } from 'vitest';
import { FileSystem } from '../../../src/disk/file-system.js';
import type { FormatCatalog } from '../../../src/disk/image/catalog.js';
import { describeDamage } from '../../../src/disk/image/host/open.js';
import { type DiskChoice, openImageBytes } from '../../../src/disk/image/open-bytes.js';
import { InputError } from '../../../src/errors.js';
import { crc, lzhufStream, lzwBlocks, word } from '../packing/packers.js';
import { catalog as shipped, expectOrderlyEnd, type imdTracks, noise, textOf } from '../support.js';

export type Tracks = ReturnType<typeof imdTracks>;
export type Files = Record<string, Uint8Array>;

export const SAMPLE: Files = { 'A.COM': noise(20_000, 1), 'B.TXT': noise(300, 2) };
export const asText = (files: Files) =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name, textOf(bytes)]));

/** The files of a writable image in memory. */
export const filesIn = (bytes: Uint8Array, choice: DiskChoice = {}) =>
  new FileSystem(openImageBytes('x', bytes, { ...choice, isWritable: true }).drive, { exactSizes: true });

/** A whole raw image with these files on it. */
export function rawImage(format: string, files = SAMPLE, catalog: FormatCatalog = shipped) {
  const bytes = Buffer.alloc(catalog.get(format).imageSize, 0xe5);
  const contents = Object.entries(files).map(([name, content]) => ({ name, bytes: content, user: 0 }));
  filesIn(bytes, { format, catalog }).writeAll(contents);
  return bytes;
}

/** An image without the unused sectors at its end. */
export function shortened(bytes: Buffer) {
  const blank = Buffer.alloc(1024, 0xe5);
  let end = Math.floor(bytes.length / 1024) * 1024;
  while (end > 0 && bytes.subarray(end - 1024, end).equals(blank)) end -= 1024;
  return bytes.subarray(0, end);
}

/** Opens an image as `cpm disk` does, and reads all of it. */
export function readDisk(
  bytes: Uint8Array,
  choice: DiskChoice & { label?: string; isWritable?: boolean } = {},
) {
  const { drive, protection } = openImageBytes(choice.label ?? 'x', bytes, choice);
  const damage = describeDamage(drive);
  if (damage) throw new InputError(damage);
  const system = new FileSystem(drive, { exactSizes: true });
  const files = Object.fromEntries(
    system.list().map(({ name, user }) => [name, textOf(system.read(name, user))]),
  );
  return { protection, drive, format: drive.format.name, files };
}

/** Damaged copies of a file, mostly in its first `head` bytes, must be read or refused in one line. */
export function fuzzFile(
  sample: Uint8Array,
  head: number,
  read: (bytes: Buffer) => unknown = readDisk,
  numRuns = 60,
) {
  const edit = fc.tuple(fc.oneof(fc.nat(head), fc.nat(head), fc.nat(sample.length - 1)), fc.nat(255));
  const outcomes = new Set<string>();
  const property = fc.property(
    fc.array(edit, { maxLength: 4 }),
    fc.option(fc.nat(sample.length), { freq: 2 }),
    fc.boolean(),
    (edits, size, isCut) => {
      const bytes = Buffer.from(sample);
      for (const [position, value] of edits) bytes[position] = value;
      outcomes.add(expectOrderlyEnd(() => read(bytes.subarray(0, isCut ? (size ?? undefined) : undefined))));
    },
  );
  fc.assert(property, { seed: 16, numRuns });
  expect([...outcomes].sort()).toEqual(['accepted', 'refused']);
}

/** The same tracks with IDs that start at `first` on every side. */
export const numberedFrom = (first: number, tracks: Tracks): Tracks =>
  tracks.map((track) => ({
    ...track,
    sectors: track.sectors.map((sector) => ({
      ...sector,
      number: first + ((sector.number - 1) % track.sectors.length),
    })),
  }));

export function dskFile(tracks: Tracks, isExtended: boolean) {
  const blocks = tracks.map(({ cylinder, head, sectorSize, sectors }) => {
    const code = Math.log2(sectorSize / 128);
    const info = Buffer.alloc(256);
    info.write('Track-Info\r\n');
    info.set([cylinder, head, 0, 0, code, sectors.length, 0x4e, 0xe5], 0x10);
    sectors.forEach(({ number, hasError }, index) => {
      const status = hasError ? 0x20 : 0;
      info.set(
        [cylinder, head, number, code, status, status, ...word(isExtended ? sectorSize : 0)],
        0x18 + index * 8,
      );
    });
    return Buffer.concat([info, ...sectors.map((sector) => sector.data!)]);
  });
  const header = Buffer.alloc(256);
  header.write(
    isExtended ? 'EXTENDED CPC DSK File\r\nDisk-Info\r\n' : 'MV - CPCEMU Disk-File\r\nDisk-Info\r\n',
  );
  header.set([tracks.at(-1)!.cylinder + 1, tracks.at(-1)!.head + 1], 0x30);
  if (isExtended) {
    header.set(
      blocks.map((block) => block.length / 256),
      0x34,
    );
  } else header.set(word(blocks[0].length), 0x32);
  return Buffer.concat([header, ...blocks]);
}

export function telediskFile(tracks: Tracks, packing: 'none' | 'lzw' | 'lzhuf') {
  const check = (bytes: Iterable<number>) => crc(bytes, 0xa097);
  const comment = [...word(6), 84, 0, 1, 12, 0, 0, ...Buffer.from('A test')];
  const body = [...word(check(comment)), ...comment];
  const sums = new Map<string, number>();
  for (const { cylinder, head, sectors } of tracks) {
    body.push(sectors.length, cylinder, head, check([sectors.length, cylinder, head]) & 0xff);
    for (const { number, data, hasError } of sectors) {
      const sectorSize = data!.length;
      const isUniform = data!.every((byte) => byte === data![0]);
      const pair = [data![0], data![0]];
      // Uniform sectors take turns at the two ways of repeating.
      const repeated =
        number % 2
          ? [1, ...word(sectorSize / 2), ...pair]
          : [2, 0, 4, ...pair, ...pair, 2, sectorSize / 4 - 1, ...pair, ...pair];
      const stored = isUniform ? repeated : [0, ...data!];
      if (!sums.has(textOf(data)!)) sums.set(textOf(data)!, check(data!) & 0xff);
      body.push(
        cylinder,
        head,
        number,
        Math.log2(sectorSize / 128),
        hasError ? 2 : 0,
        sums.get(textOf(data)!)!,
      );
      body.push(...word(stored.length), ...stored);
    }
  }
  const plain = Buffer.from([...body, 0xff]);
  const header = [
    ...Buffer.from(packing === 'none' ? 'TD' : 'td'),
    0,
    0,
    packing === 'lzw' ? 15 : 21,
    0,
    1,
    0x80,
    0,
    2,
  ];
  const pack = { none: (bytes: Buffer) => bytes, lzw: lzwBlocks, lzhuf: lzhufStream }[packing];
  return Buffer.concat([Buffer.from([...header, ...word(check(header))]), pack(plain)]);
}

/** Frames each record as MITS's BIOS does, or leaves the frames empty as SIMH's does. */
export function altairFile(raw: Buffer, isMits: boolean) {
  const file = Buffer.alloc((raw.length / 128) * 137, isMits ? 0 : 0xe5);
  for (let index = 0; index < raw.length / 128; index++) {
    const [track, place] = [index >> 5, index & 31];
    const isData = isMits && track >= 6;
    const sector = isData ? (place * 17) % 32 : place;
    const record = raw.subarray((track * 32 + sector) * 128).subarray(0, 128);
    const frame = file.subarray(index * 137);
    frame.set(record, isData ? 7 : 3);
    if (!isMits) continue;
    const sum = record.reduce((total, byte) => total + byte, 0);
    frame.set(isData ? [0x80 | track, sector, 1, 7, sum + 1 + 7 + 9, 9, 0] : [0x80 | track, 0, 1]);
    frame.set(isData ? [0xff] : [0xff, sum], isData ? 135 : 131);
  }
  return file;
}

/** An empty YAZE disk of 2K blocks, whose last track is not whole. */
export function yazeFile() {
  const header = Buffer.alloc(128);
  header.write('<CPM_Disk>');
  header.set([...word(26), 4, 15, 1, ...word(127), ...word(255), 0xf0, 0, ...word(0), ...word(0)], 32);
  return Buffer.concat([header, Buffer.alloc(128 * 2048, 0xe5)]);
}
