// The Z80 cores that a machine can run on.
import { InputError } from '../errors.js';
import type { Cpu, Ports, Processor } from './cpu.js';
import { Interpreter, type InterpreterOptions } from './interpreter.js';
import { Translator } from './translator/translator.js';
import { Z80js } from './z80js.js';

/** The names of the cores. The first is the default. */
export const CPU_NAMES = ['translator', 'interpreter', 'z80js'] as const;

export type CpuName = (typeof CPU_NAMES)[number];

/** What a user can choose: a Z80 on one of those cores, or the 8080. */
export type CpuChoice = CpuName | '8080';

/** A new Z80, with its registers, its clock and its memory all zero. */
export function createCpu(name: CpuName = CPU_NAMES[0], ports?: Ports, options?: InterpreterOptions): Cpu {
  switch (name) {
    case 'translator':
      return new Translator(ports, options);
    case 'interpreter':
      return new Interpreter(ports, options);
    case 'z80js':
      return new Z80js(ports, options);
  }
}

/** Refuses a file that was made on another processor. `where` names the file. */
export function checkProcessor(noted: Processor, { processor }: Cpu, where: string): void {
  if (noted === processor) return;
  const advice = noted === '8080' ? 'an 8080; start with' : 'a Z80; start without';
  throw new InputError(`${where}: made on ${advice} --cpu 8080`);
}
