import { existsSync, readFileSync } from 'node:fs';
import { assemble, type Assembly } from '../../src/patch/assembler.js';
import { decodeText } from '../../src/text.js';

/** Assembles one of the project's own source files, with its includes. */
export function assembleFile(file: string, symbols: Record<string, number> = {}): Assembly {
  const read = (path: string): string => decodeText(readFileSync(path));
  return assemble(read(file), {
    file,
    symbols,
    readInclude: (path) => (existsSync(path) ? read(path) : undefined),
  });
}

/** The labels, which are the symbols in small letters, as offsets from `origin`. */
export function labelsOf({ symbols }: Assembly, origin = 0): Record<string, number> {
  const labels = Object.entries(symbols).filter(([name]) => name === name.toLowerCase());
  return Object.fromEntries(labels.map(([name, address]) => [name, address - origin]));
}
