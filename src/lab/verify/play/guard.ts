// Notices a system that writes where it should not: in the program's memory, the BIOS, or its own code.
import { hexWord } from '../../../hex.js';
import { sweepOne } from '../../../patch/sweep.js';
import type { System } from '../../../system/system.js';
import type { Rig } from './rig.js';

/** From an address up to another. */
export type Range = readonly [start: number, end: number];

export const MEMORY_SIZE = 0x10000;
/** A stack pointer that moves further than this has gone to another stack. */
const LONGEST_DESCENT = 64;
/** So many unchanged bytes below a stack are not pushes that happened to equal what was there. */
const SPARE_STACK = 4;
/** Nearly all memory is unchanged after a step, so it is compared so many bytes at a time. */
const WORD_SIZE = 8;

/** What an unpatched system does with its own memory, learnt by watching it. */
export class Footprint {
  readonly isCode = new Uint8Array(MEMORY_SIZE);
  readonly isVariable = new Uint8Array(MEMORY_SIZE);
  /** The addresses of the instructions that have run. */
  readonly instructions = new Set<number>();
  /** Of the CCP's stack and the BDOS's. */
  private readonly deepest = [Infinity, Infinity];

  constructor(private readonly system: System) {}

  /** Learns from all that a rig does during some work. */
  learn(rig: Rig, guard: Guard, work: () => void): void {
    const { ccpBase, bdosBase, biosBase } = this.system;
    for (let address = ccpBase; address < biosBase; address++) rig.setStop(address, true);
    rig.onStop = (address) => {
      const { sp } = rig.cpu;
      if (sp > ccpBase && sp < biosBase) {
        const part = Number(sp > bdosBase);
        this.deepest[part] = Math.min(this.deepest[part], sp);
      }
      if (address < ccpBase || address >= biosBase || this.instructions.has(address)) return;
      this.instructions.add(address);
      const { bytes, text, word } = sweepOne(rig.memory.subarray(address), address);
      this.isCode.fill(1, address, address + bytes.length);
      // Code that stores into itself may store what is there already, until a patch changes the value.
      if (word !== undefined && text.startsWith('ld (')) {
        this.isVariable.fill(1, word, word + (text.endsWith(',a') ? 1 : 2));
      }
      rig.setStop(address, false);
    };
    work();
    rig.onStop = undefined;
    guard.isVariable.forEach((isVariable, address) => (this.isVariable[address] |= isVariable));
  }

  /** How low each stack may go: to the first thing below it that is code, a variable or part of a patch. */
  stackFloors(isPatched: (address: number) => boolean): number[] {
    return this.deepest.filter(Number.isFinite).map((deepest) => {
      let [floor, unchanged] = [deepest, 0];
      for (; floor > this.system.ccpBase && !this.isCode[floor - 1] && !isPatched(floor - 1); floor--) {
        if (this.isVariable[floor - 1] && unchanged >= SPARE_STACK) break;
        unchanged = this.isVariable[floor - 1] ? 0 : unchanged + 1;
      }
      return floor;
    });
  }
}

/** The damage that a step has done, in words. */
export interface Damage {
  stray?: string;
  code?: string;
  stack?: string;
}

/** Compares a rig's memory before and after each step. */
export class Guard {
  /** The bytes that the system has changed, ever. */
  readonly isVariable = new Uint8Array(MEMORY_SIZE);
  private readonly before = new Uint8Array(MEMORY_SIZE);
  private readonly beforeWords = new BigInt64Array(this.before.buffer);
  private readonly words: BigInt64Array;
  private readonly isPatched = new Uint8Array(MEMORY_SIZE);
  private readonly floors: number[];
  private top = 0;
  private lastSp = 0;
  private overflow: string | undefined;

  /** Without the unpatched system's footprint, it cannot tell the system's code from its stack and variables. */
  constructor(
    private readonly rig: Rig,
    private readonly footprint?: Footprint,
  ) {
    this.words = new BigInt64Array(rig.memory.buffer, rig.memory.byteOffset, MEMORY_SIZE / WORD_SIZE);
    for (const { address, after } of rig.machine.patches.flatMap(({ hunks }) => hunks)) {
      this.isPatched.fill(1, address, address + after.length);
    }
    this.floors = footprint?.stackFloors((address) => this.isPatched[address] === 1) ?? [];
  }

  /** Call it before a step. */
  begin(): void {
    this.before.set(this.rig.memory);
    this.top = this.rig.top;
    this.overflow = undefined;
    this.lastSp = 0;
  }

  /** Call it whenever the processor stops. */
  watchStack(): void {
    const { sp } = this.rig.cpu;
    const { lastSp } = this;
    this.lastSp = sp;
    if (sp >= lastSp || lastSp - sp > LONGEST_DESCENT) return;
    for (const floor of this.floors) {
      if (sp < floor && lastSp >= floor) {
        this.overflow ??= `pushes below ${hexWord(floor)}h, where its stack ends`;
      }
    }
  }

  /** Call it after a step. With `allowed` ranges, the rest of the program's memory must be as it was. */
  end(allowed?: readonly Range[]): Damage {
    const { memory, machine } = this.rig;
    const { words, beforeWords, before, footprint } = this;
    const { biosBase } = machine.system;
    const damage: Damage = { stack: this.overflow };
    const lastWord = Math.floor(machine.bios.disk_track / WORD_SIZE);
    for (let word = 0; word < lastWord; word++) {
      if (words[word] === beforeWords[word]) continue;
      for (let address = word * WORD_SIZE; address < (word + 1) * WORD_SIZE; address++) {
        if (memory[address] === before[address]) continue;
        if (address >= this.top && address < biosBase) {
          this.isVariable[address] = 1;
          const isCode =
            footprint?.isCode[address] && !footprint.isVariable[address] && !this.isPatched[address];
          if (isCode) damage.code ??= `changes its own code at ${hexWord(address)}h`;
        } else if (allowed && !isInRanges(address, allowed)) {
          damage.stray ??= `writes at ${hexWord(address)}h, in the ${address < biosBase ? "program's memory" : 'BIOS'}`;
        }
      }
    }
    return damage;
  }
}

/** Whether an address lies in one of some ranges. */
export function isInRanges(address: number, ranges: readonly Range[]): boolean {
  for (const [start, end] of ranges) if (address >= start && address < end) return true;
  return false;
}
