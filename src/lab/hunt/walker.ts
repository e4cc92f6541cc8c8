// Takes a program from one prompt to the next, and notes what it does on the way.
import { isKeyPoll, isTopLevel, looksAtKeyboard } from '../../keys/console-calls.js';
import { PollCounter } from '../../keys/poll-counter.js';
import { isInSystemBank } from '../../machine/banks.js';
import type { OsCall } from '../../machine/events.js';
import { TPA } from '../../machine/memory.js';
import { loadLimit } from '../../machine/supervision/resident.js';
import type { RunnerStop } from '../../runtime/runner.js';
import { Trial, type Experiment } from '../experiment.js';
import { hashMemory } from '../memory-hash.js';
import { faultIn, type Burst, type Fault } from './timing.js';

/** A program that has not waited after so many T-states, or polls, is left where it is for the time being. */
const RUN_TSTATES = 20_000_000;
const RUN_POLLS = 4000;
/** A run goes on by this much at a time while the BDOS may be hanging. */
const OVERTIME = 1_000_000;
/** Only a program that has been sent astray, as by BASIC's CALL, runs the middle of page zero's jumps, or so many NOPs. */
const NEVER_CODE = [1, 2, 3, 4, 6, 7];
const EMPTY_MEMORY = 64;
const TEXT_LIMIT = 2000;

/** A console call that is followed by a different one. A key that comes at the first may be missed by the second. */
export interface CallTransition {
  readonly name: string;
  /** The first call's poll, or undefined if that is the call which was given the last key. */
  readonly poll: number | undefined;
}

/** What the program did with some keys, up to where it next waited. */
export interface ProgramRun {
  /** The bursts that it got as far as. */
  readonly bursts: readonly Burst[];
  readonly end: 'waiting' | 'busy' | 'over';
  /** A name for its latest console call, with that call's place on the stack. */
  readonly site: string;
  /** How many polls there have been since the program began, and this run's last call that asked for a key. */
  readonly polls: number;
  readonly asking: OsCall | undefined;
  /** The end of what it printed, without the echo of the keys. */
  readonly text: string;
  /** Equal for runs that took the same path, going by the T-states spent outside the system; and that printed the same too. */
  readonly path: string;
  readonly behaviour: string;
  readonly hasNewCode: boolean;
  readonly transitions: readonly CallTransition[];
  readonly tstates: number;
  readonly fault: Fault | undefined;
}

/** One machine, which can be put back to the end of any run. */
export class Walker {
  readonly trial: Trial;
  /** How many of the program's instructions have run. */
  instructions = 0;
  private readonly polls: PollCounter;
  private readonly callers = new Set<number>();
  private latest: { site: string; poll?: number } = { site: '' };
  private notes = freshNotes();
  private pauseAtPoll = Infinity;
  private echo: number | undefined;
  /** When the program last got the processor back, unless from a poll that found nothing. */
  private resumedAt: number | undefined;

  constructor(experiment: Experiment) {
    const { machine } = (this.trial = new Trial(experiment));
    // Each stop is taken away when it is first reached, so code that has run before runs at full speed.
    for (let address = TPA; address < machine.system.bdosBase; address++) {
      machine.setBreakpoint(address, true);
    }
    for (const address of NEVER_CODE) machine.setBreakpoint(address, true);
    this.polls = new PollCounter(machine, () => this.polls.count >= this.pauseAtPoll && machine.pause());
    machine.on(['call'], ({ call }) => isTopLevel(call) && this.onCall(call));
    machine.on(['return'], ({ call, tstate, registers }) => {
      if (isTopLevel(call)) this.resumedAt = isKeyPoll(call) && registers.af < 0x100 ? undefined : tstate;
    });
    machine.on(['output'], ({ device, byte }) => {
      if (device === 'console' && byte !== this.echo) this.notes.text += String.fromCharCode(byte & 0x7f);
      this.echo = undefined;
    });
  }

  /** Plays the experiment's own script, and stops at once. A script that is stuck leaves nothing to walk. */
  playPrelude(): ProgramRun {
    const { player, machine } = this.trial;
    let stop: RunnerStop = { reason: 'budget' };
    while (!player.isFinished && endOf(stop) === 'busy') {
      this.pauseAtPoll = this.polls.count + 1;
      stop = this.step(RUN_TSTATES);
    }
    return this.describeRun(
      player.isFinished && endOf(stop) !== 'over' ? 'busy' : 'over',
      [],
      machine.tstates,
    );
  }

  /** Plays some bursts from where the machine is, and runs on until the program waits. */
  walk(bursts: readonly Burst[]): ProgramRun {
    const { machine, ledger } = this.trial;
    const from = machine.tstates;
    const notes = (this.notes = freshNotes());
    const played: Burst[] = [];
    const { site } = this.latest;
    ledger.entries.length = 0;
    this.resumedAt = undefined;
    let stop: RunnerStop | undefined;
    for (const burst of bursts) {
      const { when, keys } = burst;
      if (when.kind === 'at-poll') stop = this.runOn(when.count);
      else if (played.length > 0) stop = this.runOn();
      if (stop && endOf(stop) !== 'waiting' && (when.kind === 'wait-idle' || endOf(stop) === 'over')) break;
      // The rest of a word must not carry the program past a place that is worth a look.
      if (stop && when.kind === 'wait-idle' && (notes.hasNewCode || this.latest.site !== site)) break;
      machine.type(keys);
      played.push(burst);
      this.echo = keys[0];
      this.latest = { ...this.latest, poll: undefined };
      notes.transitions.clear();
      stop = undefined;
    }
    return this.describeRun(endOf(stop ?? this.runOn()), played, from);
  }

