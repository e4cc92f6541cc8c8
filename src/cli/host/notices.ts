import { report } from '../messages.js';

/** Holds a run's notices until the guest's output before them is out, or passes them to a front end that has the screen. */
export class Notices {
  private listener: ((message: string) => void) | undefined;
  private readonly held: string[] = [];

  /** With `isQuiet`, only warnings get through. */
  constructor(private readonly isQuiet: boolean) {}

  /** Tells the user something. */
  readonly tell = (message: string, kind?: 'warning'): void => {
    if (this.isQuiet && kind !== 'warning') return;
    if (this.listener) this.listener(message);
    else this.held.push(message);
  };

  /** Before the run starts: puts a notice ahead of those that are held, since the TUI shows only the last. */
  tellFirst(message: string): void {
    if (!this.isQuiet) this.held.unshift(message);
  }

  /** Sends notices to a listener until the returned function is called. */
  readonly listen = (listener: (message: string) => void): (() => void) => {
    this.listener = listener;
    for (const message of this.held.splice(0)) listener(message);
    return () => (this.listener = undefined);
  };

  /** Prints those that are held. */
  flush(): void {
    for (const message of this.held.splice(0)) report(message);
  }
}
