// The parts of the z80js package that the adapter uses. The package has no types of its own.

type RegisterSet = Record<
  'a' | 'f' | 'b' | 'c' | 'd' | 'e' | 'h' | 'l' | 'af' | 'bc' | 'de' | 'hl' | 'ix' | 'iy',
  number
>;

/** The package's processor. Each instruction is a method, which `execute` calls by name. */
export interface Z80 {
  readonly r1: RegisterSet;
  readonly r2: RegisterSet;
  readonly opcodeTableED: readonly unknown[];
  sp: number;
  pc: number;
  i: number;
  r: number;
  im: number;
  iff1: boolean;
  iff2: boolean;
  halted: boolean;
  tStates: number;
  execute(): void;
  incr(): void;
  read8(address: number): number;
  write8(address: number, value: number): void;
  ioread(port: number): number;
  valFlag(mask: number, isSet: boolean): void;
  adjustFlagSZP(result: number): void;
  doArithmetics(operand: number, withCarry: boolean, isSubtraction: boolean): number;
  doAddWord(left: number, right: number, withCarry: boolean, isSubtraction: boolean): number;
  ccf(): void;
  halt(): void;
  in_f__c_(): void;
  [indexedStore: `ld__${string}_d__${string}`]: () => void;
}

/** Loads the package, which is the processor's constructor. */
export function loadZ80js(): new (
  memory: { read8(address: number): number; write8(address: number, value: number): void },
  io: { read(port: number): number; write(port: number, value: number): void },
) => Z80;
