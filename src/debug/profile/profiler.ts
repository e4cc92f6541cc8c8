// Gives every T-state of a machine to the routine that is running, by following its branches.
//
// A CALL's own time is the caller's, and a RET's is the callee's. A jump is a tail call if it goes to the BDOS, to the
// BIOS, to a C function or to a routine that has been called; and a computed jump also if its target has a name.
import type { BranchTracer } from '../../cpu/branch-tracer.js';
import type { Cpu } from '../../cpu/cpu.js';
import { Taken } from '../../cpu/wasm/layout.js';
import { NAME_LENGTH, displayName, fcbName } from '../../disk/names.js';
import { visibleWord } from '../../machine/banks.js';
import type { Machine } from '../../machine/machine.js';
import { BDOS_CALL, TPA, readBytes } from '../../machine/memory.js';
import { BDOS } from '../../system/bdos-functions.js';
import { BDOS_OFFSETS } from '../../system/system.js';
import { hasSignature } from '../../system/z-layout.js';
import type { UserSymbol } from '../symbol-file.js';
import { labelsOf } from '../symbols.js';
import { CallStack } from './call-stack.js';
import { CallTree, SYSTEM_NODE, type CallNode } from './call-tree.js';
import { FUNCTION_KEYS, Routines } from './routines.js';

const UNKNOWN_PROGRAM = '(program)';
/** C compilers put this before the name of a function. */
const C_PREFIX = '_';

/** What is known of a place. `label` has a name, and `plain` has none. */
// prettier-ignore
enum Target { unknown, plain, label, routine, bdos, bios, start, exit }

/** What the profiler must be told of programs. */
export interface ProfiledPrograms {
  /** The name of the program that the host has launched, such as "GAME.COM". */
  readonly launched: string | undefined;
  symbolsOf(name: string): readonly UserSymbol[];
}

/** Profiles a machine from its first instruction. */
export class Profiler {
  private readonly cpu: Cpu;
  private readonly routines: Routines;
  private readonly tree: CallTree;
  private readonly stack: CallStack;
  /** A `Target` for each place. */
  private readonly targets: Uint8Array;
  private readonly tracedTargets: Uint8Array;
  private biosEntries = new Map<number, number>();
  /** The node of the running program or of the system, and the node that is taking the time. */
  private top: CallNode;
  private node: CallNode;
  private countedUpTo = 0;
  /** The program that will start next, if one has been launched or opened. */
  private nextName: string | undefined;
  private isLaunching: boolean;
  /** Where SP is when the program has returned. */
  private stackAtExit = 0;

  constructor(
    private readonly machine: Machine,
    tracer: BranchTracer,
    private readonly programs: ProfiledPrograms,
  ) {
    const cpu = (this.cpu = machine.cpu);
    const routines = (this.routines = new Routines(machine));
    this.tree = new CallTree((key) => routines.at(key));
    this.stack = new CallStack(cpu.physical.length);
    this.targets = new Uint8Array(cpu.physical.length);
    this.tracedTargets = tracer.connect(cpu, (taken) => this.follow(taken));
    this.top = this.node = this.tree.program(SYSTEM_NODE);
    this.nextName = programs.launched;
    this.isLaunching = programs.launched !== undefined;
    this.changeProgram(undefined);
    machine.on(['boot', 'program-end', 'system', 'bdos-entry', 'rewind'], (event) => {
      if (machine.isReplaying) return;
      if (event.type === 'bdos-entry') this.noteCall(event.number, event.de);
      else if (event.type === 'rewind') this.noteRewind();
      else if (event.type !== 'program-end' || routines.program) this.changeProgram(undefined);
    });
  }

  /** Counts the time up to now, and gives the tree. Call it before the machine is put back in time, too. */
  settle(): CallNode {
    const now = this.cpu.tstates;
    this.node.tstates += now - this.countedUpTo;
    this.countedUpTo = now;
    return this.tree.root;
  }

  private follow(taken: Taken): void {
    if (this.machine.isReplaying) return;
    const { cpu, stack, targets } = this;
    const place = cpu.locate(cpu.pc);
    const target: Target = targets[place];
    this.settle();
    if (target >= Target.start && this.changesProgram(target)) return;
    if (this.nextName !== undefined && this.isZcprStart(taken) && this.changesProgram(Target.start)) return;

    const slot = cpu.locate(taken === Taken.call ? cpu.sp : cpu.sp - 2);
    const caller = stack.unwind(slot);
    if (caller) this.node = caller;
    if (target === Target.bdos) this.enterBdos(taken);
    else if (target === Target.bios) this.enter(this.biosEntries.get(place)!, taken);
    else if (taken === Taken.call) {
      if (target < Target.routine) this.mark(cpu.pc, Target.routine, place);
      this.node = stack.push(slot, this.node, this.tree.call(this.node, place, this.top));
    } else if (taken === Taken.jump ? target === Target.routine : !caller && this.isDispatchedTo(place)) {
      this.jumpTo(place);
    }
  }

