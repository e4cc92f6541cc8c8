// The files that a live run writes: printer, punch, trace, recorded keys and profile.
import { KeyRecorder } from '../../keys/recorder.js';
import type { OutputDevice } from '../../machine/events.js';
import type { Machine } from '../../machine/machine.js';
import { describePatches } from '../../patch/placed-patch.js';
import { ByteBuffer } from './byte-buffer.js';
import type { RunSettings } from '../options/settings.js';
import { OutputFile } from './output-file.js';

/** Something on the host that takes a machine's output. */
export interface Attachment {
  /** Passes on what has been collected. Called after each slice of the run. */
  flush(): void;
  /** Called once, after the last flush. */
  close(): void;
}

/** Collects what the guest sends to a device. */
export function collectOutput(machine: Machine, wanted: OutputDevice): ByteBuffer {
  const buffer = new ByteBuffer();
  machine.on(['output'], ({ device, byte }) => {
    if (device === wanted && !machine.isReplaying) buffer.push(byte);
  });
  return buffer;
}

/** Opens the files that the settings name. None is emptied unless all can be written. */
export async function attachFiles(
  machine: Machine,
  outputs: RunSettings['outputs'],
  attachProfile?: (file: OutputFile) => Attachment,
): Promise<Attachment[]> {
  const open = (path: string | undefined, role: string): OutputFile | undefined =>
    path === undefined ? undefined : new OutputFile(path, role);
  const printer = open(outputs.printer, 'the printer file');
  const punch = open(outputs.punch, 'the punch file');
  const trace = open(outputs.trace, 'the trace');
  const script = open(outputs.record, 'the key script');
  const profile = open(outputs.profile, 'the profile');
  for (const file of [printer, punch, trace, script, profile]) file?.empty();
  return [
    printer && attachDevice(machine, 'printer', printer),
    punch && attachDevice(machine, 'serial', punch),
    trace && (await attachTrace(machine, trace)),
    script && attachRecorder(machine, script),
    profile && attachProfile?.(profile),
  ].filter((attachment) => attachment !== undefined);
}

function attachDevice(machine: Machine, device: OutputDevice, file: OutputFile): Attachment {
  const buffer = collectOutput(machine, device);
  return { flush: () => file.append(buffer.take()), close: () => file.close() };
}

async function attachTrace(machine: Machine, file: OutputFile): Promise<Attachment> {
  const { traceMachine } = await import('../../runtime/trace.js');
  const lines: string[] = [];
  const finish = traceMachine(machine, (record) => lines.push(`${JSON.stringify(record)}\n`));
  const flush = (): void => file.append(lines.splice(0).join(''));
  return {
    flush,
    close: () => {
      finish();
      flush();
      file.close();
    },
  };
}

function attachRecorder(machine: Machine, file: OutputFile): Attachment {
  const recorder = new KeyRecorder(machine);
  const origin = `Recorded on the ${machine.system.name} system, starting ${describePatches(machine.patches)}.`;
  return {
    flush: () => undefined,
    close: () => {
      file.append(recorder.script([origin]));
      file.close();
    },
  };
}
