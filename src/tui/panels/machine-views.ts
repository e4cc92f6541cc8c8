// The debugger's views of the registers, the stack and memory.
import type { Registers } from '../../cpu/cpu.js';
import { hexByte, hexBytes, hexWord } from '../../hex.js';
import { isBanked, isInSystemBank, readBank, visibleWord, type Bank } from '../../machine/banks.js';
import type { Machine } from '../../machine/machine.js';
import type { Line } from '../../terminal/styled-text.js';
import { latin1Text } from '../../text.js';
import type { Symbols } from '../../debug/symbols.js';
import { flow, span } from '../view/lines.js';

/** A row of eight bytes needs this width. In less, the bytes stand in groups of four. */
const SPACED_ROW_WIDTH = 37;
const FLAG_NAMES = { z80: 'SZ5H3PNC', 8080: 'SZ-H-P-C' };
const REGISTERS_OF_8080 = ['AF', 'BC', 'DE', 'HL', 'SP', 'PC'];
// prettier-ignore
const PAIRS: readonly (readonly [string, keyof Registers])[] = [
  ['AF', 'af'], ['BC', 'bc'], ['DE', 'de'], ['HL', 'hl'], ['IX', 'ix'], ['IY', 'iy'], ['SP', 'sp'], ['PC', 'pc'],
  ["AF'", 'afAlt'], ["BC'", 'bcAlt'], ["DE'", 'deAlt'], ["HL'", 'hlAlt'],
];

/** The registers, the flags, the clock and any bank bindings. Those that differ from `before` stand out. */
export function registerLines({ cpu }: Machine, before: Registers | undefined, width: number): Line[] {
  const registers = cpu.getRegisters();
  const field = (name: string, value: string, hasChanged = false): Line => [
    span(`${name} `, 'faint'),
    span(value, hasChanged ? 'caution' : 'normal'),
  ];
  const isZ80 = cpu.processor === 'z80';
  const pairs = PAIRS.filter(([name]) => isZ80 || REGISTERS_OF_8080.includes(name)).map(([name, key]) =>
    field(
      name,
      hexWord(registers[key]),
      key !== 'pc' && before !== undefined && before[key] !== registers[key],
    ),
  );
  const flags = Array.from(FLAG_NAMES[cpu.processor], (name, index) =>
    registers.af & (0x80 >> index) ? name : '-',
  ).join('');
  const main = [...pairs.slice(0, 8)];
  const rest = [
    field('flags', flags),
    ...pairs.slice(8),
    ...(isZ80 ? [field('IR', hexByte(registers.i) + hexByte(registers.r))] : []),
  ];
  const rows = [...flow(main, width), ...flow([...rest, field('T', String(cpu.tstates))], width, ' ')];
  if (!isBanked(cpu)) return rows;
  const bindings = cpu.bindings.map((bank, segment) => field(`${hexWord(segment << 14)}:`, `bank ${bank}`));
  return [...rows, ...flow(bindings, width)];
}

/** The words on the stack, from the top. */
export function stackLines({ cpu }: Machine, symbols: Symbols, count: number): Line[] {
  return Array.from({ length: Math.max(0, count) }, (_, index) => {
    const word = visibleWord(cpu, cpu.sp + 2 * index);
    return [
      span(`${hexWord(word)} `),
      span((!isInSystemBank(cpu, word) && symbols.near(word)) || '', 'label'),
    ];
  });
}

/** How many bytes a row of memory shows. */
export function bytesInRow(width: number): number {
  return width >= 70 ? 16 : 8;
}

/** Where the view of memory begins. */
export interface MemoryPlace {
  bank: Bank;
  start: number;
}

/** Rows of memory, in hexadecimal and as text. */
export function memoryLines(
  { cpu }: Machine,
  { bank, start }: MemoryPlace,
  count: number,
  width: number,
): Line[] {
  const length = bytesInRow(width);
  return Array.from({ length: count }, (_, row) => {
    const address = (start + row * length) & 0xffff;
    const bytes = readBank(cpu, bank, address, length);
    const text = latin1Text(bytes).replace(/[^ -~]/g, '.');
    const hex =
      width >= SPACED_ROW_WIDTH
        ? hexBytes(bytes)
        : hexBytes(bytes).replace(/(..) (..) (..) (..)/g, '$1$2$3$4');
    return [span(`${hexWord(address)} `, 'faint'), span(hex), span(` ${text}`, 'faint')];
  });
}
