// Z80 assembly through z80-asm, with the checks that it lacks: jump ranges, repeated labels, overlaps.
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
  const prelude = Object.entries(options.symbols ?? {}).map(([name, value]) => `${name} equ ${value}`);
  const asm = new Asm((path) =>
    path === options.file ? [...prelude, ...source.split('\n')] : options.readInclude?.(path)?.split('\n'),
  );
  const fail = (line: AssembledLine, cause: string): never => {
    const { pathname } = line.fileInfo;
    const number = (line.lineNumber ?? 0) + 1 - (pathname === options.file ? prelude.length : 0);
    throw new InputError(`${pathname}:${number}: ${cause}: ${line.line.trim()}`);
  };

  runQuietly(asm, options.file);
  const symbols: Record<string, number> = {};
  for (const { name, value, definitions } of asm.scopes[0].symbols.values()) {
    if (definitions.length > 1)
      fail(asm.assembledLines[definitions[1].lineNumber], `${name} is defined twice`);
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
    if (isJumpOutOfRange(line, symbols)) fail(line, 'too far for a relative jump');
    memory.set(line.binary, line.address);
    used.fill(1, line.address, line.nextAddress);
  }
  const origin = Math.max(used.indexOf(1), 0);
  return { origin, bytes: memory.slice(origin, used.lastIndexOf(1) + 1), symbols };
}

/** z80-asm logs each pass to standard output, which belongs to the guest. */
function runQuietly(asm: Asm, file: string): void {
  const { log } = console;
  console.log = () => undefined;
  try {
    asm.assembleFile(file);
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  } finally {
    console.log = log;
  }
}

/** z80-asm keeps only the low byte of a displacement, so see whether the jump lands on its label. */
function isJumpOutOfRange(line: AssembledLine, symbols: Record<string, number>): boolean {
  if (!line.variant?.tokens.includes('offset')) return false;
  const label = /([\w.]+)\s*(;.*)?$/.exec(line.line.split(';')[0])?.[1] ?? '';
  const landing = line.nextAddress + ((line.binary[1] << 24) >> 24);
  return Object.hasOwn(symbols, label) && symbols[label] !== landing;
}
