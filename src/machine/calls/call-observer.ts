// Turns arrivals at the BDOS and BIOS, and at their callers' return addresses, into events.
import { CALL_LENGTH } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import { JUMP_SIZE } from '../../patch/hooks.js';
import { hooksOf } from '../../patch/placed-patch.js';
import { bdosFunction } from '../../system/bdos-functions.js';
import { BDOS_OFFSETS, BIOS_ENTRIES } from '../../system/system.js';
import { isBanked, isInSystemBank, visibleWord } from '../banks.js';
import type { Firmware } from '../bios/bios-image.js';
import type { CallRegisters, EventStream, OsCall } from '../events.js';
import type { Family } from '../family/family.js';
import { readWord } from '../memory.js';
import { JumpFinder } from './jump-finder.js';
import { residentOwner } from '../supervision/resident.js';
import { STOP_FOR, type StopPoints } from '../stop-points.js';
import type { SystemLoader } from '../supervision/system-loader.js';

/** How many words a hook may have put on the stack. */
const HOOK_DEPTH = 8;
const NOT_AN_ENTRY = 0;
const WBOOT_ENTRY = BIOS_ENTRIES.indexOf('wboot') + 1;
const BDOS_ENTRY = 0xff;

/** A call that has not come back yet. */
export interface OpenCall {
  readonly call: OsCall;
  readonly returnAddress: number;
}

/** The little that is noted of each BDOS call even while nobody listens. */
export interface BdosEntry {
  readonly tstate: number;
  readonly bc: number;
  readonly de: number;
  readonly sp: number;
}

/** The parts of a machine that it takes to watch its system. */
export interface WatchedParts {
  readonly cpu: Cpu;
  readonly events: EventStream;
  readonly firmware: Firmware;
  readonly family: Family;
  readonly loader: SystemLoader;
  readonly breakpoints: StopPoints;
}

/** Follows operating-system calls while someone listens. */
export class CallObserver {
  /** The calls in progress, outermost first. Replaced and never changed, so a saved state can share it. */
  open: readonly OpenCall[] = [];
  /** Every address at which the processor must stop for this observer; empty while nobody listens. */
  private readonly addresses = new Set<number>();
  /** For each address, `BDOS_ENTRY`, one more than the number of a BIOS entry, or `NOT_AN_ENTRY`. */
  private readonly entries = new Map<number, number>();
  /** The same for the code that patches have put in front of BIOS entries. A call begins where it first meets such code. */
  private readonly hooks = new Map<number, number>();
  private readonly jumps: JumpFinder;

  /** `isInCcp` says whether a return address is the CCP's. */
  constructor(
    private readonly parts: WatchedParts,
    private readonly isInCcp: (address: number) => boolean,
  ) {
    this.jumps = new JumpFinder(parts.cpu, (address) => this.watch(address));
    this.findEntries();
    parts.loader.onSwitch = () => this.findHooks();
  }

  /** Learns where the firmware has its entries. The observer must not be active. */
  findEntries(): void {
    const { system, bios } = this.parts.firmware;
    this.entries.clear();
    this.entries.set(system.bdosBase + BDOS_OFFSETS.entry, BDOS_ENTRY);
    // The routines and not the jump table, because programs such as MBASIC copy the table's targets.
    BIOS_ENTRIES.forEach((name, number) => this.entries.set(bios[`bios_${name}`], number + 1));
  }

  /** Starts or stops watching. */
  setActive(active: boolean): void {
    if (active === this.addresses.size > 0) return;
    for (const address of this.addresses) this.parts.breakpoints.set(address, STOP_FOR.observer, false);
    this.addresses.clear();
    this.open = [];
    if (!active) return;
    for (const address of [...this.entries.keys(), ...this.hooks.keys()]) this.watch(address);
    this.jumps.start();
  }

  /** Puts back the calls that were in progress in a saved state. */
  restore(open: readonly OpenCall[]): void {
    if (this.addresses.size === 0) return;
    this.open = open;
    for (const { returnAddress } of open) this.watch(returnAddress);
  }

  /** Looks at the address that the processor has just reached. */
  arrive(): void {
    const { pc, sp, tstates } = this.parts.cpu;
    this.jumps.arrive();
    const depth = this.open.findLastIndex(
      ({ call, returnAddress }) => returnAddress === pc && ((call.registers.sp + 2) & 0xffff) === sp,
    );
    if (depth >= 0) {
      const { call } = this.open[depth];
      this.open = this.open.slice(0, depth);
      this.parts.events.emit({ type: 'return', tstate: tstates, call, registers: this.registers() });
    }
    const entry = this.entries.get(pc) ?? this.hooks.get(pc) ?? NOT_AN_ENTRY;
    if (entry === NOT_AN_ENTRY) return;
    // What a hook asks of the BIOS behind it is part of the call that the hook is answering.
    if (this.open.at(-1)?.call.isHooked && entry !== BDOS_ENTRY && entry > WBOOT_ENTRY) return;
    this.parts.events.emit({
      type: 'call',
      tstate: tstates,
      call: this.begin(entry, tstates, this.registers()),
    });
  }

