import { keyName } from '../../keys/text.js';
import { mapKey } from '../../terminal/key-maps.js';
import type { Line } from '../../terminal/styled-text.js';
import type { Command } from '../command.js';
import type { HostKey } from '../host/keys.js';
import type { Size } from '../view/frame.js';
import { fit, flow, keyHint, rule, span, wrap, type KeyHint } from '../view/lines.js';
import { Scroller } from '../view/scroller.js';
import type { Workbench } from '../workbench.js';
import type { Panel } from './panel.js';

const COLUMN_WIDTH = 37;
const KEY_WIDTH = 11;

const LINE_KEYS: readonly KeyHint[] = [
  ['Up Down', 'earlier lines'],
  ['Left Right', 'move; so do Home and End'],
  ['Tab', "completes a command's names"],
];

/** Each row of the help, and the keys that it shows the codes of. */
const MAPPED_KEYS: readonly (readonly [row: string, keys: readonly string[]])[] = [
  ['Arrows', ['up', 'down', 'left', 'right']],
  ['Ctrl+arrow', ['ctrl-left', 'ctrl-right']],
  ['Home End', ['home', 'end']],
  ['Ctrl+Home', ['ctrl-home']],
  ['Ctrl+End', ['ctrl-end']],
  ['PgUp PgDn', ['pageup', 'pagedown']],
  ['Ins Del', ['insert', 'delete']],
];

/** Every key. */
export class HelpPanel implements Panel {
  readonly title = 'Help';
  readonly isLive = false;
  readonly hints: readonly KeyHint[] = [['Up Down PgUp PgDn', 'scroll']];
  private readonly scroller = new Scroller('start');

  constructor(
    private readonly desk: { bench: Workbench; commands: readonly Command[]; panels: Record<string, Panel> },
  ) {}

  draw({ width, height }: Size): Line[] {
    const { bench, commands, panels } = this.desk;
    const table = (hints: readonly KeyHint[]): Line[] =>
      flow(
        hints.map(([key, meaning]) => fit([span(key.padEnd(KEY_WIDTH), 'key'), span(meaning)], COLUMN_WIDTH)),
        width,
      );
    const hostKeys = commands.map(({ functionKey, letter, label }): KeyHint => {
      return [`${functionKey ? `F${functionKey}` : ''}`.padEnd(5) + `^] ${letter ?? ''}`, label];
    });
    const panelKeys = Object.values(panels)
      .filter((panel) => panel !== this && panel.hints.length > 0)
      .flatMap(({ title, hints }) => [[], rule(title, width), ...flow(hints.map(keyHint), width)]);
    const { demonstration } = bench.patches;
    const lines = [
      ...(demonstration ? [...wrap(demonstration, width), []] : []),
      rule('A function key, or Ctrl+] and a letter', width),
      ...table([...hostKeys, ['Shift+PgUp', 'Scroll back']]),
      [],
      rule('At a prompt', width),
      ...table(LINE_KEYS),
      [],
      rule('Sent to CP/M, with every control key', width),
      ...table(guestKeys(bench)),
      ...panelKeys,
    ];
    return this.scroller.window(lines, height);
  }

  onKey({ name }: HostKey): void {
    this.scroller.onKey(name);
  }
}

/** What the keys send with the cursor keys and the terminal that are chosen now. */
function guestKeys({ keyboard: { keyMap }, screen }: Workbench): KeyHint[] {
  const codeOf = (key: string): string =>
    Array.from(mapKey(key, keyMap, screen.model.translator.save()) ?? '', (code) =>
      keyName(code.charCodeAt(0)),
    ).join('') || 'none';
  return [
    ...MAPPED_KEYS.map(([row, keys]): KeyHint => [row, keys.map(codeOf).join(' ')]),
    ['Backspace', keyMap === 'wordstar' ? '^H, or DEL in an editor' : '^H'],
    ['^] ^]', '^]'],
  ];
}
