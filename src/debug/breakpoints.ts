import { isInSystemBank } from '../machine/banks.js';
import type { Machine } from '../machine/machine.js';

/** What a breakpoint waits for: PC at an address, a write to one, or a call to a BDOS function. */
export type BreakKind = 'address' | 'write' | 'function';

/** One breakpoint. */
export interface Breakpoint {
  readonly kind: BreakKind;
  readonly value: number;
  /** Whether it also stops in the system's banks and CCP.COM, which under CP/M Plus share the program's addresses. */
  readonly isEverywhere?: boolean;
}

/** The user's breakpoints on a machine. */
export class Breakpoints {
  /** Oldest first. */
  all: readonly Breakpoint[] = [];
  private onceAt: number | undefined;
  private functionHit: Breakpoint | undefined;
  private stopListening: (() => void) | undefined;

  constructor(private readonly machine: Machine) {}

  /** A breakpoint, if it is set. */
  find(kind: BreakKind, value: number): Breakpoint | undefined {
    return this.all.find((breakpoint) => breakpoint.kind === kind && breakpoint.value === value);
  }

  /** Sets a breakpoint, or clears it if it was set. */
  toggle(kind: BreakKind, value: number, isEverywhere = false): void {
    const old = this.find(kind, value);
    this.all = old ? this.all.filter((other) => other !== old) : [...this.all, { kind, value, isEverywhere }];
    if (kind === 'address') this.machine.setBreakpoint(value, !old || value === this.onceAt);
    if (kind === 'write') this.machine.setWatchpoint(value, !old);
    if (kind === 'function') this.listenIfNeeded();
  }

  /** Stops the machine when it first reaches an address, with no breakpoint that the user has to clear. */
  stopOnceAt(address: number): void {
    this.onceAt = address;
    this.machine.setBreakpoint(address, true);
  }

  /** Whether a stop was meant for the program, and has come in the system's code at the same address. */
  isMisplaced(kind: BreakKind, address: number): boolean {
    const { system, cpu, inProgram, family } = this.machine;
    if (!family.hasTransientCcp || this.find(kind, address)?.isEverywhere) return false;
    return isInSystemBank(cpu, address) || (address < system.bdosBase && !inProgram);
  }

  /** Notes that the machine has stopped at an address. */
  noteArrival(address: number): void {
    if (address !== this.onceAt) return;
    this.onceAt = undefined;
    this.machine.setBreakpoint(address, this.find('address', address) !== undefined);
  }

  /** Clears them all. */
  clear(): void {
    for (const { kind, value } of this.all) this.toggle(kind, value);
  }

  /** The breakpoint on a BDOS function that has stopped the machine since this was last asked. */
  takeFunctionHit(): Breakpoint | undefined {
    const { functionHit } = this;
    this.functionHit = undefined;
    return functionHit;
  }

  /** Listening to calls slows the machine down. */
  private listenIfNeeded(): void {
    const { machine } = this;
    this.stopListening?.();
    this.stopListening = undefined;
    if (!this.all.some(({ kind }) => kind === 'function')) return;
    this.stopListening = machine.on(['call'], ({ call }) => {
      if (call.layer !== 'bdos' || machine.isReplaying) return;
      this.functionHit = this.find('function', call.number);
      if (this.functionHit) machine.pause();
    });
  }
}