  /** The BDOS call in progress. If it began before anyone listened, it is followed from here on. */
  adopt({ tstate, ...registers }: BdosEntry): OsCall {
    const known = this.open.find(({ call }) => call.layer === 'bdos');
    return known?.call ?? this.begin(BDOS_ENTRY, tstate, { ...this.registers(), ...registers });
  }

  private begin(entry: number, tstate: number, registers: CallRegisters): OsCall {
    const { sp, bc } = registers;
    const isBdos = entry === BDOS_ENTRY;
    const number = isBdos ? bc & 0xff : entry - 1;
    // A BDOS call that is adopted half way may have the system's banks in, which hide the caller's stack.
    const returnAddress = isBdos ? readWord(this.parts.cpu.memory, sp) : visibleWord(this.parts.cpu, sp);
    const isNested = !isBdos && this.open[0]?.call.layer === 'bdos';
    const site = (isNested ? this.bdosCallBehindHook(sp) : undefined) ?? returnAddress;
    const origin = this.originOf(site);
    const call: OsCall = {
      layer: isBdos ? 'bdos' : 'bios',
      number,
      name: isBdos ? bdosFunction(number).name : BIOS_ENTRIES[number].toUpperCase(),
      tstate,
      ...(isBdos
        ? this.jumps.siteOf(site, site !== this.parts.firmware.bios.host_returned)
        : { caller: (site - CALL_LENGTH) & 0xffff }),
      origin,
      registers,
      ...(!isBdos && this.hooks.has(this.parts.cpu.pc) && { isHooked: true }),
      ...(isBanked(this.parts.cpu) && { banks: this.parts.cpu.bindings }),
    };
    // Neither layer is re-entrant, so a call that is still open in the same one was abandoned.
    const outer = isBdos ? [] : this.open.filter((other) => other.call.layer === 'bdos');
    const isBoot = !isBdos && BIOS_ENTRIES[number].endsWith('boot');
    this.open = isBoot ? [] : [...outer, { call, returnAddress }];
    if (!isBoot) this.watch(returnAddress);
    return call;
  }

  /** A warm boot never returns, so it is seen only when it reaches the BIOS itself. */
  private findHooks(): void {
    const { firmware, loader } = this.parts;
    this.hooks.clear();
    for (const { jump, entry } of hooksOf(loader.applied)) {
      const number = (jump - firmware.system.biosBase) / JUMP_SIZE + 1;
      if (number <= WBOOT_ENTRY) continue;
      this.hooks.set(entry, number);
      if (this.addresses.size > 0) this.watch(entry);
    }
  }

  /** Return addresses stay watched, because each change costs the translator some of its work. */
  private watch(address: number): void {
    if (this.addresses.has(address)) return;
    this.addresses.add(address);
    this.parts.breakpoints.set(address, STOP_FOR.observer);
  }

  /** A program that has hooked the jump table passes the BDOS's calls on, still on the BDOS's stack. */
  private bdosCallBehindHook(sp: number): number | undefined {
    const isInBdos = (address: number): boolean =>
      address >= this.parts.firmware.system.bdosBase && address < this.parts.firmware.system.biosBase;
    for (let slot = sp; slot < sp + 2 * HOOK_DEPTH && isInBdos(slot); slot += 2) {
      const word = visibleWord(this.parts.cpu, slot);
      if (isInBdos(word)) return word;
    }
    return undefined;
  }

  private originOf(address: number): OsCall['origin'] {
    // A launched program that ends by jumping to the system returns there.
    if (address === this.parts.firmware.bios.host_returned) return 'program';
    const owner = residentOwner(address, this.parts.firmware.system, this.parts.loader.applied);
    if (owner) return owner;
    if (address >= this.parts.firmware.system.biosBase) return 'bios';
    if (address >= this.parts.firmware.system.bdosBase || isInSystemBank(this.parts.cpu, address)) {
      return 'bdos';
    }
    return this.isInCcp(address) ? 'ccp' : 'program';
  }

  private registers(): CallRegisters {
    const { af, bc, de, hl, ix, iy, sp } = this.parts.cpu.getRegisters();
    return { af, bc, de, hl, ix, iy, sp };
  }
}
