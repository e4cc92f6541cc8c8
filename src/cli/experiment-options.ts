// Turns the machine options into an experiment, for `cpm ab` and `cpm hunt`.
import type { Experiment } from '../lab/experiment.js';
import type { OpenedSystem } from '../system/open.js';
import { driveRequests } from './drive-options.js';
import { report } from './messages.js';
import { positiveNumber, type MachineArguments } from './options.js';
import { machineSettings, openDrives, readKeySteps, readReaderFile } from './setup.js';

/** Mounts the drives read-only for as long as `use` takes, and gives it all but the patches. */
export function withExperiment<Result>(
  options: MachineArguments,
  guest: readonly string[],
  { system, utilities }: OpenedSystem,
  use: (experiment: Experiment) => Result,
): Result {
  const steps = readKeySteps(options);
  if (steps.some(({ kind }) => kind === 'patch')) {
    report(`${options.keys}: its patch steps are passed over here`);
  }
  const requests = driveRequests(options);
  const { drives, program } = openDrives(options, guest, {
    utilities,
    forceReadOnly: true,
    onNotice: report,
  });
  try {
    return use({
      ...machineSettings(options),
      cpu: options.cpu,
      system,
      drives: drives.map(
        (base, number) => base && { base, readOnly: requests.get(number)?.readOnly ?? true },
      ),
      program: program!,
      steps,
      reader: readReaderFile(options),
      maxCycles: positiveNumber(options['max-cycles'], 'max-cycles'),
    });
  } finally {
    for (const drive of drives) drive?.close();
  }
}
