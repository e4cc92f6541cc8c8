import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { openImageBytes } from '../../../src/disk/image/open-bytes.js';
import { displayName, isValidName } from '../../../src/disk/names.js';
import { readArc } from '../../../src/disk/packing/arc.js';
import type { Archive } from '../../../src/disk/packing/archive.js';
import { cpmNames } from '../../../src/disk/packing/member-names.js';
import { readZip } from '../../../src/disk/packing/zip.js';
import { InputError } from '../../../src/errors.js';
import { asText, type Files, filesIn, fuzzFile, readDisk } from '../container/builders.js';
import { noise, piecesToPack, textOf } from '../support.js';
import { ARC_METHODS, arcFile, long, ZIP_METHODS, zipFile } from './archivers.js';
import { crunched } from './packers.js';

const text = Buffer.from('The quick brown fox jumps over the lazy dog\r\n'.repeat(9));
const three = { 'A.COM': noise(300, 1), 'B.TXT': text, C: noise(200, 3) };
const problemsOf = (bytes: Uint8Array) => openImageBytes('x', bytes).drive.image.problems;
const namesIn = (bytes: Uint8Array) =>
  filesIn(bytes)
    .list()
    .map(({ name }) => name);

type Kind = [title: string, write: (files: Files) => Buffer, read: (bytes: Uint8Array) => Archive];
describe.each([
  ...Object.keys(ARC_METHODS).map((method): Kind => [
    `an ARC file of method ${method}`,
    (files) => arcFile(files, +method),
    readArc,
  ]),
  ...Object.entries(ZIP_METHODS).map(([name, method]): Kind => [
    `a ZIP file that is ${name}`,
    (files) => zipFile(files, method),
    readZip,
  ]),
  ['a ZIP64 file', (files) => zipFile(files, { is64: true }), readZip] as Kind,
])('%s', (_, write, read) => {
  it('is a drive of what was packed', () => {
    const property = fc.property(piecesToPack(text, 900), (pieces) => {
      const files = { 'A.B': Buffer.concat(pieces), EMPTY: noise(0) };
      expect(readDisk(write(files)).files).toEqual(asText(files));
    });
    // The example fills every table of codes, and has matches at the longest distance.
    const large = [Buffer.alloc(99), noise(7500), noise(450), noise(450), text, text];
    fc.assert(property, { seed: 1, numRuns: 6, examples: [[large]] });
  });

  it('survives fuzzing, and never gives wrong bytes', () => {
    const content = Buffer.concat([text, noise(100)]);
    const sample = write({ A: content });
    const check = (bytes: Buffer) => {
      const sound = read(bytes).members.find(({ damage }) => !damage);
      if (!sound) throw new InputError('unreadable');
      expect(textOf(sound.bytes)).toBe(textOf(content));
    };
    fuzzFile(sample, sample.length - 1, check, 80);
  });
});

describe.each([
  ['ARC or ARK archive', (files: Files) => arcFile(files, 2)],
  ['ZIP archive', (files: Files) => zipFile(files, ZIP_METHODS.stored)],
])('every %s', (title, write) => {
  it('can only be read, and may have padding after it', () => {
    const { files, protection } = readDisk(Buffer.concat([write(three), Buffer.alloc(100, 0x1a)]));
    expect([files, protection]).toEqual([
      asText(three),
      expect.stringContaining(`${title}s can only be read`),
    ]);
  });

  it('gives a packed member as it is', () => {
    const files = { 'A.DZC': crunched('A.DOC', text) };
    expect(readDisk(write(files)).files).toEqual(asText(files));
  });

  it('fails only the member whose CRC is wrong', () => {
    const bytes = write(three);
    bytes[bytes.indexOf(text)] ^= 1;
    expect(problemsOf(bytes)).toEqual(['B.TXT cannot be read: its CRC is wrong']);
    expect(() => filesIn(bytes).read('B.TXT')).toThrow('cannot read');
    expect(textOf(filesIn(bytes).read('C'))).toBe(textOf(three.C));
  });

  it('is refused with more than 1,024 members', () => {
    const many = Object.fromEntries(Array.from({ length: 1025 }, (_, index) => [`M${index}`, noise(0)]));
    expect(() => readDisk(write(many))).toThrow(
      `${title} holds more than the limit of 1,024 directory entries`,
    );
  });

  it('survives fuzzing as a drive', () => fuzzFile(write(three), 40));
});

