// Follows jumps and calls to all the code that could run.
import { CALL, branchOf, endsFlow, targetOf } from '../cpu/branches.js';
import { disassemble, type Disassembled } from './disassembly.js';

/**
 * The instructions at some addresses and all that they lead to, in order, as far as they overlap the wanted bytes.
 * `ran` has those that are known to have run. A call that has run, and never come back, is taken to have text or a table behind it. Bytes in the middle
 * of an instruction that has run are an instruction only if they have run as one.
 */
export function reachableCode(
  image: Uint8Array,
  starts: Iterable<number>,
  isWanted: Uint8Array,
  ran: ReadonlySet<number> = new Set(),
): Disassembled[] {
  const found = new Map<number, Disassembled>();
  const pending = [...starts];
  for (let address = pending.pop(); address !== undefined; address = pending.pop()) {
    const instruction = disassemble((at) => image[at], address);
    const { bytes } = instruction;
    const next = address + bytes.length;
    if (found.has(address) || !isWanted.subarray(address, next).includes(1)) continue;
    found.set(address, instruction);
    const target = targetOf(address, image.subarray(address));
    if (target !== undefined) pending.push(target);
    if (!endsFlow(branchOf(bytes[0], bytes[1])) && !(bytes[0] === CALL && ran.has(address))) {
      pending.push(next);
    }
  }
  const isInsideAnother = ({ address }: Disassembled): boolean =>
    [1, 2, 3].some(
      (back) => ran.has(address - back) && (found.get(address - back)?.bytes.length ?? 0) > back,
    );
  return [...found.values()]
    .filter((instruction) => ran.has(instruction.address) || !isInsideAnother(instruction))
    .sort((one, other) => one.address - other.address);
}
