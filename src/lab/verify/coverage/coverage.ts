// Counts which instructions of the patches run, and tells the rest of their bytes apart: code, data or padding.
import { branchOf, isTaken } from '../../../cpu/branches.js';
import { Z80_ONLY } from '../../../cpu/opcodes.js';
import { hexByte } from '../../../hex.js';
import { comparePatch, disassemble, type Disassembled } from '../../../patch/disassembly.js';
import type { Hunk, PlacedPatch } from '../../../patch/placed-patch.js';
import type { System } from '../../../system/system.js';
import { latin1Text } from '../../../text.js';
import { reachableCode } from '../../../patch/reachable-code.js';
import type { Range } from '../play/guard.js';
import type { Player } from '../play/player.js';
import { MEMORY_SIZE } from '../play/rig.js';
import type { CoveredLine, PatchCoverage } from '../report.js';
import type { Scenario } from '../scenarios/scenario.js';

/** A hunk may begin in the middle of an instruction. */
const LONGEST_INSTRUCTION = 4;
const [NOT_TAKEN, TAKEN] = [1, 2];
const BYTES_IN_LINE = 4;
const SHORTEST_TEXT = 4;
const MOST_EXAMPLES = 4;

/** Whether the subject behaves otherwise when these bytes are changed. */
export type Probe = (ranges: readonly Range[]) => boolean;

/** How often an instruction has run, and which ways it has gone. */
export interface Visit {
  readonly address: number;
  readonly runs: number;
  readonly directions: number;
}

/** Follows a patched system. */
export class Coverage {
  readonly runs = new Uint32Array(MEMORY_SIZE);
  /** It grows whenever an instruction runs for the first time, or a branch goes a new way. */
  reached = 0;
  /** The scenario that is being played, and for each instruction some in which it ran. */
  scenario: Scenario | undefined;
  readonly examples = new Map<number, Scenario[]>();
  /** The patched system, at its addresses. */
  readonly image = new Uint8Array(MEMORY_SIZE);
  private readonly directions = new Uint8Array(MEMORY_SIZE);
  private readonly isWatched = new Uint8Array(MEMORY_SIZE);
  private readonly isPatched = new Uint8Array(MEMORY_SIZE);
  private readonly isChanged = new Uint8Array(MEMORY_SIZE);
  private readonly isKnownData = new Uint8Array(MEMORY_SIZE);
  private readonly system: System;
  private readonly patches: readonly PlacedPatch[];

  constructor(private readonly player: Player) {
    const { rig } = player;
    ({ system: this.system, patches: this.patches } = rig.machine);
    this.image.set(this.system.code, this.system.ccpBase);
    for (const { address, before, after } of this.hunks) {
      this.image.set(after, address);
      this.isPatched.fill(1, address, address + after.length);
      after.forEach((byte, index) => (this.isChanged[address + index] = Number(byte !== before[index])));
      for (let at = address - LONGEST_INSTRUCTION + 1; at < address + after.length; at++) {
        this.isWatched[at] = 1;
        rig.setStop(at, true);
      }
    }
  }

  private get hunks(): Hunk[] {
    return this.patches.flatMap(({ hunks }) => hunks);
  }

  /** Call it whenever the processor stops. */
  visit(address: number): void {
    // What runs after the patch has been overwritten is not the patch.
    if (!this.isWatched[address] || this.player.rig.memory[address] !== this.image[address]) return;
    const condition = branchOf(this.image[address])?.condition;
    const directions = !condition ? 0 : isTaken(condition, this.player.rig.cpu) ? TAKEN : NOT_TAKEN;
    this.add({ address, runs: 1, directions }, this.scenario);
  }

  /** Counts what has run in a scenario, here or on another player. */
  add({ address, runs, directions }: Visit, scenario: Scenario | undefined): void {
    if (this.runs[address] === 0) this.examples.set(address, []);
    if (this.runs[address] === 0 || directions & ~this.directions[address]) this.reached++;
    this.runs[address] += runs;
    this.directions[address] |= directions;
    const examples = this.examples.get(address)!;
    if (scenario && examples.length < MOST_EXAMPLES && examples.at(-1) !== scenario) examples.push(scenario);
  }

  /** Gives all that has run, and forgets it. */
  takeVisits(): Visit[] {
    const { runs, directions } = this;
    const visits = Array.from(this.examples.keys(), (address) => ({
      address,
      runs: runs[address],
      directions: directions[address],
    }));
    for (const { address } of visits) runs[address] = directions[address] = 0;
    this.examples.clear();
    return visits;
  }

  /** The instructions that have run or that those lead to, in order. */
  instructions(): Disassembled[] {
    const ran = new Set(this.examples.keys());
    return reachableCode(this.image, ran, this.isPatched, ran);
  }

  /** The hunks' bytes as text. */
  patchedTexts(): string[] {
    return this.hunks.map(({ after }) => latin1Text(after));
  }

  /** The conditional instructions that have gone only one way. */
  frontier(): number[] {
    return this.instructions()
      .map(({ address }) => address)
      .filter((address) => this.directions[address] === TAKEN || this.directions[address] === NOT_TAKEN);
  }

