// Opens a system by the name that a user gives it.
import type { Drive } from '../disk/drive.js';
import { builtinSystem } from './builtin.js';
import { openDriDisk } from './dri.js';
import { bootableSystem, findSystem, readSystemFile, type FoundSystem } from './find.js';
import type { System } from './system.js';

/** A system, and the disk that comes with it. */
export interface OpenedSystem {
  readonly system: System;
  readonly utilities?: Drive;
}

/** The system to boot for "builtin", "dri" or a path. */
export function openSystem(name = 'builtin'): OpenedSystem {
  if (name.toLowerCase() === 'builtin') return { system: builtinSystem() };
  if (name.toLowerCase() === 'dri') return openDriDisk();
  return { system: bootableSystem(readSystemFile(name), name) };
}

/** The same system and where it was found, whether or not it could boot here. */
export function inspectSystem(name = 'builtin'): FoundSystem {
  if (name.toLowerCase() === 'dri') return findSystem(openDriDisk().movcpm, 'dri');
  if (name.toLowerCase() !== 'builtin') return findSystem(readSystemFile(name), name);
  const system = builtinSystem();
  return { ...findSystem(system.code, system.name), system };
}
