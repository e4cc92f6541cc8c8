// The reasons why a machine stops running.

/** The guest can do nothing until the outside world does. No time passes unless the host calls `idle`. */
export interface Waiting {
  readonly reason: 'waiting';
  readonly device: 'keyboard' | 'serial' | 'printer' | 'clock';
  /** The T-state at which it goes on regardless, if there is one. */
  readonly until?: number;
  /** A loop that computes has polled for long, and a key would end it. It may yet end by itself, so `until` is now. */
  readonly isGuess?: true;
}

/** A jump, call or return that a program has taken. */
export interface Jump {
  readonly kind: 'jump' | 'call' | 'return';
  readonly from: number;
  readonly to: number;
  readonly isRepeated: boolean;
}

/** Each kind of jump in words. */
export const JUMP_VERBS = { jump: 'jumped to', call: 'called', return: 'returned to' } as const;

/** A `port` fault is a loop that only hardware could end. */
export const FAULT_CAUSES = ['halt', 'crash', 'port', 'bdos-error'] as const;

/** After a BDOS error, running on waits for a key as CP/M does. Any other fault is for good. */
export interface Fault {
  readonly reason: 'fault';
  readonly cause: (typeof FAULT_CAUSES)[number];
  readonly message: string;
  /** It is itself the cause of any damage to the BDOS. */
  readonly explainsDamage?: boolean;
  /** What led up to it, oldest first, if that is known. */
  readonly jumps?: readonly Jump[];
  /** The failure of a drive that caused it. The message says the same. */
  readonly driveFailure?: string;
}

/** Why `run` returned. After any of them, `run` may be called again. */
export type Stop =
  | { readonly reason: 'budget' }
  | Waiting
  /** At a breakpoint on `address`, after a write to a watched `address`, or on `pause`. */
  | { readonly reason: 'breakpoint'; readonly cause: 'address' | 'write' | 'pause'; readonly address: number }
  /** The program given to `launch` is over, and running on enters the CCP; or the guest switched off. */
  | { readonly reason: 'ended'; readonly cause: 'warm-boot' | 'return' | 'power-off' }
  | Fault;

/** Whether a stop is a fault from which the guest cannot go on. */
export function isFatal(stop: { readonly reason: string; readonly cause?: string }): boolean {
  return stop.reason === 'fault' && stop.cause !== 'bdos-error' && stop.cause !== 'max-cycles';
}
