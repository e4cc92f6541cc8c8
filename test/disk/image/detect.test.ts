import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Directory } from '../../../src/disk/directory.js';
import { FileSystem } from '../../../src/disk/file-system.js';
import { FormatCatalog } from '../../../src/disk/image/catalog.js';
import { checkImage } from '../../../src/disk/image/check.js';
import { openFormatCatalog } from '../../../src/disk/image/host/open.js';
import { openImageBytes } from '../../../src/disk/image/open-bytes.js';
import { systemArea } from '../../../src/disk/image/system-area.js';
import { writeRecords } from '../../../src/disk/layout.js';
import { scratchFolder } from '../../support/command.js';
import { asText, type Files, filesIn, rawImage, readDisk, SAMPLE, shortened } from '../container/builders.js';
import {
  catalog,
  editEntry,
  expectOrderlyEnd,
  INSTALLED_DISKDEFS,
  mount,
  noise,
  shippedFormats,
} from '../support.js';

const RELEASED = ['ibm-3740', 'kpii', 'kpiv', 'osborne1', 'osb1sssd', 'mds-dd', 'z80pack-hd'];

function otherFormat(figures: string) {
  const lines = figures.split(', ').join('\n');
  return new FormatCatalog({ path: 'defs', text: `diskdef other\n${lines}\nend` });
}

describe('detection', () => {
  it.each(shippedFormats.filter((name) => !name.endsWith('-data')))('finds %s', (format) => {
    expect(readDisk(rawImage(format))).toMatchObject({
      format,
      files: asText(SAMPLE),
      protection: undefined,
    });
  });

  it.each(RELEASED)('finds %s when it is short, used or emptied', (format) => {
    expect(readDisk(shortened(rawImage(format)))).toMatchObject({ format, protection: undefined });
    const bytes = rawImage(format);
    const files = filesIn(bytes, { format });
    // A replaced file leaves data behind, and these look as if parts of them were never written.
    files.write('A.COM', Buffer.alloc(9000, 0xe5).fill(1, 0, 128));
    files.write('B.TXT', Buffer.alloc(4096, 0xe5));
    expect(readDisk(bytes).format).toBe(format);
    for (const name of Object.keys(SAMPLE)) files.remove(name);
    expect(readDisk(bytes)).toMatchObject({ format, files: {} });
  });

  it('finds a blank disk by its size, or lists the candidates', () => {
    const blank = (size: number, label?: string) => readDisk(Buffer.alloc(size, 0xe5), { label }).format;
    expect([9984, 256_256, 409_600, 102_400, 512_512].map((size) => blank(size))).toEqual([
      'ibm-3740',
      'ibm-3740',
      'kpiv',
      'osb1sssd',
      'mds-dd',
    ]);
    expect([blank(4_177_920), blank(143_360, 'X.PO')]).toEqual(['z80pack-hd', 'apple-po']);
    expect(() => blank(204_800)).toThrow('could be any of kpii, osborne1; choose with --format');
    expect(() => blank(143_360)).toThrow('could be any of apple-do, apple-po;');
  });

  it('takes no disk for blank that has data anywhere', () => {
    expect(() => readDisk(Buffer.alloc(409_600, 0xe5).fill(noise(9), 409_000, 409_009))).toThrow(
      'no directory accounts',
    );
  });

  it("takes no disk for blank that has another format's label on its reserved tracks", () => {
    const bytes = Buffer.alloc(409_600, 0xe5).fill(' MYDISK     \x01', 0, 13);
    expect(() => readDisk(bytes)).toThrow('no directory accounts');
  });

  it.each(['apple-do', 'apple-po'])('finds %s with time stamps and one small file', (format) => {
    const files = { A: noise(100) };
    const bytes = rawImage(format, files);
    // As mkfs.cpm writes them: in the first sectors of the track, whatever the skew.
    const start = catalog.get(format).recordPosition(0);
    for (let at = start + 96; at < start + 2048; at += 128) if (bytes[at] === 0xe5) bytes[at] = 0x21;
    expect(readDisk(bytes)).toMatchObject({ format, files: asText(files) });
  });

  it('takes no format in which the files are blank and the data lies in free blocks', () => {
    const bytes = rawImage('apple-do', {});
    const { drive } = openImageBytes('x', bytes, { format: 'apple-do', isWritable: true });
    new FileSystem(drive).write('A', noise(0));
    editEntry(drive, 'A', { records: 3, blocks: [3] });
    writeRecords(drive, 3 * 8, noise(384));
    expect(() => readDisk(bytes)).toThrow('nearest: apple-do, apple-po');
  });

  it('only reads a short image of a format that others resemble', () => {
    const { format, protection, drive } = readDisk(shortened(rawImage('cpcdata')), { isWritable: true });
    expect([format, drive.readOnly, protection]).toEqual([
      'cpcdata',
      true,
      expect.stringContaining('--format'),
    ]);
  });

  it.each([
    ['a later directory', 'seclen 512, tracks 80, sectrk 10, blocksize 2048, maxdir 128, boottrk 2'],
    ['an earlier directory', 'seclen 512, tracks 80, sectrk 10, blocksize 2048, maxdir 128, boottrk 0'],
    ['a longer directory', 'seclen 512, tracks 80, sectrk 10, blocksize 2048, maxdir 256, boottrk 1'],
    ['another skew', 'seclen 512, tracks 80, sectrk 10, blocksize 2048, maxdir 128, boottrk 1, skew 3'],
    ['no skew', 'seclen 128, tracks 77, sectrk 26, blocksize 1024, maxdir 64, boottrk 2'],
    ['larger blocks', 'seclen 1024, tracks 40, sectrk 5, blocksize 2048, maxdir 64, boottrk 3'],
    ['smaller blocks', 'seclen 256, tracks 40, sectrk 10, blocksize 1024, maxdir 32, boottrk 3, skew 2'],
  ])('refuses a disk of a known size with %s', (_, figures) => {
    const other = otherFormat(figures);
    for (const files of [SAMPLE, { ONE: noise(1500) }]) {
      const bytes = rawImage('other', files, other);
      expect(() => readDisk(bytes)).toThrow(/--format|not in format/);
      expect(readDisk(bytes, { catalog: other })).toMatchObject({ format: 'other', files: asText(files) });
    }
  });

  it('does not take the last slice of a card for the whole', () => {
    const figures = 'seclen 1024, tracks 256, sectrk 1, blocksize 1024, maxdir 64, boottrk 1';
    const card = Buffer.concat([
      rawImage('other', SAMPLE, otherFormat(figures)),
      Buffer.alloc(1 << 18, 0xe5),
    ]);
    expect(() => readDisk(card, { catalog: otherFormat(`${figures}, offset 256K`) })).toThrow('--format');
  });
});

