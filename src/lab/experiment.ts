// A run that can be made again and again, each time on a private view of the drives.
import { createCpu, type CpuName } from '../cpu/cores.js';
import type { Drive } from '../disk/drive.js';
import { OverlayDrive } from '../disk/overlay-drive.js';
import { Machine, type MachineOptions } from '../machine/machine.js';
import type { Program } from '../machine/program.js';
import { KeyLedger, type LedgerEntry } from './key-ledger.js';
import { KeyPlayer } from './key-player.js';
import type { KeyStep } from './key-script.js';
import { outOfCycles, type RunnerStop } from './runner.js';

/** All that a run depends on. */
export interface Experiment extends Pick<
  MachineOptions,
  'system' | 'patches' | 'warmBoot' | 'buffers' | 'clockHz'
> {
  readonly cpu?: CpuName;
  /** These are only read. `readOnly` says whether the guest's private view is write-protected. */
  readonly drives: readonly ({ readonly base: Drive; readonly readOnly: boolean } | undefined)[];
  readonly program: Program;
  /** Any `patch` steps are passed over: the experiment decides the patches. */
  readonly steps: readonly KeyStep[];
  readonly reader?: Uint8Array;
  readonly maxCycles?: number;
}

/** One run of an experiment. */
export class Trial {
  readonly machine: Machine;
  readonly drives: readonly (OverlayDrive | undefined)[];
  readonly ledger: KeyLedger;
  readonly player: KeyPlayer;
  private maxCycles: number;

  constructor(experiment: Experiment, onEntry?: (entry: LedgerEntry) => void) {
    this.drives = experiment.drives.map(
      (drive) => drive && Object.assign(new OverlayDrive(drive.base), { readOnly: drive.readOnly }),
    );
    this.machine = new Machine({ ...experiment, cpu: createCpu(experiment.cpu), drives: this.drives });
    if (experiment.reader) this.machine.io.attachFiles(experiment.reader);
    this.ledger = new KeyLedger(this.machine, onEntry);
    this.player = new KeyPlayer(this.machine, experiment.steps);
    this.maxCycles = experiment.maxCycles ?? Infinity;
    this.machine.launch(experiment.program);
  }

  /** Runs for about `budget` T-states. A wait with an end takes no real time. */
  run(budget = Infinity): RunnerStop {
    const { machine, maxCycles } = this;
    const stop = this.player.runSkippingWaits(Math.min(budget, maxCycles - machine.tstates));
    return stop.reason === 'budget' && machine.tstates >= maxCycles ? outOfCycles(maxCycles) : stop;
  }

  /** Allows no more than this many further T-states. */
  limitTo(tstates: number): void {
    this.maxCycles = Math.min(this.maxCycles, this.machine.tstates + tstates);
  }

  /** After the program's last jump, lets the warm boot happen, so that the ledger sees what it does to a held key. */
  finish(stop: RunnerStop): void {
    if (stop.reason === 'ended' && stop.cause === 'warm-boot') this.machine.run(1);
  }
}
