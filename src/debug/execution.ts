// Runs, pauses and steps the machine for the TUI, and keeps its history.
import { isFatal, type Jump } from '../machine/stop.js';
import type { Runner, RunnerStop } from '../runtime/runner.js';
import { Breakpoints, type Breakpoint } from './breakpoints.js';
import type { History } from './history.js';
import { Stepper, type StepKind } from './stepper.js';

/** How many instructions a step runs before the keyboard is looked at again. */
const STEP_BATCH = 5000;
const BUDGET: RunnerStop = { reason: 'budget' };
/** A runner rests on this until it is woken. */
const PAUSED: RunnerStop = { reason: 'breakpoint', cause: 'pause', address: 0 };

/** What the machine does that the user should hear of. */
export interface ExecutionListener {
  /** It has paused by itself: at a breakpoint, or else at the end of a step. */
  onBreak(breakpoint: Breakpoint | undefined): void;
  /** It has run, and this is why it stopped. */
  onStop(stop: RunnerStop): void;
}

/** The machine's run state. */
export class Execution {
  state: 'running' | 'paused' | 'halted' = 'running';
  /** While it is halted, the jumps that led there. */
  lastJumps: readonly Jump[] = [];
  readonly breakpoints: Breakpoints;
  private stepper: Stepper | undefined;

  constructor(
    private readonly runner: Runner,
    readonly history: History,
    private readonly listener: ExecutionListener,
  ) {
    const { machine } = runner;
    this.breakpoints = new Breakpoints(machine);
    // History starts afresh at the next run, so ending this one keeps all that follows the change.
    machine.on(['drive-change'], ({ by }) => {
      if (by === 'guest' && this.breakpoints.all.length > 0) machine.pause();
    });
  }

  /** Runs one slice unless paused, and returns the stop to rest on. */
  advance(): RunnerStop {
    const { runner, stepper, listener } = this;
    if (this.state !== 'running' && !runner.isQuitting) return PAUSED;
    const stop = this.history.record(() => (stepper ? this.runSteps(stepper) : this.run()));
    if (isFatal(stop)) {
      this.stopAs('halted');
      this.lastJumps = ('jumps' in stop && stop.jumps) || [];
    }
    listener.onStop(stop);

    const isHit = stop.reason === 'breakpoint' && stop.cause !== 'pause';
    if (isHit && stop.cause === 'address') this.breakpoints.noteArrival(stop.address);
    const hit =
      this.breakpoints.takeFunctionHit() ?? (isHit ? { kind: stop.cause, value: stop.address } : undefined);
    if (hit || stop === PAUSED) {
      this.stopAs('paused');
      listener.onBreak(hit as Breakpoint | undefined);
    }
    if (this.state !== 'running') return PAUSED;
    return stop.reason === 'waiting' ? stop : BUDGET;
  }

  /** Stops the clock. */
  pause(): void {
    if (this.state === 'running') this.stopAs('paused');
  }

  /** Runs on. A machine that has halted halts again, unless it has been reset. */
  resume(): void {
    this.state = 'running';
    this.stepper = undefined;
  }

  /** Takes a step. One that is long, or has to wait, is carried on by `advance`. */
  step(kind: StepKind): void {
    this.state = 'running';
    this.stepper = new Stepper(this.runner.machine.cpu, kind);
    this.advance();
  }

  /** Undoes one instruction, and says whether it could. */
  stepBack(): boolean {
    const isDone = this.history.stepBack();
    if (isDone) this.stopAs('paused');
    return isDone;
  }

  private stopAs(state: 'paused' | 'halted'): void {
    this.state = state;
    this.stepper = undefined;
  }

  private run(limit?: number): RunnerStop {
    const stop = this.runner.advance(limit);
    const isHit = stop.reason === 'breakpoint' && stop.cause !== 'pause';
    return isHit && this.breakpoints.isMisplaced(stop.cause, stop.address) ? BUDGET : stop;
  }

  private runSteps(stepper: Stepper): RunnerStop {
    const { runner } = this;
    for (let count = 0; count < STEP_BATCH; count++) {
      const before = runner.machine.tstates;
      stepper.beforeInstruction();
      const stop = this.run(1);
      const isFinished = runner.machine.tstates > before && stepper.afterInstruction();
      const isOwnPause = stop.reason === 'breakpoint' && stop.cause === 'pause';
      if (isFinished && (stop.reason === 'budget' || isOwnPause)) return PAUSED;
      if (stop.reason !== 'budget') return stop;
    }
    return BUDGET;
  }
}
