// Assembles one variant of a patch for one system.
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import { BDOS_OFFSETS, BIOS_ENTRIES, type System } from '../system/system.js';
import { assemble, type Assembly } from './assembler.js';
import { hookHeader, type HookHeader } from './hooks.js';
import type { Hook, Hunk, PlacedPatch } from './placed-patch.js';
import { RESIDENT_LIMIT, roomFor } from './resident.js';
import { labelOf, type HunkSource, type PatchSource, type Side } from './source.js';

/** The names that mean something only in a BDOS that is laid out as Digital Research's. */
const LAYOUT_NAMES = ['abort', 'getchar', 'lkahead', 'function6', 'setretval', 'exit', 'charbuf'] as const;
/** Where a resident part is assembled to learn its size. */
const TRIAL_ADDRESS = 0x100;

/** Hunks with their final addresses, and the labels in the new code. */
export interface AssembledPatch {
  readonly hunks: readonly Hunk[];
  readonly hooks?: readonly Hook[];
  /** Code that the patch relies on, and does not change. */
  readonly checks?: readonly Hunk[];
  readonly symbols: Readonly<Record<string, number>>;
  readonly warnings?: readonly string[];
  /** The warning, among those, that HEX looks made for another memory size. */
  readonly otherSize?: string;
  /** What it was assembled from, unless that was HEX. */
  readonly job?: AssemblyJob;
}

/** What is being assembled, and for where. */
export interface AssemblyJob {
  readonly source: PatchSource;
  readonly variant: readonly HunkSource[];
  readonly system: System;
  /** The names from the system's map that the variant uses. */
  readonly mapNames: readonly MapName[];
}

/** A place that was found by running a system. */
export interface MapName {
  readonly name: string;
  readonly address: number;
  /** The address of an instruction by which another copy of the system can be told to have the place too. */
  readonly evidence?: number;
}

/** Assembles a variant. Its resident part keeps clear of those of the patches `beside` it. */
export function assemblePatch(job: AssemblyJob, beside: readonly PlacedPatch[]): AssembledPatch {
  const { source, variant, system } = job;
  const resident = variant.findIndex(({ kind }) => kind === 'resident');
  if (resident < 0) return assembleAt(job, TRIAL_ADDRESS);
  const { length } = residentHunk(job, assembleSide(job, 'replace', TRIAL_ADDRESS), TRIAL_ADDRESS).after;
  const address = roomFor(length, system, beside);
  if (length > RESIDENT_LIMIT || address < RESIDENT_LIMIT) {
    throw new InputError(
      `${source.file}:${variant[resident].at.number}: there is no room for a resident part of ${length} bytes`,
    );
  }
  return assembleAt(job, address);
}

/** Assembles both sides of each hunk, with the resident part at this address. */
export function assembleAt(job: AssemblyJob, residentAddress: number): AssembledPatch {
  const { source, variant, system } = job;
  const expected = assembleSide(job, 'expect', residentAddress);
  const replaced = assembleSide(job, 'replace', residentAddress);
  const hunks = variant.map(({ at, kind }, index): Hunk => {
    if (kind === 'resident') return residentHunk(job, replaced, residentAddress);
    const { address, bytes: before } = cut(expected, index);
    const { address: newAddress, bytes } = cut(replaced, index);
    const fail = (cause: string): never => {
      throw new InputError(`${source.file}:${at.number}: ${cause}`);
    };
    if (before.length === 0) fail('this hunk expects no bytes');
    if (newAddress !== address) fail('the address depends on a label that the patch moves');
    if (bytes.length > before.length) {
      fail(
        `this hunk overflows its space: the new code is ${bytes.length} bytes, and replaces ${before.length}`,
      );
    }
    if (address < system.ccpBase || address + before.length > system.biosBase) {
      fail(
        `${hexWord(address)}h is outside the CCP and BDOS; give the address as BDOS+offset or CCP+offset, or use @resident`,
      );
    }
    // A short replacement leaves the rest of its hunk as it was.
    const after = before.slice();
    after.set(bytes);
    return { address, before, after };
  });
  const { hooks, links } = headerOf(job, residentAddress, replaced);
  const hookNames = [...hookLines(job)].map(([target, line]) => [
    `hook_${target}`,
    replaced.symbols[`__hook${line}`],
  ]);
  const labels = variant.flatMap((hunk) => hunk.replace).filter((line) => /^[\w.]+:/.test(line.text));
  const isIdle = hooks.length === 0 && hunks.every(({ before, after }) => before.join() === after.join());
  return {
    job,
    ...(isIdle && {
      warnings: [`${source.file} changes nothing yet: its new code is the same as the code that it expects`],
    }),
    hunks: hunks.filter((_, index) => variant[index].kind !== 'check'),
    ...(hooks.length > 0 && { hooks }),
    checks: hunks.filter((_, index) => variant[index].kind === 'check'),
    symbols: {
      ...links,
      ...Object.fromEntries(hookNames.reverse()),
      ...Object.fromEntries(labels.map((line) => [labelOf(line), replaced.symbols[labelOf(line)!]])),
    },
  };
}

