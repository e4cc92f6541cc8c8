// Mounts a run's drives, and finds its program.
import type { Drive, NoticeListener } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { mountFolder } from '../../disk/folder/mount-folder.js';
import { RunFiles } from '../../disk/folder/run-files.js';
import { splitSlice } from '../../disk/image/host/slice-path.js';
import type { mountDrive, MountOptions } from '../../disk/mount.js';
import { unlessRefused } from '../../errors.js';
import { kindOfPath } from '../../host-files.js';
import { driveName } from '../../machine/bios/disk-io.js';
import type { Program } from '../../machine/supervision/program.js';
import { withStandardDrives } from '../../system/builtin.js';
import { shellLine } from '../messages.js';
import type { DriveRequest } from '../options/drives.js';
import type { RunSettings } from '../options/settings.js';
import { FileArguments } from './file-arguments.js';
import { stemOf } from './host-paths.js';
import { findOnHost, isComFile, loadProgram, namesComFile } from './find-program.js';
import { DISK_NAME, refuseIfNoProgram, refuseIfSomethingElse } from './not-a-program.js';
import { checkOutputs, ownFiles } from './own-files.js';

/** What a run's front end brings to the mounting of its drives. */
interface DriveHost {
  /** `mountDrive`, or what `loadMounter` gives. */
  readonly mount: typeof mountDrive;
  readonly utilities?: Drive;
  readonly forceReadOnly: boolean;
  readonly onNotice: NoticeListener;
}

/** What `openDrives` gives. */
interface OpenedDrives {
  readonly drives: (Drive | undefined)[];
  readonly program: Program | undefined;
  /** The lines of `-c`, with the guest's names for the host's paths. */
  readonly commands: string[];
  /** The folders that are mounted with only the files that the arguments name. */
  readonly partlyShown: string[];
  /** Mounts one more for the same run, so that its folders know of an image. */
  readonly openDrive: (path: string, how: { format?: string; readOnly?: boolean }) => Drive;
}

/** The function that mounts a run's drives. The code for images is loaded only if there may be one, now or later. */
export async function loadMounter(
  { drives, guest: [prog] }: RunSettings,
  mayMountLater: boolean,
): Promise<typeof mountDrive> {
  const hasOnlyFolders = [...drives.requests.values()].every(({ path }) => kindOfPath(path) === 'folder');
  const mayNeedImages = mayMountLater || !hasOnlyFolders || (prog !== undefined && !namesComFile(prog));
  return mayNeedImages ? (await import('../../disk/mount.js')).mountDrive : mountFolder;
}

/** Mounts every drive or none, and reads the program if there is one. The caller must close the drives. */
export function openDrives(settings: RunSettings, host: DriveHost): OpenedDrives {
  const { mount, onNotice } = host;
  const [prog, ...args] = settings.guest;
  const lines = settings.commands.map((line) => line.trim().split(' '));
  const { requests, diskdefs } = settings.drives;
  const hostPath = prog === undefined ? undefined : findOnHost(prog, requests);
  if (hostPath !== undefined && !isComFile(hostPath)) {
    refuseIfNoProgram(hostPath, settings, () =>
      mount(hostPath, { diskdefs, readOnly: true, onNotice: () => {} }),
    );
  }
  const images = [...requests].filter(([, { path }]) => kindOfPath(path) !== 'folder');
  const imageFiles = images.map(([, { path }]) => splitSlice(path).file);
  checkOutputs(settings, [hostPath, ...imageFiles]);
  const runFiles = new RunFiles(ownFiles(settings, imageFiles));
  const shared = { diskdefs, onNotice, runFiles, holdsOwnFiles: true };
  const mountAs = (request: DriveRequest, more?: Partial<MountOptions>): Drive =>
    mount(request.path, { ...shared, ...request, ...more, readOnly: request.readOnly || host.forceReadOnly });
  const mounted: (Drive | undefined)[] = [];
  try {
    for (const [number, request] of images) mounted[number] = mountAs(request);
    const {
      drives: planned,
      words,
      fileNames,
    } = new FileArguments([...args, ...lines.flat()], requests, runFiles, mounted);
    for (const [number, { stems, aliases, isAdded, ...request }] of planned) {
      mounted[number] ??= mountAs(request, {
        aliases,
        program: hostPath,
        programArguments: words,
        only: stems && ((name) => aliases.has(name) || stems.has(stemOf(name))),
        letter: driveName(isAdded ? 0 : number)[0],
      });
    }
    if (prog === undefined && lines.length === 0) {
      for (const [number] of images) tellOfInnerDisks(mounted[number]!, onNotice);
    }
    const drives = withStandardDrives(mounted, host.utilities);
    let program: Program | undefined;
    try {
      if (prog !== undefined) program = { ...loadProgram([prog, ...words], hostPath, drives), fileNames };
    } catch (error) {
      if (hostPath === undefined) refuseIfSomethingElse(settings, drives[0]!);
      throw error;
    }
    return {
      drives,
      program,
      commands: joinLines(words, lines),
      partlyShown: [...planned.values()].filter(({ stems }) => stems).map(({ path }) => path),
      openDrive: (path, how) => {
        const { crlf, lowerCase } = [...requests.values()].find((request) => request.path === path) ?? {};
        return mount(path, { ...shared, ...how, crlf, lowerCase });
      },
    };
  } catch (error) {
    for (const drive of mounted) drive?.close();
    throw error;
  }
}

/** Puts words back into lines as long as those that they came from. */
function joinLines(words: readonly string[], lines: readonly string[][]): string[] {
  const rest = [...words];
  // Most CCPs refuse a command that has the type of its program.
  return lines.map(({ length }) =>
    rest
      .splice(0, length)
      .join(' ')
      .replace(/^(\S+)\.com(?= |$)/i, '$1'),
  );
}

/** An image or an archive inside another is only a file to the guest. */
function tellOfInnerDisks(drive: Drive, onNotice: NoticeListener): void {
  const name = unlessRefused(() => new FileSystem(drive).list())?.find(
    ({ name, user }) => user === 0 && DISK_NAME.test(name),
  )?.name;
  if (name === undefined) return;
  const commands = [['disk', 'get', drive.label, name], [name]].map((words) => shellLine(['cpm', ...words]));
  onNotice(`to open an image or an archive inside ${drive.label}, copy it out: ${commands.join(' && ')}`);
}
