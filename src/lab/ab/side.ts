// One side of an A/B run: a machine, and all that is noted of it.
import { counted } from '../../columns.js';
import { EndOfInput } from '../../runtime/end-of-input.js';
import { describeEnd, type RunEnd } from '../../runtime/run-end.js';
import { Trial, type Experiment } from '../experiment.js';
import { CallLog } from './call-matcher.js';
import { TrafficLog } from './disk-traffic.js';
import { OUTPUT_LIMIT, OutputLog } from './output-log.js';
import { TimelineRecorder } from './timeline.js';

const SLICE = 2_000_000;

/** How to run a side. */
export interface SideSettings {
  /** Whether the CCP's calls are compared too. */
  readonly withCcp: boolean;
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
  private readonly endOfInput: EndOfInput;

  constructor(
    experiment: Experiment,
    private readonly settings: SideSettings,
  ) {
    const { machine } = (this.trial = new Trial({ ...experiment, stopsAtCrash: true }));
    this.endOfInput = new EndOfInput(machine);
    this.log = new CallLog(machine, settings.withCcp);
    this.traffic = new TrafficLog(machine);
    this.output = new OutputLog(machine);
    this.recorder = new TimelineRecorder(machine);
  }

  /** Whether it was stopped by a limit, in the middle of its work. */
  get isCut(): boolean {
    return this.end?.kind === 'max-cycles' && !this.trial.hang;
  }

  /** Runs for a slice. */
  advance(): void {
    const { trial } = this;
    const { machine } = trial;
    let stop = trial.run(SLICE);
    if (stop.reason === 'budget') {
      if (machine.io.seemsToWait && trial.player.isFinished && !this.moreKeys) this.feed();
      if (this.output.total < OUTPUT_LIMIT) return;
      const message = `still running after ${counted(OUTPUT_LIMIT >> 20, 'megabyte')} of output, the most that is kept`;
      stop = { reason: 'fault', cause: 'max-cycles', message };
    }
    if (stop.reason === 'waiting' && machine.isWaitingForKey && this.feed()) return;
    this.end = describeEnd(stop, machine, trial.player);
    this.log.end();
    trial.finish(stop);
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
