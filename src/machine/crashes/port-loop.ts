// Recognises a loop that waits for hardware. Every port reads FFh here, so such a loop never ends.
import { hexByte, hexWord } from '../../hex.js';
import type { GuestCopy } from '../idle/guest-copy.js';

const IN_A = 0xdb;
/** Enough for a loop that counts in a byte, or pauses for a moment, between two reads. */
const MOST_INSTRUCTIONS = 20_000;

/** A read of a port. */
export interface PortRead {
  readonly port: number;
  readonly address: number;
}

/**
 * Runs the guest on, on a copy, to its next read of a port. That `isEndless` if the guest comes back to it with the
 * same registers and memory, and has asked nothing of the host.
 */
export function nextPortRead(copy: GuestCopy): (PortRead & { isEndless: boolean }) | undefined {
  const cpu = copy.restart();
  const stateNow = (): string => Object.values({ ...cpu.getRegisters(), r: 0 }).join();
  let first: (PortRead & { state: string; memory: Uint8Array }) | undefined;
  let reads = 0;
  for (let left = MOST_INSTRUCTIONS; left > 0 && copy.meetHost() === undefined; left--) {
    const { pc: address, portReads } = cpu;
    const [opcode, operand] = cpu.read(address, 2);
    const port = opcode === IN_A ? operand : cpu.bc & 0xff;
    if (cpu.run(0) === 'halt') break;
    if (cpu.portReads === portReads) continue;
    const { state, memory } = first ?? {};
    if (state === stateNow() && cpu.physical.every((byte, at) => byte === memory![at])) {
      return { ...first!, isEndless: true };
    }
    // The first time round may differ from the later ones.
    if (reads++ < 2) first = { port, address, state: stateNow(), memory: copy.save().physical };
  }
  return first && { port: first.port, address: first.address, isEndless: false };
}

/** Such as "port 05h at 0123h". */
export function describePortRead({ port, address }: PortRead): string {
  return `port ${hexByte(port)}h at ${hexWord(address)}h`;
}
