// Standard input as keys.
import { fstatSync, readFileSync } from 'node:fs';
import { fileError } from '../../host-files.js';
import { CR } from '../../keys/text.js';
import { markedEncoding } from '../../text.js';

export const LF = 0x0a;

/** Turns a stream's chunks into keys: no byte-order mark, no UTF-16, and one CR for each line end. */
export class KeyDecoder {
  private decoder: InstanceType<typeof TextDecoder> | undefined;
  private isFirst = true;
  private wasCr = false;

  /** The keys in the next chunk. */
  decode(chunk: Uint8Array): Uint8Array {
    let bytes = chunk;
    if (this.isFirst) {
      const encoding = markedEncoding(chunk);
      if (encoding === 'utf-8') bytes = chunk.subarray(3);
      // Without its mark, UTF-16 cannot be told from a short script that has NULs in it.
      else if (encoding && (chunk[0] >= 0xfe || chunk.includes(LF))) this.decoder = new TextDecoder(encoding);
      this.isFirst = false;
    }
    if (this.decoder) bytes = new TextEncoder().encode(this.decoder.decode(bytes, { stream: true }));
    return bytes
      .filter((byte) => {
        const isSecondHalf = byte === LF && this.wasCr;
        this.wasCr = byte === CR;
        return !isSecondHalf;
      })
      .map((byte) => (byte === LF ? CR : byte));
  }
}

/** Reads standard input a chunk at a time, and not at all until the guest wants a key. */
export class PipedInput {
  /** Whether the input has ended. */
  hasEnded = false;
  /** Whether it has held anything. */
  hasGivenKeys = false;
  private isOpen = false;
  private readonly decoder = new KeyDecoder();

  constructor(private readonly onChange: () => void) {}

  /** The keys that have come, if any have. Otherwise `onChange` is called when there is news. */
  take(): Uint8Array | undefined {
    const { stdin } = process;
    if (!this.isOpen) {
      const end = (): void => {
        this.hasEnded = true;
        this.onChange();
      };
      stdin.on('readable', this.onChange).on('end', end).on('error', end);
      this.isOpen = true;
    }
    const chunk = stdin.read() as Uint8Array | null;
    this.hasGivenKeys ||= chunk !== null;
    return chunk ? this.decoder.decode(chunk) : undefined;
  }

  /** Lets the process end though the input is still open. */
  close(): void {
    if (this.isOpen) process.stdin.destroy();
  }
}

/** All of standard input as keys, or none if it is a terminal. */
export function readAllKeys(): Uint8Array {
  if (fstatSync(0).isCharacterDevice()) return new Uint8Array(0);
  try {
    return new KeyDecoder().decode(readFileSync(0));
  } catch (error) {
    throw fileError('read', 'standard input', error);
  }
}