// It takes some hundreds of processes, so it runs along with the tests on real software.
describe.skipIf(!existsSync(INSTALLED_DISKDEFS) || !process.env.CPM_CORPUS)(
  "an image in each of cpmtools' formats",
  () => {
    const made = (name: string, files: Files) => {
      const cwd = scratchFolder(files);
      const run = (tool: string, ...args: string[]) =>
        spawnSync(tool, ['-f', name, 'x', ...args], { cwd }).status === 0;
      return run('mkfs.cpm') && run('cpmcp', ...Object.keys(files), '0:')
        ? readFileSync(join(cwd, 'x'))
        : undefined;
    };

    it('is refused, or read rightly and written only in its own layout', { timeout: 120_000 }, () => {
      const formats = openFormatCatalog(INSTALLED_DISKDEFS)
        .all()
        .filter((format) => format.imageSize < 900_000);
      const outcomes = formats.flatMap((format) => {
        const short = made(format.name, SAMPLE);
        if (!short) return [];
        const whole = Buffer.concat([
          short,
          Buffer.alloc(Math.max(0, format.imageSize - short.length), 0xe5),
        ]);
        return [short, whole].map((bytes) =>
          expectOrderlyEnd(() => {
            const { files, drive, protection } = readDisk(bytes);
            expect(files, format.name).toEqual(asText(SAMPLE));
            if (!protection) expect(drive.format.layout, format.name).toBe(format.layout);
          }),
        );
      });
      expect([outcomes.length > 100, new Set(outcomes).size]).toEqual([true, 2]);
    });
  },
);

