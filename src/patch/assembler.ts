// Z80 assembly through z80-asm, with the checks that it lacks: operand ranges, repeated labels, overlaps.
import { Asm, type AssembledLine } from 'z80-asm';
import { InputError, messageOf } from '../errors.js';
import { hexWord } from '../hex.js';

/** What to assemble. */
export interface AssemblyOptions {
  /** The name of the source, for messages, and the base of its `#include` paths. */
  readonly file: string;
  /** Symbols that the source may use without defining them. */
  readonly symbols?: Readonly<Record<string, number>>;
  /** Reads an included file. Without it, nothing can be included. */
  readonly readInclude?: (path: string) => string | undefined;
}

/** Assembled code. */
export interface Assembly {
  /** The address of the first byte. */
  readonly origin: number;
  /** Everything from the lowest address that was assembled to the highest, with zeros in the gaps. */
  readonly bytes: Uint8Array;
  readonly symbols: Record<string, number>;
}

/** Assembles a source text. An error is an InputError that begins "file:line:". */
export function assemble(source: string, options: AssemblyOptions): Assembly {
  const prelude = definitionsOf(options.symbols ?? {});
  const asm = new Asm((path) => {
    const lines = (path === options.file ? source : options.readInclude?.(path))?.split('\n').map(inDialect);
    return lines && path === options.file ? [...prelude, ...lines] : lines;
  });
  const fail = (line: AssembledLine, cause: string): never => {
    const { pathname } = line.fileInfo;
    const number = (line.lineNumber ?? 0) + 1 - (pathname === options.file ? prelude.length : 0);
    throw new InputError(`${pathname}:${number}: ${cause}: ${line.line.trim()}`);
  };

  runQuietly(asm, options.file, fail);
  const symbols: Record<string, number> = {};
  for (const { name, value, definitions } of asm.scopes[0].symbols.values()) {
    if (definitions.length > 1) {
      fail(asm.assembledLines[definitions[1].lineNumber], `${name} is defined twice`);
    }
    symbols[name] = value;
  }

  const memory = new Uint8Array(0x10000);
  const used = new Uint8Array(0x10000);
  for (const line of asm.assembledLines) {
    if (line.error !== undefined) fail(line, line.error);
    if (line.binary.length === 0) continue;
    if (line.address < 0 || line.nextAddress > memory.length) fail(line, 'outside the 64K of memory');
    if (used.subarray(line.address, line.nextAddress).includes(1)) {
      fail(line, `overlaps earlier code at ${hexWord(line.address)}h`);
    }
    memory.set(line.binary, line.address);
    used.fill(1, line.address, line.nextAddress);
  }
  checkRanges(asm.assembledLines, symbols, fail);
  const origin = Math.max(used.indexOf(1), 0);
  return { origin, bytes: memory.slice(origin, used.lastIndexOf(1) + 1), symbols };
}

/** z80-asm does not know Zilog's `jp (ix)`, `(ix)` and `(ix-1)`. */
function inDialect(line: string): string {
  return line.replace(
    /"[^"]*"|(\bjp\s+)?\((i[xy])\s*([-)])/gi,
    (whole, jump?: string, index?: string, next?: string) => {
      if (!index) return whole;
      return jump ? `${jump}${index}` : `(${index}+0${next}`;
    },
  );
}

/** The range of each kind of field, under z80-asm's name for it. */
const FIELDS = {
  nn: [-0x80, 0xff, 'a byte'],
  nnnn: [-0x8000, 0xffff, 'a word'],
  dd: [-0x80, 0x7f, 'an index displacement'],
  offset: [-0x80, 0x7f, 'a relative jump'],
} as const;
type Field = keyof typeof FIELDS;

type Fail = (line: AssembledLine, cause: string) => never;

/** z80-asm logs each pass to standard output, which belongs to the guest, and throws at some numbers. */
function runQuietly(asm: Asm, file: string, fail: Fail): void {
  const { log } = console;
  console.log = () => undefined;
  try {
    asm.assembleFile(file);
  } catch (error) {
    // It numbers each line as it comes to it.
    fail(
      asm.assembledLines.findLast((line) => line.listingLineNumber > 0) ?? asm.assembledLines[0],
      messageOf(error),
    );
  } finally {
    console.log = log;
  }
}

/** z80-asm keeps the low bits of whatever it is given, so each such operand is worked out again in full. */
function checkRanges(lines: readonly AssembledLine[], symbols: Record<string, number>, fail: Fail): void {
  const operands = lines.flatMap((line) => operandsOf(line).map((operand) => ({ line, ...operand })));
  const source = [
    ...definitionsOf(symbols),
    ...operands.flatMap(({ line, text }, index) => [` org ${line.address}`, `__operand${index} equ ${text}`]),
  ];
  const asm = new Asm(() => [...source, '']);
  runQuietly(asm, 'operands', fail);
  operands.forEach(({ line, field }, index) => {
    // A #local label is out of reach here, and goes unchecked.
    if (asm.assembledLines[source.length - 2 * (operands.length - index) + 1].error !== undefined) return;
    const { value } = asm.scopes[0].symbols.get(`__operand${index}`)!;
    const [lowest, highest, name] = FIELDS[field];
    const stored = field === 'offset' ? value - line.nextAddress : value;
    if (stored >= lowest && stored <= highest) return;
    fail(line, field === 'offset' ? `too far for ${name}` : `${value} does not fit in ${name}`);
  });
}

/** The expressions on a line, each with the kind of field that it must fit. */
function operandsOf({ line, variant, binary }: AssembledLine): { text: string; field: Field }[] {
  if (binary.length === 0) return [];
  const statement = line.replace(/"[^"]*"|'[^']*'|;.*/g, (token) => (token.startsWith(';') ? '' : '0'));
  const [, mnemonic = '', list = ''] = /^(?:[\w.]+:*)?\s*([\w.]+)(.*)/.exec(statement) ?? [];
  const data = /^d(?:ef)?([bw])$/i.exec(mnemonic)?.[1].toLowerCase();
  const patterns = variant?.tokens.join('').split(',') ?? [];
  return list.split(',').flatMap((text, index) => {
    const field = data
      ? data === 'b'
        ? 'nn'
        : 'nnnn'
      : /nnnn|nn|dd|offset/.exec(patterns[index] ?? '')?.[0];
    return field
      ? [{ text: field === 'dd' ? text.replace(/i[xy]/i, '0') : text, field: field as Field }]
      : [];
  });
}

function definitionsOf(symbols: Readonly<Record<string, number>>): string[] {
  return Object.entries(symbols).map(([name, value]) => `${name} equ ${value}`);
}
