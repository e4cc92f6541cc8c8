// What the manual promises about files.
import { EXTENT_RECORDS } from '../../../disk/layout.js';
import { BDOS } from '../../../system/bdos-functions.js';
import { DISK_SHAPES, type DiskShape, type DiskSpec } from '../play/ram-disk.js';
import { forEach, type Rules } from './rule.js';

const { open, close, make, read, write, readRandom, writeRandom, writeZeroFill } = BDOS;
const { search, searchNext, delete: erase, rename, setAttributes, size, setRandomRecord } = BDOS;
const { resetDisks, setDma, user } = BDOS;
const { floppy, tiny, twoExtents, wide, wideEightExtents } = DISK_SHAPES;

/** Block numbers of one byte and of two, each with one extent to a directory entry and with more. */
const SHAPES = [floppy, twoExtents, wide, wideEightExtents];
/** Where a BDOS's map of blocks ends with a whole byte, and with a single bit. */
const SMALL_SHAPES = [23, 24].map((dsm) => ({ ...tiny, dsm, removable: true }));

/** A case for each shape of disk in B:. */
function onEach(
  shapes: readonly DiskShape[],
  lines: (shape: DiskShape) => string,
): { disks: DiskSpec[]; text: string }[] {
  return shapes.map((shape) => ({
    disks: [tiny, shape].map((each, drive) => ({ drive, shape: each })),
    text: lines(shape),
  }));
}

/** Opens a file and reads it to its end. */
function readBack(name: string, records: number, pattern: number): string {
  return `call ${open} ${name} -> returns 0-3
    call ${read} ${name} times ${records} -> returns 0 pattern ${pattern}
    call ${read} ${name} -> not returns 0`;
}

