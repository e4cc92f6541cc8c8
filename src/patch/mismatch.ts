// Says why a patch does not fit a system, and refuses to place such a patch.
import { columns } from '../columns.js';
import { InputError } from '../errors.js';
import { hexByte, hexBytes } from '../hex.js';
import type { System } from '../system/system.js';
import { disassembleAll, type Disassembled } from './disassembly.js';
import { offsetNamer, systemOffset } from './offsets.js';
import { fitPatch, type Mismatch, type Patch } from './patch.js';
import type { PlacedPatch } from './placed-patch.js';

/** Of a long hunk, only the instructions around the first difference are shown. */
const ROWS = { before: 2, most: 8 };

/** Where and how a system differs from what a patch expects, in one line. */
export function describeMismatch(mismatch: Mismatch, system: System): string {
  if ('cause' in mismatch) return mismatch.cause;
  const { address, expected, found } = mismatch;
  return `at ${systemOffset(address, system)} it expects ${hexByte(expected)}h but finds ${hexByte(found)}h`;
}

/** The lines that follow that one: the two sides' instructions, and the systems that the patch does fit. */
export function explainMismatch(patch: Patch, mismatch: Mismatch, system: System): string[] {
  const others = patch.fittingSystems();
  const advice =
    others.length > 0
      ? `It fits ${others.map((name) => `--system ${name}`).join(' and ')}.`
      : "It fits none of the systems that have a name here. If it was written for Digital Research's code, cpm system fetch gets that as --system dri.";
  if ('cause' in mismatch) return [advice];
  const place = systemOffset(mismatch.hunk.address, system);
  const cure = `To make it fit this system too, add a @variant. For the code to expect, run cpm patch new ${place} on this system.`;
  return [...sideBySide(mismatch, system), advice, ...(patch.format === 'source' ? [cure] : [])];
}

/** The error for a patch that does not fit. */
export function mismatchError(patch: Patch, mismatch: Mismatch, system: System): InputError {
  return new InputError(
    `patch ${patch.name} does not match ${system.name}: ${describeMismatch(mismatch, system)}; nothing was changed`,
    () => explainMismatch(patch, mismatch, system),
  );
}

/** A patch for a machine to switch. One that the system already has changes nothing, on or off. */
export function placePatch(patch: Patch, system: System, beside: readonly PlacedPatch[] = []): PlacedPatch {
  const fit = fitPatch(patch, system, beside);
  if (fit.status === 'mismatch') throw mismatchError(patch, fit.mismatch, system);
  const { placed } = fit;
  if (fit.status === 'applies') return placed;
  return { ...placed, hunks: placed.hunks.map((hunk) => ({ ...hunk, before: hunk.after })) };
}

function sideBySide({ address, hunk }: Extract<Mismatch, { hunk: unknown }>, system: System): string[] {
  const names = { get: offsetNamer(system) };
  const all = disassembleAll(hunk.before, hunk.address, names);
  const first = Math.max(0, all.findLastIndex((line) => line.address <= address) - ROWS.before);
  const expected = all.slice(first, first + ROWS.most);
  const [start, last] = [expected[0].address, expected.at(-1)!];
  // The system's last instruction may end after the hunk does.
  const found = disassembleAll(
    system.code.subarray(start - system.ccpBase).subarray(0, 0x40),
    start,
    names,
  ).filter((line) => line.address < last.address + last.bytes.length);
  const cells = (side: readonly Disassembled[], at: number): string[] => {
    const line = side.find((each) => each.address === at);
    return line ? [hexBytes(line.bytes), line.text] : ['', ''];
  };
  const addresses = [...new Set([...expected, ...found].map((line) => line.address))].sort((a, b) => a - b);
  const rows = addresses.map((at) => [
    systemOffset(at, system),
    ...cells(expected, at),
    '|',
    ...cells(found, at),
  ]);
  return columns([['', 'expected', '', '|', 'found', ''], ...rows]).split('\n');
}
