import type { Registers } from '../../cpu/cpu.js';
import { InputError } from '../../errors.js';
import { parseKeys } from '../../keys/text.js';
import { hexWord } from '../../hex.js';
import { isBanked, isInSystemBank, writeBank } from '../../machine/banks.js';
import { TPA } from '../../machine/memory.js';
import type { Line } from '../../terminal/styled-text.js';
import type { BreakKind, Breakpoint } from '../../debug/breakpoints.js';
import type { StepKind } from '../../debug/stepper.js';
import { parseMemoryEdit, parseRegisterEdit } from '../../debug/edits.js';
import { listJumps } from '../../debug/jump-list.js';
import { bdosFunction } from '../../system/bdos-functions.js';
import { readSymbolFile, symbolFileName } from '../debug-start.js';
import type { HostKey } from '../host/keys.js';
import type { Size } from '../view/frame.js';
import { flow, rule, sideBySide, span, wrap, type KeyHint } from '../view/lines.js';
import type { Workbench } from '../workbench.js';
import { CodeView } from './code-view.js';
import { keyPath } from './console-path.js';
import { bytesInRow, memoryLines, registerLines, stackLines, type MemoryPlace } from './machine-views.js';
import type { Panel } from './panel.js';

const STACK_WIDTH = 22;
const ADDRESS = 'address or symbol';

/** A key of the debugger's: its name, its name for people, its meaning, and what it does. */
type Action = readonly [name: string, hint: KeyHint | undefined, run: () => void];

/** Registers, code, stack and memory; stepping and breakpoints. */
export class DebuggerPanel implements Panel {
  readonly title = 'Debugger';
  readonly isLive = false;
  /** What a window of 120 columns leaves. */
  readonly leastWidth = 38;
  readonly focusHint = 'stop and step';
  readonly hints: readonly KeyHint[];
  private readonly actions: readonly Action[];
  private readonly code: CodeView;
  private readonly memory: MemoryPlace = { bank: 'program', start: TPA };
  private memoryPage = 0;
  /** The registers before the last step, and the breakpoint that stopped the machine. */
  private before: Registers | undefined;
  private hit: { readonly breakpoint: Breakpoint; readonly tstate: number } | undefined;

  constructor(
    private readonly bench: Workbench,
    resume: () => void,
  ) {
    const { machine, execution, messages, symbols } = bench;
    const { breakpoints } = execution;
    const code = (this.code = new CodeView(bench));
    const letter = (name: string, meaning: string, run: () => void): Action => [name, [name, meaning], run];
    const askAddress = (label: string, use: (address: number) => void) => (): void =>
      messages.ask(`${label} ${ADDRESS}`, (answer) => use(symbols.evaluate(answer)));
    this.actions = [
      letter('s', 'step', () => this.step('into')),
      letter('n', 'over', () => this.step('over')),
      letter('o', 'out', () => this.step('out')),
      letter('b', 'back', () => this.stepBack()),
      letter('c', 'continue', resume),
      letter('k', 'type keys', () =>
        messages.ask('Keys to press, with \\r \\e \\xNN', (keys) => machine.type(parseKeys(keys, 'keys'))),
      ),
      letter('r', 'set register', () =>
        messages.ask('Set registers, as in hl=1234 a=0D zf=1', (answer) => this.setRegisters(answer)),
      ),
      letter('e', 'edit memory', () =>
        messages.ask('Set memory, as in 80=0D 0A "text"', (answer) => this.setMemory(answer)),
      ),
      letter('y', 'symbols', () => this.askForSymbols()),
      letter(
        'a',
        'break at',
        askAddress('Break at', (address) => this.toggle('address', address)),
      ),
      [' ', ['Space', 'break here'], () => breakpoints.toggle('address', code.cursor, true)],
      letter('f', 'on function', () =>
        messages.ask('Break on BDOS function', (answer) => this.toggle('function', functionNumber(answer))),
      ),
      letter(
        'w',
        'on write',
        askAddress('Break on a write to', (address) => this.toggle('write', address)),
      ),
      letter('x', 'clear', () => breakpoints.clear()),
      letter(
        'g',
        'code at',
        askAddress('Show the code at', (address) => code.goTo(address)),
      ),
      ['up', ['Up Down', 'code'], () => code.move('up')],
      ['down', undefined, () => code.move('down')],
      letter(
        'm',
        'memory at',
        askAddress('Show the memory at', (address) => (this.memory.start = address)),
      ),
      [
        'pageup',
        ['PgUp PgDn', 'memory'],
        () => (this.memory.start = (this.memory.start - this.memoryPage) & 0xffff),
      ],
      ['pagedown', undefined, () => (this.memory.start = (this.memory.start + this.memoryPage) & 0xffff)],
      ...(isBanked(machine.cpu) ? [letter('v', 'other banks', () => this.switchBank())] : []),
    ];
    this.hints = this.actions.flatMap(([, hint]) => (hint ? [hint] : []));
  }

