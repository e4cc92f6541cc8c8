// Follows whose turn it is in the guest: boots, the start and end of programs, the prompt, BDOS errors.
// It only watches the BDOS, and never answers for it.
import { NAME_LENGTH, fcbName } from '../../disk/names.js';
import { BDOS, hasTrait, bdosFunction } from '../../system/bdos-functions.js';
import { BDOS_OFFSETS, type System } from '../../system/system.js';
import { latin1Bytes } from '../../text.js';
import { isInSystemBank, visibleWord } from '../banks.js';
import { BdosErrors, type BdosErrorState } from './bdos-errors.js';
import type { BdosEntry, WatchedParts } from '../calls/call-observer.js';
import type { CharacterIo } from '../bios/character-io.js';
import { describeOverwrite, hasEntry, tpaSize } from './diagnosis.js';
import { type DiskIo, driveName } from '../bios/disk-io.js';
import type { ProgramEnd } from '../events.js';
import { Launcher } from './launcher.js';
import { TPA, readBytes, readWord } from '../memory.js';
import type { Program } from './program.js';
import { loadLimit, residentOwner } from './resident.js';
import { STOP_FOR } from '../stop-points.js';
import type { Stop } from '../stop.js';
import { SystemFollower } from './follower.js';
import { type OutcomeState, OutcomeTracker, FRESH_OUTCOME } from './outcome.js';
import { ZProgramWatch } from './z-program.js';
import { Zcpr } from './zcpr.js';

/** Where an FCB has the name that a rename gives. */
const NEW_NAME = 17;
const DRIVE_P = 15;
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
  readonly outcome: OutcomeState;
  /** A file that is finished once the BDOS call in progress returns. Drive 0 is the current one, 1 is A:. */
  readonly closing: { readonly returnAddress: number; readonly drive: number; readonly name: string } | null;
}

/** What the supervisor works with. */
interface SupervisorParts extends WatchedParts {
  readonly disks: DiskIo;
  readonly io: CharacterIo;
  readonly warmBoot: WarmBoot;
  /** Makes the machine watch another system, and leaves memory as it is. */
  readonly adopt: (system: System) => void;
}

/** Answers the BIOS's boot calls and watches the BDOS's entry. */
export class Supervisor {
  readonly errors: BdosErrors;
  readonly launcher: Launcher;
  readonly outcome: OutcomeTracker;
  private readonly zcpr: Zcpr;
  private readonly zPrograms: ZProgramWatch;
  private readonly follower: SystemFollower;
  /** Nothing in the guest depends on this, so it is not saved. */
  private readonly lastCall = { tstate: 0, bc: 0, de: 0, sp: 0 };
  private turn: SupervisorState['turn'] = 'ccp';
  private endsAtPrompt = false;
  private closing: SupervisorState['closing'] = null;

