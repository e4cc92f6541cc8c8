// The types of the library's public surface.
import type { CpuChoice } from '../cpu/cores.js';
import type { BufferName, BufferProfile } from '../devices/buffer-sizes.js';
import type { FifoChange } from '../devices/fifo.js';
import type { WarmBoot } from '../machine/supervision/supervisor.js';
import type { TerminalName } from '../terminal/names.js';

/** What a machine is made of. */
export interface MachineOptions {
  /** The files on drive A:, by 8.3 name. A string is stored as text, with CR LF line ends. */
  readonly files?: Readonly<Record<string, Uint8Array | string>>;
  /** "builtin" (the default), "dri", "plus", "z", or an image as a path or as bytes. */
  readonly system?: string | Uint8Array;
  /** Another BDOS or CCP for that system, as a path or as bytes. */
  readonly bdos?: string | Uint8Array;
  readonly ccp?: string | Uint8Array;
  /** Names of shipped patches, or paths of patch files. */
  readonly patches?: readonly string[];
  /** A core for the Z80, or "8080". */
  readonly cpu?: CpuChoice;
  readonly warmBoot?: WarmBoot;
  readonly buffers?: BufferProfile;
  /** The date at which the clock stands, as "1984-06-30" or "1984-06-30T23:59:00". The default is 1978-01-01. */
  readonly date?: string;
  /** The terminal that the screen is drawn for. */
  readonly terminal?: TerminalName;
  /** How many T-states one call may run for before the guest counts as a runaway. The default is 2e9. */
  readonly maxCycles?: number;
}

/** Where a machine has got to. */
export interface RunResult {
  /** The program has `ended`, is `waiting` for input or has `failed`; or the CCP is at its `prompt`. */
  readonly state: 'ended' | 'waiting' | 'failed' | 'prompt';
  /** The same in words, such as "HALT at 0100h". */
  readonly message: string;
  /** What the console printed during this call. */
  readonly output: string;
  /** The return code of a program that ended during this call, if it gave one. FF00h and above is a failure. */
  readonly returnCode?: number;
}

/** A byte that has entered or left one of the BIOS's buffers. */
export interface BufferEvent {
  readonly buffer: BufferName;
  readonly change: FifoChange;
  readonly byte: number;
  readonly tstate: number;
}

/** A moment in one machine's life, with its files. */
export interface Snapshot {
  readonly tstates: number;
}

/** A CP/M machine in memory. It runs only during `run`, `type` and `waitFor`. Strings are Latin-1. */
export interface CpmMachine {
  /** All that the console has printed. */
  readonly output: string;
  /** All that the printer has printed. */
  readonly printer: string;
  /** The clock. */
  readonly tstates: number;
  /** The key in the BDOS's lookahead buffer, or 0. */
  readonly lookahead: number;
  /** What is doubtful about the chosen patches, such as HEX that was made for another system. */
  readonly warnings: readonly string[];

  /** Loads a program from A: or P:, as in "MBASIC GAME", without running it yet. */
  start(command: string): void;
  /** Starts the command if there is one, and runs until the guest ends, fails or waits. */
  run(command?: string): RunResult;
  /** Gives keys one at a time as the guest asks for them, and runs. A line end is sent as CR. */
  type(text: string): RunResult;
  /** Puts keys in the BIOS's buffer now, as type-ahead, without running. */
  press(keys: string): void;
  /** Runs until the text is printed, or throws. Returns the output from the last match to the end of this one. */
  waitFor(text: string | RegExp): string;
  /** The 24 lines of the screen. */
  screen(): string[];

  /** The names of the files on A:. */
  listFiles(): string[];
  /** A file on A:, padded to a whole number of 128-byte records. */
  readFile(name: string): Uint8Array;
  /** A text file on A:, up to its ^Z and with LF line ends. */
  readText(name: string): string;
  /** Creates or replaces a file on A:. No program may be running. */
  writeFile(name: string, content: Uint8Array | string): void;

  /** Chooses the patches. They take effect before the next BDOS call. */
  setPatches(patches: readonly string[]): void;
  /** Off line, the printer's buffer fills, and then the guest has to wait. */
  setPrinterOnline(online: boolean): void;
  /** Saves the machine, its output and its files. */
  snapshot(): Snapshot;
  /** Goes back, or forward, to one of this machine's snapshots. */
  restore(snapshot: Snapshot): void;
  /** Hooks insertion and removal in the BIOS's buffers, until the returned function is called. */
  onBuffer(hook: (event: BufferEvent) => void): () => void;
}

/** The keys that an experiment begins with. */
export interface KeyOptions {
  /** Keys that are in the BIOS's buffer when the program starts. */
  readonly typeAhead?: string;
  /** The text of a key script. */
  readonly script?: string;
}

/** What `compare` takes. */
export interface CompareOptions extends MachineOptions, KeyOptions {
  /** Side A's system and further patches. By default it is stock. */
  readonly a?: Pick<MachineOptions, 'system' | 'bdos' | 'ccp' | 'patches'>;
  /** Side B's. By default it has `pluperfect`. */
  readonly b?: Pick<MachineOptions, 'system' | 'bdos' | 'ccp' | 'patches'>;
  /** The megabytes of output at which a side is cut off. By default it is 16. */
  readonly maxOutput?: number;
}

/** What `hunt` takes. */
export interface HuntOptions extends MachineOptions, KeyOptions {
  /** The only keys to try. Without them, the hunt finds its own way into the program. */
  readonly text?: string;
  /** How many timings to try at the most. */
  readonly budget?: number;
}
