// A CCP or a BDOS on its own, and systems that are put together from two.
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import { looksLikeHex, parseHex } from '../patch/hex-file.js';
import { decodeText } from '../text.js';
import { originOf } from './coherence.js';
import { findSystem, type FoundSystem } from './find.js';
import { Linker, type LinkedModule } from './linker.js';
import { isRelFile, linkRelFile, linkWithin } from './rel-file.js';
import { isPageRelocatable, readPageRelocatable, relocated } from './relocation.js';
import {
  BDOS_OFFSETS,
  BDOS_SIZE,
  CCP_SIZE,
  HIGHEST_BDOS_BASE,
  SERIAL_SIZE,
  systemFromCode,
  type System,
  startsLikeCcp,
} from './system.js';

/** Where Digital Research's CCP keeps the serial number that it compares with the BDOS's. */
const CCP_SERIAL = 0x328;

/** For each kind of part: its room, how far below the BDOS it starts, and the offset of its first jump. */
const KINDS = {
  CCP: { size: CCP_SIZE, below: CCP_SIZE, jump: 0 },
  BDOS: { size: BDOS_SIZE, below: 0, jump: BDOS_OFFSETS.entry },
};
/** Which half of a system. */
export type PartKind = keyof typeof KINDS;

/** One half of a system. */
export interface Part {
  readonly name: string;
  /** The BDOS's address in the only system that it fits, or undefined if it can be moved. */
  readonly fixedFor: number | undefined;
  /** Its code in a system whose BDOS is at this address. */
  codeFor(bdosBase: number): Uint8Array;
}

/** The parts that take the place of a system's own. */
export interface Replacements {
  readonly ccp?: Part;
  readonly bdos?: Part;
}

/** The CCP or the BDOS of a whole system. */
export function partOf(
  { system, relocatable }: Pick<FoundSystem, 'system' | 'relocatable'>,
  kind: PartKind,
): Part {
  const start = CCP_SIZE - KINDS[kind].below;
  return {
    name: system.name,
    fixedFor: relocatable ? undefined : system.bdosBase,
    codeFor: (bdosBase) =>
      (relocatable ? relocated(relocatable, bdosBase - CCP_SIZE) : system.code).slice(
        start,
        start + KINDS[kind].size,
      ),
  };
}

/**
 * The part in a binary, in a .HEX, .REL, .ZRL, .PRL or .SPR file, or in a file that holds a whole system. A
 * .REL file may name `symbols`, besides the CCP, the BDOS and the BIOS.
 */
export function readPart(
  file: Uint8Array,
  name: string,
  kind: PartKind,
  symbols: Readonly<Record<string, number>> = {},
): Part {
  const { size, below, jump } = KINDS[kind];
  const originIn = (code: Uint8Array): number | undefined =>
    startsLikeCcp(code, 0) === (kind === 'CCP') ? originOf(code.subarray(0, size), jump) : undefined;
  const refuse = (cause: string): never => {
    throw new InputError(`${name}: ${cause}`);
  };
  const notAPart = (): never => refuse(`not a ${kind} for CP/M 2.2: it does not begin as one does`);
  /** Some formats can hold absolute code too, so two placings tell whether it moves. */
  const fromModule = (moduleAt: (base: number) => LinkedModule): Part => {
    const modules = [0x4000, 0x8000].map(moduleAt);
    const [one, other] = modules.map(({ code }) => originIn(code) ?? notAPart());
    const [{ code, size: needed }] = modules;
    if (needed > size) {
      const reserved =
        needed > code.length ? `, with the ${needed - code.length} that it reserves at its end` : '';
      refuse(`it is ${needed} bytes${reserved}, and a ${kind} has room for ${size}`);
    }
    // A .PRL file's code is assembled a page up.
    const lead = one === other ? 0 : one - 0x4000;
    return {
      name,
      fixedFor: one === other ? one + below : undefined,
      codeFor: (bdosBase) => moduleAt(bdosBase - below - lead).code,
    };
  };

  const origin = originIn(file);
  if (origin !== undefined) return { name, fixedFor: origin + below, codeFor: () => file.subarray(0, size) };
  if (isRelFile(file)) {
    return fromModule((base) =>
      linkRelFile(file, new Linker(name, base, { ...symbols, ...symbolsOf(base + below) })),
    );
  }
  if (file.length < 0x2000 && isPageRelocatable(file)) {
    const module = readPageRelocatable(file, name);
    return fromModule((base) => ({ code: relocated(module, base), size: module.size }));
  }
  const text = decodeText(file.subarray(0, 0x10000));
  if (looksLikeHex(text)) return readPart(hexImage(text, name), name, kind);
  if (file.length < CCP_SIZE + BDOS_SIZE) notAPart();
  return partOf(findSystem(file, name), kind);
}