  draw({ width, height }: Size): Line[] {
    const { bench, code } = this;
    const { machine, symbols } = bench;
    const head = [
      ...registerLines(machine, this.before, width),
      ...keyPath(bench, width),
      ...this.breakpointLines(width),
      ...this.jumpLines(width),
    ];
    const memoryRows = Math.max(1, Math.floor((height - head.length) / 5));
    this.memoryPage = memoryRows * bytesInRow(width);
    const memory = [rule(this.memoryTitle, width), ...memoryLines(machine, this.memory, memoryRows, width)];
    const rows = height - head.length - memory.length - 1;
    const title = `Code at ${isInSystemBank(machine.cpu, code.cursor) ? `${hexWord(code.cursor)}h` : symbols.describe(code.cursor)}`;
    if (width < 3 * STACK_WIDTH) {
      // The heading and each word take five columns.
      const words = stackLines(machine, symbols, Math.floor(width / 5) - 1).map(([word]) => word);
      const listing = code.draw({ width, height: rows - 1 });
      return [...head, rule(title, width), ...listing, [span('Stack ', 'heading'), ...words], ...memory];
    }
    const codeWidth = width - STACK_WIDTH;
    const listing = [rule(title, codeWidth - 1), ...code.draw({ width: codeWidth - 1, height: rows })];
    const stack = [rule('Stack', STACK_WIDTH), ...stackLines(machine, symbols, Math.min(rows, 12))];
    return [...head, ...sideBySide(listing, stack, codeWidth), ...memory];
  }

  onKey({ name }: HostKey): void {
    // A long step is still running.
    if (this.bench.execution.state === 'running') return;
    this.actions.find(([key]) => key === name.toLowerCase())?.[2]();
  }

  /** Notes the breakpoint that has stopped the machine, if one has. */
  noteStop(breakpoint: Breakpoint | undefined): void {
    if (!breakpoint) return;
    this.hit = { breakpoint, tstate: this.bench.machine.tstates };
    this.before = undefined;
    if (breakpoint.kind === 'write') this.reveal(breakpoint.value);
  }

  private get memoryTitle(): string {
    const { machine, symbols } = this.bench;
    const { bank, start } = this.memory;
    if (!isBanked(machine.cpu)) return `Memory at ${symbols.describe(start)}`;
    return `The ${bank}'s memory at ${bank === 'program' ? symbols.describe(start) : `${hexWord(start)}h`}`;
  }

  private switchBank(): void {
    this.memory.bank = this.memory.bank === 'program' ? 'system' : 'program';
  }

  private step(kind: StepKind): void {
    this.before = this.bench.machine.cpu.getRegisters();
    this.bench.execution.step(kind);
  }

  private stepBack(): void {
    const { machine, execution } = this.bench;
    this.before = machine.cpu.getRegisters();
    if (execution.stepBack()) return;
    throw new InputError('History ends here. It is short, and never reaches past a change to a drive.');
  }

  private setRegisters(answer: string): void {
    const { machine, symbols } = this.bench;
    const before = machine.cpu.getRegisters();
    const registers = parseRegisterEdit(answer, before, symbols);
    this.bench.edit(() => machine.cpu.setRegisters(registers));
    this.before = before;
    this.hit = undefined;
    this.code.goTo(registers.pc);
  }

  private setMemory(answer: string): void {
    const { machine, symbols } = this.bench;
    const { address, bytes } = parseMemoryEdit(answer, symbols);
    this.bench.edit(() => writeBank(machine.cpu, this.memory.bank, address, bytes));
    this.reveal(address);
  }

  /** Moves the view of memory, unless it already shows an address. */
  private reveal(address: number): void {
    if (((address - this.memory.start) & 0xffff) >= this.memoryPage) this.memory.start = address;
  }

  private toggle(kind: BreakKind, value: number): void {
    this.bench.execution.breakpoints.toggle(kind, value);
  }

  private askForSymbols(): void {
    const { messages, symbols, options } = this.bench;
    const load = (path: string): void => {
      const found = readSymbolFile(path);
      symbols.setUserSymbols(found);
      messages.tell(`${path}: ${found.length} symbols.`);
    };
    const fallback = options.programName && symbolFileName(options.programName);
    messages.askForPath('Symbol file', load, { fallback });
  }

  private jumpLines(width: number): Line[] {
    const { execution, symbols } = this.bench;
    const jumps = execution.state === 'halted' ? execution.lastJumps : [];
    return listJumps(jumps, symbols).flatMap((text, row) =>
      wrap(text, width, row === 0 ? 'heading' : undefined),
    );
  }

  private breakpointLines(width: number): Line[] {
    const { machine, execution, symbols } = this.bench;
    const describe = ({ kind, value }: Breakpoint): string => {
      if (kind === 'function') return `BDOS ${value} (${bdosFunction(value).name})`;
      return `${kind === 'write' ? 'write to ' : ''}${symbols.describe(value)}`;
    };
    const hit = this.hit?.tstate === machine.tstates ? this.hit.breakpoint : undefined;
    const { all } = execution.breakpoints;
    const items = [
      ...(hit
        ? [[span(`Stopped ${hit.kind === 'address' ? 'at' : 'on'} ${describe(hit)}.`, 'caution')]]
        : []),
      [span(all.length > 0 ? 'Breakpoints:' : 'No breakpoints.', 'faint')],
      ...all.map((breakpoint) => [span(describe(breakpoint), 'label')]),
    ];
    const problem = symbols.hasUserSymbols ? undefined : this.bench.options.debugStart?.problem;
    return [...flow(items, width).slice(0, 2), ...(problem ? [[span(problem, 'caution')]] : [])];
  }
}

function functionNumber(text: string): number {
  if (/^\d{1,3}$/.test(text) && Number(text) <= 0xff) return Number(text);
  throw new InputError(`"${text}" is not a BDOS function; give its number in decimal, such as 6`);
}
