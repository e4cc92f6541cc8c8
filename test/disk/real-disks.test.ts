// Other people's disks and libraries, judged by what is known of them and by their own checksums.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkImage } from '../../src/disk/image/check.js';
import { openImageBytes } from '../../src/disk/image/open-bytes.js';
import { cpm } from '../support/command.js';
import { corpusFile } from '../support/corpus.js';
import { filesIn, readDisk } from './container/builders.js';
import { noise, textOf } from './support.js';

describe('a real disk', () => {
  for (const [name, format, count] of [
    ['cpmsim/disks/library/hd-tools.dsk', 'z80pack-hd', 345],
    ['intelmdssim/disks/library/cpm22-orig.dsk', 'mds-dd', 22],
    ['altairsim/disks/library/cpm14.dsk', 'ibm-3740', 34],
    ['mits-cpm22-lifeboat-56k.dsk', 'altair', 25],
    ['mits-cpm22-burcon-56k.dsk', 'altair', 20],
    ['itc-cpm.dsk', 'cromemco-itc', 79],
    ['micah-cpm.dsk', 'cromemco-ssdd', 46],
    ['z3plus.dsk', 'simh', 135],
    ['micro-prolog.dsk', 'amstrad', 23],
    ['testdsk.ydsk', 'yaze', 18],
    ['cpm-users.po', 'apple-po', 16],
    ['CPAM51a.do', 'apple-do', 24],
    ['CPAM51b.do', 'apple-do', 15],
    ['otr-util.td0', 'attache', 69],
    ['oattache.td0', 'attache', 34],
  ] as const) {
    const path = corpusFile(name);
    it.skipIf(!path)(`${name} is ${format}, and a write to it changes no other file`, () => {
      const bytes = readFileSync(path!);
      const { drive, files, protection } = readDisk(bytes);
      const found = [drive.format.name, filesIn(bytes).list().length, checkImage(drive).problems];
      expect(found).toEqual([format, count, []]);
      if (protection) return;
      const [{ name: victim, user }] = filesIn(bytes)
        .list()
        .sort((a, b) => b.size - a.size);
      filesIn(bytes).write(victim, noise(100), user);
      expect(readDisk(bytes).files).toEqual({ ...files, [victim]: textOf(noise(100)) });
    });
  }

  for (const [name, cause] of [
    ['ucsd-iv-1.dsk', 'UCSD'],
    ['isis-ii-43.dsk', 'ISIS'],
    ['cromix_work.dsk', 'Cromix'],
    ['pros80.hfe', 'HFE'],
    ['pros80.imd', '80 cylinders, 2 sides and 16 sectors of 256 bytes'],
    ['ROGUE17.PMA', 'a PMA archive'],
    ['COMMODOR/POOL.ARC', 'a Commodore ARC archive'],
    ['MODCHESS.ARK', 'a Commodore Arkive file'],
  ]) {
    const path = corpusFile(name);
    it.skipIf(!path)(`${name} is refused as ${cause}`, () =>
      expect(() => readDisk(readFileSync(path!))).toThrow(cause),
    );
  }

  const altair = corpusFile('mits-cpm22-burcon-56k.dsk');
  it.skipIf(!altair)('runs its programs', () => {
    const { status, stdout } = cpm(['run', '--drive', `A=${altair}`, '--read-only', 'A', 'STAT', 'DSK:']);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/300: Kilobyte Drive/)]);
  });
});

const crunchLibrary = corpusFile('CPM/UTILS/SQUSQ/CRUNCH24.LBR');
describe.skipIf(!crunchLibrary)('real libraries', () => {
  it('unpack with their checksums right', () => {
    const folder = dirname(crunchLibrary!);
    const names = readdirSync(folder).filter((name) => name.endsWith('.LBR'));
    const problems = names.flatMap(
      (name) => openImageBytes(name, readFileSync(join(folder, name))).drive.image.problems,
    );
    expect([names.length > 10, problems]).toEqual([true, []]);
  });

  it('run their programs', () => {
    const { status, stdout } = cpm(['run', '--drive', `A=${crunchLibrary}`, 'CRUNCH']);
    expect([status, stdout]).toEqual([0, expect.stringContaining('CRUNCH  v2.4')]);
  });
});

describe('a real archive', () => {
  for (const [name, count, oddity] of [
    ['ARC-LBR/UNARC16.ARK', 8, 'code to unpack itself'],
    ['S/TPTUTOR1.ARC', 24, 'hashed codes'],
    ['KERMIT/CP411HEX.ARK', 70, 'squashed files'],
    ['OS/Z80D24SR.ARC', 18, 'attribute bits in its names'],
    ['S/ZCCPC128.ARK', 4, 'a squeezed file that has no end code'],
    ['MSDOS/22NCE132.ZIP', 9, 'shrunk and imploded files'],
    ['ZLL/ZLL159.ZIP', 24, 'a string that leads to a freed code'],
    ['S/ZSIM23.ZIP', 29, 'deflated files'],
  ] as const) {
    const path = corpusFile(name);
    it.skipIf(!path)(`${name}, with ${oddity}, unpacks with its CRCs right`, () => {
      const { drive, files } = readDisk(readFileSync(path!));
      expect([Object.keys(files).length, drive.image.problems]).toEqual([count, []]);
    });
  }
});
