// Compares what two sides ask of the BIOS's disks. A program cannot see this, but a real drive can.
import { BIOS } from '../../keys/console-calls.js';
import { driveName } from '../../machine/bios/disk-io.js';
import type { OsCall } from '../../machine/events.js';

/** What WRITE is told in C, so that a BIOS with large sectors knows when to read first and when to flush. */
const WRITE_KINDS = ['ordinary', 'directory', 'unallocated'] as const;

/** How many transfers may wait for the other side's. That is several times the size of the largest disk. */
const QUEUE_LIMIT = 250_000;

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

/** One READ, or with a `kind` one WRITE. */
interface Transfer {
  readonly drive: number;
  readonly track: number;
  readonly sector: number;
  readonly kind: (typeof WRITE_KINDS)[number] | undefined;
}

/** One side's transfers. */
export class TrafficLog {
  readonly totals = { reads: 0, writes: { ordinary: 0, directory: 0, unallocated: 0 } };
  /** Those that have yet to be compared. */
  readonly transfers: Transfer[] = [];
  /** Whether the queue has been full. Later transfers are only counted. */
  hasOverflowed = false;
  private drive = 0;
  private track = 0;
  private sector = 0;

  /** Takes note of a call to the BIOS. */
  noteCall({ number, registers: { bc } }: OsCall): void {
    if (number === BIOS.select) this.drive = bc & 0xff;
    else if (number === BIOS.setTrack) this.track = bc;
    else if (number === BIOS.home) this.track = 0;
    else if (number === BIOS.setSector) this.sector = bc;
    else if (number === BIOS.read) this.add(undefined);
    else if (number === BIOS.write) this.add(WRITE_KINDS[bc & 0xff] ?? 'ordinary');
  }

  private add(kind: Transfer['kind']): void {
    if (kind) this.totals.writes[kind]++;
    else this.totals.reads++;
    this.hasOverflowed ||= this.transfers.length === QUEUE_LIMIT;
    if (this.hasOverflowed) return;
    this.transfers.push({ drive: this.drive, track: this.track, sector: this.sector, kind });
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

  /** Whether some transfers could not be compared, because one side ran too far ahead. */
  get hasGivenUp(): boolean {
    return !this.parting && (this.a.hasOverflowed || this.b.hasOverflowed);
  }

  /** Compares what both have done since last time. Once both have ended, what only one has done counts too. */
  match(areOver: boolean): void {
    const logs = [this.a, this.b];
    const lengths = logs.map(({ transfers }) => transfers.length);
    const count = Math.min(
      areOver || this.parting ? Math.max(...lengths) : Math.min(...lengths),
      ...lengths.filter((_, side) => logs[side].hasOverflowed),
    );
    const [ofA, ofB] = logs.map(({ transfers }) => transfers.splice(0, count));
    for (let index = 0; index < count && !this.parting; index++) {
      if (areAlike(ofA[index], ofB[index])) this.matched++;
      else this.parting = { matched: this.matched, a: describe(ofA[index]), b: describe(ofB[index]) };
    }
  }
}

function areAlike(a: Transfer | undefined, b: Transfer | undefined): boolean {
  return a?.drive === b?.drive && a?.track === b?.track && a?.sector === b?.sector && a?.kind === b?.kind;
}

function describe(transfer: Transfer | undefined): string | null {
  if (!transfer) return null;
  const { drive, track, sector, kind } = transfer;
  const place = `${driveName(drive)} track ${track} sector ${sector}`;
  return kind ? `WRITE ${place} (${kind})` : `READ ${place}`;
}
