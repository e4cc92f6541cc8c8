// Turns arrivals at the BDOS and BIOS, and at their callers' return addresses, into events.
import { CALL_LENGTH } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import { JUMP_SIZE } from '../../patch/hooks.js';
import { hooksOf } from '../../patch/placed-patch.js';
import { BDOS, bdosFunction } from '../../system/bdos-functions.js';
import { BDOS_OFFSETS, BIOS_ENTRIES } from '../../system/system.js';
import { isBanked, isInSystemBank, visibleWord } from '../banks.js';
import type { Firmware } from '../bios/bios-image.js';
import type { CallRegisters, EventStream, OsCall } from '../events.js';
import type { Family } from '../family/family.js';
import { readWord } from '../memory.js';
import { JumpFinder } from './jump-finder.js';
import { PrintingBypass } from './printing-bypass.js';
import { residentOwner } from '../supervision/resident.js';
import { STOP_FOR, type StopPoints } from '../stop-points.js';
import type { SystemLoader } from '../supervision/system-loader.js';

/** How many words a hook may have put on the stack. */
const HOOK_DEPTH = 8;
/** After so many stops for nothing with no call between, the processor is in a loop that they slow down. */
const MOST_NEEDLESS_STOPS = 256;
const NOT_AN_ENTRY = 0;
const WBOOT_ENTRY = BIOS_ENTRIES.indexOf('wboot') + 1;
const BDOS_ENTRY = 0xff;
const BIOS_NAMES = BIOS_ENTRIES.map((name) => name.toUpperCase());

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
  /** The call in progress in each layer. Neither is re-entrant, so a call that a later one replaces was abandoned. */
  private bdosCall: OpenCall | undefined;
  private biosCall: OpenCall | undefined;
  /** Every address at which the processor must stop for this observer; empty while nobody listens. */
  private readonly addresses = new Set<number>();
  /** For each address, `BDOS_ENTRY`, one more than the number of a BIOS entry, or `NOT_AN_ENTRY`. */
  private readonly entries = new Uint8Array(0x10000);
  private entryAddresses: readonly number[] = [];
  /** The same for the code that patches have put in front of BIOS entries. A call begins where it first meets such code. */
  private readonly hooks = new Map<number, number>();
  private needlessStops = 0;
  private readonly jumps: JumpFinder;
  private readonly bypass: PrintingBypass;

  /** `isInCcp` says whether a return address is the CCP's. */
  constructor(
    private readonly parts: WatchedParts,
    private readonly isInCcp: (address: number) => boolean,
  ) {
    this.jumps = new JumpFinder(parts.cpu, (address) => this.watch(address));
    this.bypass = new PrintingBypass(parts.cpu, parts.breakpoints, parts.firmware);
    this.findEntries();
    parts.loader.onSwitch = () => this.findHooks();
  }

  /** The calls in progress, outermost first. */
  get open(): readonly OpenCall[] {
    return [this.bdosCall, this.biosCall].filter((each) => each !== undefined);
  }

  set open(calls: readonly OpenCall[]) {
    this.bypass.end();
    this.bdosCall = calls.find(({ call }) => call.layer === 'bdos');
    this.biosCall = calls.find(({ call }) => call.layer === 'bios');
  }

  /** Learns where the firmware has its entries. The observer must not be active. */
  findEntries(): void {
    const { system, bios } = this.parts.firmware;
    const bdosEntry = system.bdosBase + BDOS_OFFSETS.entry;
    // The routines and not the jump table, because programs such as MBASIC copy the table's targets.
    const routines = BIOS_ENTRIES.map((name) => bios[`bios_${name}`]);
    for (const address of this.entryAddresses) this.entries[address] = NOT_AN_ENTRY;
    this.entryAddresses = [bdosEntry, ...routines];
    this.entries[bdosEntry] = BDOS_ENTRY;
    routines.forEach((address, number) => (this.entries[address] = number + 1));
  }

  /** Starts or stops watching. */
  setActive(active: boolean): void {
    this.bypass.end();
    if (active === this.addresses.size > 0) return;
    for (const address of this.addresses) this.parts.breakpoints.set(address, STOP_FOR.observer, false);
    this.addresses.clear();
    this.open = [];
    if (!active) return;
    for (const address of [...this.entryAddresses, ...this.hooks.keys()]) this.watch(address);
    this.jumps.markStale();
  }

  /** Puts back the calls that were in progress in a saved state. */
  restore(open: readonly OpenCall[]): void {
    if (this.addresses.size === 0) return;
    this.open = open;
    for (const { returnAddress } of open) this.watch(returnAddress);
  }

  /** Looks at the address that the processor has just reached. */
  arrive(): void {
    const { cpu, events } = this.parts;
    const { pc, sp, tstates: tstate } = cpu;
    const isJump = this.jumps.arrive(pc, sp);
    const ended = this.endCall(pc, sp);
    if (ended) events.emitReturn({ type: 'return', tstate, call: ended, registers: this.registers() });
    const entry = this.entries[pc] || this.hookAt(pc);
    if (entry === NOT_AN_ENTRY) return ended || isJump ? undefined : this.noteNeedlessStop(pc);
    this.needlessStops = 0;
    // What a hook asks of the BIOS behind it is part of the call that the hook is answering.
    if (this.biosCall?.call.isHooked && entry !== BDOS_ENTRY && entry > WBOOT_ENTRY) return;
    this.bypass.end();
    const registers = this.registers();
    const call =
      entry === BDOS_ENTRY
        ? this.beginBdosCall(tstate, registers)
        : this.beginBiosCall(entry, tstate, registers);
    const isPrinting = entry === BDOS_ENTRY && (call.number === BDOS.output || call.number === BDOS.print);
    if (isPrinting && !events.wantsAllCalls) this.bypass.begin();
    events.emitCall({ type: 'call', tstate, call });
  }

  /** The BDOS call in progress. If it began before anyone listened, it is followed from here on. */
  adopt({ tstate, ...registers }: BdosEntry): OsCall {
    return this.bdosCall?.call ?? this.beginBdosCall(tstate, { ...this.registers(), ...registers });
  }

  /** Closes and returns the call that has come back here, if one has. */
  private endCall(pc: number, sp: number): OsCall | undefined {
    const { bdosCall, biosCall } = this;
    if (biosCall && hasReturned(biosCall, pc, sp)) {
      this.biosCall = undefined;
      return biosCall.call;
    }
    if (!bdosCall || !hasReturned(bdosCall, pc, sp)) return undefined;
    this.bdosCall = this.biosCall = undefined;
    this.bypass.end();
    return bdosCall.call;
  }

  // This method and the next give a call the same fields in the same order, which keeps the listeners' code fast.
  private beginBdosCall(tstate: number, registers: CallRegisters): OsCall {
    const { cpu, firmware } = this.parts;
    const number = registers.bc & 0xff;
    // A call that is adopted half way may have the system's banks in, which hide the caller's stack.
    const returnAddress = readWord(cpu.memory, registers.sp);
    const origin = this.originOf(returnAddress);
    const { caller, jump } = this.jumps.siteOf(returnAddress, returnAddress !== firmware.bios.host_returned);
    const call: OsCall = {
      layer: 'bdos',
      number,
      name: bdosFunction(number).name,
      tstate,
      caller,
      jump,
      origin,
      registers,
      isHooked: undefined,
      banks: isBanked(cpu) ? cpu.bindings : undefined,
    };
    this.bdosCall = { call, returnAddress };
    this.biosCall = undefined;
    this.watch(returnAddress);
    return call;
  }

  private beginBiosCall(entry: number, tstate: number, registers: CallRegisters): OsCall {
    const { cpu, events } = this.parts;
    const returnAddress = visibleWord(cpu, registers.sp);
    const site = (this.bdosCall && this.bdosCallBehindHook(registers.sp)) ?? returnAddress;
    const call: OsCall = {
      layer: 'bios',
      number: entry - 1,
      name: BIOS_NAMES[entry - 1],
      tstate,
      caller: (site - CALL_LENGTH) & 0xffff,
      jump: undefined,
      origin: this.originOf(site),
      registers,
      isHooked: this.hookAt(cpu.pc) !== NOT_AN_ENTRY || undefined,
      banks: isBanked(cpu) ? cpu.bindings : undefined,
    };
    if (entry <= WBOOT_ENTRY) {
      this.open = [];
    } else if (call.origin === 'bdos' && !call.isHooked && !events.wantsAllReturns) {
      this.biosCall = undefined;
    } else {
      this.biosCall = { call, returnAddress };
      this.watch(returnAddress);
    }
    return call;
  }

  private hookAt(address: number): number {
    return this.hooks.size === 0 ? NOT_AN_ENTRY : (this.hooks.get(address) ?? NOT_AN_ENTRY);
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

  /** A loop often begins just after a call, at its return address. The next such call watches that again. */
  private noteNeedlessStop(address: number): void {
    if (++this.needlessStops < MOST_NEEDLESS_STOPS) return;
    if (address === this.bdosCall?.returnAddress || address === this.biosCall?.returnAddress) return;
    this.addresses.delete(address);
    this.parts.breakpoints.set(address, STOP_FOR.observer, false);
  }

  /** Return addresses stay watched after the return, because each change costs the translator some of its work. */
  private watch(address: number): void {
    if (this.parts.breakpoints.has(address, STOP_FOR.observer)) return;
    this.addresses.add(address);
    this.parts.breakpoints.set(address, STOP_FOR.observer);
  }

  /** A program that has hooked the jump table passes the BDOS's calls on, still on the BDOS's stack. */
  private bdosCallBehindHook(sp: number): number | undefined {
    const { bdosBase, biosBase } = this.parts.firmware.system;
    if (sp < bdosBase) return undefined;
    for (let slot = sp; slot < Math.min(sp + 2 * HOOK_DEPTH, biosBase); slot += 2) {
      const word = visibleWord(this.parts.cpu, slot);
      if (word >= bdosBase && word < biosBase) return word;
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

function hasReturned({ call, returnAddress }: OpenCall, pc: number, sp: number): boolean {
  return returnAddress === pc && ((call.registers.sp + 2) & 0xffff) === sp;
}
