// Compiles the instruction table into the interpreter.
import { interpreterModule } from '../../src/cpu/wasm/interpreter-module.js';
import { bytesExpression, writeGenerated } from './generated.js';

/** Writes the interpreter's WebAssembly as a generated module. */
export function generateInterpreter(): void {
  writeGenerated(
    'src/cpu/generated/interpreter.ts',
    `export const interpreterBytes = (): Uint8Array => ${bytesExpression(interpreterModule())};`,
  );
}
