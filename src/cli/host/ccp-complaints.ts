// Notices when a CCP refuses a command. No CCP keeps a status, so the only sign is what it prints.
import { fcbName } from '../../disk/names.js';
import type { Machine } from '../../machine/machine.js';
import { BDOS, bdosFunction } from '../../system/bdos-functions.js';
import { watchConsoleLines } from './console-lines.js';

const SPACE = 0x20;
/** A prompt, and the command after it. */
const COMMAND_LINE = /^[^>]{0,20}>(.*)/;
/** One release of CP/M Plus goes on printing its own memory after a complaint. */
const LONGEST_FAILURE = 19;
/** What the CCPs of CP/M 2.2, CP/M Plus and ZCPR say when a command was understood but could not be done. */
const FAILURE = /^(BAD LOAD|CANNOT LOAD|FULL$|FILE EXISTS|NO SPACE|READ ERROR)/;
/** These have not failed if they find no file. A line may hold several commands. */
const MAY_FIND_NOTHING = /(^|[;!]) *(DIR|ERA)/;
/** Under ZCPR 3, ECHO is part of the CCP. */
const ECHO = /(^|;) *ECHO /;

/** Calls `onComplaint` with each line in which the CCP says that a command has failed. */
export function watchForComplaints(machine: Machine, onComplaint: (line: string) => void): void {
  let echoed = '';
  let fromBatch: string | undefined;
  let isFromProgram = false;
  /** Whether the CCP is showing a file, which may hold any text. */
  let isTyping = false;

  machine.on(['bdos-entry'], ({ number, de, fromCcp }) => {
    if (!fromCcp) return;
    if (number === BDOS.read) isTyping = !fcbName(machine.cpu.memory, de + 1).endsWith('COM');
    else if (number === BDOS.readLine || bdosFunction(number).argument === 'fcb') isTyping = false;
  });

  // A line may be ended only after its program has, or under ZCPR 3 after the next command has been taken.
  machine.on(['output'], ({ byte }) => {
    if (byte <= SPACE) return;
    fromBatch = machine.outcome.batchLine?.text;
    isFromProgram = machine.inProgram;
  });

  watchConsoleLines(machine, (printed) => {
    if (isTyping) return;
    const line = printed.trim().toUpperCase();
    const command = fromBatch?.toUpperCase() ?? echoed;
    // Under CP/M Plus, a batch's commands are echoed by a resident program.
    if (isFromProgram || !isComplaint(line, command)) echoed = COMMAND_LINE.exec(line)?.[1] ?? echoed;
    else onComplaint(printed.trim().slice(0, line.endsWith('?') ? undefined : LONGEST_FAILURE));
  });
}

function isComplaint(line: string, command: string): boolean {
  if (ECHO.test(command) && command.includes(line)) return false;
  if (line.startsWith('NO FILE')) return !MAY_FIND_NOTHING.test(command);
  // Every CCP repeats the part that it does not understand, with a question mark.
  return line.endsWith('?') ? command.includes(line.slice(0, -1)) : FAILURE.test(line);
}
