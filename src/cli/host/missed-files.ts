// Explains why a program did not find a file, such as an included one, that the user can see on the host.
import { join } from 'node:path';
import type { NoticeListener } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { displayName, fcbName } from '../../disk/names.js';
import { unlessRefused } from '../../errors.js';
import { namesIn } from '../../host-files.js';
import { driveName } from '../../machine/bios/disk-io.js';
import type { Machine } from '../../machine/machine.js';
import { BDOS } from '../../system/bdos-functions.js';
import { printable } from '../../text.js';
import { shellLine } from '../messages.js';

/** Follows a machine. `partlyShown` are the folders that are mounted with only the files that the arguments name. */
export function watchForMissedFiles(
  machine: Machine,
  partlyShown: readonly string[],
  tell: NoticeListener,
): void {
  const neighbours = new Map(
    partlyShown.flatMap((folder) =>
      namesIn(folder).map((name) => [name.toUpperCase(), { folder, name }] as const),
    ),
  );
  /** By name in upper case: what to say when the program ends, or nothing if it has found or made the file. */
  const notices = new Map<string, string | undefined>();

  machine.on(['bdos-entry'], ({ number, de }) => {
    if (number !== BDOS.open && number !== BDOS.search && number !== BDOS.make) return;
    const asked = displayName(fcbName(machine.cpu.memory, de + 1));
    const upper = asked.toUpperCase();
    const neighbour = neighbours.get(upper);
    if (!neighbour && asked === upper && !notices.has(upper)) return;
    const driveNumber = machine.outcome.driveOf(machine.cpu.memory[de]);
    const drive = machine.drives[driveNumber];
    const names = (drive && unlessRefused(() => new FileSystem(drive).list()))?.map(({ name }) => name) ?? [];
    if (number === BDOS.make || names.includes(asked)) return void notices.set(upper, undefined);
    if (notices.has(upper)) return;
    const where = driveName(driveNumber);
    const start = `the program looked for ${printable(asked)} on ${where}`;
    if (names.includes(upper)) {
      notices.set(upper, `${start}, but letter case matters to the BDOS; write ${upper}`);
    } else if (neighbour) {
      const option = shellLine(['--drive', `${where[0]}=${neighbour.folder}`]);
      const path = join(neighbour.folder, neighbour.name);
      notices.set(upper, `${start}, but the file is ${path}; add ${option}`);
    }
  });

  machine.on(['program-end'], () => {
    for (const notice of notices.values()) if (notice !== undefined) tell(notice, 'warning');
    notices.clear();
  });
}
