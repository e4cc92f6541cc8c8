// Kinds of instruction by their first byte, for those who follow a program one step at a time.

/** CALL, with or without a condition, or RST. */
export function isCallOpcode(opcode: number): boolean {
  return opcode === 0xcd || (opcode & 0xc7) === 0xc4 || (opcode & 0xc7) === 0xc7;
}
