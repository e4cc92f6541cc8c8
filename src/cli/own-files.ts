// The host files that a run itself reads and writes, as opposed to those of the guest.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import type { LiveArguments } from './options.js';

const OUTPUT_OPTIONS = ['printer', 'punch', 'trace', 'record', 'out'] as const;

/** The options that name files. `out` is that of `cpm hunt`. */
export type FileArguments = LiveArguments & { readonly out?: string };

/** Refuses an output file that is also an input, or another output. */
export function checkOutputs(options: FileArguments, moreInputs: readonly (string | undefined)[]): void {
  const outputs = OUTPUT_OPTIONS.filter((name) => options[name] !== undefined);
  if (outputs.length === 0) return;
  const { system, patch = [], diskdefs, keys, reader } = options;
  const inputs = [system, ...patch, diskdefs, keys, reader, ...moreInputs].filter(
    (path) => path !== undefined,
  );
  const taken = new Set(inputs.map(identityOf));
  for (const name of outputs) {
    const identity = identityOf(options[name]!);
    if (identity !== undefined && taken.has(identity)) {
      throw new InputError(`--${name} ${options[name]}: this run uses that file already; name another`);
    }
    taken.add(identity);
  }
}

/**
 * What a folder drive must not show. The guest could erase a mounted image, and the others would shift its
 * timing, so that a recording would not replay exactly.
 */
export function ownFiles(options: FileArguments, drivePaths: readonly string[]): string[] {
  const named = [options.keys, ...OUTPUT_OPTIONS.map((name) => options[name])];
  return [...named.filter((path) => path !== undefined), ...drivePaths];
}

/** The same for every path to one file, and nothing for a device, which may be shared. */
function identityOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return resolve(path);
  }
}
