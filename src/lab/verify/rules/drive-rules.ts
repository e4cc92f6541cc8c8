// What the manual promises about drives.
import { driveName } from '../../../machine/bios/disk-io.js';
import { BDOS } from '../../../system/bdos-functions.js';
import { DISK_SHAPES } from '../play/ram-disk.js';
import { forEach, type Rules } from './rule.js';

const { open, close, make, read, write, writeRandom, delete: erase, rename } = BDOS;
const { select, currentDisk, loginVector, resetDisks, resetDrives, protectDisk, readOnlyVector } = BDOS;

export const DRIVE_RULES: Rules = {
  drives: {
    promise: 'a file goes to the drive that its FCB names, or else to the selected drive',
    severity: 'data',
    cases: () =>
      [1, 8, 15].map((drive) => {
        const other = driveName(drive);
        return {
          disks: [...new Set([0, 1, drive])].map((each) => ({ drive: each, shape: DISK_SHAPES.tiny })),
          text: `call ${select} A:
            call ${resetDrives} 2
            call ${make} ${other}NEW.TXT -> exists ${other}NEW.TXT not exists A:NEW.TXT returns 0-3 DR=${drive + 1}
            call ${currentDisk} -> returns 0
            call ${make} G -> exists A:G DR=0
            call ${select} ${other}
            call ${currentDisk} -> returns ${drive}
            call ${make} H -> exists ${other}H not exists A:H
            call ${open} A:G -> returns 0-3
            call ${open} NEW.TXT -> returns 0-3
            call ${loginVector} -> returns ${1 + (1 << drive)}`,
        };
      }),
  },
  reset: {
    promise:
      'function 13 selects A: and makes every drive writable, and function 37 resets the drives that it names',
    severity: 'result',
    cases: () => [
      `${forEach(['B:', 'C:'], (drive) => `call ${select} ${drive}\n call ${protectDisk}`)}
        call ${select} A:
        call ${resetDrives} 0102h
        call ${loginVector} -> returns 5
        call ${readOnlyVector} -> returns 4
        call ${select} C:
        call ${resetDisks}
        call ${currentDisk} -> returns 0
        call ${loginVector} -> returns 1
        call ${readOnlyVector} -> returns 0`,
    ],
  },
  'write-protect': {
    promise: 'a drive that function 28 has protected is not written to',
    severity: 'data',
    cases: () =>
      [`${make} B:G`, `${write} B:F`, `${writeRandom} B:F`, `${erase} B:F`, `${rename} B:F to G`].map(
        (change) => `file B:F pattern 1
          call ${open} B:F -> returns 0-3
          call ${select} B:
          call ${protectDisk}
          call ${readOnlyVector} -> returns 2
          call ${make} A:G -> returns 0-3
          call ${change} keys "\\r" -> ends not prints "" exists B:F not exists B:G
          call ${open} B:F -> returns 0-3
          call ${read} B:F -> returns 0 pattern 1`,
      ),
  },
  'changed-disk': {
    promise: 'a disk that was changed becomes read-only until it has been reset',
    severity: 'result',
    cases: () => [
      `call ${make} B:F -> returns 0-3
        call ${close} B:F
        swap B:
        call ${open} B:F -> returns 0FFh
        call ${readOnlyVector} -> returns 2
        call ${resetDisks}
        call ${make} B:F -> returns 0-3`,
    ],
  },
  'disk-errors': {
    promise: 'a bad sector or a missing drive is reported, and the user can end the program',
    severity: 'result',
    cases: () => [
      `file A:F pattern 1
        ${forEach([read, write], (number) => `call ${open} A:F -> returns 0-3\n call ${number} A:F bad-sector 1 keys "\\x03" -> ends not prints ""`)}
        call ${open} A:F -> returns 0-3
        call ${read} A:F bad-sector 1 keys "\\r" -> not prints ""
        call ${select} J: keys "\\r" -> ends not prints ""`,
    ],
  },
  'disk-tables': {
    promise: "functions 27 and 31 give the selected drive's map of blocks and its parameters",
    severity: 'result',
    cases: () => [
      `file B:F times 9
        call ${select} B:
        call ${BDOS.diskParameters} -> data 26 0 3 7 0 242 0 63 0 0C0h 0
        call ${BDOS.allocation} -> data 0F0h 0 0`,
    ],
  },
};
