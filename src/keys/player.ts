// Plays a key script into a machine. Use its `run` in place of the machine's.
import { checkProcessor } from '../cpu/cores.js';
import type { Machine } from '../machine/machine.js';
import type { Stop } from '../machine/stop.js';
import type { PlacedPatch } from '../patch/placed-patch.js';
import { latin1Text } from '../text.js';
import type { KeyStep } from './script.js';
import { quoteKeys } from './text.js';
import { linger } from './linger.js';
import { PollCounter } from './poll-counter.js';

/** How far back `wait "text"` looks, in characters. */
const TEXT_MEMORY = 1 << 16;

/** Turns the names in a `patch` step into patches. */
export type PatchChooser = (names: readonly string[]) => readonly PlacedPatch[];

/** Runs a machine while it performs a script's steps, in order, each as soon as it is due. */
export class KeyPlayer {
  private position = 0;
  /** Whether the present step has done its first part, and is now waiting. */
  private hasBegun = false;
  /** The T-state that the present step is waiting for. */
  private dueAt = Infinity;
  /** Console output since the last text that was waited for, or the first key of the last step that gave keys. */
  private recentText = '';
  private isTypingBegun = false;
  private isPausing = false;
  private readonly polls: PollCounter | undefined;
  private readonly listeners: (() => void)[] = [];

  /** Without `choosePatches`, `patch` steps are passed over. */
  constructor(
    private readonly machine: Machine,
    private readonly steps: readonly KeyStep[] = [],
    private readonly choosePatches?: PatchChooser,
  ) {
    const uses = (kind: KeyStep['kind']): boolean => steps.some((step) => step.kind === kind);
    // A script that names a bad patch or another processor should fail before the guest has done anything.
    for (const step of steps) {
      if (step.kind === 'patch') choosePatches?.(step.names);
      if (step.kind === 'cpu') checkProcessor(step.processor, machine.cpu, step.where ?? 'the key script');
    }
    if (uses('at-poll')) {
      this.polls = new PollCounter(machine, () => this.pauseIfDone('at-poll'));
      this.listeners.push(() => this.polls!.close());
    }
    if (uses('wait-text')) {
      this.listeners.push(
        machine.on(['output'], ({ device, byte }) => device === 'console' && this.notePrinted(byte)),
      );
    }
    if (uses('type')) {
      this.listeners.push(
        machine.on(
          ['buffer'],
          ({ buffer, change }) => buffer === 'keyboard' && change === 'insert' && this.noteHandOver(),
        ),
      );
    }
  }

  /** Whether every step has been performed. */
  get isFinished(): boolean {
    return this.position >= this.steps.length;
  }

  /** Whether the script is waiting for time to pass. */
  get isWaitingForClock(): boolean {
    return this.dueAt !== Infinity;
  }

  /** If the script is waiting for text, where it says so and what for. */
  get unmetWait(): string | undefined {
    const step = this.steps[this.position] as KeyStep | undefined;
    return step?.kind === 'wait-text'
      ? `${step.where ?? 'the key script'} waits for ${quoteKeys(step.keys)}`
      : undefined;
  }

  /** As `Machine.run`. A wait for the script's own clock shows in `until`. */
  run(budget: number): Stop {
    const { machine } = this;
    const end = machine.tstates + budget;
    for (;;) {
      while (!this.isFinished && this.perform(this.steps[this.position])) this.advance();
      if (machine.tstates >= end) return { reason: 'budget' };
      this.isPausing = false;
      const stop = machine.run(Math.min(end, this.dueAt) - machine.tstates);
      if (
        stop.reason === 'budget' ||
        (stop.reason === 'breakpoint' && stop.cause === 'pause' && this.isPausing)
      ) {
        continue;
      }
      if (stop.reason !== 'waiting' || this.isFinished) return stop;

      // A guest that is waiting for a key will reach no further poll, so the key is due now.
      const { kind } = this.steps[this.position];
      const isIdle =
        stop.device === 'keyboard' &&
        (kind === 'wait-idle' || (kind === 'at-poll' && stop.until === undefined));
      if (!isIdle) {
        return this.isWaitingForClock
          ? { ...stop, until: Math.min(stop.until ?? Infinity, this.dueAt) }
          : stop;
      }
      this.advance();
    }
  }

