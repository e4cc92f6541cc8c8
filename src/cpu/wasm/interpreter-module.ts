// Generates the interpreter from the instruction table. The build runs this; the product only loads the result.
//
// Each shape of instruction is a function, so V8 compiles only those that a program uses. There are two run loops,
// which are the only callers of translated code. `stroll` calls a function for every instruction. `run` has a case
// for each common shape and is far faster, but V8 sets about optimising it within a thousand instructions.
//
// The 8080 and the profiler have modules of their own, so they cost the plain Z80 nothing. Only those call the host.
import type { Processor } from '../cpu.js';
import { Z80_ONLY } from '../opcodes.js';
import { FIRST_PAGE, firstPageOf, Page } from '../table/decode.js';
import { FLAG_TABLE_SIZE, FLAG_TABLES } from '../table/flags.js';
import { ROWS_8080 } from '../table/rows-8080.js';
import { addWord, shiftLeft, type Branch, type Instruction } from '../table/semantics.js';
// prettier-ignore
import {
  dataSegment, elementSegment, encodeModule, exportFunction, importFunction, importStorage, Op, ownTable, Section, signature,
  type Code,
} from './encoder.js';
import { CLOCK, HELD, InstructionEmitter, LOCALS, OPCODE, PC, VALUE } from './instruction-emitter.js';
// prettier-ignore
import {
  BREAKPOINT, ENTRIES, FLAGS, HEAT, INTERPRET, MEMORY_PAGES, OPCODE_TABLES, Stop, STOP_DUE, TABLE_SIZE, Taken, TIME_MASK,
  TIME_UP, TRACED_TARGETS,
} from './layout.js';
import { findShapes, ShapedCode, type Shape } from './shapes.js';

const Type = { run: 0, shape: 1, firstImport: 2 };
const IMPORTS = { refuses: signature(1, 1), branched: signature(1, 0) };
const Table = { translations: 0, shapes: 1 };
const PAGE_SIZE = 256;
/** Together these are under 1% of what the benchmark's toolchains run. Shapes that only they have get no case. */
// prettier-ignore
const RARE_OPCODES = new Set([
  0x08, 0x24, 0x25, 0x27, 0x2c, 0x2e, 0x31, 0x33, 0x3b, 0x6e, 0x76, 0x86, 0x8e, 0x96, 0x9e, 0xa6, 0xae, 0xb6,
  0xc7, 0xce, 0xcf, 0xd7, 0xdb, 0xde, 0xdf, 0xe7, 0xee, 0xef, 0xf3, 0xf6, 0xf7, 0xfb, 0xff,
]);
const MOST_PARAMETERS = 3;
const ENTRY = LOCALS.length;
const FIRST_PARAMETER = ENTRY + 1;
const LOCAL_COUNT = FIRST_PARAMETER + MOST_PARAMETERS;

/** Which interpreter to generate. */
export interface ModuleOptions {
  readonly isBanked: boolean;
  /** An 8080 asks the host's `refuses(pc)` before each instruction that only a Z80 has, and halts if it does. */
  readonly processor: Processor;
  /** Whether it calls the host's `branched(taken)` after each call, return, computed jump and jump to a traced target. */
  readonly isTraced: boolean;
}

/** What all the functions of a module are made from. */
interface Plan extends ModuleOptions {
  /** Every page, and what each opcode of them all means. */
  readonly pages: readonly Page[];
  readonly meanings: readonly (Instruction | Page)[];
  readonly imports: readonly (keyof typeof IMPORTS)[];
}

function planModule(options: ModuleOptions): Plan {
  const is8080 = options.processor === '8080';
  const pages = [is8080 ? firstPageOf(ROWS_8080) : FIRST_PAGE];
  const meanings: (Instruction | Page)[] = [];
  for (const page of pages) {
    const entries = Array.from({ length: PAGE_SIZE }, (_, opcode) => page.at(opcode));
    meanings.push(...entries);
    pages.push(...entries.filter((entry) => entry instanceof Page));
  }
  const imports = [is8080 && 'refuses', options.isTraced && 'branched'] as const;
  return { ...options, pages, meanings, imports: imports.filter((name) => name !== false) };
}

/** Writes one function of the interpreter. */
class FunctionEmitter extends InstructionEmitter {
  constructor(
    private readonly plan: Plan,
    protected override readonly code = new ShapedCode(LOCAL_COUNT),
  ) {
    super(code, plan.isBanked);
  }

  /** What an opcode does, with nothing around it. */
  meaning(opcode: number): void {
    const entry = this.plan.meanings[opcode];
    if (this.plan.processor === '8080' && Z80_ONLY.includes(opcode)) this.haltIfRefused();
    if (entry instanceof Page) this.callShape(entry).branch('landed');
    else this.instruction(entry, opcode < PAGE_SIZE ? HELD : []);
  }

