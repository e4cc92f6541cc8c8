// Compiles the instruction table into the interpreters.
import { interpreterModule, type ModuleOptions } from '../../src/cpu/wasm/interpreter-module.js';
import { bytesExpression, writeGenerated } from './generated.js';

/** By the name of the generated module. Each has its own, so that a bundle takes only those that it uses. */
const VARIANTS: Record<string, Omit<ModuleOptions, 'isBanked'>> = {
  interpreter: { processor: 'z80', isTraced: false },
  'interpreter-8080': { processor: '8080', isTraced: false },
  'traced-z80': { processor: 'z80', isTraced: true },
  'traced-8080': { processor: '8080', isTraced: true },
};

/** Writes the interpreters' WebAssembly as generated modules. */
export function generateInterpreter(): void {
  for (const [name, options] of Object.entries(VARIANTS)) {
    const [banked, flat] = [true, false].map((isBanked) =>
      bytesExpression(interpreterModule({ ...options, isBanked })),
    );
    writeGenerated(
      `src/cpu/generated/${name}.ts`,
      `export const interpreterBytes = (isBanked: boolean): Uint8Array =>
  isBanked ? ${banked} : ${flat};`,
    );
  }
}
