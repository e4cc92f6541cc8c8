import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkImage } from '../../../src/disk/image/check.js';
import { openImageBytes } from '../../../src/disk/image/open-bytes.js';
import { isLibrary } from '../../../src/disk/packing/lbr.js';
import { unpackFile } from '../../../src/disk/packing/packed-file.js';
import { Output } from '../../../src/disk/packing/streams.js';
import { asText, filesIn, fuzzFile, readDisk } from '../container/builders.js';
import { noise, piecesToPack, textOf } from '../support.js';
import { crc, crunched, crunchedOld, library, lzh, lzhOld, squeezed, word } from './packers.js';

const line = 'The quick brown fox jumps over the lazy dog\r\n';
const text = Buffer.concat([Buffer.from(line.repeat(9)), noise(1900), noise(1900), Buffer.alloc(700, 0x90)]);
const unpack = (bytes: Uint8Array, limit = 1 << 20) => unpackFile(bytes, new Output(limit));

describe.each(Object.entries({ squeezed, crunchedOld, crunched, lzhOld, lzh }))(
  'a file that is %s',
  (_, pack) => {
    it('unpacks to what was packed', () => {
      const property = fc.property(piecesToPack(text, 3000), (pieces) => {
        const bytes = Buffer.concat(pieces);
        expect(textOf(unpack(pack('A.B', bytes)).bytes)).toBe(textOf(bytes));
      });
      fc.assert(property, { seed: 1, numRuns: 12 });
    });

    it('opens alone, under its real name', () => {
      const disk = readDisk(pack('b:read.me [of 1986]', text));
      expect([disk.files, disk.drive.readOnly]).toEqual([{ 'READ.ME': textOf(text) }, true]);
    });

    it('is refused if its checksum is wrong, if it is cut short, or past the limit', () => {
      const packed = pack('A.B', text);
      expect(() => readDisk(packed.subarray(0, 1500))).toThrow('x: damaged packed file: it is cut short');
      expect(() => unpack(packed, text.length - 1)).toThrow();
      packed[pack === squeezed ? 2 : packed.length - 1] ^= 1;
      expect(() => readDisk(packed)).toThrow('its checksum is wrong');
    });

    it('survives fuzzing', () => fuzzFile(pack('A.B', text.subarray(0, 900)), 60, unpack, 150));
  },
);

it('says so when packed files lie end to end', () => {
  const first = squeezed('A.B', text);
  const problemsWith = (rest: Uint8Array) =>
    readDisk(Buffer.concat([first, Buffer.alloc(-first.length & 127), rest])).drive.image.problems;
  expect(problemsWith(first)).toEqual(['it is several packed files end to end, and only the first is read']);
  expect(problemsWith(Buffer.alloc(128, 0x1a))).toEqual([]);
});

describe('a library', () => {
  const members = () => ({
    'PLAIN.COM': noise(300),
    EMPTY: noise(0),
    'A.DQC': squeezed('A.DOC', text),
    'B.DZC': crunched('B.DOC', text),
    'C.YYY': lzh('C.   ', text),
  });
  const problemsOf = (bytes: Uint8Array) =>
    checkImage(openImageBytes('x', bytes).drive).problems.map(({ message }) => message);

  it('holds its members unpacked, at their exact lengths', () => {
    const { files, protection } = readDisk(library(members()));
    expect(files).toEqual(
      asText({ 'A.DOC': text, 'B.DOC': text, C: text, EMPTY: noise(0), 'PLAIN.COM': noise(300) }),
    );
    expect(protection).toMatch(/^libraries can only be read/);
  });

  it.each([1020, 1024])('may have %i members', (count) => {
    const many = Array.from({ length: count }, (_, index) => [`M${index}`, noise(1, index)]);
    const files = filesIn(library(Object.fromEntries(many)));
    expect([files.list().length, textOf(files.read('M1019'))]).toEqual([count, textOf(noise(1, 1019))]);
  });

  it('is not a disk that starts with a file with no name', () => {
    const bytes = Buffer.alloc(512, 0xe5).fill(0, 0, 32).fill(' ', 1, 12).fill(1, 15, 17);
    expect(isLibrary(bytes)).toBe(false);
  });

  it('keeps apart members whose names differ only in padding', () => {
    const bytes = library({ X: noise(128, 1), 'A.B': noise(128, 2), 'A~1.B': noise(128, 3) });
    bytes.write('A.B', 33);
    expect(readDisk(bytes).files).toEqual(
      asText({ 'A~2.B': noise(128, 1), 'A.B': noise(128, 2), 'A~1.B': noise(128, 3) }),
    );
  });

  it('unpacks a member whose count of padding is wrong', () => {
    const bytes = library({ 'A.DQC': squeezed('A.DOC', text) }).fill(0, 16, 18);
    bytes[58] = 127;
    bytes.set(word(crc(bytes.subarray(0, 128), 0x1021)), 16);
    expect(readDisk(bytes).files).toEqual(asText({ 'A.DOC': text }));
  });

  it('leaves a member packed if its real name is taken or is no name', () => {
    const stored = {
      'A.DQC': squeezed('A.DOC', text),
      'A.DOC': noise(128),
      'B.DZC': crunched('*.DOC', text),
    };
    expect(readDisk(library(stored)).files).toEqual(asText(stored));
  });

  it('fails only the member that is damaged, and says why', () => {
    const stored = members();
    stored['A.DQC'][2] ^= 1;
    const bytes = library(stored).subarray(0, -128);
    bytes[256] ^= 1;
    expect(problemsOf(bytes)).toEqual([
      'PLAIN.COM cannot be read: its CRC is wrong',
      'A.DQC cannot be read: it is squeezed, and its checksum is wrong',
      'C.YYY cannot be read: the library is cut short before its end',
    ]);
    expect(() => filesIn(bytes).read('PLAIN.COM')).toThrow('cannot read');
    expect(textOf(filesIn(bytes).read('B.DOC'))).toBe(textOf(text));
  });

  it("checks its directory's CRC, unless it is from before there were CRCs", () => {
    const bytes = library({ A: noise(128) }).fill(0x55, 16, 32);
    expect(problemsOf(bytes)).toEqual(["the CRC of the library's directory is wrong"]);
    expect(problemsOf(bytes.fill(0, 48, 50))).toEqual([]);
  });

  it('is refused once its members together pass 8 MB', () => {
    const bomb = crunched('A.B', Buffer.alloc(3 << 20));
    expect(() => readDisk(library({ A: bomb, B: bomb, C: bomb }))).toThrow(
      'this library holds more than the limit of 8 MB',
    );
  });

  it('survives fuzzing', () => fuzzFile(library({ A: noise(300), B: crunched('B.C', noise(200)) }), 100));
});