  /** Begins a call. The jumps that lead on from 0005h, or from the BIOS's table, belong to the same one. */
  private enter(key: number, taken: Taken): void {
    const { cpu, stack, node } = this;
    if (taken === Taken.call || stack.callee.key !== key) {
      stack.open(cpu.locate(cpu.sp), node);
      stack.callee = this.tree.call(node, key, this.top);
    }
    this.node = stack.callee;
  }

  /** Tail calls lie side by side, or an interpreter that jumps from word to word would make an endless chain. */
  private jumpTo(place: number): void {
    const { cpu, stack, node } = this;
    if (node.key === place) return;
    stack.open(cpu.locate(cpu.sp), node);
    this.node = stack.callee.key === place ? stack.callee : this.tree.call(stack.callee, place, this.top);
  }

  /** A CCP's commands end by jumping back to its prompt, so reading a line shows that they are over. */
  private enterBdos(taken: Taken): void {
    const number = this.cpu.bc & 0xff;
    if (number === BDOS.readLine && !this.routines.program && this.node.key !== FUNCTION_KEYS + number) {
      this.stack.restart((this.node = this.top));
    }
    this.enter(FUNCTION_KEYS + number, taken);
  }

  /** Whether a computed jump begins a routine. The BDOS's leads to the function, which has its node already. */
  private isDispatchedTo(place: number): boolean {
    const { targets } = this;
    if (place >= this.machine.system.bdosBase) return false;
    targets[place] ||= this.routines.nameOf(place) === undefined ? Target.plain : Target.label;
    return targets[place] === Target.label || targets[place] === Target.routine;
  }

  /** At the start or the exit of programs: goes to the next program or to the system, if that is what has happened. */
  private changesProgram(target: Target): boolean {
    if (target === Target.exit) {
      if (this.cpu.sp !== this.stackAtExit) return false;
      this.changeProgram(undefined);
      return true;
    }
    // A program may jump to its own start, and the CCP of CP/M Plus starts there too.
    const isNew = this.nextName !== undefined || !this.routines.program;
    if (!isNew || this.machine.family.isProgramStart?.() === false) return false;
    this.changeProgram(this.nextName ?? UNKNOWN_PROGRAM);
    [this.nextName, this.isLaunching] = [undefined, false];
    this.stackAtExit = (this.cpu.sp + 2) & 0xffff;
    const exit = visibleWord(this.cpu, this.cpu.sp);
    if (this.targets[exit] < Target.bdos) this.mark(exit, Target.exit);
    return true;
  }

  /** ZCPR 3 calls a program wherever its header says that it runs. */
  private isZcprStart(taken: Taken): boolean {
    const { cpu, routines, machine } = this;
    return (
      taken === Taken.call && !routines.program && !!machine.system.zcpr && hasSignature(cpu.memory, cpu.pc)
    );
  }

  /** Starts afresh in a program, or with none in the system. */
  private changeProgram(name: string | undefined): void {
    const { routines, machine } = this;
    this.settle();
    this.top = this.node = this.tree.program(name ?? SYSTEM_NODE);
    if (name !== undefined) this.top.calls++;
    this.stack.restart(this.top);
    const labels = name === undefined ? [] : labelsOf(this.programs.symbolsOf(name));
    routines.program =
      name === undefined
        ? undefined
        : { name, labels: new Map(labels.map((each) => [each.address, each.name])) };

    this.targets.fill(Target.unknown);
    this.tracedTargets.fill(0);
    for (const label of labels) if (label.name.startsWith(C_PREFIX)) this.mark(label.address, Target.routine);
    this.biosEntries = routines.biosEntries();
    for (const address of this.biosEntries.keys()) this.mark(address, Target.bios);
    for (const address of [BDOS_CALL, machine.system.bdosBase + BDOS_OFFSETS.entry]) {
      this.mark(address, Target.bdos);
    }
    this.mark(TPA, Target.start);
  }

  private mark(address: number, target: Target, place = address): void {
    this.targets[place] = target;
    this.tracedTargets[address] = 1;
  }

  /** Whoever loads a program opens its file first. */
  private noteCall(number: number, fcb: number): void {
    if (number !== BDOS.open || this.isLaunching) return;
    const name = fcbName(readBytes(this.cpu.memory, fcb + 1, NAME_LENGTH));
    if (name.endsWith('COM')) this.nextName = displayName(name);
  }

  /** After a step back, the calls in progress put themselves right. A snapshot may bring a program. */
  private noteRewind(): void {
    this.countedUpTo = this.cpu.tstates;
    if (this.machine.inProgram && !this.routines.program) this.changeProgram(UNKNOWN_PROGRAM);
  }
}
