// Hears of a core's branches as they are taken. Build the core with `variant`, and then call `connect`.
import type { Cpu, Processor } from './cpu.js';
import { interpreterBytes as traced8080 } from './generated/traced-8080.js';
import { interpreterBytes as tracedZ80 } from './generated/traced-z80.js';
import type { Variant } from './interpreter.js';
import { RAM_SIZE, TRACED_TARGETS, type Taken } from './wasm/layout.js';

/** PC is at the branch's target, and the clock is past it. The core is in mid-run, so it may only be read. */
export type BranchListener = (taken: Taken) => void;

/** Reports every call, return and computed jump, and the other jumps to some addresses. */
export class BranchTracer {
  readonly variant: Variant;
  private listener: BranchListener = () => undefined;

  constructor(processor: Processor) {
    this.variant = {
      bytes: processor === '8080' ? traced8080 : tracedZ80,
      imports: { branched: (taken: Taken) => this.listener(taken) },
    };
  }

  /** Starts to report. Returns a byte for each address, which is to be 1 where jumps are wanted, in whichever bank. */
  connect(cpu: Cpu, listener: BranchListener): Uint8Array {
    this.listener = listener;
    return new Uint8Array(cpu.memory.buffer, TRACED_TARGETS, RAM_SIZE);
  }
}
