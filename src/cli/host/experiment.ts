// Turns a run's settings into an experiment, for `cpm ab` and `cpm hunt`.
import { mountDrive } from '../../disk/mount.js';
import type { Experiment } from '../../lab/experiment.js';
import type { OpenedSystem } from '../../system/host/open.js';
import { report } from '../messages.js';
import type { RunSettings } from '../options/settings.js';
import { openDrives } from './drives.js';

/** Mounts the drives read-only for as long as `use` takes, and gives it all but the patches. */
export function withExperiment<Result>(
  settings: RunSettings,
  { system, utilities }: OpenedSystem,
  use: (experiment: Experiment) => Result,
): Result {
  const { steps, maxCycles } = settings;
  const hasPatchSteps = steps.some(({ kind }) => kind === 'patch');
  const onNotice = (message: string, kind?: 'warning'): void => {
    if (!settings.quiet || kind === 'warning') report(message);
  };
  if (hasPatchSteps) onNotice(`${settings.keys}: its patch steps are passed over here`);
  const { drives, program } = openDrives(settings, {
    system,
    utilities,
    forceReadOnly: true,
    mount: mountDrive,
    onNotice,
  });
  const views = drives.map(
    (base, number) => base && { base, readOnly: settings.drives.requests.get(number)?.readOnly ?? true },
  );
  try {
    return use({ ...settings.machine, system, drives: views, program, steps, maxCycles });
  } finally {
    for (const drive of drives) drive?.close();
  }
}
