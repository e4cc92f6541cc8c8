import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FormatCatalog } from '../../../src/disk/image/catalog.js';
import { checkImage } from '../../../src/disk/image/check.js';
import { containerSectors, openImageBytes } from '../../../src/disk/image/open-bytes.js';
import { systemArea } from '../../../src/disk/image/system-area.js';
import { scratchFolder } from '../../support/command.js';
import { imdFile, imdTracks, mount, noise, textOf } from '../support.js';
import * as builders from './builders.js';

const { altairFile, asText, dskFile, filesIn, fuzzFile, numberedFrom, rawImage, readDisk, SAMPLE } = builders;
const cpcTracks = (raw: Buffer, first: number) => numberedFrom(first, imdTracks(raw, 512, 9));
const problemsOf = (bytes: Uint8Array) =>
  checkImage(openImageBytes('x', bytes).drive).problems.map(({ message }) => message);

describe.each([
  ['altair', (raw: Buffer) => altairFile(raw, true)],
  ['simh', (raw: Buffer) => altairFile(raw, false)],
  ['cpcsys', (raw: Buffer) => dskFile(cpcTracks(raw, 0x41), false)],
  ['cpcdata', (raw: Buffer) => dskFile(cpcTracks(raw, 0xc1), true)],
  ['pcw', (raw: Buffer) => dskFile(cpcTracks(raw, 1), true)],
  ['cf2dd', (raw: Buffer) => dskFile(numberedFrom(1, imdTracks(raw, 512, 9, 2)), true)],
])('%s in its container', (format, wrap) => {
  it('is detected blank, and once written is the wrapping of the same raw image', () => {
    const path = join(scratchFolder({ x: wrap(rawImage(format, {})) }), 'x');
    const { files, drive } = mount(path);
    const content = { 'A.COM': noise(20_480), 'B.TXT': noise(256, 2) };
    for (const [name, bytes] of Object.entries(content)) files.write(name, bytes);
    drive.close();
    expect(readFileSync(path).equals(wrap(rawImage(format, content)))).toBe(true);
    expect(readDisk(readFileSync(path))).toMatchObject({ format, files: asText(content) });
  });
});

describe('an Altair disk', () => {
  it('has a bad sector where a checksum is wrong', () => {
    const file = altairFile(rawImage('altair'), true);
    file[6 * 32 * 137 + 50] ^= 1;
    expect(problemsOf(file)).toEqual(['A.COM has a sector that is missing or has a wrong checksum']);
  });

  it('gives its system without the frames, and keeps their checksums when that is written', () => {
    const raw = rawImage('altair');
    const file = altairFile(raw, true);
    systemArea(openImageBytes('x', file, { isWritable: true }).drive).write(noise(8192));
    noise(8192).copy(raw);
    expect(file.equals(altairFile(raw, true))).toBe(true);
  });

  it('survives fuzzing', () => fuzzFile(altairFile(rawImage('altair'), true), 9000, readDisk, 25));
});

describe('an Amstrad disk', () => {
  it('may state a format of its own in its first sector', () => {
    const raw = Buffer.alloc(40 * 10 * 512, 0xe5).fill(
      Buffer.from([0, 0, 40, 10, 2, 1, 3, 3, 12, 23]),
      0,
      10,
    );
    const file = dskFile(imdTracks(raw, 512, 10), true);
    filesIn(file).write('A', noise(3000));
    const { drive, files } = readDisk(file, { format: 'amstrad' });
    expect([drive.parameters, files]).toMatchObject([
      { off: 1, drm: 95, dsm: 194 },
      asText({ A: noise(3000) }),
    ]);
  });

  it('is not blank if it has data and no files, as a game has', () => {
    const raw = rawImage('cpcdata', {}).fill(noise(9000), 20_000, 29_000);
    expect(() => readDisk(dskFile(cpcTracks(raw, 0xc1), true))).toThrow('nearest: cpcdata');
  });

  it('has a bad sector where the controller saw one', () => {
    const tracks = cpcTracks(rawImage('cpcdata'), 0xc1);
    tracks[2].sectors[0].hasError = true;
    expect(problemsOf(dskFile(tracks, true))).toEqual([expect.stringMatching(/^A.COM has a sector/)]);
  });

  it('gives its geometry if its format is unknown', () => {
    expect(() => readDisk(dskFile(numberedFrom(0x11, imdTracks(noise(40_960), 256, 16, 2)), true))).toThrow(
      'this Amstrad DSK file has 5 cylinders, 2 sides and 16 sectors of 256 bytes from ID 17, in no CP/M format',
    );
  });

  it.each([true, false])('survives fuzzing (extended: %s)', (isExtended) =>
    fuzzFile(dskFile(cpcTracks(rawImage('cpcdata'), 0xc1).slice(0, 6), isExtended), 360),
  );
});

