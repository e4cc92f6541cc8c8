// Puts a HEX file's data on a system, and says what speaks against doing so.
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import { CCP_SIZE, type System } from '../system/system.js';
import type { AssembledPatch } from './assemble-patch.js';
import { authorAt } from './dri-code.js';
import { type HexRun, liesInSystem } from './hex-file.js';
import { CLEAR_LEAD, SYSGEN_CCP, describeSize, rankOrigins, type HexOrigin } from './hex-origin.js';

/** The HEX file's addresses are the running system's, or those of a SYSGEN image under DDT. */
export function placeHex(
  runs: readonly HexRun[],
  file: string,
  system: System,
): AssembledPatch & { warnings: string[] } {
  const { ccpBase, biosBase, code } = system;
  const origins = system.plus ? [] : rankOrigins(runs, system);
  const isOutside = (base: number) => (run: HexRun) =>
    !liesInSystem(run, base) || run.address - base + run.bytes.length > code.length;
  const base = [ccpBase, SYSGEN_CCP].find((candidate) => !runs.some(isOutside(candidate)));
  if (base === undefined) {
    const { line, address } = runs.find(isOutside(ccpBase))!;
    const cure =
      origins.length > 0
        ? `cpm patch import ${file} makes a patch of it for any size, with that data as a resident part if need be`
        : 'assemble the patch for that address';
    throw new InputError(
      `${file}:${line}: the data at ${hexWord(address)}h is outside the CCP and BDOS of ${system.name} ` +
        `(${hexWord(ccpBase)}h to ${hexWord(biosBase - 1)}h); ${cure}`,
    );
  }
  const hunks = runs.map(({ address, bytes }) => ({
    address: address - base + ccpBase,
    before: code.slice(address - base, address - base + bytes.length),
    after: Uint8Array.from(bytes),
  }));
  const offsets = hunks.map(({ address }) => address - ccpBase);
  const isApplied = hunks.every(({ before, after }) => before.every((byte, index) => byte === after[index]));
  if (isApplied) return { hunks, symbols: {}, warnings: [] };

  const foreignCode = describeForeignCode(offsets, system);
  const other = betterOrigin(origins, base, system, foreignCode !== undefined);
  const otherSize =
    other &&
    `${file} looks made for ${describeOrigin(other)}, and ${system.name} is ${describeSize(ccpBase)}; ` +
      `cpm patch import ${file} makes a patch of it for any size`;
  const notDri =
    foreignCode &&
    `${file} lands on ${foreignCode}, and HEX cannot say what it expects there; if it was made for ` +
      `Digital Research's code, use --system dri, or have cpm patch import ${file} make a patch that checks`;
  return {
    hunks,
    symbols: {},
    warnings: [otherSize, notDri].filter((warning) => warning !== undefined),
    otherSize,
  };
}

/** What a HEX file was made for, in words. */
export function describeOrigin({ loadBase, codeBase }: HexOrigin): string {
  const image = codeBase === 0 ? 'MOVCPM.COM under DDT' : `the SYSGEN image of ${describeSize(codeBase)}`;
  return loadBase === codeBase ? describeSize(codeBase) : image;
}

/** The code at these offsets in words, if any of it is not Digital Research's. */
export function describeForeignCode(offsets: readonly number[], system: System): string | undefined {
  const partAt = (offset: number): string => (offset < CCP_SIZE && !system.plus ? 'CCP' : 'BDOS');
  const other = offsets.find((offset) => authorAt(offset, system) === 'other');
  if (other !== undefined) {
    return `the ${partAt(other)} of ${system.name}, which is not Digital Research's 2.2 as issued`;
  }
  const changed = offsets.find((offset) => authorAt(offset, system) === 'changed');
  if (changed === undefined) return undefined;
  return `a page of the ${partAt(changed)} of ${system.name} that is no longer as Digital Research issued it`;
}

/** Held against code that it was not written for, a patch fits some size by chance, so that takes more evidence. */
function betterOrigin(
  origins: readonly HexOrigin[],
  base: number,
  system: System,
  isForeign: boolean,
): HexOrigin | undefined {
  const asGiven = origins.find(({ loadBase, codeBase }) => loadBase === base && codeBase === system.ccpBase);
  const best = origins.find(({ codeBase }) => !isForeign || codeBase % 1024 === 0);
  return asGiven && best && best.score - asGiven.score >= CLEAR_LEAD * (isForeign ? 3 : 1) ? best : undefined;
}