/** The words that a variant uses and does not define. In an `@at` line, a layout name always means the system's. */
export function undefinedNames({ definitions }: PatchSource, variant: readonly HunkSource[]): Set<string> {
  const code = [...definitions, ...variant.flatMap((hunk) => [...hunk.expect, ...hunk.replace])];
  const wordsIn = ({ text }: { text: string }): string[] =>
    text.replace(/"[^"]*"|'[^']*'/g, '').split(/[^\w.]/);
  const defined = new Set(code.map(labelOf));
  return new Set([
    ...variant.flatMap(({ at }) => wordsIn(at)).filter((word) => !defined.has(word) || isLayoutName(word)),
    ...code.flatMap(wordsIn).filter((word) => !defined.has(word)),
  ]);
}

/** Whether a word is one of `LAYOUT_NAMES`. */
export function isLayoutName(word: string): boolean {
  return LAYOUT_NAMES.some((name) => name === word);
}

function hookLines({ variant }: AssemblyJob): HunkSource['hooks'] {
  return new Map(variant.flatMap(({ hooks }) => [...hooks]));
}

/** Without an assembly, only the header's size and its links are right. */
function headerOf(job: AssemblyJob, origin: number, assembly?: Assembly): HookHeader {
  const starts = [...hookLines(job)].map(
    ([target, line]) => [target, assembly?.symbols[`__hook${line}`] ?? 0] as const,
  );
  return hookHeader(new Map(starts), origin, job.system);
}

/** The header is in `before` too. It is not the patch's own code, so verify does not ask that all of it runs. */
function residentHunk(job: AssemblyJob, assembly: Assembly, address: number): Hunk {
  const header = headerOf(job, address, assembly).bytes;
  const { bytes } = cut(
    assembly,
    job.variant.findIndex(({ kind }) => kind === 'resident'),
  );
  const before = new Uint8Array(header.length + bytes.length);
  before.set(header);
  return { address, before, after: Uint8Array.from([...header, ...bytes]) };
}

/** The names that every patch may use. */
export function systemSymbols({
  system,
  mapNames,
}: Pick<AssemblyJob, 'system' | 'mapNames'>): Record<string, number> {
  const { ccpBase, bdosBase, biosBase } = system;
  const symbols: Record<string, number> = { ccp: ccpBase, bdos: bdosBase, bios: biosBase };
  BIOS_ENTRIES.forEach((name, index) => (symbols[name] = biosBase + 3 * index));
  for (const name of LAYOUT_NAMES) symbols[name] = bdosBase + BDOS_OFFSETS[name];
  symbols.charbuf = system.charbuf ?? symbols.charbuf;
  for (const { name, address } of mapNames) symbols[name] = address;
  return symbols;
}

/** Each line keeps its number, so that the assembler's errors point into the patch file. */
function assembleSide(job: AssemblyJob, side: Side, residentAddress: number): Assembly {
  const { source, variant } = job;
  const header = headerOf(job, residentAddress);
  const codeAddress = residentAddress + header.bytes.length;
  const code = [...source.definitions, ...variant.flatMap((hunk) => hunk[side])];
  const symbols = { ...systemSymbols(job), ...header.links };
  const lines: string[] = [];
  for (const { number, text } of code) lines[number - 1] = text;
  variant.forEach(({ at, kind, starts }, index) => {
    // `@at lkahead` means the system's, even if the patch has a label of that name.
    const address = at.text.replace(/[\w.]+/g, (name) =>
      Object.hasOwn(symbols, name) ? `${symbols[name]}` : name,
    );
    const origin = kind === 'resident' ? codeAddress : address;
    lines[at.number - 1] = `${index > 0 ? `__end${index - 1}:` : ''} org ${origin}`;
    if (kind !== 'resident') lines[starts[side]! - 1] = `__start${index}:`;
  });
  lines.push(`__end${variant.length - 1}:`);
  const resident = variant.findIndex(({ kind }) => kind === 'resident');
  if (resident >= 0) lines.push(`__start${resident} equ ${codeAddress}`);
  for (const line of new Set(hookLines(job).values())) {
    // A hook that opens the resident part has the `org` on its line.
    if (lines[line - 1]) lines.push(`__hook${line} equ ${codeAddress}`);
    else lines[line - 1] = `__hook${line}:`;
  }

  for (const line of code) delete symbols[labelOf(line) ?? ''];
  return assemble(Array.from(lines, (line) => line ?? '').join('\n'), { file: source.file, symbols });
}

function cut({ origin, bytes, symbols }: Assembly, index: number): { address: number; bytes: Uint8Array } {
  const address = symbols[`__start${index}`];
  return { address, bytes: bytes.slice(address - origin, symbols[`__end${index}`] - origin) };
}
