import { existsSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { writeFileAtomically } from '../../user-files/changes.js';

/** Refuses the name of a command's result if a file has it already. */
export function refuseExisting(path: string): void {
  if (existsSync(path)) {
    throw new InputError(`${path}: it already exists; remove it, or name another file with --out`);
  }
}

/** Writes a command's result, but never over an existing file. */
export function writeNewFile(path: string, content: string | Uint8Array): void {
  refuseExisting(path);
  writeFileAtomically(path, content);
}