describe('entries that are no files', () => {
  const entry = (status: number, name: string, rest: number[]) =>
    Buffer.concat([Buffer.from([status]), Buffer.from(name), Buffer.from(rest)], 32);
  const blocksFrom = (first: number) => Array.from({ length: 12 }, (_, index) => first + index);

  it.each([
    ['apple-do', entry(31, 'cp/am   sys', [0, 0, 0, 96, ...blocksFrom(128)]), 0],
    ['apple-po', entry(31, 'dos 3.3    ', [0, 0, 0, 96, ...blocksFrom(56)]), 12],
    ['ibm-3740', entry(0x20, 'LABEL      ', [0xb1, 9, 0, 0, ...blocksFrom(40)]), 0],
    ['ibm-3740', entry(0x21, '\0'.repeat(20), [1, 2, 3, 4, 40, 41, 42, 43]), 0],
    ['ibm-3740', entry(16, 'B       TXT', [0x80, 0x55, 0, 0, 2, 2, 255, 254, 40]), 0],
  ])('are no damage on %s, and survive writes (%#)', (format, special, blocksHeld) => {
    const bytes = rawImage(format);
    const freeBlocks = () => Directory.of(readDisk(bytes).drive).freeBlocks().length;
    const free = freeBlocks();
    const at = catalog.get(format).recordPosition(0) + 96;
    special.copy(bytes, at);
    const { drive, files } = readDisk(bytes);
    expect([checkImage(drive).problems, files, freeBlocks()]).toEqual([
      [],
      asText(SAMPLE),
      free - blocksHeld,
    ]);
    filesIn(bytes).write('FULL', noise((free - blocksHeld) * 1024));
    filesIn(bytes).remove('A.COM');
    expect([bytes.subarray(at, at + 32), freeBlocks()]).toEqual([special, 20]);
  });

  it("may be missing from an Apple disk that has files on its boot tracks, which are then no system's", () => {
    const files = { BIG: noise(130 * 1024) };
    const disk = readDisk(rawImage('apple-do-data', files));
    expect(disk).toMatchObject({ format: 'apple-do-data', files: asText(files) });
    expect(systemArea(disk.drive).bytes).toHaveLength(0);
  });
});

describe('a card', () => {
  const slice = (format: string, number: number) => rawImage(format, { [`S${number}`]: noise(5000, number) });
  const prefix = Buffer.alloc(1 << 20);
  prefix.set([0x2e, 0, 0, 0, 0, 8, 0, 0, 0, 0, 0x10, 0], 0x1c2);
  prefix.set([0x55, 0xaa], 510);

  it.each([
    ['hd1k', () => [prefix, slice('wbw_hd1k', 0), slice('wbw_hd1k', 1)]],
    ['hd512', () => [slice('wbw_hd512', 0), slice('wbw_hd512', 1)]],
    ['RC2014', () => [slice('rc2014a', 0), slice('rc2014-slice', 1)]],
  ])('of %s opens by slice, and several at once for writing', (_, parts) => {
    const path = join(scratchFolder(), 'card.img');
    writeFileSync(path, Buffer.concat(parts()));
    const [first, second] = [mount(path), mount(`${path}:1`)];
    expect(first.notices).toEqual([expect.stringContaining('the card has 2 slices, and this is slice 0')]);
    expect(() => mount(`${path}:0`)).toThrow('already mounted for writing');
    expect(() => mount(`${path}:2`)).toThrow('the card has 2 slices, numbered from 0 to 1');
    first.files.write('NEW0', noise(128));
    first.drive.close();
    expect(existsSync(join(path, '..', `.card.img.lock-${process.pid}`))).toBe(true);
    second.files.write('NEW1', noise(128));
    expect([mount(`${path}:0`).names(), second.names()]).toEqual([
      ['NEW0', 'S0'],
      ['NEW1', 'S1'],
    ]);
  });

  it('is read in the format that is named, even if a known card starts otherwise', () => {
    const card = Buffer.concat([slice('rc2014-slice', 0), slice('rc2014-slice', 1)]);
    expect(Object.keys(readDisk(card, { format: 'rc2014-slice' }).files)).toEqual(['S0']);
  });

  it('of another kind opens by slice once its format is named', () => {
    const card = Buffer.concat([slice('kpii', 0), slice('kpii', 1)]);
    expect(Object.keys(readDisk(card, { format: 'kpii', slice: 1 }).files)).toEqual(['S1']);
    expect(() => readDisk(slice('kpii', 0), { slice: 1 })).toThrow('not a card');
  });
});
