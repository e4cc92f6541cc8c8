// Runs a command in a real pseudo-terminal, and reads its screen as a person would see it.
import { spawn, type IPty } from '@lydell/node-pty';
import xterm from '@xterm/headless';

/** This only stops a test that has hung. */
const PATIENCE_MS = 60_000;

/** What xterm sends for the keys that have no character. */
// prettier-ignore
export const KEY = {
  f1: '\x1bOP', f2: '\x1bOQ', f3: '\x1bOR', f4: '\x1bOS', f5: '\x1b[15~', f6: '\x1b[17~', f7: '\x1b[18~',
  f8: '\x1b[19~', f9: '\x1b[20~', f10: '\x1b[21~', up: '\x1b[A', down: '\x1b[B', right: '\x1b[C', left: '\x1b[D',
  home: '\x1b[H', end: '\x1b[F', delete: '\x1b[3~', pageUp: '\x1b[5~', pageDown: '\x1b[6~', menu: '\x1d',
};

/** Where and how to run. */
export interface TerminalOptions {
  readonly cwd: string;
  readonly columns?: number;
  readonly rows?: number;
  readonly env?: Record<string, string>;
}

/** A running command and its terminal. */
export class PseudoTerminal {
  readonly process: IPty;
  readonly model: xterm.Terminal;
  /** How the command ended, once all its output is on the screen. */
  readonly exited: Promise<{ exitCode: number; signal?: number }>;
  /** The last megabyte or two of what it has sent. */
  output = '';
  private hasExited = false;
  private onChange: () => void = () => undefined;

  constructor([program, ...args]: readonly string[], options: TerminalOptions) {
    const { cwd, columns: cols = 80, rows = 24 } = options;
    const env = {
      PATH: process.env.PATH!,
      LANG: 'C.UTF-8',
      TERM: 'xterm-256color',
      CPM_UNDO: 'off',
      ...options.env,
    };
    this.model = new xterm.Terminal({ cols, rows, allowProposedApi: true });
    this.process = spawn(program, args, { cwd, cols, rows, env, name: env.TERM });
    this.process.onData((data) => {
      this.output = (this.output.length > 2 << 20 ? this.output.slice(-(1 << 20)) : this.output) + data;
      this.model.write(data, () => this.onChange());
    });
    this.exited = new Promise((resolve) =>
      this.process.onExit((status) =>
        this.model.write('', () => {
          this.hasExited = true;
          resolve(status);
          this.onChange();
        }),
      ),
    );
  }

  /** The rows of the screen, without their trailing spaces. */
  get lines(): string[] {
    const { active } = this.model.buffer;
    return Array.from({ length: this.model.rows }, (_, row) =>
      active
        .getLine(active.baseY + row)!
        .translateToString()
        .trimEnd(),
    );
  }

  /** The screen as one text. */
  get text(): string {
    return this.lines.join('\n');
  }

  /** Sends keys. */
  send(keys: string): void {
    this.process.write(keys);
  }

  /** Sends keys, and waits until the screen shows something. */
  async press(keys: string, expected: string | RegExp): Promise<void> {
    this.send(keys);
    await this.shows(expected);
  }

  /** Waits until the screen shows something. */
  shows(expected: string | RegExp): Promise<void> {
    const isShown = (): boolean =>
      typeof expected === 'string' ? this.text.includes(expected) : expected.test(this.text);
    return this.until(isShown, String(expected));
  }

  /** Waits until a condition holds. It is tried each time that the screen changes. */
  until(condition: () => boolean, description = String(condition)): Promise<void> {
    return new Promise((resolve, reject) => {
      const finish = (error?: string): void => {
        clearTimeout(timer);
        this.onChange = () => undefined;
        if (error) reject(new Error(`${error} ${description}; the screen is:\n${this.text}`));
        else resolve();
      };
      const timer = setTimeout(() => finish('gave up waiting for'), PATIENCE_MS);
      this.onChange = () => {
        if (condition()) finish();
        else if (this.hasExited) finish('the command ended before');
      };
      this.onChange();
    });
  }

  /** Changes the window's size. */
  resize(columns: number, rows: number): void {
    this.model.resize(columns, rows);
    this.process.resize(columns, rows);
  }

  /** Ends the command if it is still running. */
  async close(): Promise<void> {
    if (!this.hasExited) this.process.kill('SIGKILL');
    await this.exited;
  }
}
