// Follows a batch through the calls that are made on $$$.SUB, which are the same under any CCP of the 2.2 family.
//
// The CCP opens the file, reads its last record and closes it, and has then taken a line. When the batch is over it
// opens the file, reads nothing, and deletes it. So a deletion while a line is running gives the batch up,
// unless it comes from XSUB, which takes lines in the same way and ends in the same way.
import { BATCH_FILE, NAME_LENGTH, fcbName } from '../../disk/names.js';
import type { MachineEvent } from '../../machine/events.js';
import { readBytes } from '../../machine/memory.js';
import { BDOS } from '../../system/bdos-functions.js';
import { latin1Text, printable } from '../../text.js';

const CALLS_ON_FILES: number[] = [BDOS.open, BDOS.close, BDOS.delete, BDOS.read, BDOS.make, BDOS.rename];
const DEFAULT_DMA = 0x80;
const RENAMED = 16;

/** A command of a batch. SUBMIT has dropped comments by then, so `number` counts commands. */
export interface BatchLine {
  readonly number: number;
  readonly text: string;
}

/** Knows which line of a batch is running. */
export class BatchWatch {
  /** The line that is running. */
  line: BatchLine | undefined;
  /** The line at which the last batch was given up, and by whom. */
  abandoned: { readonly line: BatchLine; readonly by: 'ccp' | 'program' } | undefined;
  private count = 0;
  private dma = DEFAULT_DMA;
  /** Where the CCP has asked for a line to be put. */
  private readInto: number | undefined;
  /** A program has opened the file, and not closed it. */
  private isOpenInProgram = false;

  /** Looks at a call to the BDOS. */
  watch({ number, de, fromCcp }: MachineEvent<'bdos-entry'>, memory: Uint8Array): void {
    if (number === BDOS.setDma) this.dma = de;
    else if (number === BDOS.resetDisks) this.dma = DEFAULT_DMA;
    if (!CALLS_ON_FILES.includes(number)) return;
    const name = de + 1 + (number === BDOS.rename ? RENAMED : 0);
    if ((memory[name] & 0x7f) !== BATCH_FILE.charCodeAt(0)) return;
    if (fcbName(readBytes(memory, name, NAME_LENGTH)) !== BATCH_FILE) return;

    const isAtEnd = this.isOpenInProgram;
    this.isOpenInProgram = !fromCcp && (number === BDOS.open || number === BDOS.read);
    if (number === BDOS.delete) {
      if (this.line && !isAtEnd) this.abandoned ??= { line: this.line, by: fromCcp ? 'ccp' : 'program' };
      if (fromCcp) this.line = undefined;
    } else if (number === BDOS.make || number === BDOS.rename) {
      // A SUBMIT within a batch deletes the file only to write another.
      if (this.abandoned?.line === this.line) this.abandoned = undefined;
      if (!this.line) this.count = 0;
    } else if (fromCcp) {
      this.followCcp(number, memory);
    }
  }

  /** Notes that the CCP is reading from the keyboard. */
  notePrompt(): void {
    this.line = undefined;
  }

  private followCcp(call: number, memory: Uint8Array): void {
    const { readInto } = this;
    this.readInto = call === BDOS.read ? this.dma : undefined;
    this.line = undefined;
    if (call !== BDOS.close || readInto === undefined) return;
    const text = printable(latin1Text(readBytes(memory, readInto + 1, memory[readInto] & 0x7f)));
    this.line = { number: ++this.count, text };
  }
}

/** A line as messages name it. */
export function describeLine({ number, text }: BatchLine): string {
  return `batch command ${number} (${text.trim()})`;
}
