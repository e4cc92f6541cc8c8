// Assembles one variant of a patch for one system.
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import { BDOS_OFFSETS, BIOS_ENTRIES, type System } from '../system/system.js';
import { assemble, type Assembly } from './assembler.js';
import type { Hunk } from './placed-patch.js';
import { labelOf, type HunkSource, type PatchSource, type Side } from './source.js';

/** Hunks with their final addresses, and the labels in the new code. */
export interface AssembledPatch {
  readonly hunks: readonly Hunk[];
  readonly symbols: Readonly<Record<string, number>>;
}

/** Assembles both sides of each hunk. A short replacement leaves the rest of its hunk as it was. */
export function assemblePatch(
  source: PatchSource,
  variant: readonly HunkSource[],
  system: System,
): AssembledPatch {
  const expected = assembleSide(source, variant, 'expect', system);
  const replaced = assembleSide(source, variant, 'replace', system);
  const hunks = variant.map(({ at }, index): Hunk => {
    const { address, bytes: before } = cut(expected, index);
    const { address: newAddress, bytes } = cut(replaced, index);
    const fail = (cause: string): never => {
      throw new InputError(`${source.file}:${at.number}: ${cause}`);
    };
    if (before.length === 0) fail('this hunk expects no bytes');
    if (newAddress !== address) fail('the address depends on a label that the patch moves');
    if (bytes.length > before.length) {
      fail(
        `this hunk overflows its space: the new code is ${bytes.length} bytes, and replaces ${before.length}`,
      );
    }
    if (address < system.ccpBase || address + before.length > system.biosBase) {
      fail(`${hexWord(address)}h is outside the CCP and BDOS; give the address as BDOS+offset or CCP+offset`);
    }
    const after = before.slice();
    after.set(bytes);
    return { address, before, after };
  });
  const labels = variant.flatMap((hunk) => hunk.replace).filter((line) => /^[\w.]+:/.test(line.text));
  return {
    hunks,
    symbols: Object.fromEntries(labels.map((line) => [labelOf(line), replaced.symbols[labelOf(line)!]])),
  };
}

/** The names that every patch may use. */
function systemSymbols(system: System): Record<string, number> {
  const { ccpBase, bdosBase, biosBase } = system;
  const symbols: Record<string, number> = { ccp: ccpBase, bdos: bdosBase, bios: biosBase };
  BIOS_ENTRIES.forEach((name, index) => (symbols[name] = biosBase + 3 * index));
  for (const name of ['abort', 'getchar', 'lkahead', 'function6', 'setretval', 'exit'] as const) {
    symbols[name] = bdosBase + BDOS_OFFSETS[name];
  }
  symbols.charbuf = system.charbuf ?? bdosBase + BDOS_OFFSETS.charbuf;
  return symbols;
}

/** Each line keeps its number, so that the assembler's errors point into the patch file. */
function assembleSide(
  source: PatchSource,
  variant: readonly HunkSource[],
  side: Side,
  system: System,
): Assembly {
  const code = [...source.definitions, ...variant.flatMap((hunk) => hunk[side])];
  const symbols = systemSymbols(system);
  const lines: string[] = [];
  for (const { number, text } of code) lines[number - 1] = text;
  variant.forEach(({ at, starts }, index) => {
    // `@at lkahead` means the system's, even if the patch has a label of that name.
    const address = at.text.replace(/[\w.]+/g, (name) =>
      Object.hasOwn(symbols, name) ? `${symbols[name]}` : name,
    );
    lines[at.number - 1] = `${index > 0 ? `__end${index - 1}:` : ''} org ${address}`;
    lines[starts[side]! - 1] = `__start${index}:`;
  });
  lines.push(`__end${variant.length - 1}:`);

  for (const line of code) delete symbols[labelOf(line) ?? ''];
  return assemble(Array.from(lines, (line) => line ?? '').join('\n'), { file: source.file, symbols });
}

function cut({ origin, bytes, symbols }: Assembly, index: number): { address: number; bytes: Uint8Array } {
  const address = symbols[`__start${index}`];
  return { address, bytes: bytes.slice(address - origin, symbols[`__end${index}`] - origin) };
}