  /** Equal for states that the program cannot tell apart. */
  stateName(): string {
    const { cpu, system, appliedPatches } = this.trial.machine;
    // What a patch keeps below the CCP is no more the program's state than the BDOS's variables are.
    const limit = loadLimit(system, appliedPatches);
    const { ix, iy, bcAlt, deAlt, hlAlt, ...own } = cpu.getRegisters();
    const { bc, de, hl, sp } = this.trial.ledger.call?.registers ?? own;
    return [
      hashMemory(cpu.memory, [[0, limit < system.ccpBase ? limit : system.bdosBase]]),
      bc,
      de,
      hl,
      sp,
      ix,
      iy,
      bcAlt,
      deAlt,
      hlAlt,
    ].join();
  }

  /** Returns a function that puts the machine back as it is now. What has been seen to run stays seen. */
  checkpoint(): () => void {
    const parts = [this.trial.checkpoint(), this.polls.checkpoint()];
    const { latest } = this;
    return () => {
      for (const restore of parts) restore();
      this.latest = latest;
    };
  }

  private describeRun(end: ProgramRun['end'], bursts: readonly Burst[], from: number): ProgramRun {
    const { notes, trial } = this;
    const { site } = this.latest;
    const text = notes.text.slice(-TEXT_LIMIT);
    const path = `${end} ${site} ${notes.work}`;
    return {
      ...{ bursts, end, site, text, polls: this.polls.count },
      asking: end === 'waiting' ? trial.ledger.call : notes.asking,
      path,
      behaviour: `${path} ${hashText(text)}`,
      hasNewCode: notes.hasNewCode,
      transitions: Array.from(notes.transitions, ([name, poll]) => ({ name: `${name} ${site}`, poll })),
      tstates: trial.machine.tstates - from,
      fault: faultIn(trial),
    };
  }

  /** Runs to a poll, or until the limits of one run are reached. */
  private runOn(poll = this.polls.count + RUN_POLLS): RunnerStop {
    const { machine, hangWatch } = this.trial;
    const end = machine.tstates + RUN_TSTATES;
    let stop: RunnerStop = { reason: 'budget' };
    this.pauseAtPoll = poll;
    while (
      endOf(stop) === 'busy' &&
      this.polls.count < poll &&
      (machine.tstates < end || hangWatch.isSuspect)
    ) {
      stop = this.step(machine.tstates < end ? end - machine.tstates : OVERTIME);
    }
    return stop;
  }

  private step(budget: number): RunnerStop {
    const stop = this.trial.run(budget);
    if (stop.reason !== 'breakpoint' || stop.cause !== 'address') return stop;
    const { machine } = this.trial;
    const { address } = stop;
    const isOwn = !isInSystemBank(machine.cpu, address);
    const isEmpty = machine.cpu.memory.subarray(address, address + EMPTY_MEMORY).every((byte) => byte === 0);
    if (isOwn && (isEmpty || NEVER_CODE.includes(address))) {
      // Whatever it does from here says nothing about the program.
      this.notes.transitions.clear();
      return { reason: 'ended', cause: 'quit' };
    }
    machine.setBreakpoint(address, false);
    if (isOwn) this.instructions++;
    this.notes.hasNewCode ||= isOwn;
    return stop;
  }

  private onCall(call: OsCall): void {
    const { notes, latest } = this;
    if (this.resumedAt !== undefined) notes.work += call.tstate - this.resumedAt;
    if (!looksAtKeyboard(call)) return;
    // An overlay is new code at an old address.
    if (!this.callers.has(call.caller)) notes.hasNewCode = true;
    this.callers.add(call.caller);
    if (isKeyPoll(call)) notes.asking = call;
    const site = `${call.name} ${call.caller} ${call.registers.sp}`;
    if (site !== latest.site && latest.site !== '') {
      const name = `${latest.site} ${site}`;
      if (!notes.transitions.has(name)) notes.transitions.set(name, latest.poll);
    }
    this.latest = { site, poll: this.polls.count };
  }
}

interface Notes {
  text: string;
  work: number;
  hasNewCode: boolean;
  asking?: OsCall;
  readonly transitions: Map<string, number | undefined>;
}

function freshNotes(): Notes {
  return { text: '', work: 0, hasNewCode: false, transitions: new Map() };
}

function endOf(stop: RunnerStop): ProgramRun['end'] {
  if (stop.reason === 'waiting' && stop.device === 'keyboard') return 'waiting';
  return stop.reason === 'budget' || stop.reason === 'breakpoint' ? 'busy' : 'over';
}

function hashText(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return hash;
}
