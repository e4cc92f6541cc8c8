// Plays a scenario's steps on one system, and writes down all that a program or a user could see of each.
import type { Registers } from '../../../cpu/cpu.js';
import { RECORD_SIZE } from '../../../disk/drive.js';
import { hexWord } from '../../../hex.js';
import { CR, CTRL_C } from '../../../keys/text.js';
import { allocationSize } from '../../../machine/bios/drive-tables.js';
import { BDOS_CALL, COMMAND_TAIL, DEFAULT_FCB, IOBYTE, TPA } from '../../../machine/memory.js';
import { BDOS, LAST_FUNCTION, hasTrait } from '../../../system/bdos-functions.js';
import { latin1Bytes } from '../../../text.js';
import type { Subject } from '../../console/judge.js';
import { readDirectory, type Directory } from './directory.js';
import type { Footprint } from './footprint.js';
import { Guard, type Range } from './guard.js';
import type { Observation } from './observation.js';
import { DISK_SHAPES, hashBytes } from './ram-disk.js';
import { BiosLog, LONGEST_BOOT, LONGEST_STEP, Rig, type Outcome } from './rig.js';
// prettier-ignore
import {
  CALLER_STACK, FCB, FCB_SIZE, FILL_STEP, FIRST_DISK_FUNCTION, SPARE_FCB, WILD, WORK_END,
  dmaAfter, fcbSizeFor, storesOf, takesFcb,
  type Call, type CommandLine, type Setting, type Step,
} from '../scenarios/scenario.js';

/** What a caller has in the registers that no call may change. */
export const KEPT_REGISTERS = {
  ix: 0x1122, iy: 0x3344, afAlt: 0x5566, bcAlt: 0x7788, deAlt: 0x99aa, hlAlt: 0xbbcc, i: 0xdd, im: 1, iff1: 1, iff2: 1,
} as const satisfies Partial<Registers>; // prettier-ignore

/** What a caller has in HL, and in B. */
export const IDLE_HL = 0xaaaa;
export const IDLE_B = 0x55;

/** CP/M Plus would take a program that starts with RET for one that has a header. */
const LD_A_A_RET = [0x7f, 0xc9];
/** The program that command lines save, type and run. */
export const PROGRAM = [...LD_A_A_RET, ...latin1Bytes('\tsaved\r\n\x1aunseen')];

/** How each record of a program starts whose loading is checked. Its number of records follows. */
export const COUNTED_PROGRAM = [...LD_A_A_RET, 0xff];

/** A call may use as much of its caller's stack as the CCP gives a program. */
const STACK_ALLOWANCE = 16;
const MOST_QUESTIONS = 8;
const DPB_SIZE = 15;
const LONGEST_LINE_BUFFER = 2 + 256;
const NO_BYTES = new Uint8Array();
const EMPTY_WORK_AREA = new Uint8Array(WORK_END - TPA);
const UNSET_PAGE = new Uint8Array(TPA - DEFAULT_FCB).fill(0xee);
const SWAPPED_ENTRY = [3, ...latin1Bytes('SWAPPED    ')];

type Result = Pick<Observation, 'outcome' | 'faults'> & Partial<Observation>;

/** A system that scenarios are played on, one after another. */
export class Player {
  readonly rig: Rig;
  readonly guard: Guard;
  /** The FCBs that have been given a name, have not failed to open, and still mean what they did then. */
  readonly liveFcbs = new Set<number>();
  private turn: 'nobody' | 'program' | 'prompt' = 'nobody';
  private dma = COMMAND_TAIL;
  private drive = 0;
  private isSearching = false;
  private directories: Directory[] = [];
  /** Whether the scenario itself has damaged a disk. */
  private isSabotaged = false;
  /** The last character of this system's prompt, if it shows one. */
  private readonly promptEnd: string | undefined;
  /** The registers with which a call is made. */
  private readonly entry = { ...KEPT_REGISTERS, af: 0x3300, hl: IDLE_HL, pc: 0, bc: 0, de: 0 };
  private readonly filled = new Uint8Array(RECORD_SIZE);

  constructor(subject: Subject, footprint?: Footprint) {
    this.rig = new Rig(subject);
    this.guard = new Guard(this.rig, footprint);
    this.promptEnd = this.findPromptEnd();
  }

  /** Starts a scenario. */
  begin(setting: Setting): void {
    this.rig.prepare(setting);
    this.directories = this.rig.disks.map((disk) => readDirectory(disk!));
    this.isSabotaged = false;
    this.endProgram();
  }

