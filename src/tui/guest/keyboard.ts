// Gives the host's keys to the guest: typed ones at once, and pasted ones each when the guest waits for it.
import type { Runner, RunnerStop } from '../../runtime/runner.js';
import type { Machine } from '../../machine/machine.js';
import { mapKey, type KeyMapName } from '../../terminal/key-maps.js';
import type { Translator } from '../../terminal/translator.js';
import { latin1Bytes } from '../../text.js';
import type { HostKey } from '../host/keys.js';
import { LineHelper } from './line-helper.js';

const DEL = '\x7f';
/** An editor sends the cursor somewhere at least this often, counted in lines. */
const EDITOR_LINES = 2;
const LOOK_ALIKES: readonly [RegExp, string][] = [
  [/\p{M}|[\u200b-\u200d\ufeff]/gu, ''],
  [/[‘’]/g, "'"],
  [/[“”]/g, '"'],
  [/[‐-―−]/g, '-'],
  [/[^\0-\x7f]/gu, '?'],
];

/** The keyboard of the emulated terminal. */
export class GuestKeyboard {
  /** What the cursor keys send. */
  keyMap: KeyMapName = 'wordstar';
  /** Pasted keys wait here and not in the machine, so that they can be dropped if the guest never asks. */
  private backlog: HostKey[] = [];
  private next = 0;
  private readonly helper: LineHelper;
  private readonly machine: Machine;

  /** `onChoices` hears the file names that Tab could not choose between. */
  constructor(
    private readonly runner: Runner,
    private readonly translator: Translator,
    onChoices: (names: readonly string[]) => void,
  ) {
    this.machine = runner.machine;
    this.helper = new LineHelper(runner.machine, onChoices);
  }

  /** How many keys are waiting for the guest to ask. */
  get waiting(): number {
    return this.backlog.length - this.next;
  }

  /** How far before the guest's cursor the user's is, in a line that is being edited. */
  get cursorOffset(): number {
    return this.helper.tailLength;
  }

  /** Takes a key. A typed one waits its turn behind any that were pasted. */
  press(key: HostKey): void {
    const { machine } = this;
    this.runner.noteArrival();
    const isBehind = this.waiting > 0 || machine.io.keyboard.patient.length > 0;
    if (key.manner !== 'typed' || isBehind || this.helper.handles(key)) {
      return void this.backlog.push(key);
    }
    const bytes = this.bytesFor(key);
    if (bytes.length > 0) machine.type(bytes);
  }

  /** Feeds one key to a guest that has stopped to wait for it, and says whether there was one. */
  serve(stop: RunnerStop): boolean {
    const { io } = this.machine;
    const isWaiting =
      stop.reason === 'waiting'
        ? stop.device === 'keyboard'
        : io.seemsToWait && io.keyboard.patient.length === 0;
    if (!isWaiting || this.waiting === 0) return false;
    const bytes = this.bytesFor(this.backlog[this.next++]);
    if (this.waiting === 0) this.dropBacklog();
    if (bytes.length > 0) this.machine.feed(bytes);
    return true;
  }

  /** Erases what stands at the prompt, and says whether anything did. */
  eraseCommand(): boolean {
    const isThere = this.machine.atPrompt && this.helper.line.text !== '';
    if (isThere) this.press({ name: 'erasure', text: this.helper.line.keysFor(''), manner: 'pasted' });
    return isThere;
  }

  /** Forgets the waiting keys and the line so far, for a machine that has been given another state. */
  clear(): void {
    this.dropBacklog();
    this.helper.line.abandon();
  }

  /** Forgets the keys that are waiting. */
  dropBacklog(): void {
    this.backlog = [];
    this.next = 0;
  }

  private bytesFor(key: HostKey): Uint8Array {
    return latin1Bytes(this.textFor(key));
  }

  private textFor(key: HostKey): string {
    const { name, text, manner } = key;
    const { isReadingLine } = this.machine;
    if (this.helper.handles(key)) return this.helper.textFor(key, text && toAscii(text));
    if (name === 'backspace' && manner !== 'pasted') {
      // The BDOS and BASICs erase on ^H and echo on DEL. WordStar and its kin erase on DEL and only move on ^H.
      const isEditor = !isReadingLine && this.translator.linesSinceAddressing < EDITOR_LINES;
      return isEditor && this.keyMap === 'wordstar' ? DEL : '\b';
    }
    if (text !== undefined) return toAscii(text);
    // The line editor would take Page Down's ^C as an order to end the program.
    if (isReadingLine) return name === 'delete' ? DEL : '';
    return mapKey(name, this.keyMap, this.translator.save()) ?? '';
  }
}

function toAscii(text: string): string {
  if (text <= DEL) return text;
  return LOOK_ALIKES.reduce((result, [from, to]) => result.replace(from, to), text.normalize('NFKD'));
}
