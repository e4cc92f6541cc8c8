// Builds the machine of a live run. The code of the 8080 and of the profiler is loaded only if it is wanted.
import type { Machine } from '../../machine/machine.js';
import { buildZ80Machine, type MachineSettings } from '../../runtime/build-on-core.js';
import type { RunSettings } from '../options/settings.js';
import type { Attachment } from './attachments.js';
import type { OutputFile } from './output-file.js';

/** A machine that has not run yet. With `--profile`, also the function that sends its profile to a file. */
export async function buildLiveMachine(
  settings: MachineSettings,
  { outputs, debugger: { symbols } }: RunSettings,
): Promise<{ machine: Machine; attachProfile?: (file: OutputFile) => Attachment }> {
  if (outputs.profile !== undefined) {
    return (await import('./profile.js')).buildProfiledMachine(settings, symbols);
  }
  if (settings.cpu !== '8080') return { machine: buildZ80Machine(settings) };
  return { machine: (await import('../../runtime/build-8080.js')).build8080Machine(settings) };
}
