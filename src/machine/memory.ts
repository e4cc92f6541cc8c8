// CP/M's fixed addresses, and words in guest memory.

export { wordBytes } from '../words.js';

export const IOBYTE = 0x0003;
export const CURRENT_DRIVE = 0x0004;
export const BDOS_CALL = 0x0005;
export const DEFAULT_FCB = 0x005c;
export const COMMAND_TAIL = 0x0080;
export const TPA = 0x0100;

/** The little-endian word at an address. */
export function readWord(memory: Uint8Array, address: number): number {
  return memory[address & 0xffff] | (memory[(address + 1) & 0xffff] << 8);
}

/** A copy of some bytes, wrapping at FFFFh as the processor does. */
export function readBytes(memory: Uint8Array, address: number, length: number): Uint8Array {
  if (address + length <= memory.length) return memory.slice(address, address + length);
  return Uint8Array.from({ length }, (_, index) => memory[(address + index) & 0xffff]);
}
