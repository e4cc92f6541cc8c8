// The bits of F, and the tables from which instructions look them up.

export const CARRY = 0x01;
export const SUBTRACT = 0x02;
/** Parity or overflow. */
export const PARITY = 0x04;
export const HALF = 0x10;
export const ZERO = 0x40;
export const SIGN = 0x80;
/** The two undocumented flags, which mostly copy bits 5 and 3 of a result. */
export const XY = 0x28;

/** The flags that an 8080 has. When it shows the other bits, the one in N's place is 1, and the rest are 0. */
export const FLAGS_OF_8080 = SIGN | ZERO | HALF | PARITY | CARRY;

/** The number of entries in every table. */
export const FLAG_TABLE_SIZE = 0x200;

function signZero(result: number): number {
  return (result & (SIGN | XY)) | (result & 0xff ? 0 : ZERO);
}

function parity(result: number): number {
  return (0x9669 >> ((result ^ (result >> 4)) & 0x0f)) & 1 ? PARITY : 0;
}

/** `bits` is `left ^ right ^ result`, which has a 1 wherever a carry or a borrow came in. */
function carries(bits: number): number {
  return (bits & HALF) | (((bits >> 7) ^ (bits >> 8)) & 1 ? PARITY : 0) | ((bits >> 8) & CARRY);
}

/** Each table, as the function that gives its entries. All but `carries` are indexed by a result. */
export const FLAG_TABLES = {
  signZero,
  signZeroParity: (result: number) => signZero(result) | parity(result),
  increment: (result: number) => signZero(result) | (carries((result - 1) ^ result) & (HALF | PARITY)),
  decrement: (result: number) =>
    signZero(result) | (carries((result + 1) ^ result) & (HALF | PARITY)) | SUBTRACT,
  carries,
};

export type FlagTable = keyof typeof FLAG_TABLES;
