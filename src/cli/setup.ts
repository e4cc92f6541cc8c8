// Turns the machine options into what they name. Whatever a plain run does not need is loaded on demand.
import type { Drive } from '../disk/drive.js';
import { readUserFile } from '../host-files.js';
import { KEY_SCRIPT_LIMIT, parseKeyScript, type KeyStep } from '../lab/key-script.js';
import { parseKeys } from '../lab/key-text.js';
import type { MachineOptions } from '../machine/machine.js';
import type { Program } from '../machine/program.js';
import type { PatchCatalog } from '../patch/catalog.js';
import { builtinSystem, withStandardDrives } from '../system/builtin.js';
import type { OpenedSystem } from '../system/open.js';
import type { System } from '../system/system.js';
import { decodeText } from '../text.js';
import { driveRequests, mountAll } from './drive-options.js';
import { findOnHost, loadProgram } from './find-program.js';
import { positiveNumber, type MachineArguments } from './options.js';
import { checkOutputs, ownFiles, type FileArguments } from './own-files.js';

const READER_LIMIT = 64 << 20;

/** The system that `--system` names. */
export async function openSystem(name: string | undefined): Promise<OpenedSystem> {
  return name === undefined
    ? { system: builtinSystem() }
    : (await import('../system/open.js')).openSystem(name);
}

/** The patches for a system. This loads the assembler. */
export async function openCatalog(system: System): Promise<PatchCatalog> {
  const { PatchCatalog } = await import('../patch/catalog.js');
  return new PatchCatalog(system);
}

/** `--type-ahead` and then `--keys`, as one script. */
export function readKeySteps(options: MachineArguments): KeyStep[] {
  const { 'type-ahead': typeAhead, keys: path } = options;
  const first: KeyStep[] = typeAhead ? [{ kind: 'press', keys: parseKeys(typeAhead, '--type-ahead') }] : [];
  if (path === undefined) return first;
  return first.concat(parseKeyScript(decodeText(readUserFile(path, 'a key script', KEY_SCRIPT_LIMIT)), path));
}

/** What `--reader` names. */
export function readReaderFile({ reader }: MachineArguments): Uint8Array | undefined {
  return reader === undefined ? undefined : readUserFile(reader, 'the reader', READER_LIMIT);
}

/** The settings that go straight to a machine. */
export function machineSettings(
  options: MachineArguments,
): Pick<MachineOptions, 'warmBoot' | 'buffers' | 'clockHz'> {
  const mhz = positiveNumber(options.mhz, 'mhz');
  return { warmBoot: options['warm-boot'], buffers: options.buffers, clockHz: mhz && mhz * 1e6 };
}

/** Mounts the drives, which the caller must close, and reads the program if the guest's words name one. */
export function openDrives(
  options: FileArguments,
  guest: readonly string[],
  host: { utilities?: Drive; forceReadOnly: boolean; onNotice: (message: string) => void },
): { drives: (Drive | undefined)[]; program: Program | undefined } {
  const requests = driveRequests(options);
  const hostPath = guest.length > 0 ? findOnHost(guest[0], requests) : undefined;
  const drivePaths = Array.from(requests.values(), ({ path }) => path);
  checkOutputs(options, [hostPath, ...drivePaths]);
  const mounted = mountAll(requests, {
    ...host,
    diskdefs: options.diskdefs,
    program: hostPath,
    programArguments: guest.slice(1),
    ownFiles: ownFiles(options, drivePaths),
  });
  const drives = withStandardDrives(mounted, host.utilities);
  try {
    return { drives, program: guest.length > 0 ? loadProgram(guest, hostPath, drives) : undefined };
  } catch (error) {
    for (const drive of drives) drive?.close();
    throw error;
  }
}
