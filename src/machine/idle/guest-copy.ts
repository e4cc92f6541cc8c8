// A private processor on which the guest can be run ahead, to see what it would do.
import { createCpu } from '../../cpu/cores.js';
import type { Cpu, Registers } from '../../cpu/cpu.js';
import type { Firmware } from '../bios/bios-image.js';
import { REASON } from '../bios/extension-reasons.js';
import { protectedTop } from '../supervision/resident.js';

const CARRY = 0x01;

/** All of a processor, at one moment. */
export interface CpuState {
  readonly physical: Uint8Array;
  readonly bindings: readonly number[];
  readonly registers: Registers;
}

/** A copy of the guest, whose calls to the host are for its user to answer. */
export class GuestCopy {
  private copy: Cpu | undefined;
  private hostAddresses = new Set<number>();
  /** Memory for `save`, reused after each `restart`: fresh pages cost far more than the copying. */
  private readonly spares: Uint8Array[] = [];
  private saved = 0;

  constructor(
    private readonly original: Cpu,
    private readonly firmware: Firmware,
  ) {}

  /** The copy's processor. Few runs ever need one. */
  get cpu(): Cpu {
    const { physical, memory } = this.original;
    return (this.copy ??=
      this.original.createScratchCore?.() ??
      createCpu('interpreter', undefined, { banked: physical !== memory }));
  }

  /** Whether the copy is running the system's code, and not the program's. */
  get isInSystem(): boolean {
    const { pc, bindings, memory } = this.cpu;
    const { ccpBase, bdosBase } = this.firmware.system;
    const isInResidentPart = pc < ccpBase && pc >= protectedTop(memory, this.firmware);
    return pc >= bdosBase || bindings[0] !== 0 || isInResidentPart;
  }

  /** What the copy asks of the host where it stands, if anything. A search of the key buffer finds nothing. */
  meetHost(): 'status' | 'input' | 'output' | 'other' | undefined {
    const { cpu } = this;
    const { bios } = this.firmware;
    if (!this.hostAddresses.has(cpu.pc)) return undefined;
    if (cpu.pc === bios.host_const) return 'status';
    if (cpu.pc === bios.host_conin) return 'input';
    if (cpu.pc === bios.host_conout) return 'output';
    if (cpu.pc !== bios.host_extension || (cpu.hl & 0xff) !== REASON.find) return 'other';
    cpu.f |= CARRY;
    return undefined;
  }

  /** Makes the copy what the guest is now. */
  restart(): Cpu {
    const { cpu, original } = this;
    this.saved = 0;
    const labels = Object.entries(this.firmware.bios).filter(([label]) => label.startsWith('host_'));
    for (const address of this.hostAddresses) cpu.setBreakpoint(address, false);
    this.hostAddresses = new Set(labels.map(([, address]) => address));
    for (const address of this.hostAddresses) cpu.setBreakpoint(address, true);
    this.restore({
      physical: original.physical,
      bindings: original.bindings,
      registers: original.getRegisters(),
    });
    return cpu;
  }

  /** The copy as it is now, good until the next `restart`. */
  save(): CpuState {
    const { cpu } = this;
    const physical = (this.spares[this.saved++] ??= new Uint8Array(cpu.physical.length));
    physical.set(cpu.physical);
    return { physical, bindings: [...cpu.bindings], registers: cpu.getRegisters() };
  }

  /** Puts back what `save` gave. */
  restore({ physical, bindings, registers }: CpuState): void {
    const { cpu } = this;
    cpu.writePhysical(0, physical);
    bindings.forEach((bank, segment) => bank === cpu.bindings[segment] || cpu.bind(segment, bank));
    cpu.setRegisters(registers);
  }

  /** Runs on, and says whether it reached the host within so many T-states. */
  runToHost(budget: number): boolean {
    const { cpu } = this;
    return cpu.run(cpu.tstates + budget) !== 'halt' && this.hostAddresses.has(cpu.pc);
  }
}