describe('an ARC file', () => {
  it('may start with a jump, and have attribute bits or a slash in a name', () => {
    const bytes = arcFile({ 'tell.co\xed': text, 'S/TREK.BAS': text });
    expect(namesIn(Buffer.concat([Buffer.of(0xc3), bytes]))).toEqual(['S/TREK.BAS', 'TELL.COM']);
  });

  it('may lack the end code of a squeezed member', () => {
    const bytes = arcFile({ A: Buffer.from('abababab') }, 4, () => [1, 0, ~0x61, 0xff, ~0x62, 0xff, 0xaa]);
    expect(readDisk(bytes).files).toEqual({ A: 'abababab' });
  });

  it('may end with a run that is too long', () => {
    expect(readDisk(arcFile({ A: Buffer.from('aaa') }, 3, () => [0x61, 0x90, 255])).files).toEqual({
      A: 'aaa',
    });
  });

  it('keeps the members after a damaged header', () => {
    const bytes = arcFile(three, 2);
    bytes[29 + 300] = 0;
    expect([namesIn(bytes), problemsOf(bytes)]).toEqual([
      ['A.COM', 'C'],
      [`${29 + text.length} of its bytes follow no readable header, so files may be missing`],
    ]);
  });

  it('says that it is cut short', () => {
    const cut = 'it is cut short, so files may be missing';
    expect(problemsOf(arcFile(three, 2).subarray(0, -2))).toEqual([cut]);
    expect(problemsOf(arcFile(three, 2).subarray(0, -3))).toEqual([
      cut,
      'C cannot be read: the archive is cut short before its end',
    ]);
  });

  it('names a method that is not read, and a size that is wrong', () => {
    expect(problemsOf(arcFile({ A: text }, 11, () => []))).toEqual([expect.stringContaining('method 11')]);
    expect(problemsOf(arcFile({ A: noise(9) }, 2).fill(10, 25, 26))).toEqual([
      'A cannot be read: it unpacks to 9 bytes, and should have 10',
    ]);
  });

  it('is refused once its members together pass 8 MB, whatever sizes they state', () => {
    const runs = Buffer.alloc(2 * 20_000, '\x90\xff', 'latin1');
    expect(() => readDisk(arcFile({ A: text, B: text }, 3, () => runs))).toThrow(
      'more than the limit of 8 MB',
    );
  });
});

describe('a ZIP file', () => {
  it('shows the files of all its folders, and no clutter', () => {
    const paths = [
      'zork/',
      'zork/zork1.com',
      'zork\\data\\ZORK1.DAT',
      './a',
      'zork/.DS_Store',
      'zork/.git/HEAD',
      '__MACOSX/zork/x',
      'Thumbs.db',
    ];
    const bytes = zipFile(Object.fromEntries(paths.map((path) => [path, text])));
    expect([namesIn(bytes), openImageBytes('x', bytes).notices]).toEqual([
      ['A', 'ZORK1.COM', 'ZORK1.DAT'],
      [],
    ]);
  });

  it('renames files that have no CP/M name or share one, and says so', () => {
    const paths = [
      'top/src/read.me',
      'top/Read.Me',
      'top/readme.markdown',
      'top/x/readme.mar',
      'top/é\n b.tar.gz',
      'top/a:',
    ];
    const bytes = zipFile(Object.fromEntries(paths.map((path) => [path, Buffer.from(path)])));
    const names = ['READ~1.ME', 'READ.ME', 'README~1.MAR', 'README.MAR', '---B-TAR.GZ', 'A-'];
    expect(readDisk(bytes).files).toEqual(
      asText(Object.fromEntries(names.map((name, at) => [name, Buffer.from(paths[at])]))),
    );
    expect(openImageBytes('x', bytes).notices).toEqual([
      'x: renamed to fit CP/M: top/readme.markdown is README~1.MAR, top/é? b.tar.gz is ---B-TAR.GZ, top/a: is A- (and 1 more)',
    ]);
  });

  it("may have a name that looks like ZIP64's pointer", () => {
    expect(namesIn(zipFile({ 'PK\x06\x07.12345678901234': text }))).toEqual(['PK--.123']);
  });

  it('may be empty', () => expect(readDisk(zipFile({})).files).toEqual({}));

  it.each([
    [{ flags: 1 }, 'it is encrypted'],
    [{ method: 12 }, 'it is packed by bzip2, which cpm does not read'],
    [{ mode: 0o120777 }, 'it is a symbolic link'],
    [{ pack: () => [7] }, 'its packed data is damaged (invalid block type)'],
  ])('says why a member with %j cannot be read', (options, cause) => {
    expect(problemsOf(zipFile({ A: text }, options))).toEqual([
      expect.stringContaining(`A cannot be read: ${cause}`),
    ]);
  });

  it('is refused if it is cut short, is part of a set, or has a damaged directory', () => {
    const bytes = zipFile(three);
    const spoiled = (at: number) => Buffer.from(bytes).fill(1, at, at + 1);
    expect(() => readDisk(bytes.subarray(0, -1))).toThrow(
      'x: damaged ZIP archive: it has no directory at its end',
    );
    expect(() => readDisk(spoiled(bytes.length - 18))).toThrow('the last part of a set');
    expect(() => readDisk(spoiled(bytes.lastIndexOf('PK\x01\x02')))).toThrow(
      'its directory has no entry at byte',
    );
    expect(problemsOf(spoiled(bytes.lastIndexOf('PK\x03\x04')))).toEqual([
      'C cannot be read: it is not where the directory says',
    ]);
  });

  it('is refused if it is a bomb, or its members overlap', () => {
    expect(() => readDisk(zipFile({ A: Buffer.alloc(9 << 20) }))).toThrow('more than the limit of 8 MB');
    const bytes = zipFile({ A: noise(9000), B: text, C: text });
    for (const { index } of textOf(bytes)!.matchAll(/PK\x01\x02/g)) {
      bytes.set(long(9000), index + 20);
      bytes.set(long(0), index + 42);
    }
    expect(() => readDisk(bytes)).toThrow('its members overlap');
  });
});

it('gives any files CP/M names, no two alike', () => {
  const name = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'aA.~1 '), maxLength: 4 }),
  );
  const file = fc.record({ folders: fc.array(name, { maxLength: 2 }), name });
  const property = fc.property(fc.array(file, { maxLength: 40, size: 'max' }), (files) => {
    const names = cpmNames(files).names.map(displayName);
    expect(new Set(names.filter(isValidName)).size).toBe(files.length);
  });
  fc.assert(property, { seed: 1 });
});
