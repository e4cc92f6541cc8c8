// Follows whose turn it is in the guest: boots, the start and end of programs, the prompt, BDOS errors.
// It only watches the BDOS, and never answers for it.
import { BATCH_FILE, NAME_LENGTH, fcbName } from '../../disk/names.js';
import { BDOS_OFFSETS } from '../../system/system.js';
import { latin1Bytes } from '../../text.js';
import { isInSystemBank, visibleWord } from '../banks.js';
import { BdosErrors, type BdosErrorState } from './bdos-errors.js';
import type { BdosEntry, WatchedParts } from '../calls/call-observer.js';
import type { CharacterIo } from '../bios/character-io.js';
import { describeOverwrite, hasEntry, tpaSize } from './diagnosis.js';
import type { DiskIo } from '../bios/disk-io.js';
import { Launcher } from './launcher.js';
import { CURRENT_DRIVE, TPA, readBytes, readWord } from '../memory.js';
import type { PlusBios } from '../bios/plus-bios.js';
import type { Program } from './program.js';
import { loadLimit, residentOwner } from './resident.js';
import { STOP_FOR } from '../stop-points.js';
import type { Stop } from '../stop.js';

const READ_CONSOLE_BUFFER = 10;
/** Close, rename, set attributes and truncate, each with the place in its FCB of the name that the file ends up with. */
const COMMITTING_CALLS: Partial<Record<number, number>> = { 16: 1, 23: 17, 30: 1, 99: 1 };
const NOT_LOADED: Stop = {
  reason: 'fault',
  cause: 'bdos-error',
  message: 'the loader of CP/M Plus refuses it: it is too large, or its RSXs are damaged',
};

/** What a warm boot reloads. */
export const WARM_BOOTS = ['reload', 'keep-bdos'] as const;
export type WarmBoot = (typeof WARM_BOOTS)[number];

/** The supervisor as plain data. */
export interface SupervisorState extends BdosErrorState {
  /** `prompt` is the CCP reading a line; `launched` is a program that the host started. */
  readonly turn: 'ccp' | 'prompt' | 'program' | 'launched';
  /** The memory image, from the default FCB on, of a program that is about to be loaded. */
  readonly toLoad: Uint8Array | null;
  /** The launched program has left a batch for the CCP, so the run lasts until the next prompt. */
  readonly inBatch: boolean;
  /** A file that is finished once the BDOS call in progress returns. Drive 0 is the current one, 1 is A:. */
  readonly closing: { readonly returnAddress: number; readonly drive: number; readonly name: string } | null;
}

/** What the supervisor works with. */
interface SupervisorParts extends WatchedParts {
  readonly disks: DiskIo;
  readonly io: CharacterIo;
  readonly plus: PlusBios;
  readonly warmBoot: WarmBoot;
}

/** Answers the BIOS's boot calls and watches the BDOS's entry. */
export class Supervisor {
  readonly errors: BdosErrors;
  readonly launcher: Launcher;
  /** Nothing in the guest depends on this, so it is not saved. */
  private readonly lastCall = { tstate: 0, bc: 0, de: 0, sp: 0 };
  private turn: SupervisorState['turn'] = 'ccp';
  private inBatch = false;
  private closing: SupervisorState['closing'] = null;

  constructor(private readonly parts: SupervisorParts) {
    this.errors = new BdosErrors(parts.disks);
    this.launcher = new Launcher(parts.cpu, parts.firmware, parts.disks, parts.plus);
  }

  private get isPlus(): boolean {
    return this.parts.firmware.system.plus !== undefined;
  }

  /** Whether the CCP is reading a command line. */
  get atPrompt(): boolean {
    return this.turn === 'prompt';
  }

  /** Whether a program has the machine. */
  get inProgram(): boolean {
    return this.turn === 'program' || this.turn === 'launched';
  }

  /** How the BDOS was last entered, for as long as the processor or its stack is still in there. */
  get callInProgress(): BdosEntry | undefined {
    const { cpu } = this.parts;
    const { system } = this.parts.firmware;
    const entry = system.bdosBase + BDOS_OFFSETS.entry;
    if (cpu.pc === entry) return { tstate: cpu.tstates, bc: cpu.bc, de: cpu.de, sp: cpu.sp };
    return this.isInBdos(cpu.pc) || this.isInBdos(cpu.sp) || isInSystemBank(cpu, 0)
      ? this.lastCall
      : undefined;
  }

