// Links the Z-System from the modules in NZ-COM's library, over our BIOS, and makes its environment.
// NZCOM.COM would do the same in the guest, but it takes a second BIOS, and writes files on A:.
import { JP } from '../cpu/branches.js';
import { RECORD_SIZE } from '../disk/drive.js';
import { padName } from '../disk/names.js';
import { isLibrary, readLibrary } from '../disk/packing/lbr.js';
import { Damage } from '../disk/packing/streams.js';
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import { COLUMNS, ROWS, type TerminalName } from '../terminal/names.js';
import { latin1Bytes } from '../text.js';
import { wordBytes } from '../words.js';
import { TOOLS_DRIVE, UTILITIES_DRIVE } from './builtin.js';
import { Linker } from './linker.js';
import { joinParts, symbolsOf, type Part, type Replacements, type PartKind, trustedPart } from './parts.js';
import { linkWithin } from './rel-file.js';
import { type System } from './system.js';
import { DIRECTORY_ENTRY_SIZE, ENV, EXTENDED, SIGNATURE, Z_BDOS_BASE, Z_SYMBOLS } from './z-layout.js';
import { describeTerminal } from './z-terminal.js';

const { RCP, FCP, NDIR, SSTK, MSG, FCB, MCL, XSTK } = Z_SYMBOLS;
const MEMORY_SIZE = 0x10000;
/** Modules expect the path and the wheel byte to follow the program's FCB. */
const [PATH, PATH_LENGTH, WHEEL] = [FCB + 36, 5, FCB + 47];
const LONGEST_COMMAND_LINE = 203;
const [SHELLS, SHELL_SIZE] = [4, 32];
const DIRECTORY_NAMES = { UTILS: UTILITIES_DRIVE, TOOLS: TOOLS_DRIVE };

/** The file that the Z-System is made from. */
export const Z_LIBRARY = 'NZCOM.LBR';

/** The Z-System: ZCPR 3.4 over the library's BDOS, unless they are replaced. `name` is where the library came from. */
export function linkZSystem(
  library: Uint8Array,
  name: string,
  replacements: Replacements,
  terminal: TerminalName,
): System {
  const source = `${name}: ${Z_LIBRARY}`;
  const fileOf = openLibrary(library, source);
  const part = (module: string, kind: PartKind): Part =>
    trustedPart(fileOf(module), `${source}: ${module}`, kind, Z_SYMBOLS);
  const own = { name, ccp: part('NZCPR.ZRL', 'CCP'), bdos: part('NZDOS.ZRL', 'BDOS') };
  const system = joinParts(own, replacements, Z_BDOS_BASE);
  if (system.bdosBase > Z_BDOS_BASE) {
    throw new InputError(
      `${system.name}: it is assembled for a BDOS at ${hexWord(system.bdosBase)}h, and the Z-System has room for one at ` +
        `${hexWord(Z_BDOS_BASE)}h or below; give it as a .REL, .ZRL, .PRL or .SPR file`,
    );
  }

  const image = new Uint8Array(MEMORY_SIZE - RCP);
  const store = (address: number, bytes: ArrayLike<number>): void => image.set(bytes, address - RCP);
  const storePackage = (module: string, base: number, end: number): void => {
    const linker = new Linker(`${source}: ${module}`, base, { ...Z_SYMBOLS, ...symbolsOf(system.bdosBase) });
    store(base, linkWithin(fileOf(module), linker, end - base));
  };
  storePackage('NZRCP.ZRL', RCP, FCP);
  storePackage('NZFCP.ZRL', FCP, NDIR);
  Object.entries(DIRECTORY_NAMES).forEach(([directory, drive], index) =>
    store(NDIR + index * DIRECTORY_ENTRY_SIZE, [drive + 1, 0, ...latin1Bytes(directory.padEnd(16))]),
  );
  store(WHEEL, [0xff]);
  store(MCL, [...wordBytes(MCL + 4), LONGEST_COMMAND_LINE]);
  store(Z_SYMBOLS.ENV, descriptorOf(system));
  store(Z_SYMBOLS.ENV + ENV.terminal, describeTerminal(terminal));
  return {
    ...system,
    searchesTools: !replacements.ccp,
    symbols: { ...system.symbols, z3env: Z_SYMBOLS.ENV },
    zcpr: { environment: Z_SYMBOLS.ENV, start: RCP, end: MEMORY_SIZE, image },
  };
}

/** Returns the function that gives a library's files by name. */
function openLibrary(library: Uint8Array, source: string): (name: string) => Uint8Array {
  const refuse = (cause: string): never => {
    throw new InputError(`${source}: ${cause}`);
  };
  if (!isLibrary(library)) refuse('not a library');
  try {
    const { members } = readLibrary(library);
    return (name) => {
      const { bytes, damage } =
        members.find((each) => each.name === padName(name)) ?? refuse(`it lacks ${name}`);
      return damage ? refuse(`${name} cannot be read: ${damage}`) : bytes;
    };
  } catch (error) {
    if (error instanceof Damage) refuse(error.message);
    throw error;
  }
}

/** The machine fills in the drives and the path, since it knows what is mounted. */
function descriptorOf({ ccpBase, bdosBase, biosBase }: System): Uint8Array {
  const area = (start: number, end: number): number[] => [...wordBytes(start), (end - start) / RECORD_SIZE];
  const fields: Omit<Record<keyof typeof ENV, ArrayLike<number>>, 'drives' | 'terminal'> = {
    signature: latin1Bytes(SIGNATURE),
    type: [EXTENDED],
    path: [...wordBytes(PATH), PATH_LENGTH],
    residentCommands: area(RCP, FCP),
    flowCommands: area(FCP, NDIR),
    directoryNames: [...wordBytes(NDIR), Math.floor((SSTK - NDIR - 1) / DIRECTORY_ENTRY_SIZE)],
    commandLine: [...wordBytes(MCL), LONGEST_COMMAND_LINE],
    ownAddress: area(Z_SYMBOLS.ENV, MCL),
    shellStack: [...wordBytes(SSTK), SHELLS, SHELL_SIZE],
    messages: wordBytes(MSG),
    programFcb: wordBytes(FCB),
    stack: wordBytes(XSTK),
    wheel: wordBytes(WHEEL),
    megahertz: [4],
    limits: [16, 31],
    acceptsDu: [1],
    screen: [COLUMNS, ROWS, ROWS - 2],
    printer: [80, 66, 58, 1],
    ccp: area(ccpBase, bdosBase),
    bdos: area(bdosBase, biosBase),
    bios: wordBytes(biosBase),
    fileNames: latin1Bytes(padName('SH.VAR').padEnd(5 * 11)),
  };
  const descriptor = new Uint8Array(ENV.terminal);
  // Its jump to 0000h ends a program that returns here by mistake.
  descriptor[0] = JP;
  for (const [field, bytes] of Object.entries(fields)) descriptor.set(bytes, ENV[field as keyof typeof ENV]);
  return descriptor;
}
