// Completes the file name at the end of a command line.
import { FileSystem } from '../../disk/file-system.js';
import { isValidName } from '../../disk/names.js';
import { driveNumber } from '../../machine/bios/disk-io.js';
import type { Machine } from '../../machine/machine.js';
import { CURRENT_DRIVE } from '../../machine/memory.js';
import { TOOLS_DRIVE, UTILITIES_DRIVE } from '../../system/builtin.js';
import { commonStart } from '../common-start.js';

/** What Tab does. */
export interface Completion {
  /** The characters that every fitting name goes on with. */
  readonly addition: string;
  readonly names: readonly string[];
}

/** Completes a program's name in the first word, and any file's in the others, in the letter case of the line. */
export function complete(machine: Machine, prompt: string, line: string): Completion {
  const [, before, prefix = '', start] = /^(.*?)([a-p]:)?([^\s=,;:<>[]*)$/i.exec(line)!;
  const isCommand = before.trim() === '';
  const current = loggedIn(machine, prompt);
  const { searchesTools, plus, zcpr } = machine.system;
  const searched =
    isCommand && searchesTools ? [TOOLS_DRIVE, ...(plus || zcpr ? [UTILITIES_DRIVE] : [])] : [];
  const drives = prefix ? [driveNumber(prefix)] : [current.drive, ...searched];
  const files = drives.flatMap((number) => {
    const drive = machine.drives[number];
    return drive ? new FileSystem(drive).list().filter(({ user }) => user === current.user) : [];
  });
  const fitting = files
    .map(({ name }) => name)
    .filter((name) => isValidName(name) && (!isCommand || name.endsWith('.COM')))
    .map((name) => (isCommand ? name.replace(/\.COM$/, '') : name))
    .filter((name) => name.startsWith(start.toUpperCase()));
  const names = [...new Set(fitting)].sort();
  const addition = commonStart(names).slice(start.length) + (isCommand && names.length === 1 ? ' ' : '');
  return { addition: /[a-z][^A-Z]*$/.test(line) ? addition.toLowerCase() : addition, names };
}

/** Prompts such as `B>`, `3B>` and `B3>` say where the user is. Not every CCP keeps page zero up to date. */
function loggedIn({ cpu }: Machine, prompt: string): { drive: number; user: number } {
  const stored = cpu.memory[CURRENT_DRIVE];
  const [, userBefore, letter, userAfter] = /(\d*)([A-P])(\d*)(?::\w*)?[>}]\s*$/i.exec(prompt) ?? [];
  return {
    drive: letter ? driveNumber(letter) : stored & 0x0f,
    user: Number(userBefore || userAfter || stored >> 4),
  };
}
