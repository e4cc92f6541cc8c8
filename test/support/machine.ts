// Machines for tests, with their output collected.
import { createCpu } from '../../src/cpu/cores.js';
import { createMemoryDrive } from '../../src/disk/memory-drive.js';
import { Machine, type MachineOptions } from '../../src/machine/machine.js';
import { openPatchCatalog } from '../../src/runtime/host/open-patches.js';
import { TOOLS_DRIVE, builtinSystem, toolsDrive } from '../../src/system/builtin.js';
import { findSystem } from '../../src/system/find.js';
import { readSystemFile } from '../../src/system/host/open.js';
import { latin1Bytes } from '../../src/text.js';
import { driSystemDisk } from './corpus.js';
import { comFile } from './guest.js';

/** Both systems, for `describe.each`. DRI's `system` is undefined without the corpus: skip on that. */
export const systems = [
  { name: 'builtin', system: builtinSystem(), option: 'builtin' },
  {
    name: 'DRI',
    system: driSystemDisk ? findSystem(readSystemFile(driSystemDisk), 'mpm-2.dsk').system : undefined!,
    option: driSystemDisk!,
  },
];

/** A machine with `files` on A: and the tools on P:. `patch` names patches. */
export function testMachine(
  options: Partial<MachineOptions> & { files?: Record<string, Uint8Array>; patch?: string[] } = {},
) {
  const system = options.system ?? builtinSystem();
  const drives = [createMemoryDrive('A', options.files)];
  drives[TOOLS_DRIVE] = toolsDrive();
  const catalog = openPatchCatalog(system);
  const patches = catalog.choose(options.patch ?? []);
  const machine = new Machine({
    drives,
    patches,
    ...options,
    system,
    cpu: options.cpu ?? createCpu(undefined, undefined, { banked: !!system.plus?.banked }),
  });
  const output = { console: '', printer: '', serial: '' };
  machine.on(['output'], ({ device, byte }) => (output[device] += String.fromCharCode(byte)));

  /** Runs until something other than the clock is needed. */
  const run = (budget = 2e9) => {
    const end = machine.tstates + budget;
    for (;;) {
      const stop = machine.run(end - machine.tstates);
      if (stop.reason !== 'waiting' || stop.until === undefined) return stop;
      machine.idle(stop.until);
    }
  };
  return {
    machine,
    catalog,
    output,
    run,
    /** Presses keys now. */
    type: (keys: string) => machine.type(latin1Bytes(keys)),
    /** Gives keys patiently, and runs. */
    enter: (keys: string) => (machine.feed(latin1Bytes(keys)), run()),
    /** Assembles a program and launches it, without running. */
    launch: (source: string, args: string[] = []) =>
      machine.launch({ name: 'TEST.COM', code: comFile(source), args }),
  };
}
