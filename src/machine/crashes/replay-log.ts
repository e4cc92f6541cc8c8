// Keeps enough of a guest's recent past to run it again, so that the way to a crash can be traced after it.
//
// Tracing every jump would slow all programs. Instead this copies the processor now and then, and notes what the host
// does to it from there on. The rest follows from the guest's own code.
import { branchOf, branchSize } from '../../cpu/branches.js';
import type { Cpu, Registers } from '../../cpu/cpu.js';
import type { System } from '../../system/system.js';
import type { GuestCopy } from '../idle/guest-copy.js';
import { BDOS_CALL, TPA, readWord } from '../memory.js';
import type { Jump } from '../stop.js';

/** The numbers that are noted of a host call: its time since the copy, and the registers that it may set. */
const ENTRY_SIZE = 6;
const MOST_ENTRIES = 1 << 14;
/** Room for the sectors that a guest usually reads between two restarts. */
const POOL_SIZE = 1 << 16;
/** The last so many T-states are run again an instruction at a time. */
const TRACED_TSTATES = 200_000;
const JUMPS_KEPT = 6;
/** CP/M Plus starts a program from a loader at the top of memory, which it has given back by then. */
const PLUS_LOADER_SIZE = 0x400;

interface Write {
  readonly tstate: number;
  readonly start: number;
  readonly bytes: Uint8Array;
}

/** The past since the last `restart`. */
export class ReplayLog {
  private readonly physical: Uint8Array;
  private start: { tstate: number; registers: Registers; bindings: readonly number[] } | undefined;
  private readonly entries = new Int32Array(ENTRY_SIZE * MOST_ENTRIES);
  private used = 0;
  private writes: Write[] = [];
  private readonly pool = new Uint8Array(POOL_SIZE);
  private pooled = 0;

  constructor(private readonly cpu: Cpu) {
    this.physical = new Uint8Array(cpu.physical.length);
    cpu.onHostWrite = (start, bytes) => {
      // A whole state has been put back, and what came before it does not lead here.
      if (bytes.length === cpu.physical.length) this.start = undefined;
      else if (this.start) this.writes.push({ tstate: cpu.tstates, start, bytes: this.copyOf(bytes) });
    };
  }

  /** Whether `restart` has been called since the state was last replaced. */
  get hasStart(): boolean {
    return this.start !== undefined;
  }

  /** Forgets the past, and begins from the processor as it is. */
  restart(): void {
    const { cpu } = this;
    this.physical.set(cpu.physical);
    this.start = { tstate: cpu.tstates, registers: cpu.getRegisters(), bindings: cpu.bindings };
    this.used = 0;
    this.writes = [];
    this.pooled = 0;
  }

  /** Call it after the host has done its work at an address, unless that was CONOUT, or CONST with no key. */
  noteHostCall(): void {
    const { cpu, entries, used, start } = this;
    if (!start || used === entries.length) return this.restart();
    entries[used] = cpu.tstates - start.tstate;
    entries[used + 1] = (cpu.a << 8) | cpu.f;
    entries[used + 2] = cpu.bc;
    entries[used + 3] = cpu.de;
    entries[used + 4] = cpu.hl;
    entries[used + 5] = cpu.pc;
    this.used = used + ENTRY_SIZE;
  }

  /** The program's last jumps, each once. There are none if running the past again does not lead to the present. */
  lastJumps(copy: GuestCopy, system: System): Jump[] {
    const { cpu, entries, writes, start, physical } = this;
    if (!start) return [];
    const again = copy.restart();
    copy.restore({ ...start, physical });
    again.tstates = start.tstate;
    const jumps = new Map<number, Jump>();
    for (let [entry, write] = [0, 0]; ;) {
      for (; writes[write]?.tstate <= again.tstates; write++) {
        again.writePhysical(writes[write].start, writes[write].bytes);
      }
      if (copy.meetHost() === 'status') again.a = 0;
      const nextCall = (): number => (entry < this.used ? start.tstate + entries[entry] : Infinity);
      for (; nextCall() <= again.tstates; entry += ENTRY_SIZE) {
        const [af, bc, de, hl, pc] = entries.subarray(entry + 1, entry + ENTRY_SIZE);
        again.setRegisters({ af, bc, de, hl, pc });
      }
      if (again.tstates >= cpu.tstates) break;
      const traceFrom = cpu.tstates - TRACED_TSTATES;
      if (again.tstates < traceFrom) {
        again.run(Math.min(traceFrom, nextCall(), writes[write]?.tstate ?? Infinity));
      } else step(copy, system, jumps);
    }
    return again.sp === cpu.sp && again.hl === cpu.hl ? [...jumps.values()].slice(-JUMPS_KEPT) : [];
  }

  /** A buffer of its own for each sector would cost more than reading the sector. */
  private copyOf(bytes: Uint8Array): Uint8Array {
    const { pool, pooled } = this;
    if (pooled + bytes.length > POOL_SIZE) return new Uint8Array(bytes);
    pool.set(bytes, pooled);
    return pool.subarray(pooled, (this.pooled += bytes.length));
  }
}

/** Runs one instruction. A jump that was taken before moves to the end, so that a loop does not push out all else. */
function step(copy: GuestCopy, { plus, ccpBase }: System, jumps: Map<number, Jump>): void {
  const { cpu } = copy;
  const from = cpu.pc;
  const top = plus ? readWord(cpu.memory, BDOS_CALL + 1) - PLUS_LOADER_SIZE : ccpBase;
  const isOwn = from >= TPA && from < top && !copy.isInSystem;
  const branch = branchOf(cpu.readByte(from), cpu.readByte(from + 1));
  cpu.run(0);
  const to = cpu.pc;
  // The system has started a program, and what came before is another's.
  if (!isOwn && from >= TPA && to === TPA) jumps.clear();
  if (!isOwn || !branch || (branch.condition && to === from + branchSize(branch))) return;
  const key = from * 0x10000 + to;
  const isRepeated = jumps.delete(key);
  jumps.set(key, { kind: branch.kind, from, to, isRepeated });
}
