import {
  chmodSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FileSystem } from '../../../src/disk/file-system.js';
import { checkImage } from '../../../src/disk/image/check.js';
import type { ImageDrive } from '../../../src/disk/image/image-drive.js';
import { driveFromImage } from '../../../src/disk/image/host/open.js';
import { containerSectors } from '../../../src/disk/image/open-bytes.js';
import { scratchFolder } from '../../support/command.js';
import * as support from '../support.js';

const { catalog, expectOrderlyEnd, imdFile, imdTracks, makeImage, mount, noise, padded, textOf } = support;
const DIRECTORY = 6656;
const sample = { 'A.COM': noise(20_000, 1), 'B.TXT': noise(300, 2) };
const sampleImage = (format = 'ibm-3740') => readFileSync(makeImage(format, sample));
const open = (bytes: Uint8Array, format?: string) => driveFromImage('x', bytes, format) as ImageDrive;
const fileOf = (bytes: Uint8Array) => join(scratchFolder({ 'x.dsk': bytes }), 'x.dsk');

describe('detection', () => {
  it("allows for bytes after the end, and for a file in a Kaypro's reserved blocks", () => {
    const bytes = Buffer.concat([sampleImage('kpii'), noise(1024)]).fill(2, 5120 + 16, 5120 + 17);
    expect(open(bytes).format.name).toBe('kpii');
  });

  it('is not misled by a short image that has the size of another format', () => {
    expect(open(sampleImage('z80pack-hd').subarray(0, 409_600)).format.name).toBe('z80pack-hd');
  });
});

describe('a damaged image', () => {
  const patched = (offset: number, value: number) =>
    sampleImage().fill(value, DIRECTORY + offset, DIRECTORY + offset + 1);
  it.each([
    [
      'cut in a file',
      () => sampleImage().subarray(0, 20_000),
      'cut short at 20000 bytes, before the end of A.COM',
    ],
    [
      'cut in its directory',
      () => sampleImage().subarray(0, 7000),
      'cut short at 7000 bytes, before the end of its directory',
    ],
    ['empty', () => noise(0), 'not a CP/M disk in a known format, or cut short'],
    ['of noise', () => noise(256_256), 'damaged, or not in format ibm-3740'],
    ['of zeros', () => Buffer.alloc(256_256), 'has an unprintable name'],
    ['with a block out of range', () => patched(16, 250), 'A.COM uses block 250'],
    ['with a block in the directory', () => patched(16, 1), 'A.COM uses block 1'],
    ['with a shared block', () => patched(80, 2), 'B.TXT shares block 2 with A.COM'],
    ['with too many records', () => patched(15, 200), 'A.COM has an extent of 200 records'],
  ])('%s is refused and leaves no lock', (_, bytes, message) => {
    const path = fileOf(bytes());
    expect(() => mount(path)).toThrow(message);
    expect(readdirSync(dirname(path))).toEqual(['x.dsk']);
  });

  it('mounts for rescue when it is read-only and its format is named', () => {
    const { files, notices } = mount(fileOf(patched(16, 250)), { readOnly: true, format: 'ibm-3740' });
    expect([textOf(files.read('B.TXT')), notices]).toEqual([
      padded(sample['B.TXT']),
      [expect.stringContaining('damaged')],
    ]);
  });

  it('mounts with a stray entry, which a check reports', () => {
    expect(checkImage(open(patched(96, 0x3b))).problems).toEqual([
      { message: 'directory entry 3 starts with 3Bh, which is no user number', isFatal: false },
    ]);
  });

  it('is refused at once if it is beyond the limits', () => {
    const path = fileOf(noise(0));
    truncateSync(path, 2 ** 30 + 1);
    expect(() => mount(path)).toThrow('the limit is 1 GB');
    const large =
      'diskdef big\nseclen 512\ntracks 256\nsectrk 256\nblocksize 16384\nmaxdir 512\nboottrk 0\nend';
    const options = { format: 'big', diskdefs: fileOf(Buffer.from(large)) };
    expect(() => mount(fileOf(Buffer.alloc(16384, 0xe5)), options)).toThrow('larger than the 8 MB');
  });
});

describe('an image file', () => {
  it('that is short grows with formatted sectors', () => {
    const path = fileOf(Buffer.alloc(9984, 0xe5));
    const { files } = mount(path);
    for (const [name, bytes] of Object.entries(sample)) files.write(name, bytes);
    expect(textOf(readFileSync(path))).toBe(textOf(sampleImage()));
  });

  it('has one writer at a time, by whatever path, and any number of readers', () => {
    const path = makeImage('ibm-3740');
    const link = join(scratchFolder(), 'link');
    const { drive } = mount(path);
    if (process.platform !== 'win32') {
      symlinkSync(path, link);
      expect(() => mount(link)).toThrow('already mounted for writing');
    }
    expect(mount(path, { readOnly: true }).drive.write(2, 1, noise(128))).toBe(false);
    drive.close();
    expect(readdirSync(dirname(path))).toEqual(['test.dsk']);
  });

  it("respects a living process's lock and sweeps away a dead one's", () => {
    const path = makeImage('ibm-3740');
    const lock = (owner: number) => join(dirname(path), `.test.dsk.lock-${owner}`);
    writeFileSync(lock(process.ppid), '');
    expect(() => mount(path)).toThrow(`in use by process ${process.ppid}`);
    renameSync(lock(process.ppid), lock(2147483600));
    mount(path).drive.close();
    expect(readdirSync(dirname(path))).toEqual(['test.dsk']);
  });

  it('that is write-protected mounts read-only', () => {
    const path = makeImage('ibm-3740');
    chmodSync(path, 0o444);
    expect([mount(path).drive.readOnly, readdirSync(dirname(path))]).toEqual([true, ['test.dsk']]);
  });

  it('that another program replaces is followed at the next refresh', () => {
    const path = makeImage('ibm-3740');
    const { drive, files } = mount(path);
    expect(drive.refresh()).toBe(false);
    renameSync(makeImage('ibm-3740', sample), path);
    expect(drive.refresh()).toBe(true);
    files.remove('A.COM');
    expect(mount(path, { readOnly: true }).names()).toEqual(['B.TXT']);
  });
});

