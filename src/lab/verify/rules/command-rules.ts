// What the manual promises about programs and the CCP's commands.
import { RECORD_SIZE } from '../../../disk/drive.js';
import { TPA } from '../../../machine/memory.js';
import { BDOS } from '../../../system/bdos-functions.js';
import { FILL_STEP } from '../scenarios/scenario.js';
import type { Rules } from './rule.js';

const LAST_BYTE = RECORD_SIZE - 1;

export const COMMAND_RULES: Rules = {
  programs: {
    promise: 'a program of any size loads and runs, gets its arguments, and can end',
    severity: 'data',
    cases: (pages) => [
      ...[128, 129, 2 * pages].map((records) => {
        const end = TPA + records * RECORD_SIZE - 1;
        return `file A:GO.COM times ${records} pattern 0
          command "A:GO" -> runs memory ${end} ${(records - 1 + LAST_BYTE * FILL_STEP) % 256}`;
      }),
      `file B:GO.COM
        command "b:go b:one.txt two*.c" -> runs memory 5Ch 2 "ONE     TXT" 0 memory 6Ch 0 "TWO?????C  " memory 7Ch 0
        command "B:GO X Y" -> runs memory 80h 4 " X Y"
        command "NOSUCH" -> not runs
        call ${BDOS.reset} -> ends`,
    ],
  },
  commands: {
    promise: 'DIR, TYPE, REN, ERA, SAVE and USER do their jobs, and a drive letter selects that drive',
    severity: 'data',
    cases: () => [
      String.raw`file B:NOTES.TXT "first\r\nsecond"
        file B:OTHER.DAT
        command "B:"
        command "DIR" -> shows "NOTES" shows "OTHER"
        command "DIR *.TXT" -> shows "NOTES" not shows "OTHER"
        command "TYPE NOTES.TXT" -> shows "first" shows "second"
        command "REN NEW.TXT=NOTES.TXT" -> exists B:NEW.TXT not exists B:NOTES.TXT
        command "REN NEW.TXT=OTHER.DAT" answer "N" -> exists B:OTHER.DAT
        command "ERA *.*" answer "N" -> exists B:NEW.TXT
        command "ERA NEW.TXT" answer "Y" -> not exists B:NEW.TXT exists B:OTHER.DAT
        command "USER 1"
        command "DIR" -> not shows "NEW"
        command "SAVE 3 A:SAVED"
        call ${BDOS.user} 1
        call ${BDOS.size} A:SAVED -> record 6`,
    ],
  },
};
