// The machine and everything that the TUI attaches to it. It knows nothing of panels or of the real terminal.
import { GAME_MHZ, type Runner, type RunnerStop } from '../runtime/runner.js';
import { InputError } from '../errors.js';
import { TPA } from '../machine/memory.js';
import type { Machine } from '../machine/machine.js';
import type { Breakpoint } from '../debug/breakpoints.js';
import { Execution } from '../debug/execution.js';
import { History } from '../debug/history.js';
import { Symbols } from '../debug/symbols.js';
import type { DebugStart } from './debug-start.js';
import { GuestKeyboard } from './guest/keyboard.js';
import { PatchSwitch } from './guest/patch-switch.js';
import { QUIT_QUESTION, mayLoseWork } from './guest/quitting.js';
import { RedrawWatch } from './guest/redraw-watch.js';
import { resultOf } from './guest/run-result.js';
import { GuestScreen } from './guest/screen.js';
import { CallLog } from './logs/call-log.js';
import { KeyLog } from './logs/key-log.js';
import { PrinterLog } from './logs/printer-log.js';
import { Messages } from './messages.js';
import type { TuiOptions } from './options.js';

/** A guest that makes this many calls without a rest is working flat out. */
const BUSY_CALLS = 20_000;

/** The workbench's link to the panels. */
export interface WorkbenchListener {
  onBreak(breakpoint: Breakpoint | undefined): void;
  onWaitForKey(): void;
  /** Whether the user has a panel open. */
  isWatching(): boolean;
}

/** A machine under observation. */
export class Workbench {
  readonly runner: Runner;
  readonly machine: Machine;
  readonly screen: GuestScreen;
  readonly keyboard: GuestKeyboard;
  readonly patches: PatchSwitch;
  readonly redraws: RedrawWatch;
  readonly keys: KeyLog;
  readonly calls: CallLog;
  readonly printer: PrinterLog;
  readonly symbols: Symbols;
  readonly execution: Execution;
  readonly messages = new Messages();
  /** The stop that has ended the run, once one has. */
  result: RunnerStop | undefined;
  /** Whether the guest has rung the bell since this was last cleared. */
  hasRung = false;
  /** Whether the user should be told how to see the bug. */
  isNewcomer: boolean;
  private isObserving = true;

  constructor(
    readonly options: TuiOptions,
    private readonly listener: WorkbenchListener,
  ) {
    const runner = (this.runner = options.runner);
    const machine = (this.machine = runner.machine);
    this.patches = new PatchSwitch(machine, options.catalog);
    this.redraws = new RedrawWatch(machine, () =>
      this.messages.tell(
        `This program draws too fast to watch. ^] g slows it to ${GAME_MHZ} MHz.`,
        'caution',
      ),
    );
    this.screen = new GuestScreen(runner, options.terminal, {
      onDraw: (ansi) => runner.mhz === undefined && this.redraws.note(ansi),
      onBell: () => (this.hasRung = true),
      onAdvice: (advice) => this.messages.tell(`${advice} ^] t changes the terminal here.`, 'caution'),
    });
    this.keyboard = new GuestKeyboard(runner, this.screen.model.translator, (names) =>
      this.messages.showChoices(names),
    );
    this.keys = new KeyLog(machine);
    this.calls = new CallLog(machine);
    this.printer = new PrinterLog(machine);
    this.symbols = new Symbols(machine);
    const history = new History(runner, [this.screen, this.keys, this.calls, this.printer], () =>
      this.screen.update(),
    );
    this.execution = new Execution(runner, history, {
      onBreak: (breakpoint) => listener.onBreak(breakpoint),
      onStop: (stop) => this.afterRun(stop),
    });
    if (options.debugStart) this.startDebugging(options.debugStart);
    this.isNewcomer =
      options.programName === undefined && machine.patches.length === 0 && runner.player.isFinished;
    machine.on(['input'], () => this.observe());
    machine.on(['patches'], () => (this.isNewcomer = false));
  }

  /** Presses the reset button, and runs. */
  reset(): void {
    this.keyboard.dropBacklog();
    this.machine.reset();
    this.execution.resume();
  }

  /** Quits, or asks first if that might lose work. */
  quit(): void {
    const { runner, machine, messages, execution } = this;
    if (execution.state === 'halted' || !mayLoseWork(machine)) runner.quit();
    else messages.confirm(QUIT_QUESTION, () => runner.quit());
  }

  /** Changes registers or memory from outside. */
  edit(change: () => void): void {
    const { machine } = this;
    if (this.options.isRecording) {
      throw new InputError('a key script cannot change registers or memory; start without --record');
    }
    const { lookahead } = machine;
    machine.edit(change);
    this.execution.history.noteOutsideChange();
    if (machine.lookahead !== lookahead) this.keys.clear();
  }

  /** Makes sure that calls and keys are being logged. */
  observe(): void {
    this.calls.count = 0;
    this.setObserving(true);
  }

  /** Logging makes a guest such as MBASIC several times slower, so it stops while there is nothing to see. */
  private get mayLookAway(): boolean {
    const { runner, execution } = this;
    const isDebugging = this.listener.isWatching() || execution.breakpoints.all.length > 0;
    const isBusy = this.calls.count > BUSY_CALLS && runner.mhz === undefined;
    return (
      isBusy &&
      !isDebugging &&
      this.keys.isSettled &&
      runner.player.isFinished &&
      this.machine.io.keyboard.patient.length === 0
    );
  }

  private startDebugging({ symbols, breakpoints, stopsAtStart }: DebugStart): void {
    this.symbols.setUserSymbols(symbols);
    for (const address of breakpoints) this.execution.breakpoints.toggle('address', address);
    if (stopsAtStart) this.execution.breakpoints.stopOnceAt(TPA);
  }

  private setObserving(isObserving: boolean): void {
    if (isObserving === this.isObserving) return;
    this.isObserving = isObserving;
    this.keys.setListening(isObserving);
    this.calls.setListening(isObserving);
  }

  private afterRun(stop: RunnerStop): void {
    if (stop.reason !== 'budget') this.observe();
    else if (this.mayLookAway) this.setObserving(false);
    this.screen.update();
    this.result ??= resultOf(stop, this.machine);
    if (stop.reason === 'fault') this.messages.tell(stop.message, 'bad');
    if (this.keyboard.serve(stop)) this.runner.wake();
    else if (stop.reason === 'waiting' && stop.device === 'keyboard') this.listener.onWaitForKey();
  }
}