/** The part in a .REL file that is known to hold one. Finding that out takes `readPart` longer than the linking. */
export function trustedPart(
  file: Uint8Array,
  name: string,
  kind: PartKind,
  symbols: Readonly<Record<string, number>>,
): Part {
  const { size, below } = KINDS[kind];
  return {
    name,
    fixedFor: undefined,
    codeFor: (bdosBase) =>
      linkWithin(file, new Linker(name, bdosBase - below, { ...symbols, ...symbolsOf(bdosBase) }), size),
  };
}

/** The names by which a module refers to the parts of a system whose BDOS is at this address. */
export function symbolsOf(bdosBase: number): Record<string, number> {
  return { CCP: bdosBase - CCP_SIZE, BDOS: bdosBase, BIOS: bdosBase + BDOS_SIZE };
}

/** A system with its CCP, its BDOS or both replaced. It goes as high in memory as its parts allow. */
export function withParts(
  found: Pick<FoundSystem, 'system' | 'relocatable'>,
  replacements: Replacements,
): System {
  const own = { name: found.system.name, ccp: partOf(found, 'CCP'), bdos: partOf(found, 'BDOS') };
  const system = joinParts(own, replacements, HIGHEST_BDOS_BASE);
  if (replacements.ccp) return system;
  // Whoever installed a BDOS below Digital Research's CCP kept the old serial number, which that CCP checks.
  const { code } = system;
  const serial = found.system.code.subarray(CCP_SIZE, CCP_SIZE + SERIAL_SIZE);
  if (serial.every((byte, index) => code[CCP_SERIAL + index] === byte)) code.set(serial, CCP_SIZE);
  return { ...system, searchesTools: found.system.searchesTools };
}

/** A system of its `own` parts, except for the replacements. If both can be moved, its BDOS goes to `highest`. */
export function joinParts(
  own: Required<Replacements> & { readonly name: string },
  replacements: Replacements,
  highest: number,
): System {
  const { ccp = own.ccp, bdos = own.bdos } = replacements;
  const bdosBase = bdos.fixedFor ?? ccp.fixedFor ?? highest;
  if ((ccp.fixedFor ?? bdosBase) !== bdosBase) {
    throw new InputError(
      `the CCP of ${ccp.name} is assembled to lie below ${hexWord(ccp.fixedFor!)}h, and the BDOS of ${bdos.name} ` +
        `for ${hexWord(bdosBase)}h; give one of them as a .REL, .PRL or .SPR file, or use --system builtin or dri`,
    );
  }
  const name = [own, replacements.bdos, replacements.ccp].flatMap((part) => part?.name ?? []);
  if (bdosBase <= CCP_SIZE + 0x100) {
    throw new InputError(
      `${name.at(-1)}: it is assembled for the bottom of memory, and does not say how to move it`,
    );
  }
  const code = new Uint8Array(CCP_SIZE + BDOS_SIZE);
  code.set(ccp.codeFor(bdosBase));
  code.set(bdos.codeFor(bdosBase), CCP_SIZE);
  return systemFromCode(name.map((path) => path.split(/[\\/]/).at(-1)).join('+'), code, bdosBase);
}

/** The bytes of a HEX file, from its lowest address to its highest. */
function hexImage(text: string, name: string): Uint8Array {
  const runs = parseHex(text, name);
  const start = Math.min(...runs.map(({ address }) => address));
  const image = new Uint8Array(Math.max(...runs.map(({ address, bytes }) => address + bytes.length)) - start);
  for (const { address, bytes } of runs) image.set(bytes, address - start);
  return image;
}