describe('a YAZE disk', () => {
  it('is read and written by the parameters in its header, which stays as it is', () => {
    const file = builders.yazeFile();
    filesIn(file).write('FULL', noise(124 * 2048));
    expect(readDisk(file)).toMatchObject({ format: 'yaze', files: asText({ FULL: noise(124 * 2048) }) });
    expect(file.subarray(0, 128)).toEqual(builders.yazeFile().subarray(0, 128));
    expect(file.subarray(128 + 4 * 2048).equals(noise(124 * 2048))).toBe(true);
  });

  it("may be read by a definition whose offset passes over the header, as cpmtools' does", () => {
    const file = builders.yazeFile();
    filesIn(file).write('A', noise(3000));
    const text =
      'diskdef y\nseclen 128\ntracks 256\nsectrk 8\nblocksize 2048\nmaxdir 256\nboottrk 0\noffset 128\nend';
    const catalog = new FormatCatalog({ path: 'defs', text });
    expect(readDisk(file, { format: 'y', catalog }).files).toEqual(asText({ A: noise(3000) }));
  });

  it('is read and written as a raw image is, if its header has no parameters', () => {
    const header = builders.yazeFile().subarray(0, 128).fill(0, 34);
    const file = Buffer.concat([header, rawImage('ibm-3740', {})]);
    for (const [name, bytes] of Object.entries(SAMPLE)) filesIn(file).write(name, bytes);
    expect(file.equals(Buffer.concat([header, rawImage('ibm-3740')]))).toBe(true);
    for (const format of [undefined, 'ibm-3740']) {
      expect(readDisk(file, { format })).toMatchObject({ format: 'ibm-3740', files: asText(SAMPLE) });
    }
  });

  it('is refused if its header is impossible', () => {
    expect(() => readDisk(builders.yazeFile().fill(2, 34, 35))).toThrow(
      /damaged YAZE disk: .*blocksize must be/,
    );
  });

  it('survives fuzzing', () => fuzzFile(builders.yazeFile(), 48));
});

describe.each(['none', 'lzw', 'lzhuf'] as const)('a Teledisk file packed by %s', (packing) => {
  const files = { 'A.COM': noise(6000) };
  const tracks = () => imdTracks(rawImage('kpii', files), 512, 10);

  it('is its raw image, and can only be read', () => {
    const file = builders.telediskFile(tracks(), packing);
    expect(textOf(containerSectors('x', file)!.bytes)).toBe(textOf(rawImage('kpii', files)));
    expect(readDisk(file)).toMatchObject({
      files: asText(files),
      protection: expect.stringMatching(/^Teledisk files/),
    });
    expect(() => readDisk(file.subarray(0, -300))).toThrow('damaged Teledisk file: it is cut short');
  });

  it('survives fuzzing', () =>
    fuzzFile(builders.telediskFile(tracks().slice(0, 4), packing), 80, readDisk, 30));

  it.runIf(packing === 'none')('has its CRCs checked', () => {
    const file = builders.telediskFile(tracks(), packing);
    const spoiled = (at: number) => Buffer.from(file).fill(file[at] ^ 1, at, at + 1);
    expect(() => readDisk(spoiled(6))).toThrow("its header's CRC is wrong");
    expect(() => readDisk(spoiled(23))).toThrow("its comment's CRC is wrong");
    expect(() => readDisk(spoiled(29))).toThrow("the CRC of track 0's header is wrong");
    expect(problemsOf(spoiled(file.indexOf(noise(20))))).toEqual([
      expect.stringMatching(/^A.COM has a sector/),
    ]);
  });
});

