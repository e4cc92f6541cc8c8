// The files that a live run writes: printer, punch, trace and recorded keys.
import { KeyRecorder } from '../lab/key-recorder.js';
import type { OutputDevice } from '../machine/events.js';
import type { Machine } from '../machine/machine.js';
import { describePatches } from '../patch/placed-patch.js';
import { ByteBuffer } from './byte-buffer.js';
import type { LiveArguments } from './options.js';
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

/** Opens each file that the options name, and hands it over at once, so that it is closed if the next fails. */
export async function attachFiles(
  machine: Machine,
  { printer, punch, trace, record }: LiveArguments,
  attach: (attachment: Attachment) => void,
): Promise<void> {
  if (printer !== undefined) attach(attachOutputFile(machine, 'printer', printer, 'the printer file'));
  if (punch !== undefined) attach(attachOutputFile(machine, 'serial', punch, 'the punch file'));
  if (trace !== undefined) attach(await attachTrace(machine, trace));
  if (record !== undefined) attach(attachRecorder(machine, record));
}

/** `--printer` or `--punch`. */
function attachOutputFile(machine: Machine, device: OutputDevice, path: string, role: string): Attachment {
  const file = new OutputFile(path, role);
  const buffer = collectOutput(machine, device);
  return { flush: () => file.append(buffer.take()), close: () => file.close() };
}

/** `--trace`. */
async function attachTrace(machine: Machine, path: string): Promise<Attachment> {
  const { traceMachine } = await import('../lab/trace.js');
  const file = new OutputFile(path, 'the trace');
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

/** `--record`. */
function attachRecorder(machine: Machine, path: string): Attachment {
  const file = new OutputFile(path, 'the key script');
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
