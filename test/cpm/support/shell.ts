// A machine at its prompt, for typing commands at.
import type { Drive } from '../../../src/disk/drive.js';
import { FileSystem } from '../../../src/disk/file-system.js';
import { createMemoryDrive } from '../../../src/disk/memory-drive.js';
import { TOOLS_DRIVE, toolsDrive } from '../../../src/system/builtin.js';
import { latin1Bytes } from '../../../src/text.js';
import { testMachine } from '../../support/machine.js';

type Options = Omit<NonNullable<Parameters<typeof testMachine>[0]>, 'files' | 'drives'> & { tools?: boolean };

/** 18K, with 8 directory entries. */
export const SMALL_DISK = { spt: 26, bsh: 3, exm: 0, dsm: 18, drm: 7, directoryBlocks: 1, off: 0 };

/** Boots with `files` on A:, a small empty B:, and the tools on P: unless `tools` is false. */
export function bootShell(files: Record<string, string | Uint8Array> = {}, options: Options = {}) {
  const contents = Object.entries(files).map(
    ([name, content]) => [name, typeof content === 'string' ? latin1Bytes(content) : content] as const,
  );
  const drives: Drive[] = [
    createMemoryDrive('A', Object.fromEntries(contents)),
    createMemoryDrive('B', {}, SMALL_DISK),
  ];
  if (options.tools !== false) drives[TOOLS_DRIVE] = toolsDrive();
  const scenario = testMachine({ ...options, drives });
  scenario.run();

  /** The files of a drive, by its letter. */
  const disk = (letter = 'A') => new FileSystem(drives[letter.charCodeAt(0) - 65]);
  return {
    ...scenario,
    disk,
    names: (letter = 'A') =>
      disk(letter)
        .list()
        .map(({ name }) => name)
        .sort(),
    /** Types a line, and returns what follows its echo and precedes the next prompt, with LF line ends. */
    command(line: string) {
      scenario.output.console = '';
      scenario.enter(`${line}\r`);
      const shown = scenario.output.console.replace(/^[^\r]*\r/, '').replace(/[A-P]>$/, '');
      return shown.replace(/ *\r+\n/g, '\n').trim();
    },
  };
}

/** Bytes that differ from record to record. */
export function patternedBytes(length: number) {
  return Uint8Array.from({ length }, (_, index) => index + (index >> 7) + (index >> 15));
}