  /** A function that takes PC, the clock and the opcode, runs one instruction, and returns the first two. */
  shapeFunction(shape: Shape): number[] {
    if (shape.opcodes[0] < PAGE_SIZE) this.loadHeld();
    this.code.block('landed').block('done');
    this.shape(shape);
    return this.code.end().end().get(PC).get(CLOCK).op(Op.return).finish();
  }

  /** A function that runs at least one instruction and returns `Stop` bits. */
  runLoop(cases?: readonly Shape[]): number[] {
    const { code } = this;
    this.loadSlot('pc').set(PC);
    this.loadSlot('clock').set(CLOCK);
    this.findEntry();
    code.block('stopped').loop('run').block('check');
    code.get(ENTRY).constant(BREAKPOINT).op(Op['>']).if();
    this.runTranslatedCode();
    code.end();
    // What follows an instruction that was handed over gets warm, so that translated code can take over again.
    this.callShape(this.plan.pages[0]);
    this.warm();
    if (cases) this.runCases(cases);
    else this.findEntry();
    code.end();

    this.clockHas(TIME_UP | STOP_DUE);
    this.isAtBreakpoint().op(Op['|']).branchIf('stopped');
    code.branch('run').end().end();

    this.storeSlot('pc', () => code.get(PC));
    this.storeSlot('clock', () => this.clockHas(~STOP_DUE));
    this.loadSlot('stop');
    return this.isAtBreakpoint().constant(Stop.breakpoint).op(Op['*']).op(Op['|']).op(Op.return).finish();
  }

  protected override branchTaken({ kind, target }: Branch): void {
    const { code, plan } = this;
    if (!plan.isTraced) return;
    const isComputed = kind === 'return' || target === 'hl' || target === 'ix' || target === 'iy';
    const taken = isComputed ? Taken.computed : Taken[kind];
    if (taken === Taken.jump) code.get(PC).load(1, TRACED_TARGETS).if();
    this.storeSlot('pc', () => code.get(PC));
    this.storeSlot('clock', () => code.get(CLOCK));
    code.constant(taken).call(plan.imports.indexOf('branched'));
    if (taken === Taken.jump) code.end();
  }

  /** A refused instruction acts as a HALT that takes no time. */
  private haltIfRefused(): void {
    this.code.get(PC).call(this.plan.imports.indexOf('refuses')).if();
    this.requestStop(Stop.halt);
    this.value(addWord('pc', 1)).set(PC).branch('done').end();
  }

  /** Where a table by opcode lies. The first holds shapes, and the rest their parameters. */
  private opcodeTable(index: number): number {
    return OPCODE_TABLES + index * this.plan.meanings.length;
  }

  /** Runs instructions until there is something to `check`. */
  private runCases(cases: readonly Shape[]): void {
    const { code } = this;
    code.loop('next');
    this.findEntry();
    this.clockHas(TIME_UP | STOP_DUE)
      .get(ENTRY)
      .op(Op['|'])
      .branchIf('check');
    code.block('done').block('landed').block('rare');
    for (const shape of cases.toReversed()) code.block(shape);
    this.readCode(0, 1)
      .tee(OPCODE)
      .load(1, this.opcodeTable(0))
      .branchTable([...cases, 'rare']);
    for (const shape of cases) {
      code.end();
      this.shape(shape);
    }
    code.end();
    this.callShape(this.plan.pages[0]).end();
    this.warm();
    code.end().branch('next').end();
  }

  /** Runs the instruction at PC, whose opcode is on this page, through the function for its shape. */
  private callShape(page: Page): Code {
    const { code } = this;
    code.get(PC).get(CLOCK);
    this.readCode(page.opcodeOffset, 1)
      .constant(this.plan.pages.indexOf(page))
      .constant(8)
      .op(Op['<<'])
      .op(Op['+']);
    code.tee(OPCODE).get(OPCODE).load(1, this.opcodeTable(0)).callIndirect(Type.shape, Table.shapes);
    code.set(CLOCK).set(PC);
    this.loadHeld();
    return code;
  }

  private loadHeld(): void {
    for (const slot of HELD) this.loadSlot(slot).set(LOCALS.indexOf(slot));
  }

  private shape({ opcodes, parameters, uses }: Shape): void {
    const { code } = this;
    parameters.forEach((_, index) => {
      code.get(OPCODE).load(1, this.opcodeTable(1 + index));
      code.set(FIRST_PARAMETER + index);
    });
    const remaining = [...uses];
    code.substitute = (value) => {
      const parameter = remaining.shift()!;
      if (parameter < 0) code.constant(value);
      else code.get(FIRST_PARAMETER + parameter);
    };
    this.meaning(opcodes[0]);
    code.substitute = undefined;
  }

