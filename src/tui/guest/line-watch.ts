// Follows the lines that function 10 reads, from outside: what the BDOS echoes, and the buffer that it returns.
// Nothing here knows where a system keeps its variables.
import { isCall } from '../../keys/console-calls.js';
import { isPrintableKey } from '../../keys/text.js';
import type { OsCall } from '../../machine/events.js';
import type { Machine } from '../../machine/machine.js';
import { readBytes } from '../../machine/memory.js';
import { BDOS } from '../../system/bdos-functions.js';
import { latin1Text } from '../../text.js';
import { commonStart } from '../common-start.js';

const BACKSPACE = 0x08;
const DEL = 0x7f;
const PROMPT_LIMIT = 32;
/** For CP/M Plus's function 10 with DE = 0, whose buffer is wherever the DMA address points. */
const UNKNOWN_ROOM = 0x7f;

/** The line that is being read. */
export class LineWatch {
  /** What has been typed, as far as the cursor. */
  text = '';
  /** How far the cursor has moved since the line began, which is at least the line's length. */
  private width = 0;
  /** The start of the row on which the reading began. */
  prompt = '';
  /** A BDOS made for a teletype shows that it has rubbed a character out by printing it again. */
  private isRubbingOut = false;
  /** After ^U or ^R, a BDOS begins a new row and prints spaces as far as the prompt's end. */
  private isIndenting = false;
  /** Whether each character of the line takes one column. After a control key, that is not known. */
  private isPlain = true;
  private call: OsCall | undefined;
  /** Listening to calls slows a guest down, so it lasts only as long as a line. */
  private stopListening: (() => void) | undefined;

  /** `onEnd` hears each line that was entered, and undefined for one that was abandoned. */
  constructor(
    private readonly machine: Machine,
    private readonly onEnd: (line: string | undefined) => void,
  ) {
    machine.on(['output'], ({ device, byte }) => device === 'console' && this.notePrinted(byte & 0x7f));
    machine.on(['buffer'], ({ buffer, change, byte }) => {
      if (buffer !== 'keyboard' || change !== 'remove') return;
      this.isRubbingOut = byte === DEL && this.text !== '';
      this.isIndenting = false;
      this.isPlain &&= isPrintableKey(byte) || byte === BACKSPACE;
    });
    machine.on(['boot', 'rewind'], () => this.abandon());
  }

  /** How long the line may be. One more character would fill the buffer, which enters the line. */
  get room(): number {
    const address = this.follow()?.registers.de;
    return (address ? this.machine.cpu.memory[address] : UNKNOWN_ROOM) - 1;
  }

  /** The keys that turn the line into `text`. Line editors agree on ^H, but not on ^X, which ZPM3 takes for the next line of its history. */
  keysFor(text: string): string {
    const kept = this.isPlain ? commonStart([this.text, text]).length : 0;
    return '\b'.repeat(this.width - kept) + text.slice(kept);
  }

  /** Forgets the line, for a machine that is no longer reading it. */
  abandon(): void {
    this.end(undefined);
  }

  private notePrinted(byte: number): void {
    const character = String.fromCharCode(byte);
    const isNewRow = character === '\r' || character === '\n';
    if (!this.machine.isReadingLine) {
      if (isNewRow) this.prompt = '';
      else if (this.prompt.length < PROMPT_LIMIT) this.prompt += character;
      return;
    }
    this.follow();
    if (character === '\b') this.width = Math.max(0, this.width - 1);
    else if (character >= ' ' || character === '\t') this.width++;
    this.isIndenting = isNewRow || (this.isIndenting && character === ' ');
    if (this.isIndenting) this.text = '';
    else if (character === '\b' || this.isRubbingOut) this.text = this.text.slice(0, -1);
    else if (character >= ' ' && byte !== DEL) this.text += character;
    this.isRubbingOut = false;
  }

  private follow(): OsCall | undefined {
    const { machine } = this;
    if (this.stopListening || machine.isReplaying) return this.call;
    this.stopListening = machine.on(['return'], ({ call }) => {
      if (isCall(call, 'bdos', BDOS.readLine)) this.end(this.lineAt(call.registers.de));
    });
    return (this.call = machine.joinCall());
  }

  private lineAt(buffer: number): string | undefined {
    const { memory } = this.machine.cpu;
    return buffer === 0
      ? undefined
      : latin1Text(readBytes(memory, buffer + 2, memory[(buffer + 1) & 0xffff]));
  }

  private end(line: string | undefined): void {
    this.stopListening?.();
    this.stopListening = this.call = undefined;
    this.text = this.prompt = '';
    this.width = 0;
    this.isPlain = true;
    this.onEnd(line);
  }
}
