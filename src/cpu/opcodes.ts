// Kinds of instruction that can be told by their first byte, for code that should not load the instruction table.

/** LD with a 16-bit number or address, as the 8080 has it. */
export const LOADS_WITH_WORD: readonly number[] = [0x01, 0x11, 0x21, 0x31, 0x22, 0x2a, 0x32, 0x3a];

/** The instructions and prefixes that an 8080 lacks. */
export const Z80_ONLY: readonly number[] = [
  0x08, 0x10, 0x18, 0x20, 0x28, 0x30, 0x38, 0xcb, 0xd9, 0xdd, 0xed, 0xfd,
];