  constructor(private readonly parts: SupervisorParts) {
    this.errors = new BdosErrors(parts.disks);
    this.zcpr = new Zcpr(parts.cpu, parts.firmware);
    this.zPrograms = new ZProgramWatch(parts);
    this.follower = new SystemFollower(parts, parts.adopt);
    this.launcher = new Launcher(parts.cpu, parts.firmware, parts.disks, parts.family, this.zcpr);
    this.outcome = new OutcomeTracker(parts.cpu, parts.family);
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

  /** Whether a return address is the CCP's. A transient CCP lies where programs do, so its turn tells. */
  isInCcp(address: number): boolean {
    return this.parts.family.hasTransientCcp
      ? !this.inProgram || this.launcher.isLoading
      : this.zcpr.contains(address) || this.parts.loader.isInCcp(address);
  }

  /** Whether function 10 is in progress. */
  get isReadingLine(): boolean {
    return ((this.callInProgress?.bc ?? 0) & 0xff) === BDOS.readLine;
  }

  /** BOOT. */
  coldBoot(): void {
    this.follower.leave();
    this.boot('cold', true);
    const { name, title, bdosBase } = this.parts.firmware.system;
    const banner = `cpm-lab: ${title}, ${name.split(/[\\/]/).findLast(Boolean)} system, ${tpaSize(bdosBase)} TPA\r\n`;
    for (const byte of latin1Bytes(banner.replace(/[^\0-\x7f]/g, '?'))) this.parts.io.emit('console', byte);
  }

  /** WBOOT. */
  warmBoot(): void {
    const wasReplaced = this.follower.leave();
    this.boot(
      'warm',
      !this.parts.family.hasTransientCcp && (wasReplaced || this.parts.warmBoot === 'reload'),
    );
  }

  /** The warm boot of a system that the guest has loaded, which sees to its own CCP. */
  noteOwnWarmBoot(): void {
    this.endCalls();
    this.parts.events.emit({
      type: 'boot',
      tstate: this.parts.cpu.tstates,
      kind: 'warm',
      bdosReloaded: false,
    });
    this.parts.disks.refreshAll(true);
  }

  /** Looks at who calls SELDSK. */
  noteSelect(): void {
    if (this.follower.lookAtSelect(this.isCalledByBdos())) this.announceEnd('return');
  }

  /** Readies the system for the BIOS's `launch`, keeping a BDOS that is already there. */
  prepareLaunch(program: Program, isFirstBoot: boolean): void {
    const { firmware, loader } = this.parts;
    const image = this.launcher.imageOf(program, loadLimit(firmware.system, loader.chosen));
    this.boot(isFirstBoot ? 'cold' : 'warm', isFirstBoot);
    this.launcher.begin(image, program.name);
    this.endsAtPrompt = false;
    this.outcome.restore({ ...FRESH_OUTCOME, user: this.outcome.save().user, isLaunched: true });
    this.turn = 'launched';
  }

  /** Stores the launched program, which starts next. */
  finishLaunch(): void {
    this.launcher.finish();
    this.zPrograms.noteStart();
  }

  /** Notes that a program is over. The machine stops if the host started it, or if it failed. */
  endProgram(way: 'warm-boot' | 'return'): Stop | undefined {
    const { turn, errors } = this;
    const { family, disks } = this.parts;
    const cause = turn === 'launched' && family.hasReturned ? 'return' : way;
    if (cause === 'warm-boot') errors.confirm();
    const error = errors.take();
    this.announceEnd(cause === 'warm-boot' && errors.hasCallFailed ? 'bdos-error' : cause);
    this.turn = 'ccp';
    if (turn !== 'launched') return error;
    disks.flushAll();
    if (this.launcher.isLoading) return NOT_LOADED;
    // A resident CCP looks for a batch only after a warm boot.
    this.endsAtPrompt =
      this.zcpr.hasCommandsLeft ||
      (family.hasCommandsLeft ?? (this.outcome.isInBatch && cause === 'warm-boot'));
    return error ?? (this.endsAtPrompt ? undefined : { reason: 'ended', cause });
  }

  /** Tells the tracker and the listeners why the running program has ended, if one is running. */
  announceEnd(by: ProgramEnd): void {
    if (!this.inProgram) return;
    this.turn = 'ccp';
    this.outcome.noteProgramEnd(by);
    this.parts.events.emit({ type: 'program-end', tstate: this.parts.cpu.tstates, by });
  }

  /** Looks at an address where the processor has stopped. */
  arrive(address: number): void {
    const { cpu } = this.parts;
    if (address === TPA && !this.inProgram) {
      const isProgram = this.parts.family.isProgramStart?.();
      if (isProgram) this.turn = 'program';
      if (isProgram ?? true) this.zPrograms.noteStart();
    }
    if (this.closing?.returnAddress !== address || isInSystemBank(cpu, address)) return;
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
    const number = cpu.bc & 0xff;
    const end = number === BDOS.resetDisks || number === BDOS.readLine ? this.lookForCcp() : undefined;
    if (end) return end;
    if (!firmware.system.loaded) this.parts.loader.switchBdosPatches();
    this.errors.beginCall(number);
    const { lastCall } = this;
    lastCall.tstate = cpu.tstates;
    lastCall.bc = cpu.bc;
    lastCall.de = cpu.de;
    lastCall.sp = cpu.sp;
    if (firmware.system.mistakesDriveP && this.stopMistakenCall(number)) return undefined;
    if (hasTrait(number, 'finishes-file')) this.awaitClose(number === BDOS.rename ? NEW_NAME : 1);
    const fromCcp =
      (this.turn !== 'launched' || this.launcher.isLoading) && this.isInCcp(readWord(cpu.memory, cpu.sp));
    if (fromCcp && this.turn === 'program') this.announceEnd('return');
    if (fromCcp) this.zPrograms.awaitStart();
    this.outcome.noteCall(number, fromCcp);
    if (events.wants('bdos-entry')) {
      events.emit({ type: 'bdos-entry', tstate: cpu.tstates, number, de: cpu.de, fromCcp });
    }
    if (this.turn === 'launched') return fromCcp && number === BDOS.readLine ? NOT_LOADED : undefined;
    if (this.turn === 'prompt') this.parts.disks.refreshAll();
    this.turn = fromCcp ? 'ccp' : 'program';
    if (!fromCcp || number !== BDOS.readLine || this.parts.family.hasCommandsLeft || this.zcpr.isZexRunning) {
      return undefined;
    }
    this.outcome.notePrompt();
    events.emit({ type: 'prompt', tstate: cpu.tstates });
    this.parts.disks.flushAll();
    if (this.endsAtPrompt) {
      this.endsAtPrompt = false;
      return { reason: 'ended', cause: 'warm-boot' };
    }
    this.turn = 'prompt';
    return undefined;
  }

  /** The supervisor as plain data. */
  save(): SupervisorState {
    const { turn, endsAtPrompt: inBatch, closing } = this;
    return {
      turn,
      toLoad: this.launcher.save(),
      inBatch,
      closing,
      outcome: this.outcome.save(),
      ...this.errors.save(),
    };
  }

  /** Puts back what `save` gave. */
  restore(state: SupervisorState): void {
    this.turn = state.turn;
    this.launcher.restore(state.toLoad);
    this.errors.restore(state);
    this.outcome.restore(state.outcome);
    this.endsAtPrompt = state.inBatch;
    this.closing = state.closing;
    if (state.closing) this.parts.breakpoints.set(state.closing.returnAddress, STOP_FOR.host);
    this.zPrograms.awaitStart();
  }

  /** The caller may be a new CCP, or the old one, which a resident program has entered without a boot. */
  private lookForCcp(): Stop | undefined {
    const { cpu, family, loader } = this.parts;
    if (this.follower.lookAtCall()) this.announceEnd('return');
    const isEntered =
      this.turn === 'launched' && !family.hasTransientCcp && loader.isInCcp(readWord(cpu.memory, cpu.sp));
    return isEntered ? this.endProgram('warm-boot') : undefined;
  }

  private isInBdos(address: number): boolean {
    const { cpu, firmware, loader } = this.parts;
    const { bdosBase, biosBase } = firmware.system;
    if (residentOwner(address, firmware.system, loader.applied) === 'bdos') return true;
    // Many programs start their stack at the entry.
    return (address > bdosBase + BDOS_OFFSETS.entry && address < biosBase) || isInSystemBank(cpu, address);
  }

  /** Ends a program that is about to change a file on P:, since this BDOS would change the current drive's. */
  private stopMistakenCall(number: number): boolean {
    const { cpu, firmware } = this.parts;
    const current = this.outcome.driveOf(0);
    if (
      !hasTrait(number, 'changes-disk') ||
      this.outcome.driveOf(cpu.memory[cpu.de]) !== DRIVE_P ||
      current === DRIVE_P
    ) {
      return false;
    }
    this.errors.raise(
      `this BDOS takes P: for the current drive, so function ${number} (${bdosFunction(number).name}) was stopped ` +
        `before it could change a file on ${driveName(current)}; use a drive other than P:`,
    );
    cpu.pc = firmware.bios.warm_boot_entry;
    return true;
  }

  /** Sectors alone do not show that a file is finished: a close may write none, and a seek looks the same. */
  private awaitClose(nameOffset: number): void {
    const { memory, sp, de } = this.parts.cpu;
    const name = fcbName(readBytes(memory, de + nameOffset, NAME_LENGTH));
    this.closing = { returnAddress: readWord(memory, sp), drive: memory[de] & 0x1f, name };
    this.parts.breakpoints.set(this.closing.returnAddress, STOP_FOR.host);
  }

  /** Forgets the calls that a boot cuts short, and sends the host what they have written. */
  private endCalls(): void {
    this.turn = 'ccp';
    this.closing = null;
    this.launcher.restore(null);
    this.errors.restore({ bdosError: null });
    this.parts.disks.flushAll();
  }

  private boot(kind: 'cold' | 'warm', bdosReloaded: boolean): void {
    this.endCalls();
    if (kind === 'cold') {
      this.endsAtPrompt = false;
      this.outcome.restore(FRESH_OUTCOME);
    }
    if (bdosReloaded) this.parts.disks.forgetLogins();
    this.parts.loader.load(bdosReloaded);
    const isMounted = (drive: number): boolean => this.parts.disks.drives[drive] !== undefined;
    this.parts.family.prepareCcp(kind, isMounted);
    this.zcpr.prepare(kind, isMounted);
    this.parts.events.emit({ type: 'boot', tstate: this.parts.cpu.tstates, kind, bdosReloaded });
    // No drive is logged in again, so this is the moment to look at the host's files.
    if (kind === 'warm' && this.parts.family.hasTransientCcp) this.parts.disks.refreshAll(true);
  }
}
