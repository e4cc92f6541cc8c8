// What the fields of an opcode name, given its prefix, and the bytes and the time that they add.
import {
  addWord,
  high,
  low,
  set,
  type Operand,
  type Destination,
  type Register,
  type Step,
  type Value,
} from './semantics.js';

/** The register that stands for HL: itself, or IX or IY after a prefix. */
export type Pointer = 'hl' | 'ix' | 'iy';

/** The operands of one instruction. A row asks for them in the order of their bytes. */
export class Operands {
  /** The bytes that have been asked for. */
  readonly fetched: Operand[] = [];
  /** Steps that come before the row's own. */
  readonly prelude: Step[] = [];
  /** The time that working out an indexed address takes. */
  tstates = 0;

  constructor(
    /** HL, IX or IY. */
    readonly hl: Pointer,
    /** The length of the instruction so far. */
    public length: number,
  ) {}

  /** The register field: B, C, D, E, H, L, -, A. Beside (IX+d), H and L are themselves. */
  register(code: number): Destination {
    if (code === 7) return 'a';
    const pair = (['bc', 'de', this.prelude.length > 0 ? 'hl' : this.hl] as const)[code >> 1];
    return code & 1 ? low(pair) : high(pair);
  }

  /** The pair field: BC, DE, HL, SP. */
  pair(code: number): Register {
    return (['bc', 'de', this.hl, 'sp'] as const)[code];
  }

  /** The address (HL), or (IX+d), which takes `tstates` longer. */
  address(tstates = 8): Value {
    if (this.hl === 'hl') return 'hl';
    this.tstates += tstates;
    this.prelude.push(set('wz', addWord(this.hl, this.fetch('displacement', 1))));
    return 'wz';
  }

  /** The byte n. */
  byte(): Value {
    return this.fetch('immediate', 1);
  }

  /** The word nn. */
  word(): Value {
    return this.fetch('immediate', 2);
  }

  /** The target of a relative jump. */
  relative(): Value {
    return addWord(this.fetch('displacement', 1), this.next());
  }

  /** The address that follows the bytes asked for so far. */
  next(): Value {
    return addWord('pc', this.length);
  }

  private fetch(variable: Operand['variable'], size: 1 | 2): Value {
    this.fetched.push({ variable, offset: this.length, size });
    this.length += size;
    return variable;
  }
}