export const FILE_RULES: Rules = {
  'read-back': {
    promise: 'a file that was written and closed can be opened at each extent, read back and sized',
    severity: 'data',
    cases: () => [
      ...onEach(
        SHAPES,
        () => `call ${make} B:F -> returns 0-3
          call ${write} B:F times 260 pattern 1 -> returns 0
          call ${close} B:F -> returns 0-3
          call ${resetDisks}
          ${readBack('B:F', 260, 1)}
          ${forEach(
            [0, 1, 2],
            (extent) => `call ${open} B:F EX=${extent} -> returns 0-3 EX=${extent}
              call ${read} B:F CR=2 -> returns 0 pattern ${(extent * EXTENT_RECORDS + 3) % 256} CR=3
              call ${setRandomRecord} B:F -> record ${extent * EXTENT_RECORDS + 3}`,
          )}
          call ${close} B:F -> returns 0-3
          call ${size} B:F record 70000 -> record 260`,
      ),
      `file A:F times 128 pattern 1
        ${readBack('A:F', 128, 1)}
        call ${size} A:F -> record 128
        call ${open} A:F S1=7 S2=9 RC=3 -> returns 0-3 RC=128
        call ${make} A:EMPTY S1=7 S2=9 RC=3 -> returns 0-3 RC=0
        call ${close} A:EMPTY -> returns 0-3
        call ${open} A:EMPTY -> returns 0-3
        call ${read} A:EMPTY -> not returns 0
        call ${size} A:EMPTY record 9 -> record 0`,
    ],
  },
  rewrite: {
    promise: 'a file can be written over and added to',
    severity: 'data',
    cases: () =>
      onEach(
        [floppy, twoExtents],
        () => `file B:F times 131 pattern 1
          call ${open} B:F -> returns 0-3
          call ${write} B:F times 2 pattern 50 -> returns 0 pattern 50
          call ${close} B:F -> returns 0-3
          call ${open} B:F -> returns 0-3
          call ${read} B:F times 2 -> returns 0 pattern 50
          call ${read} B:F times 129 -> returns 0 pattern 3
          call ${write} B:F pattern 70 -> returns 0
          call ${close} B:F -> returns 0-3
          call ${size} B:F -> record 132
          call ${open} B:F EX=1 -> returns 0-3
          call ${write} B:F CR=4 times 20 pattern 71 -> returns 0
          call ${close} B:F -> returns 0-3
          call ${open} B:F EX=1 -> returns 0-3
          call ${read} B:F CR=3 times 21 -> returns 0 pattern 70`,
      ),
  },
  'random-access': {
    promise:
      'a record that was written at random can be read at random and in sequence, and a missing one is an error',
    severity: 'data',
    cases: () => {
      const records = [130, 0, 4096, 127, 65535, 1, 33000, 2047];
      return onEach(
        SHAPES,
        () => `call ${make} B:F -> returns 0-3
          ${forEach(records, (record, index) => `call ${writeRandom} B:F record ${record} pattern ${index} -> returns 0 record ${record}`)}
          call ${close} B:F -> returns 0-3
          call ${size} B:F -> record 65536
          call ${open} B:F -> returns 0-3
          ${forEach(
            records,
            (
              record,
              index,
            ) => `call ${readRandom} B:F record ${record} -> returns 0 pattern ${index} record ${record}
              call ${setRandomRecord} B:F record 77777 -> record ${record}`,
          )}
          call ${readRandom} B:F record 9000 -> returns 4
          call ${readRandom} B:F record 130 -> returns 0
          call ${read} B:F -> returns 0 pattern 0
          call ${readRandom} B:F record 4097 -> returns 1
          call ${writeRandom} B:F record 4095 pattern 20 -> returns 0
          call ${write} B:F times 3 pattern 30 -> returns 0
          call ${readRandom} B:F record 4095 -> returns 0
          call ${read} B:F times 3 -> returns 0 pattern 30`,
      );
    },
  },
  'zero-fill': {
    promise: 'function 40 fills the rest of a new block with zeros, and leaves an old block as it is',
    severity: 'data',
    cases: () =>
      onEach([floppy, wide], ({ bsh }) => {
        const block = 1 << bsh;
        return `file B:OTHER times ${block} pattern 9
          call ${make} B:F -> returns 0-3
          call ${writeZeroFill} B:F record ${block + 2} pattern 1 -> returns 0
          call ${writeZeroFill} B:F record ${block + 4} pattern 2 -> returns 0
          call ${writeRandom} B:F record ${2 * block} -> returns 0
          call ${readRandom} B:F record ${block + 2} -> returns 0 pattern 1
          call ${readRandom} B:F record ${block + 4} -> returns 0 pattern 2
          ${forEach([0, 3, block - 1], (record) => `call ${readRandom} B:F record ${block + record} -> returns 0 data ${'0 '.repeat(128)}`)}
          call ${readRandom} B:F record 0 -> returns 1
          ${readBack('B:OTHER', block, 9)}`;
      }),
  },
  'other-files': {
    promise: 'work on one file leaves the others as they were',
    severity: 'data',
    cases: () =>
      onEach(
        [floppy, wide],
        () => `file B:KEEP.TXT times 140 pattern 1
          file A:KEEP.TXT times 3 pattern 5
          call ${resetDisks}
          call ${make} B:KEEP.TXU -> returns 0-3
          call ${make} B:LEEP.TXT -> returns 0-3
          ${forEach([10, 30], (pattern) => forEach(['B:KEEP.TXU', 'B:LEEP.TXT'], (name) => `call ${write} ${name} times 20 pattern ${pattern} -> returns 0`))}
          call ${close} B:KEEP.TXU -> returns 0-3
          call ${close} B:LEEP.TXT -> returns 0-3
          call ${erase} B:KEEP.TXU -> returns 0-3
          file B:NEW times 60 pattern 90
          ${readBack('B:KEEP.TXT', 140, 1)}
          ${readBack('A:KEEP.TXT', 3, 5)}
          call ${open} B:LEEP.TXT -> returns 0-3
          call ${read} B:LEEP.TXT times 20 -> returns 0 pattern 10
          call ${read} B:LEEP.TXT times 20 -> returns 0 pattern 30`,
      ),
  },
  'rename-erase': {
    promise: 'a file can be renamed and erased, with all its extents',
    severity: 'data',
    cases: () => [
      `file B:OLD.TXT times 130 pattern 1
        call ${rename} B:OLD.TXT to LONGNAME.DAT -> returns 0-3 not exists B:OLD.TXT
        call ${open} B:OLD.TXT -> returns 0FFh
        ${readBack('B:LONGNAME.DAT', 130, 1)}
        call ${erase} B:LONGNAME.DAT -> returns 0-3 not exists B:LONGNAME.DAT
        call ${close} B:LONGNAME.DAT
        call ${open} B:LONGNAME.DAT -> returns 0FFh
        call ${erase} B:LONGNAME.DAT -> returns 0FFh
        call ${rename} B:LONGNAME.DAT to X -> returns 0FFh`,
      `${forEach(['A1.TXT', 'B.TXT', 'A2.TXT', 'A1.DAT', 'A3.TXT'], (name) => `file A:${name}`)}
        call ${erase} A:A?.TXT -> returns 0-3 not exists A1.TXT not exists A3.TXT exists B.TXT exists A1.DAT`,
    ],
  },
  space: {
    promise:
      'all of a disk and its directory can be used, a full one is reported, and erasing frees the room',
    severity: 'data',
    cases: () => [
      ...onEach(SMALL_SHAPES, ({ dsm, bsh }) => {
        const fill = (name: string): string => `call ${make} ${name} -> returns 0-3
          call ${write} ${name} times ${dsm << bsh} pattern 1 -> returns 0
          call ${write} ${name} -> not returns 0
          call ${writeRandom} ${name} record 250 -> returns 2`;
        // The first file is never closed, so the reset must free the blocks of its last extent.
        return `${fill('B:LOST')}
          call ${resetDisks}
          call ${erase} B:LOST -> returns 0-3
          ${fill('B:F')}
          call ${close} B:F -> returns 0-3
          ${readBack('B:F', dsm << bsh, 1)}`;
      }),
      ...onEach(
        [tiny],
        ({
          drm,
        }) => `${forEach([...Array(drm + 1).keys()], (entry) => `call ${make} B:F${entry} -> returns 0-3`)}
          call ${make} B:MORE -> returns 0FFh
          call ${writeRandom} B:F${drm} record 128 -> returns 5
          call ${write} B:F${drm - 1} times 130 -> not returns 0
          call ${erase} B:F2 -> returns 0-3
          call ${make} B:MORE -> returns 0-3`,
      ),
    ],
  },
  search: {
    promise: 'a search finds each file that matches, once, and no other',
    severity: 'result',
    cases: () => [
      `file B:A1.TXT times 130
        ${forEach(['B.TXT', 'A1.DAT', 'A2.TXT', 'A3.TXT'], (name) => `file B:${name}`)}
        call ${search} B:A?.TXT -> finds A1.TXT
        call ${searchNext} -> finds A2.TXT
        call ${searchNext} -> finds A3.TXT
        call ${searchNext} -> returns 0FFh
        call ${search} B:A1.TXT EX="?" -> finds A1.TXT
        call ${searchNext} -> finds A1.TXT
        call ${searchNext} -> returns 0FFh
        call ${search} B:A1.DAT S2=1 -> finds A1.DAT
        call ${search} A:A1.DAT -> returns 0FFh
        call ${open} B:?2.TXT -> returns 0-3
        call ${BDOS.select} B:
        call ${user} 1
        call ${search} ?:*.* EX="?" -> finds A1.TXT`,
    ],
  },
  dma: {
    promise: 'records go to and from the address that function 26 sets',
    severity: 'data',
    cases: () => [
      `call ${setDma} 04C1h
        file A:F times 9 pattern 1
        call ${setDma} 0400h
        ${readBack('A:F', 9, 1)}
        call ${search} A:F -> finds F
        call ${resetDisks}
        ${readBack('A:F', 9, 1)}`,
    ],
  },
  'user-areas': {
    promise:
      "a file in one user area is neither seen nor changed from another, though user 0's may be shared",
    severity: 'data',
    cases: () => [
      `${forEach([1, 15], (area) => `call ${user} ${area}\n call ${user} 0FFh -> returns ${area}\n file A:F times 9 pattern ${area}`)}
        call ${resetDisks}
        call ${user} 0FFh -> returns 15
        call ${user} 0
        ${forEach([open, search, erase], (number) => `call ${number} A:F -> returns 0FFh`)}
        file A:F times 20
        ${forEach([1, 15], (area) => `call ${user} ${area}\n ${readBack('A:F', 9, area)}`)}`,
    ],
  },
  attributes: {
    promise: 'attributes can be set and cleared, and a read-only file cannot be changed',
    severity: 'data',
    cases: () => [
      `file A:F times 130 pattern 1
        call ${setAttributes} A:F read-only system -> returns 0-3
        call ${open} A:F -> returns 0-3 memory 65h 0A0h 0A0h 20h
        call ${write} A:F keys "\\r" -> ends
        call ${open} A:F EX=1 -> returns 0-3
        call ${writeRandom} A:F record 129 keys "\\r" -> ends
        call ${erase} A:F keys "\\r" -> ends
        call ${rename} A:F to G keys "\\r" -> ends
        ${readBack('A:F', 130, 1)}
        call ${setAttributes} A:F -> returns 0-3
        call ${erase} A:F -> returns 0-3 not exists F
        call ${setAttributes} A:F -> returns 0FFh`,
    ],
  },
};
