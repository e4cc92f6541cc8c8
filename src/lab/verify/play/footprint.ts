// What an unpatched system does with its own memory, learnt by watching it.
import { sweepOne } from '../../../patch/sweep.js';
import type { System } from '../../../system/system.js';
import { MEMORY_SIZE, type Rig } from './rig.js';

/** So many unchanged bytes below a stack are not pushes that happened to equal what was there. */
const SPARE_STACK = 4;
const LONGEST_INSTRUCTION = 4;

/** What one scenario adds to a footprint. */
export interface FootprintPart {
  /** The address and length of each instruction that the watch had not met before. */
  readonly instructions: [address: number, length: number][];
  readonly variables: number[];
  /** Of the CCP's stack and the BDOS's. */
  readonly deepest: number[];
}

/** The system's code, variables and stacks. It is the same in whatever order its parts are added. */
export class Footprint {
  /** The addresses of the instructions that have run. */
  readonly instructions = new Set<number>();
  private readonly isCode = new Uint8Array(MEMORY_SIZE);
  private readonly isVariable = new Uint8Array(MEMORY_SIZE);
  private deepest = [Infinity, Infinity];

  constructor(private readonly system: System) {}

  add({ instructions, variables, deepest }: FootprintPart): void {
    for (const [address, length] of instructions) {
      this.instructions.add(address);
      this.isCode.fill(1, address, address + length);
    }
    for (const address of variables) this.isVariable[address] = 1;
    this.deepest = this.deepest.map((address, stack) => Math.min(address, deepest[stack]));
  }

  /** Whether a byte is code that the system itself never changes. */
  isFixedCode(address: number): boolean {
    return this.isCode[address] === 1 && !this.isVariable[address];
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

/** Stops a rig once in each scenario at each of the system's instructions. */
export class FootprintWatch {
  /** For each address, the bytes that were there when it last ran. */
  private readonly met = new Map<number, number>();
  private readonly memory: DataView;

  constructor(private readonly rig: Rig) {
    this.memory = new DataView(rig.memory.buffer, rig.memory.byteOffset, MEMORY_SIZE);
    this.setStops(true);
  }

  /** Watches one scenario being played. Only the variables that instructions name are seen here. */
  watch<Result>(play: () => Result): [Result, FootprintPart] {
    const { rig } = this;
    const { ccpBase, bdosBase, biosBase } = rig.machine.system;
    const part: FootprintPart = { instructions: [], variables: [], deepest: [Infinity, Infinity] };
    const ran = new Set<number>();
    rig.onStop = (address) => {
      const { sp } = rig.cpu;
      const stack = Number(sp > bdosBase);
      if (sp > ccpBase && sp < biosBase) part.deepest[stack] = Math.min(part.deepest[stack], sp);
      if (address < ccpBase || address >= biosBase || ran.has(address)) return;
      ran.add(address);
      rig.setStop(address, false);
      this.noteInstruction(address, part);
    };
    const result = play();
    rig.onStop = undefined;
    for (const address of ran) rig.setStop(address, true);
    return [result, part];
  }

  /** Lets the rig run freely again. */
  close(): void {
    this.setStops(false);
  }

  private noteInstruction(address: number, { instructions, variables }: FootprintPart): void {
    const code = this.memory.getInt32(address);
    if (this.met.get(address) === code) return;
    this.met.set(address, code);
    const { bytes, text, word } = sweepOne(this.rig.cpu.read(address, LONGEST_INSTRUCTION), address);
    instructions.push([address, bytes.length]);
    // Code that stores into itself may store what is there already, until a patch changes the value.
    if (word !== undefined && text.startsWith('ld (')) {
      variables.push(...(text.endsWith(',a') ? [word] : [word, word + 1]));
    }
  }

  private setStops(enabled: boolean): void {
    const { ccpBase, biosBase } = this.rig.machine.system;
    for (let address = ccpBase; address < biosBase; address++) this.rig.setStop(address, enabled);
  }
}
