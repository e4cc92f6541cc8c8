// What a guest is sent once its piped input has run out, in `cpm`, `cpm run` and `cpm ab` alike.
import { CR } from '../keys/text.js';
import { Machine } from '../machine/machine.js';

const SPACE = 0x20;
const CTRL_Z = 0x1a;

/** Ends a command that had no line end, and on request gives a filter its ^Z. */
export class EndOfInput {
  /** The CCP has had part of a command line. */
  private isCommandOpen = false;
  /** The ^Z, and then the CR that a line editor needs before it passes it on. */
  private readonly endOfFile: number[];

  constructor(
    private readonly machine: Machine,
    endsWithCtrlZ = false,
  ) {
    this.endOfFile = endsWithCtrlZ ? [CTRL_Z, CR] : [];
    machine.on(['buffer'], ({ buffer, change, byte }) => {
      if (buffer === 'keyboard' && change === 'remove') {
        this.isCommandOpen = machine.atPrompt && byte >= SPACE;
      }
    });
  }

  /** The next key for a guest that waits, if there is one. An input that was empty ends no command. */
  nextKey(hadInput: boolean): Uint8Array | undefined {
    const { machine, endOfFile } = this;
    if (machine.atPrompt) return this.isCommandOpen && hadInput ? Uint8Array.of(CR) : undefined;
    const key = endOfFile[0] === CR && !machine.isReadingLine ? undefined : endOfFile.shift();
    return key === undefined ? undefined : Uint8Array.of(key);
  }
}
