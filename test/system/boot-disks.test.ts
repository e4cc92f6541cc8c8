/** @module-tag slow */
import { chmodSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FileSystem } from '../../src/disk/file-system.js';
import { lockImage } from '../../src/user-files/lock.js';
import { driveFromImage } from '../../src/disk/image/host/open.js';
import { loadPatch } from '../../src/patch/catalog.js';
import { readPatchFile } from '../../src/patch/host/read.js';
import { editImage } from '../../src/patch/image-edit.js';
import { readPatch } from '../../src/patch/patch.js';
import { openSystem } from '../../src/runtime/host/open-system.js';
import { findSystem } from '../../src/system/find.js';
import { latin1Bytes } from '../../src/text.js';
import { cpm, scratchFolder } from '../support/command.js';
import { corpusFile } from '../support/corpus.js';
import { codeAt, fixture, hexFile, interleavedDisk, kayproDisk } from './support.js';

const CODE = codeAt(0xe400);
const pluperfect = loadPatch('pluperfect', readPatchFile);
/** Seven bytes across the point at which a Kaypro's system meets its directory. */
const ACROSS = hexFile(0xf77e, latin1Bytes('\0\0\0JUNK'));

function onOneSide(trackSize: number) {
  const disk = new Uint8Array(0x20000).fill(0xff);
  disk.set(CODE.subarray(0, trackSize - 512), 512);
  disk.set(CODE.subarray(trackSize - 512), 2 * trackSize);
  return disk;
}

describe.each([
  ['around the directory', kayproDisk()],
  ['on one side', onOneSide(4096)],
  ['interleaved', interleavedDisk(CODE, 256, [0, 2, 4, 6, 8, 1, 3, 5, 7, 9])],
  ['interleaved', interleavedDisk(CODE, 512, [0, 5, 1, 6, 2, 7, 3, 8, 4])],
  ['interleaved', interleavedDisk(CODE, 1024, [0, 3, 1, 4, 2])],
  [
    'interleaved',
    interleavedDisk(
      CODE,
      128,
      Array.from({ length: 26 }, (_, sector) => (sector * 3) % 26),
    ),
  ],
])('tracks that are %s (%#)', (kind, disk) => {
  test('are put in order', () => {
    expect(findSystem(disk, 'x')).toMatchObject({ order: { kind }, system: { code: CODE } });
  });

  test('take a patch and give it back', () => {
    const { image } = editImage(disk, 'x', pluperfect, 'apply');
    const straight = editImage(CODE, 'x', pluperfect, 'apply').image;
    expect(findSystem(image, 'x').system.code).toEqual(straight);
    expect(Buffer.compare(editImage(image, 'x', pluperfect, 'revert').image, disk)).toBe(0);
  });
});

describe('patch apply', () => {
  test('steps over the directory', () => {
    const disk = kayproDisk();
    const cwd = scratchFolder({ 'k.img': disk, 'end.hex': ACROSS });
    expect(cpm(['patch', 'apply', 'end.hex', 'k.img', '--in-place'], { cwd }).status).toBe(0);
    const patched = readFileSync(join(cwd, 'k.img'));
    expect(patched.subarray(0x1400, 0x1c00)).toEqual(disk.subarray(0x1400, 0x1c00));
    expect(patched.toString('latin1', 0x1c01, 0x1c05)).toBe('JUNK');
  });

  test('leaves alone a system that is the content of a file', () => {
    const disk = fixture('kaypro.img.gz').fill(0xe5, 0, 0x1400).fill(CODE, 0x2400, 0x3a00);
    expect(() => editImage(disk, 'x', pluperfect, 'apply')).toThrow('would change its directory or a file');
  });

  test('in place honours write protection and the lock', () => {
    const cwd = scratchFolder({ 'k.img': kayproDisk() });
    const apply = () => cpm(['patch', 'apply', 'pluperfect', 'k.img', '--in-place'], { cwd });
    const unlock = lockImage(join(cwd, 'k.img'));
    expect(apply()).toMatchObject({ status: 2, stderr: expect.stringContaining('in use') });
    unlock();
    chmodSync(join(cwd, 'k.img'), 0o444);
    expect(apply()).toMatchObject({ status: 2, stderr: expect.stringContaining('write-protected') });
    expect(Buffer.compare(readFileSync(join(cwd, 'k.img')), kayproDisk())).toBe(0);
  });

  test('is undone where the first release wrote into the directory', () => {
    const cwd = scratchFolder({
      'k.img': fixture('kaypro-v1-patched.img.gz'),
      'k.img.end.hex.undo': fixture('kaypro-v1-patched.undo'),
      'end.hex': ACROSS,
    });
    expect(cpm(['patch', 'revert', 'end.hex', 'k.img', '--in-place'], { cwd }).stderr).toContain(
      'wrong sectors',
    );
    expect(Buffer.compare(readFileSync(join(cwd, 'k.img')), fixture('kaypro.img.gz'))).toBe(0);
  });
});

