// Turns what the host's terminal sends into keys, and tells typing from pasting.
import { emitKeypressEvents, type Interface, type Key } from 'node:readline';
import { PassThrough } from 'node:stream';

/** How long an Esc waits for the rest of a sequence. */
const ESCAPE_WAIT_MS = 25;
/** Nobody types more characters than this between two reads. */
const LONGEST_TYPED_RUN = 3;
/** A paste whose end marker has not come after this much silence is over. */
const PASTE_TIMEOUT_MS = 1000;

const NAMES: Partial<Record<string, string>> = {
  '\r': 'enter',
  '\t': 'tab',
  '\x1b': 'escape',
  '\x1d': 'ctrl-]',
  '\b': 'ctrl-h',
  '\x7f': 'backspace',
};

/** One key from the host. */
export interface HostKey {
  /** The character itself, or a name such as `enter`, `up`, `ctrl-left`, `shift-pageup` or `f1`. */
  readonly name: string;
  /** Its character, if it has one. */
  readonly text?: string;
  /** A `burst` came too fast to have been typed; `pasted` text was marked as such by the terminal. */
  readonly manner: 'typed' | 'burst' | 'pasted';
}

/** Give it each chunk of input as it comes. */
export class KeyDecoder {
  private readonly stream = new PassThrough();
  /** The keys of the chunk that is being decoded. */
  private batch: HostKey[] | undefined;
  private isInPaste = false;
  private lastChunkAt = 0;
  private previousText: string | undefined;

  constructor(private readonly onKey: (key: HostKey) => void) {
    emitKeypressEvents(this.stream, { escapeCodeTimeout: ESCAPE_WAIT_MS } as unknown as Interface);
    this.stream.on('keypress', (_, key: Key) => {
      const keys = this.interpret(key);
      if (this.batch) this.batch.push(...keys);
      else this.deliver(keys);
    });
  }

  /** Decodes some input. A lone Esc is delivered a moment later. */
  write(chunk: Buffer): void {
    if (Date.now() - this.lastChunkAt > PASTE_TIMEOUT_MS) this.isInPaste = false;
    const keys: HostKey[] = (this.batch = []);
    this.stream.emit('data', chunk);
    this.batch = undefined;
    this.deliver(keys);
    this.lastChunkAt = Date.now();
  }

  private interpret({ name, sequence = '', ctrl, shift }: Key): HostKey[] {
    const marker = /^(\x1b?)\x1b\[20([01])~$/.exec(sequence);
    if (marker) {
      const escape = this.characters(marker[1]);
      this.isInPaste = marker[2] === '0';
      return escape;
    }
    const special = /^(\x1b?)\x1b[[O]./.exec(sequence);
    if (!special || this.isInPaste) return this.characters(sequence);
    const key: HostKey = { name: `${ctrl ? 'ctrl-' : ''}${shift ? 'shift-' : ''}${name}`, manner: 'typed' };
    return [...this.characters(special[1]), key];
  }

  private characters(characters: string): HostKey[] {
    const manner = this.isInPaste ? 'pasted' : 'typed';
    return Array.from(characters, (text) => ({ name: NAMES[text] ?? text, text, manner }));
  }

  private deliver(keys: readonly HostKey[]): void {
    const characters = keys.map(({ text }) => text ?? '').join('');
    const isBurst = characters.length > LONGEST_TYPED_RUN || /[\r\n][^]/.test(characters);
    for (const key of keys) {
      const manner = isBurst && key.manner === 'typed' ? 'burst' : key.manner;
      const followsReturn = this.previousText === '\r';
      this.previousText = key.text;
      // In text, LF and CR LF are each one Enter.
      if (manner === 'typed' || key.text !== '\n') this.onKey({ ...key, manner });
      else if (!followsReturn) this.onKey({ name: 'enter', text: '\r', manner });
    }
  }
}
