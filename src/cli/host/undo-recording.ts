// Starts the journal in which `cpm undo` finds what a command has changed.
import { Machine } from '../../machine/machine.js';
import { readBytes } from '../../machine/memory.js';
import { latin1Text } from '../../text.js';
import { useJournal } from '../../user-files/changes.js';
import { Journal } from '../../user-files/journal.js';
import { watchCommandPrompts } from './command-prompts.js';
import { report, shellLine } from '../messages.js';

/** The values of CPM_UNDO that switch the journals off. */
const OFF = /^(off|0|no|false)$/i;

let tell: (message: string, kind: 'warning') => void = report;
let hasWarned = false;

/** The command line that this process was given. */
export function ownCommandLine(): string {
  return shellLine(['cpm', ...process.argv.slice(2)]);
}

/** Saves what is changed from now on as a run of its own. */
export function startRecording(command = ownCommandLine()): void {
  if (OFF.test(process.env.CPM_UNDO ?? '')) return;
  const onFailure = (message: string): void => {
    if (!hasWarned) {
      tell(
        `warning: ${message}; the run goes on, but not all of it can be undone (CPM_UNDO=off stops this warning)`,
        'warning',
      );
    }
    hasWarned = true;
  };
  useJournal(new Journal({ command, onFailure }));
}

/** Sends the warning to a front end that has the screen. */
export function warnThrough(listener: typeof tell): void {
  tell = listener;
}

/** For a person at the prompt: makes each command a run of its own. */
export function recordEachCommand(machine: Machine): void {
  /** Where the CCP is reading a command to. */
  let buffer: number | undefined;
  watchCommandPrompts(machine, () => (buffer = machine.cpu.de));
  machine.on(['bdos-entry'], () => {
    if (buffer === undefined) return;
    const { memory } = machine.cpu;
    const line = latin1Text(readBytes(memory, buffer + 2, memory[buffer + 1]));
    startRecording(`${line.trim()} (typed in ${ownCommandLine()})`);
    buffer = undefined;
  });
}
