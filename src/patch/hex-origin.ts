// Works out which memory size a HEX patch was made for, which the file does not say.
//
// At the right size its code begins and ends where the system's instructions do, resembles what it replaces, and
// names places that the system's own code names. Each size is scored on such evidence.
import { hexWord } from '../hex.js';
import { CCP_SIZE, type System } from '../system/system.js';
import { holds, liesInSystem, type HexRun } from './hex-file.js';
import { findBitmap } from './movcpm-bitmap.js';
import { JUMP_TABLE_SIZE, SYSTEM_SIZE } from './offsets.js';
import { sweep, type Swept } from './sweep.js';

/** Where the CCP stands when DDT has loaded a SYSGEN image, and MOVCPM.COM, whose code is for address 0. */
export const SYSGEN_CCP = 0x980;
const MOVCPM_CCP = 0xa00;
/** The CCP's address in the smallest system. */
const SMALLEST = { kilobytes: 20, ccpBase: 0x3400 };
/** The lead by which one size beats another. */
export const CLEAR_LEAD = 2;

/** Roughly the logarithm of how much likelier each finding is at the right size than at a wrong one. */
const WEIGHTS = {
  startsAt: { named: 1.5, block: 1.5, instruction: 0.3, nothing: -2 },
  jumpsTo: { named: 2, block: 1, instruction: -1, nothing: -4 },
  refersTo: { named: 2, block: -1, instruction: -1, nothing: -1 },
  endsInsideInstruction: -2,
  breaksJumpIntoIt: -2,
  sameOpcode: 2,
  samePage: 1.5,
  fillsEmptySpace: 3,
  betweenKilobytes: -2,
} as const;

/** What is at an offset: something that the code names, the instruction after a branch, another, or none's start. */
type OffsetKind = keyof typeof WEIGHTS.startsAt;

/** One reading of a HEX file's addresses. */
export interface HexOrigin {
  /** Where the CCP is, going by the records' addresses. */
  readonly loadBase: number;
  /** Where it is, going by the addresses in the code. They differ in a patch for an image under DDT. */
  readonly codeBase: number;
  readonly score: number;
}

/** Whether a reading is that of a patch to MOVCPM.COM under DDT. */
export function isForMovcpm({ loadBase, codeBase }: Omit<HexOrigin, 'score'>): boolean {
  return codeBase === 0 && loadBase !== 0;
}

/** The CCP's address for a size in kilobytes, as MOVCPM counts them. */
export function ccpBaseOf(kilobytes: number): number {
  return SMALLEST.ccpBase + (kilobytes - SMALLEST.kilobytes) * 1024;
}

/** A system's size in words. */
export function describeSize(ccpBase: number): string {
  const kilobytes = SMALLEST.kilobytes + (ccpBase - SMALLEST.ccpBase) / 1024;
  const isUsual = Number.isInteger(kilobytes) && ccpBase > 0;
  return `a ${isUsual ? `${kilobytes}K ` : ''}system with the CCP at ${hexWord(ccpBase)}h`;
}

/** Every reading that puts some of the data in the system, the best first. */
export function rankOrigins(runs: readonly HexRun[], system: System): HexOrigin[] {
  const judge = new Judge(runs, system);
  const pages = Array.from({ length: (0x10000 - SYSTEM_SIZE) >> 8 }, (_, page) => page << 8);
  const bases = pages.filter((base) => base === 0 || base >= SMALLEST.ccpBase - CCP_SIZE);
  const readings = bases.flatMap((base) => [
    [base, base],
    [SYSGEN_CCP, base],
  ]);
  return [...readings, [MOVCPM_CCP, 0]]
    .filter(([loadBase, codeBase]) => judge.isPossible(loadBase, codeBase))
    .map(([loadBase, codeBase]) => ({ loadBase, codeBase, score: judge.score(loadBase, codeBase) }))
    .sort((a, b) => b.score - a.score);
}

/** What a system's own code shows of itself, by offsets from the CCP. */
interface Outline {
  readonly kinds: readonly OffsetKind[];
  readonly jumps: readonly Jump[];
}

interface Jump {
  readonly from: number;
  readonly to: number;
}

const outlines = new WeakMap<System, Outline>();

