// Plays moves on a real system and on the ideal console, and names the fault when they disagree.
import type { Machine } from '../../machine/machine.js';
import { ConsoleProbe, PROBE_CALLS, describeReply, type Move, type ProbeCall, type Reply } from './probe.js';
import { choicesOf, probeMachine, type ConsoleChoices, type Subject } from './choices.js';
import { EMPTY_CONSOLE, playIdeal, type IdealConsole } from './ideal.js';
import { KeyLedger } from '../../keys/ledger.js';
import { CTRL_S } from '../../keys/text.js';

/** More keys than any sequence has. */
const DRAIN_LIMIT = 16;

/** The kinds of fault, in words. */
export const CONSOLE_FAULTS = {
  missed: 'the BDOS misses a key',
  'out-of-order': 'keys come out of order',
  destroyed: 'a key is destroyed',
  invented: 'a key comes from nowhere',
  'bios-missed': 'BIOS input misses a key',
  'stop-ignored': '^S is ignored behind a waiting key',
  broken: 'a call hangs or crashes',
} as const;

/** The name of a kind of fault. */
export type ConsoleFault = keyof typeof CONSOLE_FAULTS;

export type { Subject };

/** What came of one move. */
export interface Judgement {
  /** What the call did and should have done, in words; both empty for a key that no call was waiting for. */
  readonly got: string;
  readonly wanted: string;
  readonly fault: ConsoleFault | undefined;
}

/** A real machine and the ideal console, in step. */
export class ConsoleJudge {
  readonly machine: Machine;
  readonly choices: ConsoleChoices;
  ideal: IdealConsole = EMPTY_CONSOLE;
  private readonly probe: ConsoleProbe;
  private readonly ledger: KeyLedger;

  constructor(subject: Subject) {
    this.machine = probeMachine(subject);
    this.probe = new ConsoleProbe(this.machine);
    this.choices = choicesOf(subject, this.probe);
    this.ledger = new KeyLedger(this.machine);
  }

  /** Whether a call is waiting, so that the only move is a key. */
  get isWaiting(): boolean {
    return this.probe.pending !== undefined;
  }

  /** Makes a move on both. */
  play(move: Move): Judgement {
    const call = typeof move === 'number' ? this.probe.pending : move;
    const real = this.probe.play(move);
    const { after, reply: ideal } = playIdeal(this.ideal, move, this.choices);
    this.ideal = after;
    if (!call) return { got: '', wanted: '', fault: undefined };
    const fault = this.faultOf(call, real, ideal);
    const wanted = fault === 'stop-ignored' ? 'stops for the ^S' : describeReply(call, ideal);
    return { got: describeReply(call, real), wanted, fault };
  }

  /** Returns a function that puts both back as they are now. */
  checkpoint(): () => void {
    const { ideal } = this;
    const parts = [this.probe.checkpoint(), this.ledger.checkpoint()];
    return () => {
      for (const restore of parts) restore();
      this.ideal = ideal;
    };
  }

  /** Only what a program or a user can see decides that there is a fault. The ledger helps to name it. */
  private faultOf(call: ProbeCall, real: Reply, ideal: Reply): ConsoleFault | undefined {
    if (real.state === 'crashed') return 'broken';
    const stops = (keys: readonly number[]): number => keys.filter((key) => key === CTRL_S).length;
    const isStopLeft = stops(this.machine.io.keyboard.buffer.contents()) > stops(this.ideal.queue);
    const wantedKey = ideal.result ?? this.ideal.result;
    const isWrongResult = real.state === 'done' && wantedKey !== undefined && real.result !== wantedKey;
    if (!isWrongResult && real.state === ideal.state && !isStopLeft) return undefined;

    if (isWrongResult && PROBE_CALLS[call].answer === 'key' && this.isDestroyed(wantedKey)) {
      return 'destroyed';
    }
    if (!isWrongResult && isStopLeft) return 'stop-ignored';
    if (!wantedKey) return real.result ? 'invented' : 'broken';
    if (PROBE_CALLS[call].layer === 'bios') return 'bios-missed';
    if (!real.result) return 'missed';
    return this.ledger.entries.some(({ key }) => key.byte === real.result) ? 'out-of-order' : 'invented';
  }

  /** A key that the BDOS kept out of sight is gone if reading all that there is does not bring it. */
  private isDestroyed(byte: number): boolean {
    const { ledger, machine, probe } = this;
    const steps = ledger.entries.filter(({ key }) => key.byte === byte);
    if (!steps.some(({ isInferred }) => isInferred)) return steps.some(({ fate }) => fate === 'overwritten');
    const goBack = this.checkpoint();
    while (!this.isWaiting && machine.io.keyboard.buffer.used > 0) probe.play('biosInput');
    let reply = probe.play('input');
    for (let left = DRAIN_LIMIT; left > 0 && reply.state === 'done' && reply.result !== byte; left--) {
      reply = probe.play('input');
    }
    const isGone = reply.state === 'waiting' && !ledger.isStopped;
    goBack();
    return isGone;
  }
}
