// One side of an A/B run: a machine, and all that is noted of it.
import { isTopLevel } from '../../keys/console-calls.js';
import type { LedgerEntry } from '../../keys/ledger.js';
import { isFault } from '../../keys/story.js';
import type { MachineEvent, OsCall } from '../../machine/events.js';
import { EndOfInput } from '../../runtime/end-of-input.js';
import { describeEnd, type RunEnd } from '../../runtime/run-end.js';
import { Trial, type Experiment } from '../experiment.js';
import { CallLog } from './call-matcher.js';
import { TrafficLog } from './disk-traffic.js';
import { LimitWatch, type Limits } from './limits.js';
import { OutputLog } from './output-log.js';
import { TimelineRecorder } from './timeline.js';

const SLICE = 2_000_000;

/** How to run a side. */
export interface SideSettings {
  /** Whether the CCP's calls are compared too. */
  readonly withCcp: boolean;
  readonly limits: Limits;
  /** Patient keys for when the script has run out. It is called only if a side waits for them. */
  readonly moreKeys?: () => Uint8Array;
}

/** Call `advance` until it has an `end`. */
export class Side {
  readonly trial: Trial;
  readonly log: CallLog;
  readonly traffic: TrafficLog;
  readonly output: OutputLog;
  readonly recorder: TimelineRecorder;
  end: RunEnd | undefined;
  /** The patient keys that it has been given. */
  moreKeys: Uint8Array | undefined;
  /** The `id` of each key that has been missed or overtaken, and has not been delivered since. */
  readonly lostKeys = new Set<number>();
  private readonly endOfInput: EndOfInput;
  private readonly limitWatch: LimitWatch;

  constructor(
    experiment: Experiment,
    private readonly settings: SideSettings,
  ) {
    this.trial = new Trial({ ...experiment, stopsAtCrash: true }, (entry) => this.noteKey(entry));
    const { machine } = this.trial;
    this.limitWatch = new LimitWatch(machine, settings.limits, experiment.maxCycles !== undefined);
    this.endOfInput = new EndOfInput(machine);
    this.log = new CallLog(machine.cpu.memory);
    this.traffic = new TrafficLog();
    this.output = new OutputLog(machine);
    this.recorder = new TimelineRecorder(machine);
    // One listener for all four logs costs much less than one each.
    machine.on(['call'], ({ call }) => this.noteCall(call), 'coarse');
    machine.on(['return'], (event) => this.noteReturn(event), 'coarse');
  }

  /** Whether it was stopped by a limit, in the middle of its work. */
  get isCut(): boolean {
    return this.end?.kind === 'max-cycles' && !this.trial.hang;
  }

  /** Runs for a slice. `isKeyLost` says that the sides have parted, and that one of them has lost a key. */
  advance(isKeyLost: boolean): void {
    const { trial } = this;
    const { machine } = trial;
    let stop = trial.run(SLICE);
    if (stop.reason === 'budget') {
      if (machine.io.seemsToWait && trial.player.isFinished && !this.moreKeys) this.feed();
      const cutOff = this.limitWatch.check(isKeyLost);
      if (!cutOff) return;
      stop = cutOff;
    }
    if (stop.reason === 'waiting' && machine.isWaitingForKey && this.feed()) return;
    this.end = describeEnd(stop, machine, trial.player);
    this.log.end();
    trial.finish(stop);
  }

  private noteKey(entry: LedgerEntry): void {
    if (isFault(entry)) this.lostKeys.add(entry.key.id);
    else if (entry.fate === 'delivered') this.lostKeys.delete(entry.key.id);
  }

  private noteCall(call: OsCall): void {
    this.output.isSigningOn = false;
    if (call.layer === 'bios') this.traffic.noteCall(call);
    if (isTopLevel(call)) this.recorder.noteCall(call);
    if (this.isCompared(call)) this.log.noteCall(call);
  }

  private noteReturn({ call, tstate, registers }: MachineEvent<'return'>): void {
    if (isTopLevel(call)) this.recorder.noteReturn(tstate);
    if (this.isCompared(call)) this.log.noteReturn(tstate, registers);
  }

  private isCompared({ origin }: OsCall): boolean {
    return !this.end && (origin === 'program' || (this.settings.withCcp && origin === 'ccp'));
  }

  /** Gives the machine more keys, and says whether there were any to give. */
  private feed(): boolean {
    const keys = this.nextKeys();
    if (keys) this.trial.machine.feed(keys);
    return keys !== undefined;
  }

  private nextKeys(): Uint8Array | undefined {
    if (!this.moreKeys) return (this.moreKeys = this.settings.moreKeys?.());
    return this.endOfInput.nextKey(this.moreKeys.length > 0);
  }
}
