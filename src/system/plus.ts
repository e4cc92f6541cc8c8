// Links CP/M Plus from Digital Research's distribution files, over our BIOS, which is what GENCPM would do.
import { JP } from '../cpu/branches.js';
import { InputError } from '../errors.js';
import { readPageRelocatable, relocated, type PageRelocatable, type Relocatable } from './relocation.js';
import { COMMON_BASE, PLUS_BIOS_BASES, SCB } from './plus-layout.js';
import { BDOS_OFFSETS, type System } from './system.js';
import { wordAt } from '../words.js';

const CCP = 'CCP.COM';
const BANKED = ['RESBDOS3.SPR', 'BNKBDOS3.SPR'];
const NONBANKED = 'BDOS3.SPR';
/** The pages by which one module refers to another. */
const STAND_IN = { bios: 0xff, resident: 0xfd, banked: 0xfc, scb: 0xfb };
const VERSION_31 = 0x31;
const LARGEST_CCP = 0x8000;
const LARGEST_MODULE = 0x4000;

/** The files that CP/M Plus is made from. */
export const PLUS_FILES = [CCP, ...BANKED, NONBANKED];

/** Some files by their names in capitals. */
export type FileSet = ReadonlyMap<string, Uint8Array>;

/** Whether any of these names is that of a BDOS of CP/M Plus. */
export function hasPlusBdos(names: readonly string[]): boolean {
  return [...BANKED, NONBANKED].some((name) => names.includes(name));
}

/** CP/M Plus, which is banked if the files allow. `name` is where they came from. */
export function linkPlus(files: FileSet, name: string): System {
  const isBanked = BANKED.every((file) => files.has(file)) || !files.has(NONBANKED);
  const needed = isBanked ? BANKED : [NONBANKED];
  const missing = [CCP, ...needed].filter((file) => !files.has(file));
  if (missing.length > 0) {
    const cure =
      String(missing) === CCP
        ? 'give one with --ccp'
        : `it takes ${CCP} with ${NONBANKED}, or with ${BANKED.join(' and ')}`;
    throw new InputError(`${name}: CP/M Plus lacks ${missing.join(' and ')} there; ${cure}`);
  }
  const ccp = files.get(CCP)!;
  if (ccp.length === 0 || ccp.length > LARGEST_CCP) throw new InputError(`${name}: its ${CCP} is not a CCP`);
  const [resident, banked] = needed.map((file) => readModule(files.get(file)!, `${name}: ${file}`));

  const biosBase = isBanked ? PLUS_BIOS_BASES.banked : PLUS_BIOS_BASES.nonbanked;
  const bdosBase = biosBase - roomFor(resident);
  const bankedBase = banked && COMMON_BASE - roomFor(banked);
  const scbPage = findScbPage(resident);
  if (scbPage === undefined) throw new InputError(`${name}: ${needed[0]} is not a BDOS of CP/M 3.1`);
  const pages = {
    [STAND_IN.bios]: biosBase >> 8,
    [STAND_IN.resident]: bdosBase >> 8,
    [STAND_IN.banked]: bankedBase >> 8,
    [STAND_IN.scb]: (bdosBase + scbPage) >> 8,
  };
  const code = new Uint8Array(biosBase - bdosBase);
  code.set(relocated(resident, bdosBase, pages));
  configure(code.subarray(scbPage), isBanked);
  if (isBanked && (code[BDOS_OFFSETS.entry] !== JP || bdosBase < COMMON_BASE)) {
    throw new InputError(`${name}: ${needed[0]} is not the resident part of a BDOS`);
  }
  return {
    name,
    title: 'CP/M Plus',
    ccpBase: bdosBase,
    bdosBase,
    biosBase,
    code,
    charbuf: undefined,
    searchesTools: true,
    symbols: { bdos_entry: bdosBase + BDOS_OFFSETS.entry, scb: bdosBase + scbPage + SCB.start },
    plus: {
      ccp,
      scbPage: bdosBase + scbPage,
      banked: banked && { base: bankedBase, code: relocated(banked, bankedBase, pages) },
    },
  };
}

function readModule(file: Uint8Array, name: string): PageRelocatable {
  const module = readPageRelocatable(file, name);
  if (module.size > LARGEST_MODULE) throw new InputError(`${name}: too large for a BDOS`);
  return module;
}

function roomFor({ size }: PageRelocatable): number {
  return (size + 0xff) & ~0xff;
}

/** The system control block holds the version and its own address. It is not always in the last page. */
function findScbPage({ code }: Relocatable): number | undefined {
  for (let page = 0; page + 0x100 <= code.length; page += 0x100) {
    const address = wordAt(code, page + SCB.ownAddress);
    if (code[page + SCB.version] === VERSION_31 && address === page + SCB.start) return page;
  }
  return undefined;
}

/** The answers that GENCPM would ask for. Output is not paged, since a script cannot press RETURN. */
function configure(scb: Uint8Array, isBanked: boolean): void {
  scb[SCB.lastColumn] = 79;
  scb[SCB.lastLine] = 23;
  scb[SCB.pageMode] = scb[SCB.defaultPageMode] = 0xff;
  scb[SCB.rubOutErases] = 0xff;
  scb[SCB.commonBase + 1] = isBanked ? COMMON_BASE >> 8 : 0;
}
