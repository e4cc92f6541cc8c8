// What we know and do not read, so that a refusal can name it and say what to do.
import { latin1Text } from '../../text.js';
import { RECORD_SIZE } from '../drive.js';
import type { Medium } from './container.js';

const TO_SECTORS = 'which holds flux or bits and not sectors; convert it to IMD or a raw image with';
const UNPACK = 'unpack it first, and use what is inside';
const COMMODORE = 'copy its files out with ctools, if it is a CP/M disk, or else with c1541';
const COMMODORE_TOOLS = "unpack it with the C64's own tools";

/** Files, by how they start. */
const FILES: [start: RegExp, what: string][] = [
  [/^(HXCPICFE|HXCHFEV3)/, `an HFE file, ${TO_SECTORS} HxCFloppyEmulator or Greaseweazle`],
  [/^SCP[\0-\x3f]/, `a SuperCard Pro file, ${TO_SECTORS} Greaseweazle`],
  [/^WOZ[12]\xff/, `a WOZ file, ${TO_SECTORS} CiderPress II`],
  [/^2IMG/, 'a 2IMG file; convert it to .do or .po with CiderPress II'],
  [/^CQ\x14/, "a CopyQM file; convert it to IMD or a raw image with libdsk's dskconv"],
  [/^\x1f\x8b\x08/, `a gzip file; ${UNPACK}`],
  [/^\x1f\x9d[\x89-\x90]/, `a file packed by Unix's compress; ${UNPACK}`],
  [/^BZh[1-9]1AY&SY/, `a bzip2 file; ${UNPACK}`],
  [/^\xfd7zXZ\0/, `an XZ file; ${UNPACK}`],
  [/^7z\xbc\xaf/, `a 7-Zip archive; ${UNPACK}`],
  [/^Rar!\x1a\x07/, `a RAR archive; ${UNPACK}`],
  [/^\x60\xea..[\x1e-\x40].{5}\x02/s, `an ARJ archive; ${UNPACK}`],
  [/^.{20}\xdc\xa7\xc4\xfd/s, `a ZOO archive; ${UNPACK}`],
  [/^.{100}([ 0-7]{7}\0){3}[ 0-7]{11}/s, `a tar archive; ${UNPACK}`],
  [/^..-l[hz].-/s, `an LHA archive; ${UNPACK}`],
  [/^..-pm\d-/s, 'a PMA archive; unpack it with lhasa or PMEXT.COM'],
  [/^DWB \d/, `a Commodore 64 library, which is no CP/M .LBR; ${COMMODORE_TOOLS}`],
  [
    /^\r?[\x01\x02][\0-\x05].{6}[\0-\x0f][PSUR][\x01-\x10]/s,
    `a Commodore ARC archive, which is no CP/M .ARC; ${COMMODORE_TOOLS}`,
  ],
  [/^.[\x81-\x83].[ -_\xa0]{16}\0/s, `a Commodore Arkive file, which is no CP/M .ARK; ${COMMODORE_TOOLS}`],
];

/** Files that have no signature, by their sizes. No CP/M format of ours has one of these. */
const SIZES: [sizes: number[], what: string][] = [
  [[174_848, 175_531, 197_376], `a Commodore D64 image; ${COMMODORE}`],
  [[349_696, 351_062], `a Commodore D71 image; ${COMMODORE}`],
  [[232_960], `an Apple II nibble image, ${TO_SECTORS} CiderPress II`],
];

/** Other systems' disks, by a pattern at the start of one of their records, up to a position. */
const DISKS: [record: RegExp, limit: number, system: string][] = [
  [/^..cromix/s, 0x200, 'Cromix'],
  [/^(.{16})*\0ISIS\0\0DIR/s, 0x8000, 'ISIS'],
  [/^\0\0[\x06\x0a]\0[\0\x08]\0[\x01-\x07][!-~]/, 0x4000, 'UCSD p-System'],
  [/^\0\0\x03\0[\xf1-\xff][A-Z].{29}\x27\x0d/s, 0xb00, 'Apple ProDOS'],
  [/^.\x11.{37}\x7a.{12}[\x23-\x32][\x0d\x10\x20]/s, 0x11000, 'Apple DOS'],
  [/^[\xeb\xe9].{10}\0[\x02\x04].{8}[\xf0-\xff]|^[\xf8-\xff]\xff\xff(?!\xff{8})/s, 0x200, 'MS-DOS'],
];

/** What a file is and what to do with it, if it starts like one of a kind that we do not read. */
export function foreignFile(head: Uint8Array): string | undefined {
  const start = latin1Text(head);
  const what = FILES.find(([pattern]) => pattern.test(start))?.[1];
  return what && `cpm does not read ${what}`;
}

/** The same for a disk on which no CP/M directory was found. */
export function foreignDisk(medium: Medium): string | undefined {
  const what = SIZES.find(([sizes]) => sizes.includes(medium.size))?.[1];
  if (what) return `cpm does not read ${what}`;
  const record = new Uint8Array(RECORD_SIZE);
  for (const [pattern, limit, system] of DISKS) {
    for (let position = 0; position <= limit; position += RECORD_SIZE) {
      if (medium.read(position, record) && pattern.test(latin1Text(record))) {
        return `a disk of ${system}, not of CP/M; use that system's own tools, or an emulator that boots it`;
      }
    }
  }
  return undefined;
}

/** What to say of a file that is nothing we know, if its name promises an archive. */
export function misnamedArchive(name: string): string | undefined {
  const [ending] = /\.(lbr|ar[ck]|zip)$/i.exec(name) ?? [];
  return (
    ending && `it does not start as ${ending} archives do, so it is damaged or is some other kind of file`
  );
}
