// Compares what two sides ask of the BIOS's disks. A program cannot see this, but a real drive can.
import { driveName } from '../../machine/bios/disk-io.js';
import type { Machine } from '../../machine/machine.js';

/** What WRITE is told in C, so that a BIOS with large sectors knows when to read first and when to flush. */
const WRITE_KINDS = ['ordinary', 'directory', 'unallocated'] as const;

/** How many transfers one side made. */
export interface DiskTraffic {
  readonly reads: number;
  readonly writes: Readonly<Record<(typeof WRITE_KINDS)[number], number>>;
}

/** The first transfers that differ, such as "WRITE A: track 2 sector 7 (directory)". Null is no more. */
export interface TrafficParting {
  readonly matched: number;
  readonly a: string | null;
  readonly b: string | null;
}

/** One side's transfers. */
export class TrafficLog {
  readonly totals = { reads: 0, writes: { ordinary: 0, directory: 0, unallocated: 0 } };
  /** Those that have yet to be compared. */
  readonly transfers: string[] = [];

  constructor(machine: Machine) {
    const at = { SELDSK: 0, SETTRK: 0, SETSEC: 0 };
    machine.on(['call'], ({ call: { layer, name, registers } }) => {
      if (layer !== 'bios') return;
      if (name === 'SETTRK' || name === 'SETSEC') at[name] = registers.bc;
      else if (name === 'SELDSK') at[name] = registers.bc & 0xff;
      else if (name === 'HOME') at.SETTRK = 0;
      if (name !== 'READ' && name !== 'WRITE') return;
      const kind = name === 'WRITE' ? (WRITE_KINDS[registers.bc & 0xff] ?? 'ordinary') : undefined;
      if (kind) this.totals.writes[kind]++;
      else this.totals.reads++;
      const place = `${driveName(at.SELDSK)} track ${at.SETTRK} sector ${at.SETSEC}`;
      this.transfers.push(`${name} ${place}${kind ? ` (${kind})` : ''}`);
    });
  }
}

/** Compares two logs as they grow. */
export class TrafficMatcher {
  parting: TrafficParting | undefined;
  private matched = 0;

  constructor(
    private readonly a: TrafficLog,
    private readonly b: TrafficLog,
  ) {}

  /** Compares what both have done since last time. Once both have ended, what only one has done counts too. */
  match(areOver: boolean): void {
    const lengths = [this.a.transfers.length, this.b.transfers.length];
    const count = areOver || this.parting ? Math.max(...lengths) : Math.min(...lengths);
    const [ofA, ofB] = [this.a, this.b].map(({ transfers }) => transfers.splice(0, count));
    for (let index = 0; index < count && !this.parting; index++) {
      if (ofA[index] === ofB[index]) this.matched++;
      else this.parting = { matched: this.matched, a: ofA[index] ?? null, b: ofB[index] ?? null };
    }
  }
}
