// What the readers of object files share: the memory that a module is loaded into, and the names that it may use.
import { InputError } from '../errors.js';
import { printable } from '../text.js';
import { Z_SYMBOLS } from './z-layout.js';

const MEMORY_SIZE = 0x10000;
const LINK_IT = 'link it first, and give the binary';

/** NZCOM's common block for a module's name and version, which is no part of the code. */
const IDENTITY = '_ID_';

/** A module in its place. */
export interface LinkedModule {
  /** Its bytes, from the lowest that it loads. */
  readonly code: Uint8Array;
  /** The memory that it takes up, with the space that it reserves at its end and does not load. */
  readonly size: number;
}

/** One module on its way into memory. */
export class Linker {
  /** Where the next byte goes. While it is undefined, bytes are for a common block, and are dropped. */
  location: number | undefined;
  private readonly memory = new Uint8Array(MEMORY_SIZE);
  private lowest = MEMORY_SIZE;
  private end = 0;
  private reservedEnd = 0;
  private reached = 0;

  /** `symbols` are the addresses of the common blocks and externals that it may name, less any underscores. */
  constructor(
    private readonly fileName: string,
    readonly base: number,
    private readonly symbols: Readonly<Record<string, number>>,
  ) {
    this.location = base;
  }

  /** The module as far as it has been loaded. */
  get module(): LinkedModule {
    const { lowest, end } = this;
    return {
      code: this.memory.slice(lowest, end),
      size: Math.max(end, this.reservedEnd, this.reached, lowest) - lowest,
    };
  }

  /** Refuses the file. */
  fail(cause: string): never {
    throw new InputError(`${this.fileName}: ${cause}`);
  }

  /** Refuses a file that needs more of a linker than this is. */
  failOnArithmetic(): never {
    return this.fail(`it leaves arithmetic to the linker; ${LINK_IT}`);
  }

  /** The address of a common block or an external. */
  addressOf(symbol: string): number {
    if (symbol === IDENTITY) return 0;
    const name = symbol.replaceAll('_', '');
    if (Object.hasOwn(this.symbols, name)) return this.symbols[name];
    const cure = Object.hasOwn(Z_SYMBOLS, name) ? 'a Z-System; add --system z' : `another module; ${LINK_IT}`;
    return this.fail(`it needs ${printable(symbol)} from ${cure}`);
  }

  /** Notes the declared size of a segment. It may begin and end with bytes that the file leaves out. */
  reserve(size: number): void {
    if (size === 0) return;
    this.lowest = Math.min(this.lowest, this.base);
    this.reservedEnd = Math.max(this.reservedEnd, this.base) + size;
  }

  /** Goes on loading at an address, or in a common block. In absolute code, only this shows a DEFS at the end. */
  moveTo(location: number | undefined): void {
    this.location = location;
    if (location !== undefined && this.end > 0) this.reached = Math.max(this.reached, location);
  }

  /** Loads a byte. */
  load(byte: number): void {
    if (this.location === undefined) return;
    if (this.location >= MEMORY_SIZE) this.fail('the module runs past the end of memory');
    this.lowest = Math.min(this.lowest, this.location);
    this.memory[this.location++] = byte;
    this.end = Math.max(this.end, this.location);
  }

  /** Loads a word. */
  loadWord(word: number): void {
    this.load(word & 0xff);
    this.load((word >> 8) & 0xff);
  }

  /** Changes a word that has been loaded, and returns what it was. */
  change(address: number, edit: (word: number) => number): number {
    if (address < this.lowest || address + 2 > this.end) {
      this.fail('it is damaged: it refers to a place outside itself');
    }
    const view = new DataView(this.memory.buffer);
    const old = view.getUint16(address, true);
    view.setUint16(address, edit(old), true);
    return old;
  }
}
