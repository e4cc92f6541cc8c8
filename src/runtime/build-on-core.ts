// The part of `buildMachine` that a Z80 needs. A plain run calls it directly, and so loads nothing of the 8080.
import { createCpu, type CpuChoice, type CpuName } from '../cpu/cores.js';
import type { Cpu } from '../cpu/cpu.js';
import type { InterpreterOptions, Variant } from '../cpu/interpreter.js';
import { Machine, type MachineOptions } from '../machine/machine.js';
import type { Program } from '../machine/supervision/program.js';
import { needsBanks } from '../system/system.js';

/** The bytes below which a program seldom has much to do. */
const SMALL_PROGRAM = 2048;

/** All that a machine starts from. */
export interface MachineSettings extends Omit<MachineOptions, 'cpu'> {
  readonly cpu?: CpuChoice;
  /** For the interpreter or the 8080: another build of it, such as the profiler's. */
  readonly variant?: Variant;
  /** Without one, the machine boots to the prompt. */
  readonly program?: Program;
  /** All that will ever arrive on the serial line, which then also takes whatever is sent. */
  readonly reader?: Uint8Array;
  /** The date, at which the clock stands still, in seconds from 1970. */
  readonly date?: number;
}

/** A machine that has not run yet, for settings that do not ask for an 8080. */
export function buildZ80Machine(settings: MachineSettings): Machine {
  return buildOnCore(settings, (options) =>
    createCpu(settings.cpu as CpuName | undefined, undefined, options),
  );
}

/** A machine that has not run yet, on a core of the caller's making. */
export function buildOnCore(
  settings: MachineSettings,
  createCore: (options: InterpreterOptions) => Cpu,
): Machine {
  const { system, program, variant } = settings;
  const cpu = createCore({
    banked: needsBanks(system),
    brief: program !== undefined && program.code.length < SMALL_PROGRAM,
    variant,
  });
  const machine = new Machine({ ...settings, cpu });
  if (settings.date !== undefined) machine.io.clock.fix(settings.date);
  if (program) machine.launch(program);
  if (settings.reader) machine.io.attachFiles(settings.reader);
  return machine;
}
