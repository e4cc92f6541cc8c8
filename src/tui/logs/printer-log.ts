import type { Machine } from '../../machine/machine.js';
import { BoundedLog } from './bounded-log.js';

const LIMIT = 2000;
const CARRIAGE_WIDTH = 132;
const TAB_WIDTH = 8;

/** The last pages that a machine has printed, as they would look on paper. */
export class PrinterLog {
  private readonly log = new BoundedLog<string>(LIMIT);
  private line = '';
  private column = 0;

  constructor(machine: Machine) {
    machine.on(['output'], ({ device, byte }) => {
      if (device === 'printer') this.print(String.fromCharCode(byte & 0x7f));
    });
  }

  /** Oldest first. The top of a new page is a line that holds a form feed. */
  get lines(): readonly string[] {
    return this.line ? [...this.log.items, this.line] : this.log.items;
  }

  /** Returns a function that puts the log back as it is now. */
  checkpoint(): () => void {
    const { line, column } = this;
    const restoreLog = this.log.checkpoint();
    return () => {
      restoreLog();
      Object.assign(this, { line, column });
    };
  }

  private print(character: string): void {
    if (character === '\r') this.column = 0;
    else if (character === '\b') this.column = Math.max(0, this.column - 1);
    else if (character === '\t') this.column += TAB_WIDTH - (this.column % TAB_WIDTH);
    else if (character === '\n') this.endLine();
    else if (character === '\f') this.endPage();
    else if (character >= ' ' && character <= '~') this.strike(character);
  }

  /** Underlining and bold type are printed over the text, which stays readable. */
  private strike(character: string): void {
    if (this.column >= CARRIAGE_WIDTH) this.endLine();
    const column = this.column++;
    const line = this.line.padEnd(column + 1);
    if (' _'.includes(line[column]) && character !== ' ') {
      this.line = line.slice(0, column) + character + line.slice(column + 1);
    }
  }

  private endLine(): void {
    this.log.add(this.line);
    this.line = '';
    this.column = 0;
  }

  private endPage(): void {
    if (this.line) this.endLine();
    this.log.add('\f');
  }
}
