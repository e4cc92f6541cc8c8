// Commands that the lab prints for the user to run.
import { shellLine } from '../messages.js';
import { MACHINE_OPTIONS, type LiveArguments } from '../options/specs.js';

/** A script's keys include those of these options, and a replay is for reading. */
const NOT_PASSED_ON = ['keys', 'type-ahead', 'json', 'quiet'];

/** The options that made the machine, as the user gave them. */
export function machineWords(options: LiveArguments): string[] {
  return Object.keys(MACHINE_OPTIONS)
    .filter((name) => !NOT_PASSED_ON.includes(name))
    .flatMap((name) =>
      [options[name as keyof LiveArguments] ?? []]
        .flat()
        .flatMap((value) =>
          typeof value === 'string' ? [`--${name}`, value] : [`--${value ? '' : 'no-'}${name}`],
        ),
    );
}

/** The whole command that plays a script on the same machine. With no file, the command carries the script. */
export function replayCommand(
  options: LiveArguments,
  guest: readonly string[],
  script: { readonly text: string; readonly file: string | undefined },
): string {
  const run = (keys: string): string =>
    shellLine(['cpm', 'run', ...machineWords(options), '--keys', keys, ...guest]);
  if (script.file !== undefined) return run(script.file);
  if (process.platform === 'win32') return `${run('FILE')}, where --out FILE has saved the script`;
  const lines = script.text.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  return `${shellLine(['printf', '%s\\n', ...lines])} | ${run('/dev/stdin')}`;
}
