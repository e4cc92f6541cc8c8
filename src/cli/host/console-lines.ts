// The console's output as lines of text.
import type { Machine } from '../../machine/machine.js';
import { LF } from './piped-input.js';

const [TAB, SPACE] = [0x09, 0x20];
/** A longer line is passed on in parts, which overlap so that no short text is cut in two. */
const [LONGEST_LINE, OVERLAP] = [4096, 256];

/**
 * Calls `onLine` with each line that the guest prints, and with an unfinished one when a program ends.
 * Control characters are left out, and so is the high bit, which some programs set to mark a message's end.
 * Returns the function that ends the present line.
 */
export function watchConsoleLines(machine: Machine, onLine: (line: string) => void): () => void {
  let line = '';
  const finish = (): void => {
    if (line !== '') onLine(line);
    line = '';
  };
  machine.on(['output'], ({ device, byte }) => {
    if (device !== 'console') return;
    const code = byte & 0x7f;
    if (code === LF) return finish();
    if (code >= SPACE || code === TAB) line += String.fromCharCode(code);
    if (line.length < LONGEST_LINE) return;
    onLine(line);
    line = line.slice(-OVERLAP);
  });
  machine.on(['program-end'], finish);
  return finish;
}
