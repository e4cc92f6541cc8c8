// Gives patches what they need from outside: the user's files, a system's map, and the other systems at hand.
import { unlessRefused } from '../../errors.js';
import { PatchCatalog, loadPatch } from '../../patch/catalog.js';
import { readPatchFile } from '../../patch/host/read.js';
import type { Patch, PatchHost } from '../../patch/patch.js';
import { inspectSystem } from '../../system/host/open.js';
import type { System } from '../../system/system.js';
import { mapOf } from '../system-map/system-map.js';

const HOST: PatchHost = {
  readFile: readPatchFile,
  mapOf,
  knownSystems: () =>
    ['builtin', 'dri', 'plus', 'z'].flatMap((name) => unlessRefused(() => inspectSystem(name).system) ?? []),
};

/** A shipped patch by its name, or else a file. */
export function openPatch(reference: string): Patch {
  return loadPatch(reference, HOST);
}

/** The shipped patches and the user's files, for one system. */
export function openPatchCatalog(system: System, onWarning?: (message: string) => void): PatchCatalog {
  return new PatchCatalog(system, HOST, onWarning);
}
