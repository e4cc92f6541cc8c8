import type { Machine } from '../machine/machine.js';
import { formatKeyScript, type KeyAction } from './script.js';

/** Notes all that the host does to a machine's keyboard, patches and date, as a script that does it again. */
export class KeyRecorder {
  private entries: { readonly tstate: number; readonly action: KeyAction }[] = [];

  constructor(private readonly machine: Machine) {
    machine.on(['input', 'patches', 'reset', 'linger', 'date', 'rewind'], (event) => {
      if (machine.isReplaying) return;
      const note = (action: KeyAction): unknown => this.entries.push({ tstate: event.tstate, action });
      if (event.type === 'rewind') this.entries = this.entries.filter(({ tstate }) => tstate <= event.tstate);
      else if (event.type === 'reset') note({ kind: 'reset' });
      else if (event.type === 'linger') note({ kind: 'linger', turns: event.turns });
      else if (event.type === 'date') note({ kind: 'date', seconds: event.seconds });
      else if (event.type === 'input') {
        note({ kind: event.manner === 'timed' ? 'press' : 'paste', keys: event.keys });
      } else if (event.stage === 'chosen') note({ kind: 'patch', names: event.names });
    });
  }

  /** The script so far. */
  script(comments: readonly string[]): string {
    const steps = this.entries.flatMap(({ tstate, action }): KeyAction[] => [
      { kind: 'at-tstate', count: tstate },
      action,
    ]);
    // A Z80 goes without saying, so that older releases can still play its recordings.
    const { processor } = this.machine.cpu;
    if (processor !== 'z80') steps.unshift({ kind: 'cpu', processor });
    return formatKeyScript(steps, comments);
  }
}