  /** Each patch, line by line. */
  report(probe: Probe): PatchCoverage[] {
    const instructions = this.instructions();
    const gaps = this.hunks.flatMap((hunk) => this.gapsIn(hunk, instructions));
    const doubtful = gaps.filter((gap) => this.roleOf(gap) === 'unused');
    if (doubtful.length > 0 && probe(doubtful)) {
      for (const gap of doubtful) if (doubtful.length === 1 || probe([gap])) this.isKnownData.fill(1, ...gap);
    }
    return this.patches.map((patch) => {
      const rows = comparePatch(patch, this.system);
      // Its listing has the names, but may have read data as code.
      const named = new Map(rows.flatMap(({ after }) => (after ? [[after.address, after] as const] : [])));
      const name = (line: Disassembled): Disassembled => {
        const listed = named.get(line.address);
        return listed?.bytes.length === line.bytes.length ? listed : line;
      };
      const hunks = patch.hunks.map(({ address, after }) => {
        const overlaps = (start: number, length: number): boolean =>
          start < address + after.length && start + length > address;
        const isInside = (line: Disassembled): boolean => overlaps(line.address, line.bytes.length);
        const lines = [
          ...instructions.filter(isInside).map((line) => this.codeLine(name(line), 'code')),
          ...gaps.filter(([start]) => overlaps(start, 1)).flatMap((gap) => this.gapLines(gap, name)),
        ];
        const before = rows.flatMap((row) => (row.before && isInside(row.before) ? [row.before] : []));
        return { address, before, after: lines.sort((one, other) => one.address - other.address) };
      });
      return {
        name: patch.name,
        title: patch.title,
        warnings: patch.warnings ?? [],
        hunks,
        ...tally(hunks.flatMap(({ after }) => after)),
      };
    });
  }

  /** The bytes of a hunk that are no known instruction, cut at the patch's labels. */
  private gapsIn({ address, after }: Hunk, instructions: readonly Disassembled[]): Range[] {
    const isCode = new Set(
      instructions.flatMap((line) => line.bytes.map((_, index) => line.address + index)),
    );
    const labels = new Set(this.patches.flatMap(({ symbols }) => Object.values(symbols)));
    const gaps: [number, number][] = [];
    for (let at = address; at < address + after.length; at++) {
      const last = gaps.at(-1);
      if (isCode.has(at)) continue;
      if (last?.[1] === at && !labels.has(at)) last[1]++;
      else gaps.push([at, at + 1]);
    }
    return gaps;
  }

  private roleOf([start, end]: Range): CoveredLine['role'] {
    const has = (marks: Uint8Array): boolean => marks.subarray(start, end).includes(1);
    const bytes = this.image.subarray(start, end);
    const { variables } = this.player.guard.use;
    if (has(this.isKnownData) || bytes.some((_, index) => variables.has(start + index))) return 'data';
    const isWholeHunk = !this.isPatched[start - 1] && !this.isPatched[end];
    if (!has(this.isChanged) || (!isWholeHunk && bytes.every((byte) => byte === 0))) return 'padding';
    const isText = bytes.length >= SHORTEST_TEXT && /^[ -~\r\n]+\0*$/.test(latin1Text(bytes));
    return isText && !isWholeHunk ? 'data' : 'unused';
  }

  private codeLine(line: Disassembled, role: 'code' | 'unused'): CoveredLine {
    const { address, bytes } = line;
    const runs = this.runs[address];
    const directions = this.directions[address];
    const branch = { taken: Boolean(directions & TAKEN), notTaken: Boolean(directions & NOT_TAKEN) };
    const missed = runs === 0 && this.isChanged.subarray(address, address + bytes.length).includes(1);
    return { ...line, role, runs, missed, ...(branchOf(bytes[0])?.condition && { branch }) };
  }

  private gapLines(gap: Range, name: (line: Disassembled) => Disassembled): CoveredLine[] {
    const role = this.roleOf(gap);
    const lines: CoveredLine[] = [];
    for (let [address, end] = gap; address < end; address += lines.at(-1)!.bytes.length) {
      const instruction = disassemble((at) => this.image[at], address);
      if (role === 'unused' && address + instruction.bytes.length <= end) {
        lines.push(this.codeLine(name(instruction), role));
        continue;
      }
      const bytes = [
        ...this.image.subarray(address, role === 'padding' ? end : Math.min(end, address + BYTES_IN_LINE)),
      ];
      const text =
        role === 'padding' ? `ds ${bytes.length}` : `db ${bytes.map((byte) => `0${hexByte(byte)}h`).join()}`;
      lines.push({ address, bytes, text, role, runs: 0, missed: role === 'unused' });
    }
    return lines;
  }
}

function tally(
  lines: readonly CoveredLine[],
): Pick<PatchCoverage, 'instructions' | 'directions' | 'needsZ80'> {
  const code = lines.filter(({ runs, missed }) => runs > 0 || missed);
  const ways = code.flatMap(({ branch }) => (branch ? [branch.taken, branch.notTaken] : []));
  return {
    instructions: { ran: code.filter(({ runs }) => runs > 0).length, total: code.length },
    directions: { ran: ways.filter(Boolean).length, total: ways.length },
    needsZ80: code.some(({ role, bytes }) => role === 'code' && Z80_ONLY.includes(bytes[0])),
  };
}
