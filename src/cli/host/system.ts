// Opens a run's system and patches. Whatever a plain run does not need is loaded on demand.
import type { PatchCatalog } from '../../patch/catalog.js';
import { builtinSystem } from '../../system/builtin.js';
import type { OpenedSystem, SystemChoice } from '../../system/host/open.js';
import type { System } from '../../system/system.js';
import type { SystemArguments } from '../options/system.js';
import { report } from '../messages.js';

/** The system that `--system`, `--bdos` and `--ccp` choose. */
export async function openSystem({
  system,
  bdos,
  ccp,
  terminal,
}: SystemArguments & Pick<SystemChoice, 'terminal'>): Promise<OpenedSystem> {
  if ((system ?? bdos ?? ccp) === undefined) return { system: builtinSystem() };
  return (await import('../../runtime/host/open-system.js')).openSystem({ system, bdos, ccp, terminal });
}

/** The patches for a system. This loads the assembler. `tell` hears the warnings of those that are chosen. */
export async function openCatalog(
  system: System,
  tell: (message: string, kind: 'warning') => void = report,
): Promise<PatchCatalog> {
  return (await import('../../runtime/host/open-patches.js')).openPatchCatalog(system, (warning) =>
    tell(`warning: ${warning}`, 'warning'),
  );
}
