// Compiles one instruction for the interpreter, which keeps the registers in memory.
//
// It never calls the host, but asks for a stop. So the module imports no function, which V8 would have to wrap.
import { BANK_COUNT, BANK_SHIFT, FIRST_SEGMENT_PORT, SEGMENT_COUNT } from '../banks.js';
// prettier-ignore
import {
  addWord, and, equal, shiftLeft, subtract, TEMPORARIES, type Assignment, type Branch, type Half, type Instruction,
  type Step, type Temporary, type Store, type Value, type Variable,
} from '../table/semantics.js';
import { Emitter, type SlotName } from './emitter.js';
import { Op, type Code } from './encoder.js';
import { clockTicks, DISPLACEMENTS, REFRESH_SHIFT, Slot, Stop, STOP_DUE, TIME_MASK } from './layout.js';

/** The first page's instructions read these from locals, and write them both there and to memory. */
export const HELD = ['f', 'hl', 'sp'] as const;
/** Once any instruction has set one of these, it reads it from a local. V8 would load it again. */
const FORWARDED: readonly string[] = ['f', 'wz'];

/** The locals of every function. `opcode` counts on through the pages, 256 to each. */
export const LOCALS: readonly string[] = [
  ...new Set(['pc', 'clock', 'opcode', ...TEMPORARIES, ...HELD, ...FORWARDED]),
];
export const [PC, CLOCK, OPCODE, VALUE] = ['pc', 'clock', 'opcode', 'value'].map((name) =>
  LOCALS.indexOf(name),
);

/** Appends instructions to a function that has the blocks `landed` and `done` open. */
export class InstructionEmitter extends Emitter {
  /** The registers whose locals are up to date. */
  private copies = new Set<string>();

  /** Runs the instruction at PC, then goes to `landed` if it could have branched, and otherwise to `done`. */
  instruction(
    { length, tstates, fetches, operands, steps, branch }: Instruction,
    held: readonly string[],
  ): void {
    const { code } = this;
    this.copies = new Set(held);
    const run = (ticks: number, effects: readonly Step[]): void => {
      if (ticks !== 0) code.get(CLOCK).constant(ticks).op(Op['+']).set(CLOCK);
      for (const step of effects) this.step(step);
    };
    for (const operand of operands) this.fetch(operand).set(LOCALS.indexOf(operand.variable));
    for (const step of steps) if (step.kind === 'input') this.awaitInput(step.port);
    run(clockTicks(tstates, fetches), steps);
    if (branch) {
      if (branch.condition !== undefined) this.value(branch.condition).if();
      run(branch.tstates, branch.steps);
      this.value(branch.target).set(PC);
      this.branchTaken?.(branch);
      code.branch('landed');
      if (branch.condition === undefined) return;
      code.end();
    }
    this.value(addWord('pc', length)).set(PC);
    code.branch(branch ? 'landed' : 'done');
  }

  /** Appends what follows a branch, once PC is at its target. */
  protected branchTaken?(branch: Branch): void;

  protected requestStop(stop: number): void {
    this.storeSlot('stop', () => this.loadSlot('stop').constant(stop).op(Op['|']));
    this.code.get(CLOCK).constant(STOP_DUE).op(Op['|']).set(CLOCK);
  }

  private step(step: Step): void {
    switch (step.kind) {
      case 'set':
        return this.assign(step);
      case 'store':
        return this.guardedStore(step);
      case 'input':
        this.loadSlot('portValue').set(VALUE);
        return;
      case 'output':
        return this.output(step.port, step.value);
      case 'halt':
        return this.requestStop(Stop.halt);
    }
  }

  private guardedStore(store: Store): void {
    this.store(store);
    this.guards(store).if();
    this.storeSlot('written', () => this.value(store.address));
    this.requestStop(store.size === 1 ? Stop.wroteByte : Stop.wroteWord);
    this.code.end();
  }

  /** Stops before the instruction has done anything, unless the host has left it a byte. */
  private awaitInput(port: Value): void {
    this.loadSlot('hasInput').op(Op.isZero).if();
    this.storeSlot('port', () => this.value(port));
    this.requestStop(Stop.input);
    this.code.branch('done').end();
    this.storeSlot('hasInput', () => this.code.constant(0));
  }

  /** Banks are switched here, since a system may do that several times for each character that it prints. */
  private output(port: Value, value: Value): void {
    const { code, isBanked } = this;
    if (isBanked) {
      const segment = and(port, SEGMENT_COUNT - 1);
      this.value(equal(and(port, 0x100 - SEGMENT_COUNT), FIRST_SEGMENT_PORT)).if();
      this.value(shiftLeft(segment, 2));
      this.value(shiftLeft(subtract(and(value, BANK_COUNT - 1), segment), BANK_SHIFT));
      code.store(4, DISPLACEMENTS).else();
    }
    this.storeSlot('port', () => this.value(port));
    this.storeSlot('portValue', () => this.value(value));
    this.requestStop(Stop.output);
    if (isBanked) code.end();
  }

  private assign({ variable, value, byte }: Assignment): void {
    const { code, copies } = this;
    const local = LOCALS.indexOf(variable);
    if (isTemporary(variable)) {
      this.value(value).set(local);
    } else if (byte && !copies.has(variable)) {
      code.constant(byteAddress(byte.destination));
      this.value(byte.value).store(1, 0);
    } else {
      code.constant(4 * Slot[variable]);
      this.value(value);
      if (FORWARDED.includes(variable)) copies.add(variable);
      if (copies.has(variable)) code.tee(local);
      code.store(variable === 'a' ? 1 : 4, 0);
    }
    if (variable === 'r') {
      this.loadSlot('r').constant(REFRESH_SHIFT).op(Op['<<']);
      this.code.get(CLOCK).constant(TIME_MASK).op(Op['&']).op(Op['|']).set(CLOCK);
    }
  }

  /** A and the halves of the pairs are all reached as bytes, so that instructions on them have one shape. */
  protected override value(value: Value): Code {
    const half = typeof value === 'object' && 'pair' in value ? (value as Half) : undefined;
    const isByte = half ? !isTemporary(half.pair) : value === 'a';
    return isByte ? this.code.constant(byteAddress(half)).load(1, 0) : super.value(value);
  }

  protected variable(variable: Variable): void {
    if (isTemporary(variable) || this.copies.has(variable)) this.code.get(LOCALS.indexOf(variable));
    else this.loadSlot(variable as SlotName);
    if (variable === 'r') {
      this.code.constant(0x80).op(Op['&']).get(CLOCK).constant(REFRESH_SHIFT).op(Op['>>']).op(Op['|']);
    }
  }
}

/** Where a half of a pair lies in memory, or else A. */
function byteAddress(half: Half | undefined): number {
  return half ? 4 * Slot[half.pair as SlotName] + Number(half.isHigh) : 4 * Slot.a;
}

function isTemporary(variable: Variable): variable is Temporary {
  return (TEMPORARIES as readonly string[]).includes(variable);
}