describe('sectors are placed by their IDs', () => {
  const kaypro = () => numberedFrom(0, imdTracks(rawImage('kpii'), 512, 10));
  const stray = (number: number) => ({ number, data: noise(512, 9) });
  const byId = (track: builders.Tracks[0], id: number) =>
    track.sectors.find((sector) => sector.number === id)!;

  it.each([
    ['a stray ID after the others', (tracks) => tracks[2].sectors.push(stray(99))],
    ['a stray ID on the directory track', (tracks) => tracks[1].sectors.unshift(stray(10))],
    ['a stray ID on every track', (tracks) => tracks.forEach((track) => track.sectors.push(stray(200)))],
    ['a sector twice', (tracks) => tracks[3].sectors.push(tracks[3].sectors[0])],
    [
      'an unused track of noise',
      (tracks) => (tracks[20] = { ...imdTracks(noise(128), 128, 1)[0], cylinder: 20 }),
    ],
    [
      'a formatted second side',
      (tracks) =>
        tracks.push(
          ...tracks.map((track) => ({
            ...numberedFrom(10, imdTracks(Buffer.alloc(5120, 0xe5), 512, 10))[0],
            cylinder: track.cylinder,
            head: 1,
          })),
        ),
    ],
    [
      'noise on the second side',
      (tracks) => tracks.push({ ...imdTracks(noise(128), 128, 1)[0], cylinder: 3, head: 1 }),
    ],
  ] as [string, (tracks: builders.Tracks) => unknown][])('so %s moves nothing', (_, spoil) => {
    const tracks = kaypro();
    spoil(tracks);
    expect(readDisk(imdFile(tracks))).toMatchObject({ format: 'kpii', files: asText(SAMPLE) });
  });

  it.each([
    ['has a wrong ID', (track) => (byId(track, 0).number = 77)],
    ['has the ID after the last', (track) => (byId(track, 0).number = 10)],
    ['is there twice with different data', (track) => track.sectors.unshift(stray(4))],
  ] as [string, (track: builders.Tracks[0]) => unknown][])(
    'so a sector that %s fails its file',
    (_, spoil) => {
      const tracks = kaypro();
      spoil(tracks[2]);
      expect(() => filesIn(imdFile(tracks)).read('A.COM')).toThrow('cannot read track 2');
      expect(textOf(filesIn(imdFile(tracks)).read('B.TXT'))).toBe(textOf(SAMPLE['B.TXT']));
    },
  );

  const withStray = (size: number) => {
    const tracks = kaypro();
    tracks[2].sectors.splice(3, 0, { number: 99, data: noise(size) });
    return tracks;
  };

  it("so a stray of Teledisk's largest size moves nothing", () => {
    expect(readDisk(builders.telediskFile(withStray(16_384), 'none')).files).toEqual(asText(SAMPLE));
  });

  it.each([0, 100, 128, 16_384])("so a stray of %i bytes in IMD's table of sizes moves nothing", (size) => {
    expect(readDisk(imdFile(withStray(size))).files).toEqual(asText(SAMPLE));
  });

  it('whatever damage the table of sizes has', () => {
    fuzzFile(imdFile([{ ...withStray(128)[2], cylinder: 0 }]), 80, (bytes) => containerSectors('x', bytes));
  });

  it('and sides are taken in the order of the format', () => {
    const files = { BIG: noise(250_000) };
    const tracks = imdTracks(rawImage('attache', files), 512, 10).map((track, index) => ({
      ...track,
      cylinder: index % 40,
      head: Math.floor(index / 40),
    }));
    expect(readDisk(imdFile(tracks))).toMatchObject({ format: 'attache', files: asText(files) });
  });
});

describe('what is not read is named', () => {
  const disk = (size: number, at: number, text: string) =>
    noise(size).fill(text, at, at + text.length, 'latin1');
  it.each([
    [disk(9000, 0, 'HXCPICFE'), /an HFE file.*convert it/],
    [noise(174_848), /Commodore D64.*c1541/],
    [disk(900, 2, '-pm2-'), /a PMA archive; unpack it/],
    [disk(900, 20, '\xdc\xa7\xc4\xfd'), /a ZOO archive; unpack it/],
    [disk(900, 0, 'Rar!\x1a\x07'), /a RAR archive; unpack it/],
    [disk(900, 100, '0000644\0'.repeat(3) + '00000001514'), /a tar archive; unpack it/],
    [disk(900, 0, '\x02\x03\xc5\x82\x07\x21\0\x17\0P\x04GAME'), /a Commodore ARC archive/],
    [disk(256_256, 4352, '\0\0\x06\0\0\0\x04WORK'), /a disk of UCSD p-System/],
    [disk(512_512, 6784, '\0ISIS\0\0DIR'), /a disk of ISIS/],
    [disk(1_256_704, 514, 'cromix'), /a disk of Cromix/],
  ])('case %#', (bytes, message) => expect(() => readDisk(bytes)).toThrow(message));

  it('and so is a web page that was saved in place of an archive', () => {
    expect(() => readDisk(Buffer.from('<html>Not found</html>'), { label: 'game.zip' })).toThrow(
      'game.zip: it does not start as .zip archives do',
    );
  });
});