describe('a system that cannot run', () => {
  /** Our system, with other code at the start of its CCP. */
  const startingWith = (...bytes: number[]) => {
    const code = CODE.slice();
    code.set(bytes, (CODE[1] | (CODE[2] << 8)) - 0xe400);
    return code;
  };
  const saying = (text: string) => Buffer.alloc(256_256, 0xe5).fill(text, 0x100, 0x100 + text.length);

  test.each([
    [startingWith(0xcd, 0x39, 0xfa, 0x76), /needs its own BIOS: at E4..h it goes to FA39h/],
    [startingWith(0xdb, 0x1c, 0x18, 0xfc), /uses I\/O port 1Ch/],
    [startingWith(0x21, 0xf3, 0x76, 0x22, 0x00, 0xe4, 0xc3, 0x00, 0xe4), /serial number does not match/],
    [saying('(C) 1978, DIGITAL RESEARCH DIR ERA TYPESAVEREN  '), /is CP\/M 1.4/],
    [saying('\0CDOS    COM'), /is CDOS/],
    [saying('\0MPM     SYS'), /is MP\/M/],
  ])('is refused with its cause: %#', (system, cause) => {
    expect(() => openSystem({ system })).toThrow(cause);
  });

  test('is said to boot with --ccp builtin only if it does', () => {
    const system = startingWith(0xcd, 0x39, 0xfa, 0x76);
    expect(() => openSystem({ system })).toThrow(/own BIOS.*--ccp builtin/);
    expect(() => openSystem({ system, ccp: 'builtin' })).not.toThrow();
    // The BDOS's entry jumps to the same place, which no other CCP cures.
    const bdosEntry = CODE[0x807] | (CODE[0x808] << 8);
    system.set([0xcd, 0x39, 0xfa, 0x76], bdosEntry - 0xe400);
    expect(() => openSystem({ system })).toThrow(/own BIOS[^;]*$/);
  });

  test('is described by system info, which fails', () => {
    const cwd = scratchFolder({ 'bad.bin': startingWith(0x76) });
    const { status, stdout } = cpm(['system', 'info', 'bad.bin', '--json'], { cwd });
    expect([status, JSON.parse(stdout)]).toMatchObject([
      1,
      { boots: false, cause: expect.stringContaining('HALT') },
    ]);
  });
});

describe('real disks', () => {
  const kaypro = corpusFile('disks/cpm22-rom149.img');

  test.skipIf(!kaypro)("each of a Kaypro's boots or is refused with its cause", () => {
    const outcomes: Record<string, number> = {};
    for (const name of readdirSync(dirname(kaypro!)).filter((each) => each.endsWith('.img'))) {
      let outcome: string;
      try {
        outcome = openSystem({ system: join(dirname(kaypro!), name) }).system.title;
      } catch (error) {
        outcome = /no CP\/M 2.2|incomplete|BDOS is damaged|$/.exec(String(error))![0];
      }
      outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    }
    expect(outcomes).toEqual({
      'CP/M 2.2': 12,
      ZSDOS: 1,
      incomplete: 4,
      'BDOS is damaged': 1,
      'no CP/M 2.2': 12,
    });
  });

  test.skipIf(!kaypro)('pluperfect goes on a stock Kaypro disk and comes off, and spares its files', () => {
    const disk = readFileSync(kaypro!);
    const filesOf = (image: Uint8Array) => {
      const files = new FileSystem(driveFromImage('x', image));
      return files.list().map(({ name }) => [name, Buffer.from(files.read(name)!).toString('base64')]);
    };
    const { image } = editImage(disk, 'x', pluperfect, 'apply');
    expect(filesOf(image)).toEqual(filesOf(disk));
    expect(openSystem({ system: image }).system.code).not.toEqual(findSystem(disk, 'x').system.code);
    expect(Buffer.compare(editImage(image, 'x', pluperfect, 'revert').image, disk)).toBe(0);
  });

  const cutShort = corpusFile('disks/KUG34Games.img');
  test.skipIf(!cutShort)('a patch does not reach the file that lies where the end of the BDOS should', () => {
    const patch = readPatch(ACROSS, 'end.hex');
    expect(() => editImage(readFileSync(cutShort!), 'x', patch, 'apply')).toThrow(
      'would change its directory or a file',
    );
  });

  for (const name of [
    'mits-cpm22-lifeboat-56k.dsk',
    'sim/cpm2.dsk',
    'Attache_Boot_2.2.5.IMD',
    'oattache.td0',
  ]) {
    const system = corpusFile(name);
    test.skipIf(!system)(`${name} boots`, () => expect(openSystem({ system }).system.title).toBe('CP/M 2.2'));
  }

  for (const [name, cause] of [
    ['mits-cpm14-24k.dsk', 'is CP/M 1.4'],
    ['cpmsim/disks/library/cpm14.dsk', 'is CP/M 1.4'],
    ['cpmsim/disks/library/cpm13.dsk', 'is CP/M 1.3'],
    ['library/cdos258_8.dsk', 'is CDOS'],
    ['cpmsim/disks/library/cpm3-1.dsk', "linked to its own machine's BIOS"],
    ['cpmsim/disks/library/cpm3-2.dsk', 'lacks CCP.COM'],
  ]) {
    const system = corpusFile(name);
    test.skipIf(!system)(`${name} is refused by name`, () =>
      expect(() => openSystem({ system })).toThrow(cause),
    );
  }
});
