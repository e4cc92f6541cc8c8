import { assemble } from '../../src/patch/assembler.js';

/** Assembles a .COM program. `bdos` is defined as 5. Labels start in column 0 and instructions do not. */
export function comFile(source: string) {
  return assemble(` org 100h\n${source}`, { file: 'test.asm', symbols: { bdos: 5 } }).bytes;
}

/** The same for ZCPR 3. `header` is what follows the signature: the type, the environment's address, and any more. */
export function zProgram(source: string, header = ' db 1\n dw 0', origin = 0x100) {
  const text = ` org ${origin}\n jp start\n db "Z3ENV"\n${header}\nstart:\n${source}`;
  return assemble(text, { file: 'test.asm', symbols: { bdos: 5 } }).bytes;
}
