// Notices a system that writes where it should not: in the program's memory, the BIOS, or its own code.
import { hexWord } from '../../../hex.js';
import type { Footprint } from './footprint.js';
import { MEMORY_SIZE, type Rig } from './rig.js';

/** From an address up to another. */
export type Range = readonly [start: number, end: number];

/** A stack pointer that moves further than this has gone to another stack. */
const LONGEST_DESCENT = 64;
/** Nearly all memory is unchanged after a step, so it is compared in blocks of four long words. */
const WORD_SIZE = 8;
const BLOCK_WORDS = 4;

/** The damage that a step has done, in words. */
export interface Damage {
  stray?: string;
  code?: string;
  stack?: string;
}

/** What a system has done with its own memory. */
export interface MemoryUse {
  /** The addresses whose bytes it has changed. */
  readonly variables: Set<number>;
  /** The addresses below which a stack has gone down. */
  readonly descents: Set<number>;
}

/** Compares a rig's memory before and after each step. */
export class Guard {
  /** Since the guard was made, or since `takeUse`. */
  use: MemoryUse = { variables: new Set(), descents: new Set() };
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
    for (let address = lastSp; address > sp; address--) this.use.descents.add(address);
    for (const floor of this.floors) {
      if (sp < floor && lastSp >= floor) {
        this.overflow ??= `pushes below ${hexWord(floor)}h, where its stack ends`;
      }
    }
  }

  /** Call it after a step. With `allowed` ranges, the rest of the program's memory must be as it was. */
  end(allowed?: readonly Range[]): Damage {
    const { memory, machine } = this.rig;
    const { words, beforeWords, before } = this;
    const { biosBase } = machine.system;
    const damage: Damage = { stack: this.overflow };
    const end = Math.floor(machine.bios.disk_track / WORD_SIZE);
    for (let word = 0; (word = nextChange(words, beforeWords, word, end)) < end; word++) {
      for (let address = word * WORD_SIZE; address < (word + 1) * WORD_SIZE; address++) {
        if (memory[address] === before[address]) continue;
        if (address >= this.top && address < biosBase) {
          this.use.variables.add(address);
          if (this.isFixedCode(address)) damage.code ??= `changes its own code at ${hexWord(address)}h`;
        } else if (allowed && !isInRanges(address, allowed)) {
          damage.stray ??= `writes at ${hexWord(address)}h, in the ${address < biosBase ? "program's memory" : 'BIOS'}`;
        }
      }
    }
    return damage;
  }

  /** Gives `use`, and starts it afresh. */
  takeUse(): MemoryUse {
    const { use } = this;
    this.use = { variables: new Set(), descents: new Set() };
    return use;
  }

  /** Whether this guard might have seen damage in what one without a footprint has seen. */
  mayObject({ variables, descents }: MemoryUse): boolean {
    return (
      this.floors.some((floor) => descents.has(floor)) ||
      [...variables].some((address) => this.isFixedCode(address))
    );
  }

  private isFixedCode(address: number): boolean {
    return this.footprint?.isFixedCode(address) === true && !this.isPatched[address];
  }
}

/** Whether an address lies in one of some ranges. */
export function isInRanges(address: number, ranges: readonly Range[]): boolean {
  return ranges.some((range) => address >= range[0] && address < range[1]);
}

/** The index of the first word from `start` on that differs, or else `end`. */
function nextChange(one: BigInt64Array, other: BigInt64Array, start: number, end: number): number {
  let at = start;
  while (
    at + BLOCK_WORDS <= end &&
    one[at] === other[at] &&
    one[at + 1] === other[at + 1] &&
    one[at + 2] === other[at + 2] &&
    one[at + 3] === other[at + 3]
  ) {
    at += BLOCK_WORDS;
  }
  while (at < end && one[at] === other[at]) at++;
  return at;
}
