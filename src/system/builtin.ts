// The built-in system: our own CCP and BDOS, assembled from cpm/ by the build.
import type { Drive } from '../disk/drive.js';
import { createLazyMemoryDrive } from '../disk/memory-drive.js';
import { BUILTIN_CODE, BUILTIN_SYMBOLS } from './generated/builtin.js';
import { TOOL_FILES } from './generated/tools.js';
import { HIGHEST_BDOS_BASE, systemFromCode, type System } from './system.js';

/** The number of drive P:, where the built-in tools go. */
export const TOOLS_DRIVE = 15;
/** The number of drive O:, where a system's own utilities go. */
export const UTILITIES_DRIVE = 14;

/** The built-in system. */
export function builtinSystem(): System {
  const system = systemFromCode('builtin', BUILTIN_CODE, HIGHEST_BDOS_BASE);
  let symbols: System['symbols'] | undefined;
  return {
    ...system,
    searchesTools: true,
    // Merging so many names is a noticeable part of a short run, which never asks for them.
    get symbols() {
      return (symbols ??= { ...BUILTIN_SYMBOLS, ...system.symbols });
    },
  };
}

/** A read-only drive with the built-in tools on it. */
export function toolsDrive(): Drive {
  const drive = createLazyMemoryDrive('built-in tools', TOOL_FILES);
  drive.readOnly = true;
  return drive;
}

/** The user's drives, with the system's utilities on O: and the tools on P: unless those are taken. */
export function withStandardDrives(
  given: readonly (Drive | undefined)[],
  utilities?: Drive,
): (Drive | undefined)[] {
  const drives = [...given];
  drives[UTILITIES_DRIVE] ??= utilities;
  drives[TOOLS_DRIVE] ??= toolsDrive();
  return drives;
}
