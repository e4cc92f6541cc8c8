// Compiles the values and steps of the instruction table to WebAssembly.
// The interpreter and the translator differ in where they keep variables and in what a guarded write does.
import { FLAG_TABLE_SIZE, FLAG_TABLES, type FlagTable } from '../table/flags.js';
import type { Operand, Store, Value, Variable } from '../table/semantics.js';
import { Op, type Code } from './encoder.js';
import { FLAGS, GUARDS, RAM, Slot } from './layout.js';

/** The name of a slot of the state. */
export type SlotName = keyof typeof Slot;

/** Where a flag table lies in memory. */
function flagTableAddress(table: FlagTable): number {
  return FLAGS + Object.keys(FLAG_TABLES).indexOf(table) * FLAG_TABLE_SIZE;
}

/** Appends code to one function. */
export abstract class Emitter {
  constructor(protected readonly code: Code) {}

  /** Pushes a variable. */
  protected abstract variable(variable: Variable): void;

  /** Pushes a value. */
  protected value(value: Value): Code {
    const { code } = this;
    if (typeof value === 'number') return code.constant(value);
    if (typeof value === 'string') {
      this.variable(value);
      return code;
    }
    switch (value.kind) {
      case 'load':
        return this.value(value.address).load(value.size, RAM);
      case 'lookup':
        return this.value(value.index).load(1, flagTableAddress(value.table));
      case 'operation':
        this.value(value.left);
        if (value.operator === '==' && value.right === 0) return code.op(Op.isZero);
        return this.value(value.right).op(Op[value.operator]);
    }
  }

  /** Pushes an operand of the instruction at PC, as it now is in memory. */
  protected fetch({ variable, offset, size }: Operand): Code {
    this.value('pc').load(size, RAM + offset);
    return variable === 'displacement' ? this.code.op(Op.extendSign) : this.code;
  }

  /** Pushes the guards of the bytes that a store writes. */
  protected guards({ address, size }: Store): Code {
    return this.value(address).load(size, GUARDS);
  }

  /** Writes memory, whatever its guards say. */
  protected store({ address, value, size }: Store): void {
    this.value(address);
    this.value(value).store(size, RAM);
  }

  /** Pushes what is added to a slot's address. */
  protected abstract slotBase(slot: SlotName): Code;

  /** Pushes a slot of the state. */
  protected loadSlot(slot: SlotName): Code {
    return this.slotBase(slot).load(4, 4 * Slot[slot]);
  }

  /** Sets a slot of the state to what `push` pushes. */
  protected storeSlot(slot: SlotName, push: () => void): void {
    this.slotBase(slot);
    push();
    this.code.store(4, 4 * Slot[slot]);
  }
}
