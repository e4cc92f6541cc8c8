// Where CP/M Plus lies in memory, and what its system control block holds.

/** From here up, memory is the same for the system and for programs. */
export const COMMON_BASE = 0xc000;

/** Where our BIOS starts. Without banks, all its disk tables have to lie above it. */
export const PLUS_BIOS_BASES = { banked: 0xf900, nonbanked: 0xf600 } as const;

/** Where that puts Digital Research's resident BDOS. */
export const PLUS_BANKED_BDOS_BASE = PLUS_BIOS_BASES.banked - 0x600;

/** The system control block's fields, by their offsets in its page. */
export const SCB = {
  start: 0x9c,
  version: 0xa1,
  returnCode: 0xac,
  /** The CCP's drive, and then its user number. */
  ccpDrive: 0xaf,
  ccpFlags: 0xb3,
  bootFlags: 0xb5,
  lastColumn: 0xb6,
  lastLine: 0xb8,
  /** Five words with a bit for each device: console in and out, auxiliary in and out, list. */
  redirections: 0xbe,
  pageMode: 0xc8,
  defaultPageMode: 0xc9,
  rubOutErases: 0xcb,
  ownAddress: 0xd6,
  currentDrive: 0xda,
  currentUser: 0xe0,
  searchChain: 0xe8,
  date: 0xf4,
  commonBase: 0xf9,
  /** Where the jump at 0005h leads: the BDOS's entry, or that of the lowest RSX. */
  topOfTpa: 0xfe,
} as const;

/** Offsets in the prefix of a resident system extension. */
export const RSX = { next: 0x0a, remove: 0x0e, name: 0x10 } as const;
