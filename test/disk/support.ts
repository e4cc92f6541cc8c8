// Sample data and small tools for the disk tests.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';
import { Directory, type DirectoryFile } from '../../src/disk/directory.js';
import type { Drive } from '../../src/disk/drive.js';
import { FileSystem } from '../../src/disk/file-system.js';
import { FolderDrive } from '../../src/disk/folder/folder-drive.js';
import { FormatCatalog } from '../../src/disk/image/catalog.js';
import { createImage } from '../../src/disk/image/host/create.js';
import { writeRecords } from '../../src/disk/layout.js';
import { mountDrive, type MountOptions } from '../../src/disk/mount.js';
import { padName } from '../../src/disk/names.js';
import { InputError } from '../../src/errors.js';
import { scratchFolder } from '../support/command.js';

export const catalog = new FormatCatalog();
export const shippedFormats = catalog.all().map((format) => format.name);

/** Repeatable bytes that differ from record to record and from seed to seed. */
export function noise(size: number, seed = 1) {
  const bytes = Buffer.alloc(size);
  for (let index = 0, state = seed; index < size; index++) {
    state = (Math.imul(state, 1103515245) + 12345) | 0;
    bytes[index] = state >>> 23;
  }
  return bytes;
}

/** Content as CP/M holds it, as Latin-1 text, which compares far faster than an array. */
export function padded(content: string | Uint8Array) {
  const text = typeof content === 'string' ? content : textOf(content)!;
  return text.padEnd(Math.ceil(text.length / 128) * 128, '\x1a');
}

export const textOf = (bytes: Uint8Array | undefined) => bytes && Buffer.from(bytes).toString('latin1');

/** Sizes up to `most`, often at the edges of records, blocks and extents. */
export const fileSizes = (most: number) =>
  fc
    .oneof(
      fc.nat(most),
      fc
        .tuple(fc.constantFrom(128, 1024, 4096, 16384, 32768), fc.nat(4), fc.integer({ min: -1, max: 1 }))
        .map(([unit, count, nudge]) => unit * count + nudge),
    )
    .map((size) => Math.max(0, Math.min(size, most)));

/** A few pieces of a file: noise of up to `most` bytes, runs of one byte, and a text. */
export const piecesToPack = (text: Buffer, most: number) =>
  fc.array(
    fc.oneof(
      fc.nat(most).map((size) => noise(size, size)),
      fc.tuple(fc.nat(600), fc.constantFrom(0, 0x20, 0x90)).map(([size, byte]) => Buffer.alloc(size, byte)),
      fc.constant(text),
    ),
    { maxLength: 4 },
  );

/** Mounts a path until the test ends. */
export function mount(path: string, options: Partial<MountOptions> = {}) {
  const notices: string[] = [];
  const drive = mountDrive(path, { onNotice: (message) => notices.push(message), ...options });
  onTestFinished(() => {
    // Closing a folder would write to it after it has been removed.
    if (!(drive instanceof FolderDrive)) drive.close();
  });
  const files = new FileSystem(drive);
  const names = () => files.list().map(({ user, name }) => (user ? `${user}:${name}` : name));
  return { drive, files, names, notices };
}

/** Mounts a new folder with these files in it. */
export function mountFolder(hostFiles: Record<string, string | Uint8Array> = {}, options = {}) {
  const folder = scratchFolder(hostFiles);
  return { folder, at: (name: string) => join(folder, name), ...mount(folder, options) };
}

/** Every file below a folder, as Latin-1 text by its relative path. */
export function hostFiles(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return Object.fromEntries(
    paths
      .filter((path) => statSync(join(folder, path), { throwIfNoEntry: false })?.isFile())
      .map((path) => [path.replaceAll('\\', '/'), readFileSync(join(folder, path), 'latin1')]),
  );
}

/** The path of a new image that holds these files. */
export function makeImage(format: string, content: Record<string, Uint8Array> = {}) {
  const path = join(scratchFolder(), 'test.dsk');
  createImage(path, catalog.get(format), false);
  const { drive, files } = mount(path, { format });
  for (const [name, bytes] of Object.entries(content)) files.write(name, bytes);
  drive.close();
  return path;
}

/** Rewrites a file's directory entries, as the BDOS does to rename it, cut it or set its attributes. */
export function editEntry(drive: Drive, name: string, change: Partial<DirectoryFile>, user = 0) {
  const directory = Directory.of(drive);
  const file = directory
    .files()
    .get(`${user}:${name.length === 11 && !name.includes('.') ? name : padName(name)}`)!;
  directory.add({ ...file, ...change });
  writeRecords(drive, 0, directory.bytes);
  return change.name ?? file.name;
}

/** Runs something on bad input. It may succeed or refuse in one line, and nothing else. */
export function expectOrderlyEnd(action: () => unknown) {
  try {
    action();
    return 'accepted';
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(/^[^\x00-\x1f]+$/);
    return 'refused';
  }
}

export interface ImdSector {
  number: number;
  data?: Uint8Array;
  hasError?: boolean;
}

/** A raw image as the tracks of an IMD file, with the sectors interleaved as on a real disk. */
export function imdTracks(raw: Uint8Array, sectorSize: number, sectors: number, heads = 1) {
  return Array.from({ length: raw.length / sectorSize / sectors }, (_, track) => {
    const head = track % heads;
    const inOrder = Array.from({ length: sectors }, (_, index): ImdSector => {
      const start = (track * sectors + index) * sectorSize;
      return { number: 1 + head * sectors + index, data: raw.subarray(start, start + sectorSize) };
    });
    const interleaved = [...inOrder.filter((_, i) => i % 2), ...inOrder.filter((_, i) => i % 2 === 0)];
    return { cylinder: Math.floor(track / heads), head, sectorSize, sectors: interleaved };
  });
}

/** An IMD file. Second sides get a head map, mixed sizes a table, and uniform sectors are compressed. */
export function imdFile(tracks: ReturnType<typeof imdTracks>) {
  const parts: Iterable<number>[] = [Buffer.from('IMD 1.18: 01/01/1984 12:00:00\r\nA test\x1a')];
  for (const { cylinder, head, sectorSize, sectors } of tracks) {
    const sizes = sectors.map(({ data }) => data?.length ?? sectorSize);
    const isMixed = sizes.some((size) => size !== sectorSize);
    parts.push([5, cylinder, head ? 0x41 : 0, sectors.length, isMixed ? 0xff : Math.log2(sectorSize / 128)]);
    parts.push(sectors.map((sector) => sector.number));
    if (head) parts.push(sectors.map(() => 0));
    if (isMixed) parts.push(sizes.flatMap((size) => [size & 0xff, size >> 8]));
    for (const { data, hasError } of sectors) {
      const type = hasError ? 5 : 1;
      if (!data) parts.push([0]);
      else if (data.every((byte) => byte === data[0])) parts.push([type + 1, data[0] ?? 0]);
      else parts.push([type], data);
    }
  }
  return Buffer.concat(parts.map((part) => Buffer.from(part as Uint8Array)));
}

/** Where cpmtools keeps its formats. */
export const INSTALLED_DISKDEFS = '/etc/cpmtools/diskdefs';