  /** In a BIOS routine: whether the BDOS has called it, if only through a program's hook. */
  isCalledByBdos(): boolean {
    const { cpu } = this.parts;
    return this.isInBdos(cpu.sp) || this.isInBdos(visibleWord(cpu, cpu.sp));
  }

  /** Whether a return address is the CCP's. That of CP/M Plus lies where programs do, so its turn tells. */
  isInCcp(address: number): boolean {
    return this.isPlus ? !this.inProgram || this.launcher.isLoading : this.parts.loader.isInCcp(address);
  }

  /** Whether function 10 is in progress. */
  get isReadingLine(): boolean {
    return ((this.callInProgress?.bc ?? 0) & 0xff) === READ_CONSOLE_BUFFER;
  }

  /** BOOT. */
  coldBoot(): void {
    this.boot('cold', true);
    const { name, title, bdosBase } = this.parts.firmware.system;
    const banner = `cpm-lab: ${title}, ${name.split(/[\\/]/).findLast(Boolean)} system, ${tpaSize(bdosBase)} TPA\r\n`;
    for (const byte of latin1Bytes(banner.replace(/[^\0-\x7f]/g, '?'))) this.parts.io.emit('console', byte);
  }

  /** WBOOT. */
  warmBoot(): void {
    const { cpu } = this.parts;
    // The CCP selects this drive at once, so an empty one would be an error without end.
    if (!this.parts.disks.drives[cpu.memory[CURRENT_DRIVE] & 0x0f]) {
      cpu.writeByte(CURRENT_DRIVE, cpu.memory[CURRENT_DRIVE] & 0xf0);
    }
    this.boot('warm', !this.isPlus && this.parts.warmBoot === 'reload');
    // No drive is logged in again, so this is the moment to look at the host's files.
    if (this.isPlus) this.parts.disks.refreshAll(true);
  }

  /** Readies the system for the BIOS's `launch`, keeping a BDOS that is already there. */
  prepareLaunch(program: Program, isFirstBoot: boolean): void {
    const { firmware, loader } = this.parts;
    const image = this.launcher.imageOf(program, loadLimit(firmware.system, loader.chosen));
    this.boot(isFirstBoot ? 'cold' : 'warm', isFirstBoot);
    this.launcher.begin(image);
    this.inBatch = false;
    this.turn = 'launched';
  }

  /** Under CP/M Plus, at 0100h: whether what starts there is a program, and not the CCP. */
  isProgramStart(): boolean {
    return this.isPlus && !isInSystemBank(this.parts.cpu, TPA) && !this.parts.loader.holdsPlusCcp();
  }

  /** Notes that a program is over. The machine stops if the host started it, or if it failed. */
  endProgram(way: 'warm-boot' | 'return'): Stop | undefined {
    const { turn, errors } = this;
    const by = turn === 'launched' && this.isPlus && this.parts.plus.hasReturned ? 'return' : way;
    this.turn = 'ccp';
    if (by === 'warm-boot') errors.confirm();
    if (turn === 'program' || turn === 'launched') {
      this.parts.events.emit({ type: 'program-end', tstate: this.parts.cpu.tstates, by });
    }
    if (turn !== 'launched') return errors.take();
    this.parts.disks.flushAll();
    if (this.launcher.isLoading) return NOT_LOADED;
    this.inBatch = this.isPlus ? this.parts.plus.hasCommandsLeft : this.inBatch && by === 'warm-boot';
    return errors.take() ?? (this.inBatch ? undefined : { reason: 'ended', cause: by });
  }

  /** Looks at an address where the processor has stopped. */
  arrive(address: number): void {
    const { cpu } = this.parts;
    if (address === TPA && !this.inProgram && this.isProgramStart()) this.turn = 'program';
    if (this.closing?.returnAddress !== address || isInSystemBank(cpu, address)) return;
    if (this.turn === 'launched' && this.closing.name === BATCH_FILE) this.inBatch = true;
    this.parts.disks.commitFile(this.closing.drive, this.closing.name);
    this.closing = null;
  }