  /** Takes a step, unless it has lost its meaning: one on an FCB of a program that has ended, say. */
  play(step: Step, budget = LONGEST_STEP): Observation | undefined {
    const { rig } = this;
    if (step.kind === 'call' && !this.makesSense(step)) return undefined;
    rig.log = new BiosLog();
    if (step.kind === 'change') {
      rig.disks[step.drive]?.setEntry(step.entry, SWAPPED_ENTRY);
      rig.log.directories = 1 << step.drive;
      this.isSabotaged = true;
      return this.observe({ outcome: 'returned', faults: {} });
    }
    const isCall = step.kind === 'call';
    const start = this.turn === 'program' || (this.turn === 'prompt' && !isCall) ? 'program' : this.restart();
    if (start !== 'program') return this.observe({ outcome: start, faults: this.failureOf(start) });
    const result = isCall ? this.call(step, budget) : this.enter(step, budget);
    const { stack, code, stray } = result.faults;
    if (result.outcome !== (isCall ? 'returned' : 'prompt') || stack || code || stray) this.endProgram();
    return this.observe(step.watches ? { watched: this.watch(step), ...result } : result);
  }

  private watch({ watches = [] }: Step): Observation['watched'] {
    return new Map(watches.map((address) => [address, this.rig.cpu.read(address, RECORD_SIZE)]));
  }

  private endProgram(): void {
    this.turn = 'nobody';
    this.liveFcbs.clear();
    this.isSearching = false;
  }

  private restart(): Outcome {
    const outcome = this.rig.restart();
    if (outcome === 'program') this.turn = 'program';
    this.rig.log = new BiosLog();
    this.dma = COMMAND_TAIL;
    this.drive = 0;
    return outcome;
  }

  private makesSense(call: Call): boolean {
    if (call.number === BDOS.searchNext) return this.isSearching;
    return !takesFcb(call) || call.file !== undefined || this.liveFcbs.has(call.de);
  }

  private call(call: Call, budget: number): Result {
    const { rig, guard, dma } = this;
    const { cpu, memory } = rig;
    const { number, de, times = 1 } = call;
    for (const { address, bytes } of storesOf(call)) rig.poke(address, bytes);
    rig.type(call.typed ?? []);
    rig.answers = [...(call.answers ?? [])];
    rig.failAt = call.failAt ?? 0;
    this.isSabotaged ||= this.isSabotage(call);
    this.fillBuffer(call, 0);
    const argumentSize = takesFcb(call) ? FCB_SIZE : (call.text?.length ?? 0);
    const pc = call.toBios ? rig.machine.system.biosBase + 3 * number : BDOS_CALL;
    const entry = Object.assign(this.entry, { pc, bc: (IDLE_B << 8) | number, de });
    const start = cpu.tstates;
    guard.begin();
    let outcome = rig.call(entry, budget);
    let [calls, trail] = [1, 0];
    for (; calls < times && outcome === 'returned' && cpu.a === 0; calls++) {
      trail = hashBytes(memory, trail, dma, dma + RECORD_SIZE);
      this.fillBuffer(call, calls);
      outcome = rig.call(entry, start + budget - cpu.tstates);
    }

    const allowed: Range[] = [
      [IOBYTE, BDOS_CALL],
      [CALLER_STACK - 2 - STACK_ALLOWANCE, CALLER_STACK],
      [de, de + (number > LAST_FUNCTION ? FCB_SIZE : takesFcb(call) ? fcbSizeFor(number) : argumentSize)],
    ];
    // The manual does not allow a line buffer with room for 0, and some BDOSes take that for 256.
    if (number === BDOS.readLine && call.text?.[0] === 0) allowed.push([de, de + LONGEST_LINE_BUFFER]);
    if (number >= FIRST_DISK_FUNCTION) allowed.push([dma, dma + RECORD_SIZE]);
    for (const { address, bytes } of call.stores ?? []) allowed.push([address, address + bytes.length]);
    if (this.isSearching) for (const fcb of this.liveFcbs) allowed.push([fcb, fcb + FCB.random]);
    // A warm boot's stack, and whatever ran wild, may have written anywhere.
    const damage = guard.end(outcome === 'returned' ? allowed : undefined);
    const faults: Observation['faults'] = Object.assign(damage, this.failureOf(outcome));
    const tstates = cpu.tstates - start;
    if (outcome !== 'returned') return { outcome, faults, calls, tstates };
    this.followState(call);
    const registers = cpu.getRegisters();
    faults.registers = describeClobbered(registers);
    const argument = memory.slice(de, de + argumentSize);
    const pageZero = [memory[IOBYTE], memory[IOBYTE + 1], rig.dma];
    return {
      outcome,
      faults,
      calls,
      tstates,
      registers,
      argument,
      buffer: this.bufferOf(call, dma),
      trail,
      pageZero,
    };
  }

