// A Z80 with the plainest possible BIOS, for comparing two systems. Unlike the real machine it takes any
// disk parameters, reports every sector written, and can fail a transfer.
import { createCpu } from '../../../src/cpu/cores.js';
import { word, type RamDisk } from './ram-disk.js';

export const CCP = 0xe400;
const BDOS = 0xec00;
const BIOS = 0xfa00;
const BIOS_ENTRIES = 17;
const RETURN_ADDRESS = 0xfaf0;
const DIRECTORY_BUFFER = 0xfb00;
const DRIVE_TABLES = 0xfb80;
const CYCLE_LIMIT = 200_000_000;

/** Why the machine stopped. `program` is an arrival at 0100h. */
export type Outcome = 'returned' | 'warm boot' | 'waiting' | 'program';

export class BareMachine {
  readonly cpu = createCpu();
  readonly memory = this.cpu.memory;
  /** Keys that CONIN will return. */
  keys: number[] = [];
  /** Whether CONST admits to them. */
  typedAhead = false;
  console = '';
  printer = '';
  /** Makes the next READ or WRITE fail. */
  failNextTransfer = false;
  onWrite?: (place: string, kind: number, bytes: Uint8Array) => void;
  drive = 0;
  dma = 0x80;
  private track = 0;
  private sector = 0;
  private readonly headers: number[] = [];

  /** `code` is a CCP and BDOS for 64K. */
  constructor(
    private readonly code: Uint8Array,
    readonly disks: RamDisk[],
  ) {
    let free = DRIVE_TABLES;
    const place = (bytes: number[]) => {
      this.poke(free, bytes);
      return (free += bytes.length) - bytes.length;
    };
    for (const { shape, skewTable, parameterBlock } of disks) {
      const skew = skewTable ? place(skewTable) : 0;
      const checksums = place(Array<number>(shape.removable ? (shape.drm + 1) / 4 : 0).fill(0));
      const allocation = place(Array<number>((shape.dsm >> 3) + 1).fill(0));
      const header = [skew, 0, 0, 0, DIRECTORY_BUFFER, place(parameterBlock), checksums, allocation];
      this.headers.push(place(header.flatMap(word)));
    }
    for (let entry = 0; entry < BIOS_ENTRIES; entry++) {
      this.poke(BIOS + 3 * entry, [0xc9]);
      this.cpu.setBreakpoint(BIOS + 3 * entry, true);
    }
    this.cpu.setBreakpoint(RETURN_ADDRESS, true);
    this.cpu.setBreakpoint(0x100, true);
    this.reload();
  }

  /** Loads the system afresh, as a warm boot does. */
  reload() {
    this.cpu.write(CCP, this.code);
    this.poke(0, [0xc3, ...word(BIOS + 3)]);
    this.poke(5, [0xc3, ...word(BDOS + 6)]);
  }

  poke(address: number, bytes: ArrayLike<number>) {
    this.cpu.write(address, Uint8Array.from(bytes));
  }

  peek(address: number, length: number) {
    return this.memory.slice(address, address + length);
  }

  /** Calls the BDOS with only the return address on the stack. */
  call(bdosFunction: number, argument = 0) {
    this.poke(CCP - 2, word(RETURN_ADDRESS));
    this.cpu.setRegisters({ sp: CCP - 2, pc: 5, bc: 0x5500 | bdosFunction, de: argument, hl: 0xaaaa });
    return this.run();
  }

  /** Enters the CCP as a BIOS does. */
  startCcp(userAndDrive = 0, entry = CCP) {
    this.poke(4, [userAndDrive]);
    this.cpu.setRegisters({ pc: entry, bc: userAndDrive });
    return this.run();
  }

  /** Goes on from where the machine stopped. */
  run(): Outcome {
    const { cpu } = this;
    const limit = cpu.tstates + CYCLE_LIMIT;
    for (;;) {
      const entry = (cpu.pc - BIOS) / 3;
      if (entry >= 0 && entry < BIOS_ENTRIES) {
        if (entry === 1) return 'warm boot';
        if (entry === 3 && this.keys.length === 0) return 'waiting';
        this.serveBios(entry);
      }
      if (cpu.run(limit) !== 'breakpoint') throw new Error(`the system ran away at ${cpu.pc.toString(16)}`);
      if (cpu.pc === RETURN_ADDRESS) return 'returned';
      if (cpu.pc === 0x100) return 'program';
    }
  }

  /** Answers a call, and spoils every register that holds no result, as a BIOS may. */
  private serveBios(entry: number) {
    const { cpu } = this;
    const { bc, de } = cpu;
    const c = bc & 0xff;
    cpu.bc = cpu.de = cpu.hl = 0xdead;
    cpu.a = 0;
    cpu.f ^= 0xff;
    if (entry === 2) cpu.a = this.typedAhead && this.keys.length > 0 ? 0xff : 0;
    else if (entry === 3) cpu.a = this.keys.shift()!;
    else if (entry === 4) this.console += String.fromCharCode(c);
    else if (entry === 5) this.printer += String.fromCharCode(c);
    else if (entry === 6) this.printer += `<punch ${c}>`;
    else if (entry === 7) cpu.a = 0x1a;
    else if (entry === 8) this.track = 0;
    else if (entry === 9) cpu.hl = this.headers[(this.drive = c)] ?? 0;
    else if (entry === 10) this.track = bc;
    else if (entry === 11) this.sector = bc;
    else if (entry === 12) this.dma = bc;
    else if (entry === 13 || entry === 14) cpu.a = this.transfer(entry === 14, c);
    else if (entry === 16) cpu.hl = de === 0 ? bc : this.memory[de + bc];
  }

  private transfer(writing: boolean, kind: number) {
    if (this.failNextTransfer) {
      this.failNextTransfer = false;
      return 1;
    }
    const { drive, track, sector, dma } = this;
    if (writing) {
      const bytes = this.peek(dma, 128);
      this.disks[drive].write(track, sector, bytes);
      this.onWrite?.(`${drive}:${track}:${sector}`, kind, bytes);
    } else {
      this.cpu.write(dma, this.disks[drive].read(track, sector));
    }
    return 0;
  }
}