  /** Watches a call enter the BDOS. */
  enterBdos(): Stop | undefined {
    const { cpu, events, firmware } = this.parts;
    if (!hasEntry(firmware.system, cpu.memory)) {
      return { reason: 'fault', cause: 'halt', message: describeOverwrite(firmware.system, cpu.memory) };
    }
    const error = this.errors.take();
    if (error) return error;
    this.parts.loader.switchBdosPatches();
    const number = cpu.bc & 0xff;
    this.errors.beginCall(number);
    const { lastCall } = this;
    lastCall.tstate = cpu.tstates;
    lastCall.bc = cpu.bc;
    lastCall.de = cpu.de;
    lastCall.sp = cpu.sp;
    const nameOffset = COMMITTING_CALLS[number];
    if (nameOffset !== undefined) this.awaitClose(nameOffset);
    const fromCcp =
      (this.turn !== 'launched' || this.launcher.isLoading) && this.isInCcp(readWord(cpu.memory, cpu.sp));
    if (events.wants('bdos-entry')) {
      events.emit({ type: 'bdos-entry', tstate: cpu.tstates, number, de: cpu.de, fromCcp });
    }
    if (this.turn === 'launched') return fromCcp && number === READ_CONSOLE_BUFFER ? NOT_LOADED : undefined;
    if (this.turn === 'prompt') this.parts.disks.refreshAll();
    if (!fromCcp) {
      this.turn = 'program';
      return undefined;
    }
    this.endProgram('return');
    if (number !== READ_CONSOLE_BUFFER || (this.isPlus && this.parts.plus.hasCommandsLeft)) return undefined;
    this.parts.disks.flushAll();
    if (this.inBatch) {
      this.inBatch = false;
      return { reason: 'ended', cause: 'warm-boot' };
    }
    this.turn = 'prompt';
    return undefined;
  }

  /** The supervisor as plain data. */
  save(): SupervisorState {
    const { turn, inBatch, closing } = this;
    return { turn, toLoad: this.launcher.save(), inBatch, closing, ...this.errors.save() };
  }

  /** Puts back what `save` gave. */
  restore(state: SupervisorState): void {
    this.turn = state.turn;
    this.launcher.restore(state.toLoad);
    this.errors.restore(state);
    this.inBatch = state.inBatch;
    this.closing = state.closing;
    if (state.closing) this.parts.breakpoints.set(state.closing.returnAddress, STOP_FOR.host);
  }

  private isInBdos(address: number): boolean {
    const { cpu, firmware, loader } = this.parts;
    const { bdosBase, biosBase } = firmware.system;
    if (residentOwner(address, firmware.system, loader.applied) === 'bdos') return true;
    // Many programs start their stack at the entry.
    return (address > bdosBase + BDOS_OFFSETS.entry && address < biosBase) || isInSystemBank(cpu, address);
  }

  /** Sectors alone do not show that a file is finished: a close may write none, and a seek looks the same. */
  private awaitClose(nameOffset: number): void {
    const { memory, sp, de } = this.parts.cpu;
    const name = fcbName(readBytes(memory, de + nameOffset, NAME_LENGTH));
    this.closing = { returnAddress: readWord(memory, sp), drive: memory[de] & 0x1f, name };
    this.parts.breakpoints.set(this.closing.returnAddress, STOP_FOR.host);
  }

  private boot(kind: 'cold' | 'warm', bdosReloaded: boolean): void {
    this.turn = 'ccp';
    this.closing = null;
    this.launcher.restore(null);
    this.errors.forget();
    if (kind === 'cold') this.inBatch = false;
    this.parts.disks.flushAll();
    if (bdosReloaded) this.parts.disks.forgetLogins();
    this.parts.loader.load(bdosReloaded);
    if (this.isPlus) this.parts.plus.prepareCcp(kind);
    this.parts.events.emit({ type: 'boot', tstate: this.parts.cpu.tstates, kind, bdosReloaded });
  }
}
