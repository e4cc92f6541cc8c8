// A machine for tests of CP/M software: files in memory, strings in and out.
import { FileSystem } from '../disk/file-system.js';
import { InputError } from '../errors.js';
import { KeyPlayer } from '../keys/player.js';
import { outOfCycles, type RunnerStop } from '../runtime/runner.js';
import type { Machine } from '../machine/machine.js';
import { buildMachine } from '../runtime/build-machine.js';
import { programOnDrives } from '../machine/supervision/program.js';
import type { PatchCatalog } from '../patch/catalog.js';
import { describeEndOfBatch } from '../runtime/run-end.js';
import { renderScreen } from '../terminal/screen.js';
import { latin1Bytes, latin1Text, literalPattern } from '../text.js';
import { DEFAULT_MAX_CYCLES, commandWords, fileBytes, guestBytes, openParts } from './parts.js';
import type { BufferEvent, CpmMachine, MachineOptions, RunResult, Snapshot } from './types.js';

/** `waitFor` looks this often, so it overshoots by 5 ms of a 4 MHz machine at the most. */
const WAIT_SLICE = 20_000;
/** How much of the latest output a failed `waitFor` quotes. */
const QUOTED_OUTPUT = 200;

/** Makes a machine. With no program started, running it boots to the A> prompt. */
export function createMachine(options: MachineOptions = {}): CpmMachine {
  return new MemoryMachine(options);
}

class MemoryMachine implements CpmMachine {
  output = '';
  printer = '';
  private readonly machine: Machine;
  private readonly player: KeyPlayer;
  private readonly catalog: PatchCatalog;
  private readonly snapshots = new WeakMap<Snapshot, () => void>();
  /** Where in the output the next `waitFor` starts to look. */
  private matchedUpTo = 0;

  constructor(private readonly options: MachineOptions) {
    const { catalog, settings } = openParts(options);
    this.catalog = catalog;
    this.machine = buildMachine({ ...settings, stopsAtCrash: true });
    this.player = new KeyPlayer(this.machine);
    this.machine.on(['output'], ({ device, byte }) => {
      if (device === 'console') this.output += String.fromCharCode(byte);
      else if (device === 'printer') this.printer += String.fromCharCode(byte);
    });
  }

  get tstates(): number {
    return this.machine.tstates;
  }

  get lookahead(): number {
    return this.machine.lookahead ?? 0;
  }

  get warnings(): string[] {
    return this.machine.patches.flatMap(({ warnings = [] }) => warnings);
  }

  start(command: string): void {
    this.machine.launch(programOnDrives(commandWords(command), this.machine.drives));
    // What was typed for an earlier program is not meant for this one.
    this.machine.io.keyboard.patient.clear();
    this.matchedUpTo = this.output.length;
  }

  run(command?: string): RunResult {
    if (command !== undefined) this.start(command);
    const printed = this.output.length;
    this.machine.outcome.forgetResults();
    const stop = this.player.runSkippingWaits(this.maxCycles);
    return { ...this.describe(stop), output: this.output.slice(printed), ...this.returnCode };
  }

  type(text: string): RunResult {
    this.machine.feed(guestBytes(text.replace(/\r?\n/g, '\r')));
    return this.run();
  }

  press(keys: string): void {
    this.machine.type(guestBytes(keys));
  }

  waitFor(text: string | RegExp): string {
    const pattern =
      typeof text === 'string' ? new RegExp(literalPattern(text)) : new RegExp(text.source, text.flags);
    const limit = this.tstates + this.maxCycles;
    let stop: RunnerStop = { reason: 'budget' };
    for (let searched = -1; ; stop = this.player.runSkippingWaits(WAIT_SLICE)) {
      const unread = this.output.slice(this.matchedUpTo);
      const match = unread.length > searched ? pattern.exec(unread) : null;
      searched = unread.length;
      if (match) {
        this.matchedUpTo += match.index + match[0].length;
        return unread.slice(0, match.index + match[0].length);
      }
      if (stop.reason !== 'budget' || this.tstates >= limit) {
        const wanted = typeof text === 'string' ? JSON.stringify(text) : String(text);
        const latest = JSON.stringify(unread.slice(-QUOTED_OUTPUT));
        throw new Error(
          `${wanted} never appeared (${this.describe(stop).message}); the latest output is ${latest}`,
        );
      }
    }
  }

  screen(): string[] {
    return renderScreen(latin1Bytes(this.output), this.options.terminal);
  }

  listFiles(): string[] {
    return this.files.list().flatMap(({ user, name }) => (user === 0 ? [name] : []));
  }

  readFile(name: string): Uint8Array {
    const content = this.files.read(name);
    if (!content) throw new InputError(`${name}: no such file on A:`);
    return content;
  }

  readText(name: string): string {
    return latin1Text(this.readFile(name)).split('\x1a', 1)[0].replaceAll('\r\n', '\n');
  }

  writeFile(name: string, content: Uint8Array | string): void {
    const { machine } = this;
    // A program's open files hold blocks that the directory does not show yet.
    if (machine.inProgram) throw new InputError(`${name}: cannot be written while a program is running`);
    this.files.write(name, fileBytes(content));
    machine.noteHostWrite(0);
  }

  setPatches(patches: readonly string[]): void {
    this.machine.setPatches(this.catalog.choose(patches));
  }

  setPrinterOnline(online: boolean): void {
    this.machine.io.printer.setOnline(online);
  }

  snapshot(): Snapshot {
    const { output, printer, matchedUpTo, tstates } = this;
    const restoreMachine = this.machine.checkpoint();
    const snapshot = { tstates };
    this.snapshots.set(snapshot, () => {
      restoreMachine();
      Object.assign(this, { output, printer, matchedUpTo });
    });
    return snapshot;
  }

  restore(snapshot: Snapshot): void {
    const restore = this.snapshots.get(snapshot);
    if (!restore) throw new InputError('that snapshot was not taken of this machine');
    restore();
  }

  onBuffer(hook: (event: BufferEvent) => void): () => void {
    return this.machine.on(['buffer'], ({ buffer, change, byte, tstate }) =>
      hook({ buffer, change, byte, tstate }),
    );
  }

  private get files(): FileSystem {
    return new FileSystem(this.machine.drives[0]!);
  }

  private get returnCode(): Pick<RunResult, 'returnCode'> {
    const { returnCode } = this.machine.outcome.results;
    return returnCode ? { returnCode: returnCode.code } : {};
  }

  private get maxCycles(): number {
    return this.options.maxCycles ?? DEFAULT_MAX_CYCLES;
  }

  private describe(stop: RunnerStop): Omit<RunResult, 'output'> {
    const { kind, failed, message } = describeEndOfBatch(
      stop.reason === 'budget' ? outOfCycles(this.maxCycles) : stop,
      this.machine,
      this.player,
    );
    if (kind === 'waiting') {
      return { state: kind, message: this.machine.isWaitingForKey ? 'waits for input' : message };
    }
    return { state: kind === 'prompt' ? kind : failed ? 'failed' : 'ended', message };
  }
}