  /** Ignoring a bad sector, or resetting the disks or erasing a file while that is open. */
  private isSabotage({ number, de, failAt, answers }: Call): boolean {
    const { memory } = this.rig;
    if (failAt && answers?.[0] !== CTRL_C) return true;
    if (number !== BDOS.delete && !hasTrait(number, 'resets-drives')) return false;
    const pattern = memory.subarray(de + 1, de + FCB.extent);
    const isErased = (fcb: number): boolean =>
      pattern.every((byte, index) => byte === WILD || ((byte ^ memory[fcb + 1 + index]) & 0x7f) === 0);
    return [...this.liveFcbs].some((fcb) => fcb !== SPARE_FCB && (number !== BDOS.delete || isErased(fcb)));
  }

  private fillBuffer({ fill = 0, data }: Call, round: number): void {
    const { filled } = this;
    for (let index = 0; index < RECORD_SIZE; index++) filled[index] = fill + round + index * FILL_STEP;
    if (data) filled.set(data);
    this.rig.cpu.write(this.dma, filled);
  }

  private bufferOf({ number }: Call, dma: number): Uint8Array {
    const { cpu } = this.rig;
    if (number === BDOS.diskParameters) return cpu.read(cpu.hl, DPB_SIZE);
    const disk = this.rig.disks[this.drive];
    if (number === BDOS.allocation && disk) return cpu.read(cpu.hl, allocationSize(disk.parameters));
    // After a search that found nothing, the buffer holds some directory record or other.
    const isUndefined = number < FIRST_DISK_FUNCTION || (hasTrait(number, 'searches') && cpu.a === 0xff);
    return isUndefined ? NO_BYTES : cpu.read(dma, RECORD_SIZE);
  }

  /** Keeps track of what the program has asked for. */
  private followState(call: Call): void {
    const { number, de } = call;
    if (call.toBios) return;
    if (call.file) this.liveFcbs.add(de);
    if (hasTrait(number, 'opens-file') && this.rig.cpu.a === 0xff) this.liveFcbs.delete(de);
    this.isSearching = hasTrait(number, 'searches') && this.rig.cpu.a !== 0xff;
    this.dma = dmaAfter(call, this.dma);
    const drive = number === BDOS.resetDisks ? 0 : number === BDOS.select ? de & 0xff : this.drive;
    if (drive === this.drive) return;
    this.drive = drive;
    // An FCB's block numbers mean nothing on another disk.
    for (const fcb of this.liveFcbs) if (this.rig.memory[fcb] === 0) this.liveFcbs.delete(fcb);
  }

  private enter(line: CommandLine, budget: number): Result {
    const { rig, guard } = this;
    const { cpu, memory, machine } = rig;
    const start = cpu.tstates;
    const isPlus = machine.system.plus !== undefined;
    let seen: Partial<Observation> = {};
    let isAborted = false;
    const runToPrompt = (): Outcome | 'prompt' => {
      for (let questions = 0; ;) {
        const outcome = rig.run(start + budget - cpu.tstates);
        if (outcome !== 'waiting' && outcome !== 'halted' && cpu.tstates >= start + budget) return 'hung';
        if (outcome === 'program' && memory[TPA] === PROGRAM[0]) seen = this.programsView(line);
        else if (outcome === 'warm boot') {
          rig.answers = [];
          isAborted = !seen.argument;
        } else if (outcome === 'waiting' && this.isAtPrompt()) return 'prompt';
        else if (outcome === 'waiting' && questions++ < MOST_QUESTIONS) {
          rig.answers = [...latin1Bytes(line.answer ?? ''), CR];
        } else if (outcome !== 'program') return outcome;
      }
    };
    // What one line loads must not show in what a later one saves. The CCP of CP/M Plus lies there itself.
    const setUpMemory = (): void => {
      if (isPlus) return;
      rig.clearMemory();
      cpu.write(DEFAULT_FCB, UNSET_PAGE);
      cpu.write(TPA, EMPTY_WORK_AREA);
      rig.poke(TPA, PROGRAM);
    };

    guard.begin();
    let outcome: Outcome | 'prompt' = 'prompt';
    if (this.turn === 'program') {
      this.endProgram();

      setUpMemory();
      this.turn = 'prompt';
      rig.answers = [];
      rig.failAt = 0;
      cpu.pc = line.afterColdBoot ? machine.bios.bios_boot : 0;
      outcome = runToPrompt();
    }
    if (outcome === 'prompt') {
      isAborted = false;
      setUpMemory();
      rig.answers = [...latin1Bytes(line.text), CR];
      rig.afterAnswers = [...(line.typed ?? [])];
      outcome = runToPrompt();
    }
    const faults = { ...seen.faults, ...guard.end(), ...this.failureOf(outcome) };
    return { ...seen, outcome, faults, isAborted, tstates: cpu.tstates - start };
  }

