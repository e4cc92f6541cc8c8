// `--fail-on`: many compilers report an error only by printing it.
import { InputError, messageOf } from '../../errors.js';
import type { Machine } from '../../machine/machine.js';
import { literalPattern } from '../../text.js';
import { watchConsoleLines } from './console-lines.js';

/** What one `--fail-on` looks for: a text, or a regular expression between slashes. */
export function failurePattern(text: string): RegExp {
  if (!/^[\t -~]+$/.test(text)) {
    throw new InputError(`--fail-on "${text}": give some ASCII text that is printed within one line`);
  }
  const [, pattern, flags] = /^\/(.+)\/(i?)$/.exec(text) ?? [];
  try {
    return new RegExp(pattern ?? literalPattern(text), flags);
  } catch (error) {
    throw new InputError(`--fail-on ${text}: ${messageOf(error)}`);
  }
}

/** Looks for the patterns in what the guest prints. */
export class FailureText {
  /** The first line that has matched. */
  line: string | undefined;

  private readonly endLine: (() => void) | undefined;

  constructor(machine: Machine, patterns: readonly RegExp[]) {
    if (patterns.length === 0) return;
    let isEcho = false;
    machine.on(['prompt'], () => (isEcho = true));
    this.endLine = watchConsoleLines(machine, (line) => {
      if (!isEcho && patterns.some((pattern) => pattern.test(line))) this.line ??= line.trim();
      isEcho = false;
    });
  }

  /** When the run is over: the first line that has matched, of which the last may have had no end. */
  finish(): string | undefined {
    this.endLine?.();
    return this.line;
  }
}
