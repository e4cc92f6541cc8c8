import { InputError } from '../../errors.js';
import { hexWord } from '../../hex.js';
import type { PatchOffer } from '../../patch/catalog.js';
import { comparePatch, type Disassembled } from '../../patch/disassembly.js';
import type { PlacedPatch } from '../../patch/placed-patch.js';
import type { Line } from '../../terminal/styled-text.js';
import { hasPatch } from '../guest/patch-switch.js';
import type { HostKey } from '../host/keys.js';
import type { Size } from '../view/frame.js';
import { rule, sideBySide, span, wrap, type KeyHint } from '../view/lines.js';
import { Scroller } from '../view/scroller.js';
import type { Workbench } from '../workbench.js';
import type { Panel } from './panel.js';

/** Switches each patch, and shows its code before and after. */
export class PatchesPanel implements Panel {
  readonly title = 'Patches';
  readonly isLive = false;
  readonly hints: readonly KeyHint[] = [
    ['Up Down', 'choose'],
    ['Space', 'switch'],
    ['PgUp PgDn', 'code'],
    ['f', 'file'],
  ];
  private cachedOffers: PatchOffer[] | undefined;
  private selected = 0;
  private readonly scroller = new Scroller('start');

  constructor(private readonly bench: Workbench) {}

  /** Assembling them takes a moment, which is put off until they are wanted. */
  private get offers(): PatchOffer[] {
    const rank = ({ name }: PatchOffer): number => (name === this.bench.patches.main ? 0 : 1);
    return (this.cachedOffers ??= this.bench.options.catalog.offers().sort((a, b) => rank(a) - rank(b)));
  }

  draw({ width, height }: Size): Line[] {
    const { offers, selected } = this;
    const nameWidth = Math.max(...offers.map(({ name }) => name.length));
    const list = offers.map(({ name, patch }, index): Line => [
      ...this.stateOf(patch),
      span(` ${name.padEnd(nameWidth)} `, index === selected ? 'selected' : 'normal'),
      span(` ${patch?.title ?? 'does not fit this system'}`, 'faint'),
    ]);
    const { patch, problem } = offers[selected];
    if (!patch) return [...list, [], ...wrap(problem!, width, 'bad')];

    const half = width >> 1;
    const code = comparePatch(patch, this.bench.machine.system);
    const [before, after] = (['before', 'after'] as const).map((side) =>
      code.map((row) => instructionLine(row[side], half, side === 'after')),
    );
    const head = [
      ...list,
      ...(patch.warnings ?? []).flatMap((warning) => wrap(warning, width, 'caution')),
      ...wrap(
        this.isPending(patch)
          ? `The change takes effect ${this.bench.patches.delay ?? 'at the next BDOS call'}.`
          : '',
        width,
        'caution',
      ),
      ...sideBySide([rule('Before', half - 1)], [rule('After', width - half)], half),
    ];
    return [...head, ...this.scroller.window(sideBySide(before, after, half), height - head.length)];
  }

  onKey({ name }: HostKey): void {
    const { offers } = this;
    if (name === 'up' || name === 'down') {
      this.selected = (this.selected + offers.length + (name === 'up' ? -1 : 1)) % offers.length;
      this.scroller.offset = 0;
    } else if (name === ' ' || name === 'enter') this.toggle(offers[this.selected]);
    else if (name === 'f') {
      this.bench.messages.askForPath('Patch file', (path) => this.addFile(path));
    } else this.scroller.onKey(name);
  }

  private toggle({ patch, problem }: PatchOffer): void {
    if (!patch) throw new InputError(problem);
    this.bench.messages.tell(this.bench.patches.toggle(patch.name));
  }

  private addFile(path: string): void {
    const patch = this.bench.options.catalog.place(path);
    this.cachedOffers = undefined;
    this.selected = this.offers.findIndex((offer) => offer.name === patch.name);
  }

  private isPending(patch: PlacedPatch): boolean {
    const { patches, appliedPatches } = this.bench.machine;
    return hasPatch(patches, patch.name) !== hasPatch(appliedPatches, patch.name);
  }

  private stateOf(patch: PlacedPatch | undefined): Line {
    if (!patch) return [span('[ - ] ', 'faint')];
    return [hasPatch(this.bench.machine.patches, patch.name) ? span('[ON ] ', 'good') : span('[off] ')];
  }
}

function instructionLine(instruction: Disassembled | undefined, width: number, isNew: boolean): Line {
  if (!instruction) return [];
  const { address, label = '', text } = instruction;
  const labelWidth = width >= 36 ? 11 : 0;
  return [
    span(`${hexWord(address)} `, 'faint'),
    span(label.slice(0, Math.max(0, labelWidth - 1)).padEnd(labelWidth), 'label'),
    span(text, isNew ? 'good' : 'normal'),
  ];
}
