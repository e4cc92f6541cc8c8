// Turns the debugger's options into symbols and stops, before the terminal is taken over.
import { parseSymbolFile, SYMBOL_FILE_LIMIT, type UserSymbol } from '../debug/symbol-file.js';
import { Symbols } from '../debug/symbols.js';
import { FileSystem } from '../disk/file-system.js';
import { InputError } from '../errors.js';
import { kindOfPath, readUserFile } from '../host-files.js';
import { driveNumber } from '../machine/bios/disk-io.js';
import type { Machine } from '../machine/machine.js';
import { namesDrive } from '../machine/supervision/program.js';
import { resolveTypedPath } from './host/paths.js';

/** How the debugger starts out. */
export interface DebugStart {
  readonly symbols: readonly UserSymbol[];
  readonly breakpoints: readonly number[];
  /** Whether to stop at the first instruction of the first program. */
  readonly stopsAtStart: boolean;
  /** Why the program's own symbol file could not be used. */
  readonly problem?: string;
}

/** Reads the symbols and works out the addresses. A mistake in an option is an InputError. */
export function planDebugStart(
  machine: Machine,
  programName: string | undefined,
  options: { debug?: boolean; break?: readonly string[]; symbols?: readonly string[] },
): DebugStart {
  let found = options.symbols?.flatMap(readSymbolFile) ?? [];
  let problem: string | undefined;
  try {
    if (!options.symbols && programName !== undefined) found = symbolsBeside(programName, machine);
  } catch (error) {
    // Nobody asked for this file, so it must not stop the run.
    if (!(error instanceof InputError)) throw error;
    problem = error.message;
  }
  const symbols = new Symbols(machine);
  symbols.setUserSymbols(found);
  const evaluate = (expression: string): number => {
    try {
      return symbols.evaluate(expression);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const cure = problem ?? (found.length === 0 ? "--symbols FILE gives your program's names" : undefined);
      throw new InputError(`--break: ${error.message}${cure ? ` (${cure})` : ''}`);
    }
  };
  const breakpoints = [...new Set(options.break?.map(evaluate))];
  return { symbols: found, breakpoints, stopsAtStart: options.debug ?? false, problem };
}

/** The symbols in a host file. */
export function readSymbolFile(path: string): UserSymbol[] {
  return parseSymbolFile(readUserFile(path, 'a symbol file', SYMBOL_FILE_LIMIT), path);
}

/** PROG.SYM, for PROG.COM. */
export function symbolFileName(programName: string, extension = '.SYM'): string {
  return programName.replace(/(\.[^.\\/]*)?$/, extension);
}

/** PROG.NOI comes first, because SDCC also writes a PROG.SYM, which is of no use. */
function symbolsBeside(programName: string, machine: Machine): UserSymbol[] {
  const symbols = symbolsIn(symbolFileName(programName, '.NOI'), machine);
  return symbols.length > 0 ? symbols : symbolsIn(symbolFileName(programName), machine);
}

/** A program comes from a host path, or else from a drive. */
function symbolsIn(name: string, { drives }: Machine): UserSymbol[] {
  if (!namesDrive(name)) {
    const path = resolveTypedPath(name);
    return kindOfPath(path) === 'file' ? readSymbolFile(path) : [];
  }
  const drive = drives[driveNumber(name)];
  const file = drive && new FileSystem(drive).read(name.slice(2));
  return file ? parseSymbolFile(file, name) : [];
}
