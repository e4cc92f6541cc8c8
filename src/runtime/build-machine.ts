// Settings in, a ready machine out. Every front end and every experiment gets its machine here.
import { createCpu, type CpuName } from '../cpu/cores.js';
import { Machine, type MachineOptions } from '../machine/machine.js';
import type { Program } from '../machine/supervision/program.js';
import { needsBanks } from '../system/system.js';

/** The bytes below which a program seldom has much to do. */
const SMALL_PROGRAM = 2048;

/** All that a machine starts from. */
export interface MachineSettings extends Omit<MachineOptions, 'cpu'> {
  readonly cpu?: CpuName;
  /** Without one, the machine boots to the prompt. */
  readonly program?: Program;
  /** All that will ever arrive on the serial line, which then also takes whatever is sent. */
  readonly reader?: Uint8Array;
  /** The date, at which the clock stands still, in seconds from 1970. */
  readonly date?: number;
}

/** A machine that has not run yet. */
export function buildMachine(settings: MachineSettings): Machine {
  const { system, program } = settings;
  const cpu = createCpu(settings.cpu, undefined, {
    banked: needsBanks(system),
    brief: program !== undefined && program.code.length < SMALL_PROGRAM,
  });
  const machine = new Machine({ ...settings, cpu });
  if (settings.date !== undefined) machine.io.clock.fix(settings.date);
  if (program) machine.launch(program);
  if (settings.reader) machine.io.attachFiles(settings.reader);
  return machine;
}