function outlineOf(system: System): Outline {
  const known = outlines.get(system);
  if (known) return known;
  const kinds = new Array<OffsetKind>(SYSTEM_SIZE + JUMP_TABLE_SIZE).fill('nothing');
  const jumps: Jump[] = [];
  const instructions = sweep(system.code, system.ccpBase);
  instructions.forEach(({ address }, index) => {
    kinds[address - system.ccpBase] = instructions[index - 1]?.branches ? 'block' : 'instruction';
  });
  for (const { address, word, target } of instructions) {
    const offset = (target ?? word ?? -1) - system.ccpBase;
    if (offset < 0 || offset >= SYSTEM_SIZE) continue;
    kinds[offset] = 'named';
    if (target !== undefined) jumps.push({ from: address - system.ccpBase, to: offset });
  }
  for (let entry = 0; entry < JUMP_TABLE_SIZE; entry += 3) kinds[SYSTEM_SIZE + entry] = 'named';
  outlines.set(system, { kinds, jumps });
  return { kinds, jumps };
}

/** Holds a HEX file's code against a system's. */
class Judge {
  private readonly kinds: Outline['kinds'];
  private readonly jumps: Outline['jumps'];
  private readonly code: Map<HexRun, Swept[]>;
  /** Each address that the patch names, and whether it jumps there. */
  private readonly named = new Map<number, boolean>();

  constructor(
    private readonly runs: readonly HexRun[],
    private readonly system: System,
  ) {
    ({ kinds: this.kinds, jumps: this.jumps } = outlineOf(system));
    this.code = new Map(runs.map((run) => [run, sweep(run.bytes, run.address)]));
    for (const { word, target } of [...this.code.values()].flat()) {
      if (word !== undefined && word >= 0x100) this.named.set(word, target !== undefined);
    }
  }

  /** What lies outside the system must be MOVCPM's bitmap, or a resident part that the patch names, clear of the BIOS's jumps. */
  isPossible(loadBase: number, codeBase: number): boolean {
    const outside = this.runs.filter((run) => !liesInSystem(run, loadBase));
    if (outside.length === 0) return true;
    if (isForMovcpm({ loadBase, codeBase })) return findBitmap(this.runs, loadBase) !== undefined;
    const isClear = ({ address, bytes }: HexRun): boolean =>
      address + bytes.length <= loadBase || address >= loadBase + this.kinds.length;
    const isNamed = (run: HexRun): boolean => [...this.named.keys()].some((address) => holds(run, address));
    return (
      loadBase === codeBase &&
      outside.length < this.runs.length &&
      outside.every(isClear) &&
      outside.some(isNamed)
    );
  }

  score(loadBase: number, codeBase: number): number {
    let score = codeBase % 1024 === 0 ? 0 : WEIGHTS.betweenKilobytes;
    for (const run of this.runs) {
      if (liesInSystem(run, loadBase)) score += this.scoreRun(run, loadBase, codeBase);
    }
    for (const [address, isJump] of this.named) {
      const isOwn = this.runs.some((run) => holds(run, address - codeBase + loadBase));
      const kind = this.kinds[address - codeBase] ?? 'nothing';
      if (!isOwn) score += (isJump ? WEIGHTS.jumpsTo : WEIGHTS.refersTo)[kind];
    }
    return score;
  }

  private scoreRun(run: HexRun, loadBase: number, codeBase: number): number {
    const start = run.address - loadBase;
    const end = start + run.bytes.length;
    const old = this.system.code.subarray(start, end);
    const isEntered = [...this.named.keys()].some((address) => holds(run, address - codeBase + loadBase));
    if (isEntered && old.every((byte) => byte === 0)) return WEIGHTS.fillsEmptySpace;
    const code = this.code.get(run)!;
    const likeness = ({ address, bytes, word }: Swept): number => {
      const at = address - run.address;
      if (bytes[0] === 0 || bytes[0] !== old[at]) return 0;
      const page = word !== undefined && (word - codeBase + this.system.ccpBase) >> 8;
      return WEIGHTS.sameOpcode + (page === old[at + bytes.length - 1] ? WEIGHTS.samePage : 0);
    };
    const starts = new Set(code.map(({ address }) => address - loadBase));
    const isBroken = ({ from, to }: Jump): boolean =>
      to > start && to < end && !starts.has(to) && (from < start || from >= end);
    const runsOn = !code.findLast(({ text }) => text !== 'nop')?.isFinal;
    return (
      WEIGHTS.startsAt[this.kinds[start]] +
      (runsOn && this.kinds[end] === 'nothing' ? WEIGHTS.endsInsideInstruction : 0) +
      (this.jumps.some(isBroken) ? WEIGHTS.breaksJumpIntoIt : 0) +
      code.slice(0, 2).reduce((sum, instruction) => sum + likeness(instruction), 0)
    );
  }
}