  /** As `run`, but a wait that has an end is not a stop: the clock jumps to it. */
  runSkippingWaits(budget: number): Stop {
    const { machine } = this;
    const end = machine.tstates + budget;
    for (;;) {
      const stop = this.run(end - machine.tstates);
      if (stop.reason !== 'waiting' || stop.until === undefined) return stop;
      machine.idle(Math.min(stop.until, end));
    }
  }

  /** Returns a function that puts the script back where it is now. */
  checkpoint(): () => void {
    const { position, hasBegun, dueAt, recentText, isTypingBegun } = this;
    const restorePolls = this.polls?.checkpoint();
    return () => {
      Object.assign(this, { position, hasBegun, dueAt, recentText, isTypingBegun });
      restorePolls?.();
    };
  }

  private advance(): void {
    this.position++;
    this.hasBegun = this.isTypingBegun = false;
    this.dueAt = Infinity;
    // Listening slows the machine down.
    if (this.isFinished) for (const stopListening of this.listeners.splice(0)) stopListening();
  }

  /** Does what can be done of a step, and says whether it is complete. */
  private perform(step: KeyStep): boolean {
    if (!this.hasBegun) this.begin(step);
    this.hasBegun = true;
    if (!this.isDone(step)) return false;
    if (step.kind === 'wait-text') {
      this.recentText = this.recentText.slice(
        this.recentText.indexOf(latin1Text(step.keys)) + step.keys.length,
      );
    }
    return true;
  }

  private begin(step: KeyStep): void {
    const { machine } = this;
    switch (step.kind) {
      case 'press':
        this.recentText = '';
        return machine.type(step.keys);
      case 'type':
      case 'paste':
        return machine.feed(step.keys);
      case 'wait-ms':
        this.dueAt = machine.tstates + Math.ceil((step.count * machine.clockHz) / 1000);
        return;
      case 'wait-tstates':
        this.dueAt = machine.tstates + step.count;
        return;
      case 'at-tstate':
        this.dueAt = step.count;
        return;
      case 'patch':
        return this.choosePatches && machine.setPatches(this.choosePatches(step.names));
      case 'reset':
        return machine.reset();
      case 'linger':
        return linger(machine, step.turns);
      case 'date':
        return machine.io.clock.fix(step.seconds);
    }
  }

  private isDone(step: KeyStep): boolean {
    switch (step.kind) {
      case 'type':
        return this.machine.io.keyboard.patient.length === 0;
      case 'wait-text':
        return this.recentText.includes(latin1Text(step.keys));
      case 'at-poll':
        return this.polls!.count >= step.count;
      case 'wait-idle':
        return false;
      default:
        return !this.isWaitingForClock || this.machine.tstates >= this.dueAt;
    }
  }

  private notePrinted(byte: number): void {
    if (this.recentText.length > 2 * TEXT_MEMORY) this.recentText = this.recentText.slice(-TEXT_MEMORY);
    this.recentText += String.fromCharCode(byte);
    const step = this.steps[this.position];
    if (step.kind === 'wait-text' && byte === step.keys.at(-1)) this.pauseIfDone(step.kind);
  }

  private noteHandOver(): void {
    if (this.steps[this.position].kind !== 'type') return;
    if (!this.isTypingBegun) this.recentText = '';
    this.isTypingBegun = true;
    this.pauseIfDone('type');
  }

  private pauseIfDone(kind: KeyStep['kind']): void {
    const step = this.steps[this.position];
    if (step.kind !== kind || !this.isDone(step)) return;
    this.isPausing = true;
    this.machine.pause();
  }
}
