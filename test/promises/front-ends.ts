// Runs one job through the command on each kind of drive, or through the library, and gives the result in one form.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe } from 'vitest';
import { FileSystem } from '../../src/disk/file-system.js';
import { openImage } from '../../src/disk/image/host/open.js';
import { createMachine } from '../../src/index.js';
import { hostFiles, makeImage, textOf } from '../disk/support.js';
import { cpm, cpmCommand, ownDataFolder, scratchFolder } from '../support/command.js';
import { everySystem, type TestSystem } from '../support/every-system.js';

/** What to run. */
export interface Job {
  /** The files on A:. Programs and batches are left out of the result. */
  files?: Record<string, string | Uint8Array>;
  /** What follows `cpm run`. Without it, the job starts at the prompt. */
  command?: string;
  input?: string;
  maxCycles?: number;
  /** Options for the command. */
  options?: string[];
  /** Does more to the folder before the run. */
  prepare?: (folder: string) => void;
}

const withoutPrograms = (files: [string, string | undefined][]) =>
  Object.fromEntries(files.filter(([name]) => !/^\w+\.(COM|SUB)$/.test(name)));
const bytesOf = (files: Job['files'] = {}) =>
  Object.fromEntries(
    Object.entries(files).map(([name, content]) => [
      name,
      typeof content === 'string' ? Buffer.from(content, 'latin1') : content,
    ]),
  );

/** The files of an image, named as they would be in a folder. */
export function imageFiles(path: string) {
  const files = new FileSystem(openImage(path, { readOnly: true }).drive);
  return withoutPrograms(
    files.list().map(({ name, user }) => [user ? `${user}/${name}` : name, textOf(files.read(name, user))]),
  );
}

function commandOn(system: TestSystem, kind: 'folder' | 'crlf' | 'image') {
  const setUp = ({ files, command, maxCycles, options = [], prepare }: Job) => {
    const image = kind === 'image' ? makeImage('ibm-3740', bytesOf(files)) : undefined;
    const cwd = scratchFolder(image ? {} : bytesOf(files));
    prepare?.(cwd);
    const args = [
      ...(command ? ['run'] : []),
      ...system.args,
      ...{ folder: [], crlf: ['--crlf', 'A'], image: ['--drive', `A=${image}`] }[kind],
      ...(maxCycles ? ['--max-cycles', `${maxCycles}`] : []),
      ...options,
      ...(command?.split(' ') ?? []),
    ];
    return {
      args,
      cwd,
      stored: () => (image ? imageFiles(image) : withoutPrograms(Object.entries(hostFiles(cwd)))),
    };
  };
  const run = (job: Job) => {
    const { args, cwd, stored } = setUp(job);
    const { status, stdout, stderr } = cpm(args, { cwd, input: job.input, env: ownDataFolder() });
    return { status, output: stdout, messages: stderr, files: stored(), folder: cwd };
  };
  /** Runs until the guest prints READY, and then lets `act` have the process and the folder. */
  const interrupt = async (job: Job, act: (child: ReturnType<typeof spawn>, folder: string) => void) => {
    const { args, cwd, stored } = setUp(job);
    const child = spawn(process.execPath, [cpmCommand, ...args], { cwd });
    let [output, messages] = ['', ''];
    child.stderr.on('data', (chunk) => (messages += chunk));
    child.stdout.on('data', (chunk) => {
      const wasReady = output.includes('READY');
      output += chunk;
      if (!wasReady && output.includes('READY')) act(child, cwd);
    });
    if (job.input) child.stdin.write(job.input);
    const [status, signal] = await once(child, 'close');
    return { status, signal, output, messages, files: stored() };
  };
  return { kind, run, interrupt, isFolder: kind !== 'image', isCommand: true };
}

function library({ choice }: TestSystem) {
  const run = ({ files, command, input, maxCycles }: Job) => {
    const machine = createMachine({ ...choice, maxCycles, files: bytesOf(files) });
    if (command) machine.start(command);
    const { state, message, returnCode = 0 } = input === undefined ? machine.run() : machine.type(input);
    return {
      status: state === 'failed' || state === 'waiting' ? 3 : returnCode >= 0xff00 ? 1 : 0,
      output: machine.output,
      messages: message,
      files: withoutPrograms(machine.listFiles().map((name) => [name, textOf(machine.readFile(name))])),
      folder: '',
    };
  };
  return { kind: 'library' as const, run, interrupt: undefined!, isFolder: false, isCommand: false };
}

/** A way to run jobs, on one system. */
export type FrontEnd = (ReturnType<typeof commandOn> | ReturnType<typeof library>) & { system: TestSystem };

/** States promises once for each system and each of the named front ends. */
export function everywhere(kinds: FrontEnd['kind'][], promises: (front: FrontEnd) => void) {
  const titles = { folder: 'a folder', crlf: 'a --crlf folder', image: 'an image', library: 'the library' };
  for (const system of everySystem) {
    for (const kind of kinds) {
      describe.skipIf(system.isMissing)(`on ${system.name} and ${titles[kind]}`, () =>
        promises({ ...(kind === 'library' ? library(system) : commandOn(system, kind)), system }),
      );
    }
  }
}