describe('an IMD file', () => {
  const kaypro = () => imdTracks(sampleImage('kpiv'), 512, 10, 2);
  const contentOf = (bytes: Uint8Array, name: string) => textOf(new FileSystem(open(bytes)).read(name));

  it.each(['ibm-3740', 'kpii', 'kpiv', 'osborne1', 'osb1sssd', 'mds-dd', 'pcw'])(
    'of %s is its raw image',
    (format) => {
      const raw = sampleImage(format);
      const { seclen, sectrk } = catalog.get(format).definition;
      const imd = imdFile(imdTracks(raw, seclen, sectrk, format === 'kpiv' ? 2 : 1));
      expect([containerSectors('x', raw), raw.equals(containerSectors('x', imd)!.bytes)]).toEqual([
        undefined,
        true,
      ]);
      const { files } = mount(fileOf(Buffer.concat([imd, Buffer.alloc(9, 0x1a)])));
      expect(textOf(files.read('A.COM'))).toBe(padded(sample['A.COM']));
    },
  );

  it('may have a first track of another density, and a spare track', () => {
    const tracks = kaypro();
    tracks[0] = imdTracks(noise(16 * 128), 128, 16)[0];
    tracks.push({ ...tracks[2], cylinder: 40 });
    expect(contentOf(imdFile(tracks), 'A.COM')).toBe(padded(sample['A.COM']));
  });

  it.each([
    ['is unavailable', (tracks) => delete tracks[2].sectors[3].data],
    ['has a data error', (tracks) => (tracks[2].sectors[3].hasError = true)],
    ['is not listed', (tracks) => tracks[2].sectors.splice(3, 1)],
    ['is on a missing track', (tracks) => tracks.splice(2, 1)],
  ] as [string, (tracks: ReturnType<typeof kaypro>) => unknown][])(
    'fails only the file whose sector %s',
    (_, spoil) => {
      const tracks = kaypro();
      spoil(tracks);
      const imd = imdFile(tracks);
      expect(() => contentOf(imd, 'A.COM')).toThrow('x: cannot read track 2');
      expect(contentOf(imd, 'B.TXT')).toBe(padded(sample['B.TXT']));
      expect(checkImage(open(imd)).problems).toMatchObject([
        { message: expect.stringMatching(/^A.COM has a sector/) },
      ]);
    },
  );

  it('is refused with the cause if it is damaged', () => {
    const imd = imdFile(kaypro());
    const start = imd.indexOf(0x1a) + 1;
    const patched = (offset: number) => Buffer.from(imd).fill(99, start + offset, start + offset + 1);
    expect(() => open(imd.subarray(0, 20))).toThrow('x: damaged IMD file: it is cut short in its header');
    expect(() => open(imd.subarray(0, start))).toThrow('it holds no tracks');
    expect(() => open(imd.subarray(0, 5000))).toThrow('cut short in cylinder 1, head 0');
    expect(() => open(patched(0))).toThrow(`the track at byte ${start} has an impossible header`);
    expect(() => open(patched(4))).toThrow('unknown sector size code 99');
    expect(() => open(patched(15))).toThrow('sector 2 of cylinder 0, head 0 has the unknown type 99');
    expect(() => open(imdFile([...kaypro(), kaypro()[1]]))).toThrow('cylinder 0, head 1 is there twice');
    const [vast] = imdTracks(Buffer.alloc(255 * 8192), 8192, 255);
    expect(() => open(imdFile([vast, { ...vast, cylinder: 201 }]))).toThrow('limit of 16 MB');
  });
});

describe('fuzzing', () => {
  it.each([
    ['a raw image', () => sampleImage(), DIRECTORY, DIRECTORY + 130],
    ['an IMD file', () => imdFile(imdTracks(sampleImage('kpii'), 512, 10)), 0, 200],
  ])('%s ends in files or in one line', (_, original, from, to) => {
    const start = original();
    const edit = fc.tuple(
      fc.oneof(fc.integer({ min: from, max: to }), fc.nat(start.length - 1)),
      fc.nat(255),
    );
    const outcomes = new Set();
    const length = fc.option(fc.nat(start.length), { freq: 2 });
    const property = fc.property(fc.array(edit), length, (edits, size) => {
      const bytes = Buffer.from(start);
      for (const [position, value] of edits) bytes[position] = value;
      const readAll = () => {
        const files = new FileSystem(open(bytes.subarray(0, size ?? undefined)), { exactSizes: true });
        for (const { name, user } of files.list()) files.read(name, user);
      };
      outcomes.add(expectOrderlyEnd(readAll));
    });
    fc.assert(property, { seed: 6, numRuns: 150 });
    expect(outcomes.size).toBe(2);
  });
});
