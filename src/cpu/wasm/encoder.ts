// The part of the WebAssembly binary format that our generated code uses. Every value is an i32.

/** Opcodes that have no immediate. */
// prettier-ignore
export const Op = {
  end: 0x0b, return: 0x0f, isZero: 0x45,
  '==': 0x46, '!=': 0x47, '>': 0x4b, '+': 0x6a, '-': 0x6b, '*': 0x6c,
  '&': 0x71, '|': 0x72, '^': 0x73, '<<': 0x74, '>>': 0x76, extendSign: 0xc0,
} as const;

/** The ids of a module's sections, in the order in which they must come. */
export const Section = {
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  export: 7,
  element: 9,
  code: 10,
  data: 11,
} as const;

/** What an import or an export is. */
const External = { function: 0, table: 1, memory: 2 } as const;

/** The width of a memory access, in bytes. */
export type Size = 1 | 2 | 4;

/** Names an open block or loop, for branches to it. Any value will do. */
export type Label = unknown;

const I32 = 0x7f;
const FUNCTION_REFERENCE = 0x70;
const CONSTANT = 0x41;
const NO_RESULT = 0x40;
const LOADS = { 1: 0x2d, 2: 0x2f, 4: 0x28 };
const STORES = { 1: 0x3a, 2: 0x3b, 4: 0x36 };

function pushUnsigned(bytes: number[], value: number): void {
  for (; value > 0x7f; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  bytes.push(value);
}

function pushConstant(bytes: number[], value: number): void {
  bytes.push(CONSTANT);
  for (value |= 0; value < -0x40 || value >= 0x40; value >>= 7) bytes.push((value & 0x7f) | 0x80);
  bytes.push(value & 0x7f);
}

/** The instructions of one function. Each method appends one. */
export class Code {
  private readonly bytes: number[] = [];
  private readonly labels: Label[] = [];

  /** `locals` does not count the parameters. */
  constructor(locals: number) {
    this.bytes.push(1, locals, I32);
  }

  /** An instruction from `Op`. */
  op(opcode: number): this {
    this.bytes.push(opcode);
    return this;
  }

  /** Pushes a constant. */
  constant(value: number): this {
    pushConstant(this.bytes, value);
    return this;
  }

  /** Pushes a local. */
  get(local: number): this {
    this.bytes.push(0x20, local);
    return this;
  }

  /** Pops into a local. */
  set(local: number): this {
    this.bytes.push(0x21, local);
    return this;
  }

  /** Copies the top of the stack into a local. */
  tee(local: number): this {
    this.bytes.push(0x22, local);
    return this;
  }

  /** Pops an address, and pushes the unsigned value at `offset` past it. */
  load(size: Size, offset: number): this {
    this.bytes.push(LOADS[size], 0);
    return this.unsigned(offset);
  }

  /** Pops a value and an address, and stores at `offset` past the address. */
  store(size: Size, offset: number): this {
    this.bytes.push(STORES[size], 0);
    return this.unsigned(offset);
  }

  /** Opens a block. A branch to it goes to its end. */
  block(label: Label): this {
    return this.open(0x02, label);
  }

  /** Opens a loop. A branch to it goes to its start. */
  loop(label: Label): this {
    return this.open(0x03, label);
  }

  /** Pops a condition, and opens a block that runs if it is not zero. */
  if(): this {
    return this.open(0x04, undefined);
  }

  /** Ends the first arm of an `if`, and starts the other. */
  else(): this {
    return this.op(0x05);
  }

  /** Closes the innermost block. */
  end(): this {
    this.labels.pop();
    return this.op(Op.end);
  }

  /** Branches. */
  branch(label: Label): this {
    return this.op(0x0c).depth(label);
  }

  /** Pops a condition, and branches if it is not zero. */
  branchIf(label: Label): this {
    return this.op(0x0d).depth(label);
  }

  /** Pops an index, and branches to that one of the labels. */
  branchTable(labels: readonly Label[]): this {
    this.op(0x0e).unsigned(labels.length - 1);
    for (const label of labels) this.depth(label);
    return this;
  }

  /** Calls a function. */
  call(index: number): this {
    return this.op(0x10).unsigned(index);
  }

  /** Pops an index, and calls that function of a table. */
  callIndirect(type: number, table: number): this {
    return this.op(0x11).unsigned(type).unsigned(table);
  }

  /** The function as an entry of the code section. Control must not reach its end. */
  finish(): number[] {
    this.bytes.push(0x00, Op.end);
    return sized(this.bytes);
  }

  private open(opcode: number, label: Label): this {
    this.labels.push(label);
    this.bytes.push(opcode, NO_RESULT);
    return this;
  }

  private depth(label: Label): this {
    return this.unsigned(this.labels.length - 1 - this.labels.lastIndexOf(label));
  }

  private unsigned(value: number): this {
    pushUnsigned(this.bytes, value);
    return this;
  }
}

/** A number as a count, an index or a size. */
function unsigned(value: number): number[] {
  const bytes: number[] = [];
  pushUnsigned(bytes, value);
  return bytes;
}

/** Bytes with their length before them. */
function sized(bytes: number[]): number[] {
  return unsigned(bytes.length).concat(bytes);
}

/** The name of an import or an export. */
function name(text: string): number[] {
  return sized(Array.from(text, (character) => character.charCodeAt(0)));
}

/** The limits of a memory or a table that never grows. */
function fixedSize(size: number): number[] {
  return [1, ...unsigned(size), ...unsigned(size)];
}

/** An entry of the import section: the host's `memory` or `table`. */
export function importStorage(field: 'memory' | 'table', size: number): number[] {
  return [
    ...name('host'),
    ...name(field),
    External[field],
    ...(field === 'table' ? ownTable(size) : fixedSize(size)),
  ];
}

/** An entry of the import section: a function of the host's. */
export function importFunction(field: string, type: number): number[] {
  return [...name('host'), ...name(field), External.function, type];
}

/** An entry of the table section. */
export function ownTable(size: number): number[] {
  return [FUNCTION_REFERENCE, ...fixedSize(size)];
}

/** An entry of the element section: these functions, from the start of a table on. */
export function elementSegment(table: number, functions: readonly number[]): number[] {
  const offset = [CONSTANT, 0, Op.end];
  return [
    2,
    table,
    ...offset,
    External.function,
    ...unsigned(functions.length),
    ...functions.flatMap(unsigned),
  ];
}

/** An entry of the data section: these bytes, at an address. */
export function dataSegment(address: number, bytes: number[]): number[] {
  const offset: number[] = [];
  pushConstant(offset, address);
  return [0, ...offset, Op.end, ...sized(bytes)];
}

/** An entry of the export section: this function, under a name. */
export function exportFunction(field: string, index: number): number[] {
  return [...name(field), External.function, index];
}

/** An entry of the type section. */
export function signature(parameters: number, results: number): number[] {
  return [0x60, ...sized(Array(parameters).fill(I32)), ...sized(Array(results).fill(I32))];
}

/** A module, from each section's id and entries. */
export function encodeModule(sections: [id: number, entries: number[][]][]): Uint8Array {
  const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const parts = sections.flatMap(([id, entries]) => [
    [id],
    sized(unsigned(entries.length).concat(...entries)),
  ]);
  return new Uint8Array(header.concat(...parts));
}
