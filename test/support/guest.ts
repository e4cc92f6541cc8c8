import { assemble } from '../../src/patch/assembler.js';

/** Assembles a .COM program. `bdos` is defined as 5. Labels start in column 0 and instructions do not. */
export function comFile(source: string) {
  return assemble(` org 100h\n${source}`, { file: 'test.asm', symbols: { bdos: 5 } }).bytes;
}
