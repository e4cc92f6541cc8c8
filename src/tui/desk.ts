// Which panel is open and who has the keyboard. Every key from the host goes through here.
import { InputError } from '../errors.js';
import type { Command } from './command.js';
import { createCommands } from './commands.js';
import type { Breakpoint } from '../debug/breakpoints.js';
import type { HostKey } from './host/keys.js';
import type { TuiOptions } from './options.js';
import { CallsPanel } from './panels/calls.js';
import { ConsolePathPanel } from './panels/console-path.js';
import { DebuggerPanel } from './panels/debugger.js';
import { DrivesPanel } from './panels/drives.js';
import { HelpPanel } from './panels/help.js';
import { MenuPanel } from './panels/menu.js';
import type { Panel } from './panels/panel.js';
import { PatchesPanel } from './panels/patches.js';
import type { KeyHint } from './view/lines.js';
import { Scroller } from './view/scroller.js';
import { Workbench } from './workbench.js';

/** The TUI's state. */
export class Desk {
  readonly bench: Workbench;
  readonly panels: Readonly<Record<'consolePath' | 'patches' | 'calls' | 'drives' | 'help', Panel>> & {
    readonly debugger: DebuggerPanel;
  };
  readonly menu: MenuPanel;
  readonly commands: readonly Command[];
  readonly scrollback = new Scroller('end');
  /** The panel that is open. */
  panel: Panel | undefined;
  /** Whether it has the keyboard. */
  isFocused = false;
  isMenuOpen = false;

  constructor(options: TuiOptions) {
    const bench = (this.bench = new Workbench(options, {
      onBreak: (breakpoint) => this.showBreak(breakpoint),
      onWaitForKey: () => this.lendKeyboardToStep(),
      isWatching: () => this.panel !== undefined,
    }));
    this.panels = {
      consolePath: new ConsolePathPanel(bench),
      patches: new PatchesPanel(bench),
      calls: new CallsPanel(bench),
      drives: new DrivesPanel(bench),
      debugger: new DebuggerPanel(bench, () => this.resume()),
      help: new HelpPanel(this),
    };
    this.commands = createCommands(this);
    this.menu = new MenuPanel(this.commands, () => (this.isMenuOpen = false));
  }

  /** The panel or menu that has the keyboard, if the guest does not. */
  get focusedPanel(): Panel | undefined {
    if (this.isMenuOpen) return this.menu;
    return this.isFocused ? this.panel : undefined;
  }

  /** Whether the guest's screen is showing lines that have scrolled off. */
  get isScrolledBack(): boolean {
    return this.scrollback.offset > 0;
  }

  /** Acts on a key. A mistake of the user's becomes a notice. */
  onKey(key: HostKey): void {
    const { messages } = this.bench;
    messages.dismiss();
    this.bench.observe();
    try {
      this.route(key);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      messages.tell(error.message, 'bad');
    }
  }

  /** What a panel's own key does: opens it, then gives it the keyboard if it has not got it, then closes it. */
  cycle(panel: Panel): void {
    if (this.panel !== panel) this.open(panel, !panel.isLive);
    else if (!this.isFocused && panel.onKey) this.open(panel, true);
    else this.close();
  }

  /** Lets the machine run, and gives the guest the keyboard if the debugger had it. */
  resume(): void {
    this.bench.execution.resume();
    if (this.panel === this.panels.debugger) this.isFocused = false;
  }

  /** The keys to list at the foot of a panel. */
  hintsFor(panel: Panel): readonly KeyHint[] {
    if (panel === this.menu) return [];
    if (panel === this.focusedPanel) return [...panel.hints, ['Tab', 'to CP/M'], ['Esc', 'close']];
    const key = `F${this.commands.find((command) => command.panel === panel)!.functionKey}`;
    if (panel !== this.panel) return [];
    const own: KeyHint = [key, panel.focusHint ?? (panel.onKey ? 'use this panel' : 'close')];
    return this.guestWantsEscape ? [own] : [own, ['Esc', 'close']];
  }

  /** A program may have a use for Esc. The BDOS's line editor has none, and nor has a halted processor. */
  private get guestWantsEscape(): boolean {
    return !this.bench.machine.isReadingLine && this.bench.execution.state !== 'halted';
  }

  private route(key: HostKey): void {
    const { messages, keyboard } = this.bench;
    const { name } = key;
    const command = this.commands.find(({ functionKey }) => functionKey && name === `f${functionKey}`);
    if (command || (name === 'ctrl-]' && key.manner !== 'pasted')) {
      const wasMenuOpen = this.isMenuOpen;
      messages.question = undefined;
      this.isMenuOpen = false;
      if (command && !(wasMenuOpen && command.opensMenu)) command.run();
      else if (!wasMenuOpen) this.isMenuOpen = true;
      else if (!command) keyboard.press(key);
    } else if (messages.question) messages.onKey(key);
    else if (key.manner === 'pasted') this.toGuest(key);
    else if (this.isMenuOpen) this.menu.onKey(key);
    else if (!this.scrolls(key)) this.toPanelOrGuest(key);
  }

  private scrolls({ name }: HostKey): boolean {
    const { machine } = this.bench;
    const isPaging =
      /^(shift-)?page/.test(name) && (name.startsWith('shift') || (machine.isReadingLine && !this.isFocused));
    if (!this.isScrolledBack && !isPaging) return false;
    if (this.scrollback.onKey(name)) return true;
    this.scrollback.offset = 0;
    return name === 'escape';
  }

  private toPanelOrGuest(key: HostKey): void {
    const { panel, bench } = this;
    const letter = key.manner === 'typed' ? key.name.toLowerCase() : '';
    if (panel && key.name === 'escape' && (this.isFocused || !this.guestWantsEscape)) this.close();
    else if (panel && this.isFocused) {
      if (key.name === 'tab') this.isFocused = false;
      else panel.onKey!(key);
    } else if (bench.execution.state !== 'halted') this.toGuest(key);
    else if (letter === 'r') bench.reset();
    else if (letter === 'd') this.open(this.panels.debugger, true);
  }

  private toGuest(key: HostKey): void {
    this.scrollback.offset = 0;
    const { keyboard, messages } = this.bench;
    const isBehindPaste = keyboard.waiting > 0;
    keyboard.press(key);
    if (key.text === '\x03' && key.manner === 'typed' && isBehindPaste) {
      messages.tell(
        '^C is waiting behind pasted text that the guest has not asked for. ^] x drops it.',
        'caution',
      );
    }
  }

  private open(panel: Panel, isFocused: boolean): void {
    this.panel = panel;
    this.isFocused = isFocused;
    this.scrollback.offset = 0;
    if (panel === this.panels.debugger) this.bench.execution.pause();
  }

  private close(): void {
    if (this.panel === this.panels.debugger && this.bench.execution.state !== 'halted') this.resume();
    this.panel = undefined;
    this.isFocused = false;
  }

  private showBreak(breakpoint: Breakpoint | undefined): void {
    this.open(this.panels.debugger, true);
    this.panels.debugger.noteStop(breakpoint);
  }

  /** A step cannot finish until the guest has the key that it is waiting for. */
  private lendKeyboardToStep(): void {
    if (this.panel !== this.panels.debugger || !this.isFocused) return;
    this.isFocused = false;
    this.bench.messages.tell(
      'The guest is waiting for a key: type one, or press F7 to stop here.',
      'caution',
    );
  }
}
