// Everything that the host's keys can do. The function keys, the menu, the key bar and the help all read this.
import { GAME_MHZ } from '../runtime/runner.js';
import { KEY_MAP_NAMES } from '../terminal/key-maps.js';
import { TERMINAL_NAMES } from '../terminal/names.js';
import type { Command } from './command.js';
import type { Panel } from './panels/panel.js';
import { askToLoadSnapshot, askToSaveSnapshot } from './snapshots.js';
import type { Scroller } from './view/scroller.js';
import type { Workbench } from './workbench.js';

const SPEEDS = [undefined, 2, 4];

/** What the commands act on. */
interface Desk {
  readonly bench: Workbench;
  readonly panels: Readonly<
    Record<'help' | 'consolePath' | 'patches' | 'calls' | 'drives' | 'debugger', Panel>
  >;
  readonly scrollback: Scroller;
  isMenuOpen: boolean;
  cycle(panel: Panel): void;
  resume(): void;
}

/** The commands, in the order of the menu. */
export function createCommands(desk: Desk): Command[] {
  const { bench, panels } = desk;
  const { patches, runner, screen, keyboard, execution, messages } = bench;
  const show = (functionKey: number, letter: string, caption: string, panel: Panel): Command => ({
    functionKey,
    letter,
    caption,
    label: panel.title,
    panel,
    run: () => desk.cycle(panel),
  });
  const choice = (letter: string, label: string, setting: () => string, change: () => void): Command => ({
    letter,
    label,
    setting,
    run: () => {
      change();
      messages.tell(`${label}: ${setting()}.`);
    },
  });
  return [
    show(1, 'h', 'help', panels.help),
    {
      functionKey: 2,
      letter: 'p',
      get caption() {
        return patches.main && 'patch';
      },
      get label() {
        return patches.main ? `Switch ${patches.main}` : 'No patch fits';
      },
      run: () => {
        const news = patches.toggleMain();
        // The next thing is to try again, and the lost key would spoil the command.
        const isErased = bench.keys.fault !== undefined && keyboard.eraseCommand();
        messages.tell(isErased ? `${news} The stranded key has been erased from the prompt.` : news);
      },
    },
    show(3, 'c', 'keys', panels.consolePath),
    show(4, 'a', 'patches', panels.patches),
    show(5, 'o', 'calls', panels.calls),
    show(6, 'v', 'drives', panels.drives),
    show(7, 'd', 'debug', panels.debugger),
    {
      functionKey: 8,
      letter: 'z',
      caption: 'pause',
      label: 'Pause, or run on',
      run: () => (execution.state === 'running' ? execution.pause() : desk.resume()),
    },
    { functionKey: 9, caption: 'menu', label: 'Menu', opensMenu: true, run: () => (desk.isMenuOpen = true) },
    {
      letter: 'r',
      label: 'Reset',
      run: () => {
        bench.reset();
        desk.resume();
      },
    },
    choice(
      's',
      'Speed',
      () => (runner.mhz === undefined ? 'unlimited' : `${runner.mhz} MHz`),
      () => (runner.mhz = after(SPEEDS, runner.mhz)),
    ),
    {
      letter: 'g',
      label: `Speed for games: ${GAME_MHZ} MHz`,
      run: () => {
        runner.mhz = GAME_MHZ;
        messages.tell(`Speed: ${GAME_MHZ} MHz.`);
      },
    },
    choice(
      't',
      'Terminal',
      () => screen.terminal,
      () => screen.switchTo(after(TERMINAL_NAMES, screen.terminal)),
    ),
    choice(
      'k',
      'Cursor keys',
      () => keyboard.keyMap,
      () => (keyboard.keyMap = after(KEY_MAP_NAMES, keyboard.keyMap)),
    ),
    { letter: 'w', label: 'Save a snapshot', run: () => askToSaveSnapshot(bench) },
    { letter: 'l', label: 'Load a snapshot', run: () => askToLoadSnapshot(bench) },
    {
      letter: 'b',
      label: 'Scroll back',
      run: () =>
        screen.model.scrollbackLength > 0
          ? desk.scrollback.onKey('pageup')
          : messages.tell('Nothing has scrolled off the screen yet.', 'faint'),
    },
    { letter: 'x', label: 'Drop waiting pasted text', run: () => keyboard.dropBacklog() },
    { functionKey: 10, letter: 'q', caption: 'quit', label: 'Quit', run: () => bench.quit() },
  ];
}

function after<Value>(values: readonly Value[], value: Value): Value {
  return values[(values.indexOf(value) + 1) % values.length];
}
