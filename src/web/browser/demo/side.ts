// One of the two machines on the page, with its terminal, its picture and its listing.
import { KeyLedger, type LedgerEntry } from '../../../keys/ledger.js';
import { describeEntry, isFault } from '../../../keys/story.js';
import { keyName } from '../../../keys/text.js';
import type { Machine } from '../../../machine/machine.js';
import type { PlacedPatch } from '../../../patch/placed-patch.js';
import { buildZ80Machine, type MachineSettings } from '../../../runtime/build-on-core.js';
import { find, setText } from '../dom.js';
import { KeyTokens } from './key-tokens.js';
import { RoutineView } from './routines.js';
import { PageTerminal } from './terminal.js';

/** A machine and its views. Whoever runs the machine tells it of each stop. */
export class Side {
  machine!: Machine;
  patches: readonly PlacedPatch[] = [];
  /** Hears each step of a key that the user has pressed. */
  onEntry: (entry: LedgerEntry) => void = () => undefined;
  /** Hears that the terminal has answered a query. */
  onInput: () => void = () => undefined;
  readonly terminal: PageTerminal;
  readonly tokens: KeyTokens;
  readonly routines: RoutineView;
  private readonly card: HTMLElement;
  private isPressing = false;
  /** The keys that are followed, and whether each has been missed. Text that the page types is not. */
  private readonly followed = new Map<number, boolean>();

  constructor(
    readonly name: 'stock' | 'patched',
    readonly settings: Pick<MachineSettings, 'system' | 'cpu'>,
  ) {
    const card = (this.card = find(`#${name}`));
    this.terminal = new PageTerminal(find('.terminal-frame', card), `Terminal of the ${name} machine`);
    this.tokens = new KeyTokens(find<SVGGElement>('.keys', card));
    this.routines = new RoutineView(find(`#${name}-code .routines`));
  }

  /** Puts a new machine in place of the old. */
  start(settings: Pick<MachineSettings, 'drives' | 'program'>, rows: number): void {
    const machine = (this.machine = buildZ80Machine({
      ...this.settings,
      ...settings,
      patches: this.patches,
    }));
    this.terminal.restart(rows, (keys) => {
      machine.type(keys);
      this.onInput();
    });
    machine.on(['output'], ({ device, byte }) => device === 'console' && this.terminal.put(byte));
    new KeyLedger(machine, (entry) => this.note(entry));
    this.forgetKeys();
    this.showPatches();
  }

  /** Switches the patches of the running machine. */
  setPatches(patches: readonly PlacedPatch[]): void {
    this.patches = patches;
    this.machine.setPatches(patches);
    this.showPatches();
  }

  /** Presses keys now, and follows them. */
  press(keys: Uint8Array): void {
    this.isPressing = true;
    this.machine.type(keys);
    this.isPressing = false;
  }

  /** Empties the picture. */
  forgetKeys(): void {
    this.followed.clear();
    this.tokens.clear();
    this.tell('');
    this.judge(undefined);
  }

  /** Says something under the picture. */
  tell(text: string): void {
    setText(find('.story', this.card), text);
  }

  /** Shows a verdict beside the title, or none. */
  judge(verdict: { text: string; isGood: boolean } | undefined): void {
    const chip = find('.verdict', this.card);
    chip.hidden = !verdict;
    chip.textContent = verdict?.text ?? '';
    chip.className = `chip verdict ${verdict?.isGood ? 'good' : 'bad'}`;
  }

  private showPatches(): void {
    const names = this.patches.map(({ name }) => name).join(' + ');
    setText(
      find('.patches', this.card),
      this.name === 'stock' ? 'CP/M 2.2 as it was' : names || 'no patch is on',
    );
    this.routines.show(this.machine);
  }

  private note(entry: LedgerEntry): void {
    const { key } = entry;
    if (this.isPressing && !this.followed.has(key.id)) {
      this.followed.set(key.id, false);
      this.tokens.add(key);
    }
    if (!this.followed.has(key.id)) return;
    if (isFault(entry)) this.followed.set(key.id, true);
    this.tokens.follow(entry);
    const story = storyOf(entry, this.followed.get(key.id)!);
    if (story) this.tell(`${keyName(key.byte)} ${story}.`);
    this.onEntry(entry);
  }
}

/** A step in plain words, unless it is too small to tell. */
function storyOf(entry: LedgerEntry, wasMissed: boolean): string | undefined {
  const { fate, call } = entry;
  const asker = call?.layer === 'bdos' ? `function ${call.number}` : `the BIOS's ${call?.name}`;
  switch (fate) {
    case 'read':
    case 'left-for-next':
      return undefined;
    case 'typed':
      return 'waits in the BIOS';
    case 'held':
      return `was taken by the lookahead in ${asker}, and sits in its buffer`;
    case 'missed':
      return `was missed: ${asker} does not look in the buffer`;
    case 'overtaken':
      return `was overtaken: ${asker} took a later key from the BIOS`;
    case 'delivered':
      if (call?.origin !== 'ccp') return `reached the program${wasMissed ? ' late,' : ''} through ${asker}`;
      return wasMissed ? 'was missed by the program, and turned up at the prompt' : 'reached the prompt';
    default:
      return `was ${describeEntry(entry)}`;
  }
}