  private isAtPrompt(): boolean {
    return this.lastPrinted === '>' || this.lastPrinted === this.promptEnd;
  }

  private get lastPrinted(): string {
    return this.rig.log.console.trimEnd().slice(-1);
  }

  /** A patch may end the prompt with another sign than ">". The first wait after a warm boot shows which. */
  private findPromptEnd(): string | undefined {
    const { rig } = this;
    const disks = [0, 1].map((drive) => ({ drive, shape: DISK_SHAPES.floppy }));
    rig.prepare({ disks, spoilsRegisters: false });
    let outcome = this.restart();
    const end = rig.cpu.tstates + LONGEST_BOOT;
    if (outcome === 'program') rig.cpu.pc = 0;
    while ((outcome === 'program' || outcome === 'warm boot') && rig.cpu.tstates < end) {
      outcome = rig.run(end - rig.cpu.tstates);
    }
    return outcome === 'waiting' ? this.lastPrinted : undefined;
  }

  private programsView(line: CommandLine): Partial<Observation> {
    const { memory, dma } = this.rig;
    return {
      faults: { load: this.describeShortLoad() },
      argument: memory.slice(DEFAULT_FCB, TPA),
      watched: this.watch(line),
      trail: hashBytes(memory, 0, TPA, 2 * WORK_END),
      pageZero: [memory[IOBYTE], memory[IOBYTE + 1], dma],
    };
  }

  /** Counts the records of a counted program, if a file of that many is there to load. */
  private describeShortLoad(): string | undefined {
    const { memory } = this.rig;
    const records = memory[TPA + COUNTED_PROGRAM.length];
    let loaded = 0;
    while (COUNTED_PROGRAM.every((byte, index) => memory[TPA + loaded * RECORD_SIZE + index] === byte)) {
      loaded++;
    }
    const isWhole = this.directories.some(({ files }) => [...files.values()].includes(records));
    return isWhole && loaded > 0 && loaded < records
      ? `starts a program of ${records} records with ${loaded} loaded`
      : undefined;
  }

  private failureOf(outcome: Outcome | 'prompt'): Observation['faults'] {
    const { pc } = this.rig.cpu;
    if (outcome === 'halted') return { halt: `halts at ${hexWord((pc - 1) & 0xffff)}h` };
    if (outcome === 'program') return { halt: `jumps to ${hexWord(TPA)}h` };
    return outcome === 'hung' ? { hang: `is still running, at ${hexWord(pc)}h` } : {};
  }

  private observe(result: Result): Observation {
    const { log, disks, top } = this.rig;
    const { faults } = result;
    if (log.hasWrittenOutside && !this.isSabotaged) faults.disk = "writes outside the disk's area for files";
    if (log.directories) {
      this.directories = this.directories.map((before, drive) => {
        if (!(log.directories & (1 << drive))) return before;
        const after = readDirectory(disks[drive]!);
        if (after.problem && !before.problem && !this.isSabotaged) {
          faults.disk ??= `leaves a disk on which ${after.problem}`;
        }
        return after;
      });
    }
    const diskHash = disks.reduce((hash, disk) => (Math.imul(hash, 31) + disk!.hash) | 0, 0);
    // Spreading objects of many shapes would take as long as the step itself.
    const {
      outcome,
      calls = 1,
      tstates = 0,
      registers,
      trail = 0,
      pageZero = [],
      isAborted,
      watched,
    } = result;
    const { argument = NO_BYTES, buffer = NO_BYTES } = result;
    const { directories } = this;
    // prettier-ignore
    return {
      outcome, faults, calls, tstates, log, registers, argument, buffer, trail, pageZero, directories, diskHash, top,
      isAborted, watched,
    };
  }
}

function describeClobbered(registers: Registers): string | undefined {
  let changed = registers.sp === CALLER_STACK ? '' : ', SP';
  for (const name in KEPT_REGISTERS) {
    const key = name as keyof typeof KEPT_REGISTERS;
    if (registers[key] !== KEPT_REGISTERS[key]) changed += `, ${name.replace('Alt', "'").toUpperCase()}`;
  }
  return changed === '' ? undefined : `changes ${changed.slice(2)}`;
}
