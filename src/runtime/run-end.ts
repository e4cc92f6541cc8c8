// How a run ended, in a form for people and for JSON.
import type { Machine } from '../machine/machine.js';
import type { KeyPlayer } from '../keys/player.js';
import type { Jump } from '../machine/stop.js';
import type { BatchLine } from '../machine/supervision/batch.js';
import type { RunnerStop } from './runner.js';

/** The end of a run. */
export interface RunEnd {
  /** `prompt` and `waiting` mean that the input ran out, at the CCP's prompt or in a program. */
  readonly kind:
    | 'warm-boot'
    | 'return'
    | 'power-off'
    | 'quit'
    | 'prompt'
    | 'waiting'
    | 'unmet-wait'
    | 'halt'
    | 'crash'
    | 'port'
    | 'bdos-error'
    | 'max-cycles';
  readonly failed: boolean;
  readonly message: string;
  /** What led up to a crash, oldest first. */
  readonly jumps?: readonly Jump[];
}

/** The end of a run, or of the batch or the commands that it had. */
export type BatchAwareEnd = Omit<RunEnd, 'kind'> & {
  readonly kind: RunEnd['kind'] | 'batch-abandoned' | 'command-refused';
};

const ABANDONMENTS = {
  ccp: 'the CCP gave up the batch here: no such program, a faulty command, or a key was pressed',
  program: 'the program gave up the batch, by deleting $$$.SUB',
  lost: 'the rest of the batch never ran, because the CCP no longer found $$$.SUB',
};

const ENDINGS = {
  'warm-boot': 'ended with a warm boot',
  return: 'returned to the CCP',
  'power-off': 'switched the machine off',
  prompt: 'came back to the prompt',
  quit: 'was stopped',
};

/** What a guest waits for when a run ends. */
export const WAITS = {
  keyboard: 'waits for a key, but the input has ended',
  serial: 'waits for the serial line, but nothing more will come or go',
  printer: 'waits for the printer, which is off line',
  clock: 'waits for the clock',
};

/** Describes the stop after which a machine is run no further. */
export function describeEnd(stop: RunnerStop, machine: Machine, player: KeyPlayer): RunEnd {
  if (stop.reason === 'fault' && stop.cause === 'max-cycles') {
    return { kind: stop.cause, failed: true, message: `${stop.message}; it is ${machine.describePlace()}` };
  }
  if (stop.reason === 'fault') {
    return {
      kind: stop.cause,
      failed: true,
      message: stop.message,
      ...(stop.jumps && { jumps: stop.jumps }),
    };
  }
  const { unmetWait } = player;
  if (unmetWait && (stop.reason === 'waiting' || (stop.reason === 'ended' && stop.cause !== 'quit'))) {
    return { kind: 'unmet-wait', failed: true, message: `${unmetWait}, which never came` };
  }
  if (stop.reason !== 'waiting') {
    const kind = stop.reason === 'ended' ? stop.cause : 'quit';
    return { kind, failed: false, message: ENDINGS[kind] };
  }
  if (machine.atPrompt) return { kind: 'prompt', failed: false, message: 'waits at the prompt' };
  return { kind: 'waiting', failed: true, message: WAITS[stop.device] };
}

/** The same, except that a run which would pass has failed if a batch in it was given up. */
export function describeEndOfBatch(stop: RunnerStop, machine: Machine, player: KeyPlayer): BatchAwareEnd {
  const end = describeEnd(stop, machine, player);
  const { abandoned } = machine.outcome.results;
  if (end.failed || end.kind === 'quit' || !abandoned) return end;
  return {
    kind: 'batch-abandoned',
    failed: true,
    message: `${describeLine(abandoned.line)}: ${ABANDONMENTS[abandoned.cause]}`,
  };
}

/** A command of a batch, as messages name it. */
export function describeLine({ number, text }: BatchLine): string {
  return `batch command ${number} (${text.trim()})`;
}
