// An 8080: the interpreter that the build generates from `table/rows-8080.ts`.
//
// Our own system is Z80 code. So this core has the Z80's further instructions too, but for those of IX and IY, and
// asks before it runs one. Every other instruction has the 8080's flags and time, whoever's code it is in.
import type { Cpu, CpuStop, Registers } from './cpu.js';
import { interpreterBytes } from './generated/interpreter-8080.js';
import { Interpreter, type InterpreterOptions } from './interpreter.js';
import { FLAGS_OF_8080, SUBTRACT } from './table/flags.js';

/** Says why the Z80 instruction at an address may not run, or gives undefined if it may. */
export type Z80Check = (address: number) => string | undefined;

/** Runs as an 8080, and halts at a Z80 instruction that its check refuses. */
export class Intel8080 extends Interpreter {
  override readonly processor = '8080';
  private readonly verdict: { refusal?: string };

  constructor(check: Z80Check, options: InterpreterOptions = {}) {
    const verdict: Intel8080['verdict'] = {};
    const refuses = (address: number): boolean => (verdict.refusal = check(address)) !== undefined;
    const { bytes = interpreterBytes, imports } = options.variant ?? {};
    super(undefined, { ...options, variant: { bytes, imports: { ...imports, refuses } } });
    this.verdict = verdict;
  }

  get refusal(): string | undefined {
    return this.verdict.refusal;
  }

  override run(until: number): CpuStop {
    this.verdict.refusal = undefined;
    return super.run(until);
  }

  /** F is as PUSH would store it. */
  override getRegisters(): Registers {
    const registers = super.getRegisters();
    registers.af = (registers.af & (0xff00 | FLAGS_OF_8080)) | SUBTRACT;
    return registers;
  }

  /** It refuses nothing: this core will, if it comes to the same place. */
  createScratchCore(): Cpu {
    return new Intel8080(() => undefined, { banked: this.isBanked });
  }
}
