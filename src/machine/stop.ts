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

/** After a BDOS error, running on waits for a key as CP/M does. A HALT is for good. */
export interface Fault {
  readonly reason: 'fault';
  readonly cause: 'halt' | 'bdos-error';
  readonly message: string;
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
