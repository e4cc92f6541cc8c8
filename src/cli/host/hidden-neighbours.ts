// Explains why a program did not find a file, such as an included one, that lies beside a file which the command names.
import { join } from 'node:path';
import { FileSystem } from '../../disk/file-system.js';
import type { NoticeListener } from '../../disk/drive.js';
import { displayName, fcbName, isValidName, padName } from '../../disk/names.js';
import { unlessRefused } from '../../errors.js';
import { namesIn } from '../../host-files.js';
import { driveName } from '../../machine/bios/disk-io.js';
import type { Machine } from '../../machine/machine.js';
import { BDOS } from '../../system/bdos-functions.js';
import { shellLine } from '../messages.js';

/** Follows a machine whose arguments have had these folders mounted, each with only the named files. */
export function watchForHiddenNeighbours(
  machine: Machine,
  folders: readonly string[],
  tell: NoticeListener,
): void {
  if (folders.length === 0) return;
  const neighbours = new Map(
    folders.flatMap((folder) =>
      namesIn(folder)
        .filter(isValidName)
        .map((name) => [padName(name), { folder, name }] as const),
    ),
  );
  /** By padded name: the first drive that lacked the file. A program may go on to find it on another. */
  const missed = new Map<string, number>();

  machine.on(['bdos-entry'], ({ number, de }) => {
    if (number !== BDOS.open && number !== BDOS.search && number !== BDOS.make) return;
    const name = fcbName(machine.cpu.memory, de + 1);
    if (!neighbours.has(name)) return;
    const letter = machine.outcome.driveOf(machine.cpu.memory[de]);
    const drive = machine.drives[letter];
    const files = drive && unlessRefused(() => new FileSystem(drive).list());
    if (number === BDOS.make || files?.some((file) => file.name === displayName(name))) {
      neighbours.delete(name);
    } else if (!missed.has(name)) missed.set(name, letter);
  });

  machine.on(['program-end'], () => {
    for (const [padded, letter] of missed) {
      const neighbour = neighbours.get(padded);
      if (!neighbour) continue;
      const { folder, name } = neighbour;
      const option = shellLine(['--drive', `${driveName(letter)[0]}=${folder}`]);
      tell(
        `the program looked for ${displayName(padded)} on ${driveName(letter)}, where ${join(folder, name)} ` +
          `is not shown; add ${option} to show the whole folder there`,
        'warning',
      );
    }
    missed.clear();
  });
}