  /** Goes from region to region. Falls through if one hands an instruction over, and otherwise goes to `check`. */
  private runTranslatedCode(): void {
    const { code } = this;
    this.meterTranslatedCode('-');
    code.block('handed over').loop('chain');
    this.storeSlot('clock', () => code.get(CLOCK));
    code.get(ENTRY).callIndirect(Type.run, Table.translations).set(PC);
    this.loadSlot('clock').set(CLOCK);
    code.get(PC).constant(INTERPRET).op(Op['&']).branchIf('handed over');
    this.findEntry();
    code.get(ENTRY).constant(BREAKPOINT).op(Op['>']).branchIf('chain');
    this.meterTranslatedCode('+');
    this.warm();
    code.branch('check').end().end();
    this.meterTranslatedCode('+');
    code.get(PC).constant(0xffff).op(Op['&']).set(PC);
    this.clockHas(TIME_UP).branchIf('stopped');
  }

  /** The time is taken off the count on the way in, and added on the way out. */
  private meterTranslatedCode(operator: '+' | '-'): void {
    this.storeSlot('translatedTstates', () => {
      this.loadSlot('translatedTstates');
      this.clockHas(TIME_MASK).op(Op[operator]);
    });
  }

  private findEntry(): void {
    this.value(shiftLeft('pc', 1)).load(2, ENTRIES).set(ENTRY);
  }

  private isAtBreakpoint(): Code {
    return this.code.get(ENTRY).constant(BREAKPOINT).op(Op['==']);
  }

  private clockHas(bits: number): Code {
    return this.code.get(CLOCK).constant(bits).op(Op['&']);
  }

  /** Counts an arrival at PC. Only the plain Z80 is ever translated. */
  private warm(): void {
    const { code } = this;
    if (this.plan.imports.length > 0) return;
    this.value(shiftLeft('pc', 1)).tee(VALUE).get(VALUE).load(2, HEAT);
    code.constant(1).op(Op['+']).tee(VALUE).store(2, HEAT);
    this.loadSlot('hotHeat').get(VALUE).op(Op['==']).if();
    this.requestStop(Stop.hot);
    code.end();
  }
}

/** The tables by opcode, one after another. */
function opcodeTables(shapes: readonly Shape[], { meanings }: Plan): number[] {
  if (shapes.length > 0x100) throw new RangeError('there are too many shapes');
  const tables = Array.from({ length: 1 + MOST_PARAMETERS }, () => meanings.map(() => 0));
  shapes.forEach(({ opcodes, parameters }, number) => {
    [opcodes.map(() => number), ...parameters].forEach((values, table) =>
      opcodes.forEach((opcode, index) => (tables[table][opcode] = values[index])),
    );
  });
  return tables.flat();
}

/** The interpreter: it imports its `memory` and the `table` of translated code, and exports `run` and `stroll`. */
export function interpreterModule(options: ModuleOptions): Uint8Array {
  const plan = planModule(options);
  const opcodes = [...plan.meanings.keys()];
  const imports = plan.imports.map((name, index) => importFunction(name, Type.firstImport + index));
  const [first, prefixed] = [opcodes.slice(0, PAGE_SIZE), opcodes.slice(PAGE_SIZE)].map((some) =>
    findShapes(some, (opcode, code) => new FunctionEmitter(plan, code).meaning(opcode)),
  );
  const common = first.filter((shape) => shape.opcodes.some((opcode) => !RARE_OPCODES.has(opcode)));
  const shapes = [...new Set([...common, ...first, ...prefixed])];
  const loops = [common, undefined].map((cases) => new FunctionEmitter(plan).runLoop(cases));
  const functions = shapes.map((shape) => new FunctionEmitter(plan).shapeFunction(shape));
  const shapeIndices = shapes.map((_, index) => imports.length + loops.length + index);
  const flags = Object.values(FLAG_TABLES).flatMap((entry) =>
    Array.from({ length: FLAG_TABLE_SIZE }, (_, index) => entry(index)),
  );
  return encodeModule([
    [Section.type, [signature(0, 1), signature(3, 2), ...plan.imports.map((name) => IMPORTS[name])]],
    [Section.import, [importStorage('table', TABLE_SIZE), importStorage('memory', MEMORY_PAGES), ...imports]],
    [Section.function, [...loops.map(() => [Type.run]), ...shapes.map(() => [Type.shape])]],
    [Section.table, [ownTable(shapes.length)]],
    [Section.export, ['run', 'stroll'].map((name, index) => exportFunction(name, imports.length + index))],
    [Section.element, [elementSegment(Table.shapes, shapeIndices)]],
    [Section.code, [...loops, ...functions]],
    [Section.data, [dataSegment(FLAGS, flags), dataSegment(OPCODE_TABLES, opcodeTables(shapes, plan))]],
  ]);
}
