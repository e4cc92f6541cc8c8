// Z80 disassembly through z80-disasm, in the notation of our own sources, and patches before and after.
import { Disasm } from 'z80-disasm';
import { hexByte } from '../hex.js';
import { BIOS_ENTRIES, type System } from '../system/system.js';
import { isInsideHunk, type PlacedPatch } from './placed-patch.js';
import { isResident } from './resident.js';

/** One instruction. */
export interface Disassembled {
  readonly address: number;
  readonly bytes: readonly number[];
  readonly text: string;
  /** The name of its address, if it has one. */
  readonly label?: string;
}

/** A line of a side-by-side listing. A row with neither side stands between two hunks. */
export interface ComparedRow {
  readonly before?: Disassembled;
  readonly after?: Disassembled;
}

/** The name of each address that has one. */
export type Names = Pick<ReadonlyMap<number, string>, 'get'>;

let disassembler: Disasm | undefined;

/** The instruction at an address, with names in place of the addresses that have them. */
export function disassemble(
  read: (address: number) => number,
  address: number,
  symbols: Names = new Map(),
): Disassembled {
  disassembler ??= new Disasm();
  const { bin, mnemonic, args } = disassembler.disassembleTrace(address, (at) => read(at & 0xffff));
  // Zilog leaves the accumulator out of these.
  const shown = /^(and|cp|or|sub|xor)$/.test(mnemonic) ? args.slice(-1) : args;
  const operands = shown.join(',').replace(/0x([\da-f]+)/gi, (_, digits: string) => {
    const name = digits.length === 4 ? symbols.get(parseInt(digits, 16)) : undefined;
    return name ?? `${/^\d/.test(digits) ? '' : '0'}${digits.toUpperCase()}h`;
  });
  const text = `${mnemonic === '.byte' ? 'db' : mnemonic} ${operands}`
    .trimEnd()
    .replace(/^(rst \w\w)$/, '$1h')
    .replace(/^jp (hl|ix|iy)$/, 'jp ($1)');
  return { address, bytes: bin, text, label: symbols.get(address) };
}

/** The code that a patch replaces, beside the code that replaces it. */
export function comparePatch(patch: PlacedPatch, system: System): ComparedRow[] {
  const biosEntries = BIOS_ENTRIES.map((name, index): [string, number] => [
    name.toUpperCase(),
    system.biosBase + 3 * index,
  ]);
  const stockNames = [...biosEntries, ...Object.entries(system.symbols)];
  const isKept = ([, address]: [string, number]): boolean => !isInsideHunk(address, [patch]);
  const patchedNames = [...Object.entries(patch.symbols), ...stockNames.filter(isKept)];
  return patch.hunks.flatMap((hunk, index): ComparedRow[] => {
    const before = isResident(hunk, system)
      ? []
      : disassembleAll(hunk.before, hunk.address, byAddress(stockNames));
    const after = disassembleAll(hunk.after, hunk.address, byAddress(patchedNames));
    const rows = Array.from({ length: Math.max(before.length, after.length) }, (_, row) => ({
      before: before.at(row),
      after: after.at(row),
    }));
    return index === 0 ? rows : [{}, ...rows];
  });
}

function byAddress(names: readonly [string, number][]): Names {
  return new Map(names.map(([name, address]) => [address, name]));
}

/** Some bytes as instructions. One that runs past their end is shown as data, so that nothing beyond is read. */
export function disassembleAll(code: Uint8Array, start: number, symbols: Names): Disassembled[] {
  const instructions: Disassembled[] = [];
  for (let offset = 0; offset < code.length; offset += instructions.at(-1)!.bytes.length) {
    const instruction = disassemble((address) => code[address - start] ?? 0, start + offset, symbols);
    const isWhole = offset + instruction.bytes.length <= code.length;
    instructions.push(
      isWhole
        ? instruction
        : { ...instruction, bytes: [code[offset]], text: `db 0${hexByte(code[offset])}h` },
    );
  }
  return instructions;
}
