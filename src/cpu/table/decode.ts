// Turns the rows of the instruction table into pages of opcodes, which prefixes link.
import { Operands, type Pointer } from './operands.js';
import { BIT_ROWS, EXTENDED_ROWS, MAIN_ROWS, type Fields, type Row } from './rows.js';
import { set, type Branch, type Instruction, type Step } from './semantics.js';

/** The 256 meanings of an opcode after some prefixes. */
export class Page {
  private readonly entries = new Map<number, Instruction | Page>();

  constructor(
    /** Where the opcode lies in the instruction. */
    readonly opcodeOffset: number,
    private readonly describe: (opcode: number) => Instruction | Page,
  ) {}

  /** The instruction that an opcode stands for, or the page that it leads to. */
  at(opcode: number): Instruction | Page {
    let entry = this.entries.get(opcode);
    if (!entry) this.entries.set(opcode, (entry = this.describe(opcode)));
    return entry;
  }
}

/** The page on which every instruction starts. */
export const FIRST_PAGE = new Page(0, (opcode) => {
  if (opcode === 0xcb) return plainPage(BIT_ROWS);
  if (opcode === 0xed) return plainPage(EXTENDED_ROWS);
  if (opcode === 0xdd) return indexedPage('ix');
  if (opcode === 0xfd) return indexedPage('iy');
  return build(MAIN_ROWS, opcode, new Operands('hl', 1));
});

/** The same for a processor with other rows, and without IX and IY. */
export function firstPageOf(rows: readonly Row[]): Page {
  return new Page(0, (opcode) => {
    if (opcode === 0xcb || opcode === 0xed) return FIRST_PAGE.at(opcode);
    return build(rows, opcode === 0xdd || opcode === 0xfd ? 0x00 : opcode, new Operands('hl', 1));
  });
}

/** The instruction at an address. */
export function decode(memory: Uint8Array, address: number): Instruction {
  let entry: Instruction | Page = FIRST_PAGE;
  while (entry instanceof Page) entry = entry.at(memory[(address + entry.opcodeOffset) & 0xffff]);
  return entry;
}

function plainPage(rows: readonly Row[]): Page {
  return new Page(1, (opcode) => build(rows, opcode, new Operands('hl', 2)));
}

function indexedPage(pointer: Pointer): Page {
  return new Page(1, (opcode) => {
    if (opcode === 0xcb) return new Page(3, (last) => indexedBitInstruction(pointer, last));
    // A prefix that another one follows is a NOP, so that a run of them is not one endless instruction.
    if (opcode === 0xdd || opcode === 0xed || opcode === 0xfd) return FIRST_PAGE.at(0x00);
    return build(MAIN_ROWS, opcode, new Operands(pointer, 2));
  });
}

function indexedBitInstruction(pointer: Pointer, opcode: number): Instruction {
  const operands = new Operands(pointer, 2);
  const instruction = build(BIT_ROWS, (opcode & ~7) | 6, operands);
  const copies = (opcode & 7) !== 6 && opcode >> 6 !== 1;
  const copy = copies ? [set(operands.register(opcode & 7), 'result')] : [];
  return { ...instruction, length: 4, steps: [...instruction.steps, ...copy] };
}

function build(rows: readonly Row[], opcode: number, operands: Operands): Instruction {
  const fetches = operands.length;
  const [bits, tstates, describe] = rows.find(([pattern]) => matches(pattern, opcode))!;
  const effects = describe(operands, fieldsOf(bits, opcode));
  const steps = [...operands.prelude, ...effects.filter((effect): effect is Step => !('target' in effect))];
  if (!steps.some((step) => step.kind === 'set' && step.variable === 'q')) steps.push(set('q', 0));
  return {
    length: operands.length,
    tstates: tstates + operands.tstates + (operands.hl === 'hl' ? 0 : 4),
    fetches,
    operands: operands.fetched,
    steps,
    branch: effects.find((effect): effect is Branch => 'target' in effect),
  };
}

function matches(bits: string, opcode: number): boolean {
  for (let index = 0; index < 8; index++) {
    if (bits[index] === (opcode & (0x80 >> index) ? '0' : '1')) return false;
  }
  return true;
}

function fieldsOf(bits: string, opcode: number): Fields {
  const fields: Fields = {};
  for (let index = 0; index < 8; index++) {
    fields[bits[index]] = ((fields[bits[index]] ?? 0) << 1) | ((opcode >> (7 - index)) & 1);
  }
  return fields;
}
