// The host's side of the BIOS's disk calls.
import type { Cpu } from '../../cpu/cpu.js';
import { DRIVE_TABLE_LIMIT, RECORD_SIZE, type Drive } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { InputError } from '../../errors.js';
import { readBank, writeBank, type Bank } from '../banks.js';
import type { Firmware } from './bios-image.js';
import { DriveTables, allocationSize } from './drive-tables.js';
import type { EventStream } from '../events.js';
import type { Family } from '../family/family.js';
import { readWord } from '../memory.js';

export const DRIVE_COUNT = 16;

/** A drive's name, such as "B:". */
export function driveName(drive: number): string {
  return `${String.fromCharCode(0x41 + drive)}:`;
}

/** The number of the drive whose letter begins the text. */
export function driveNumber(text: string): number {
  return text.toUpperCase().charCodeAt(0) - 0x41;
}

/** The disk side of the BIOS as plain data. What the drives hold is no part of it. */
export interface DiskState {
  readonly selected: number | null;
  /** The allocation vectors of each drive that has been selected, as they last left the window. */
  readonly allocations: readonly (Uint8Array | null)[];
  /** One bit for each drive that is not the disk which the BDOS logged in. */
  readonly swapped: number;
}

/** The drives of a machine. */
export class DiskIo {
  readonly drives: (Drive | undefined)[] = Array.from({ length: DRIVE_COUNT });
  /** Why SELDSK, READ or WRITE last failed. A BDOS may select another drive before it says so. */
  failure: string | undefined;
  private readonly tables: DriveTables;
  /** A drive that takes the place of a mounted one for a moment. */
  private lent: { readonly number: number; readonly drive: Drive } | undefined;
  private selected: number | null = null;
  private allocations: (Uint8Array | null)[] = this.drives.map(() => null);
  private swapped = 0;
  private readonly record = new Uint8Array(RECORD_SIZE);

  constructor(
    private readonly cpu: Cpu,
    private readonly events: EventStream,
    private readonly firmware: Firmware,
    private readonly family: Family,
  ) {
    this.tables = new DriveTables(cpu, firmware, family);
  }

  /** Puts a drive in a slot, or empties it. */
  mount(number: number, drive: Drive | undefined): void {
    if (drive && allocationSize(drive.parameters) + (drive.skewTable?.length ?? 0) > DRIVE_TABLE_LIMIT) {
      throw new InputError(`${drive.label}: too many blocks for the BIOS's allocation vector`);
    }
    this.distrust(number);
    this.drives[number] = drive;
    this.events.emit({ type: 'drive-change', tstate: this.cpu.tstates, drive: number, by: 'host' });
  }

  /** Shows the BDOS another drive in a slot, or with none the mounted one again. Nobody else sees it. */
  lend(number: number, drive: Drive | undefined): void {
    if (drive || this.lent) this.distrust(number);
    this.lent = drive && { number, drive };
  }

  /** Forgets the drives that have changed, and gives a bit for each, for a BDOS that is about to log them out. */
  takeChanged(): number {
    const { swapped } = this;
    this.allocations = this.allocations.map((held, number) => (swapped & (1 << number) ? null : held));
    if (this.selected !== null && !this.allocations[this.selected]) this.selected = null;
    if (swapped) this.family.emptyDirectoryBuffer?.();
    this.swapped = 0;
    return swapped;
  }

  /** A drive's allocation vectors as they are now, if it is logged in. */
  vectorsOf(number: number): Uint8Array | null {
    const stored = this.allocations[number];
    return stored && number === this.selected ? this.tables.readWindow(stored.length) : stored;
  }

  private driveAt(number: number): Drive | undefined {
    return this.lent?.number === number ? this.lent.drive : this.drives[number];
  }

  /** Fails every transfer on a drive until the BDOS logs it in again, so that stale tables damage nothing. */
  private distrust(number: number): void {
    if (this.allocations[number]) this.swapped |= 1 << number;
  }

  /** Forgets every drive's tables, for a BDOS that has been loaded afresh. */
  forgetLogins(): void {
    this.selected = null;
    this.allocations.fill(null);
    this.swapped = 0;
  }

  /** SELDSK. */
  select(): void {
    const { cpu } = this;
    const number = cpu.bc & 0xff;
    const drive = this.driveAt(number);
    cpu.hl = drive ? this.family.headerAddress(number) : 0;
    if (!drive) return void (this.failure = notMounted(number));

    const isLogin = (cpu.de & 1) === 0;
    if (!this.allocations[number] || (isLogin && this.swapped & (1 << number))) {
      this.allocations[number] = new Uint8Array(this.tables.vectorsSize(drive));
      this.swapped &= ~(1 << number);
      if (this.selected === number) this.selected = null;
      this.tables.describe(number, drive);
    }
    this.bankIn(number, drive);
    if (isLogin) this.refresh(number, true);
  }

  /** READ or WRITE. It runs thousands of times before V8 has optimised it, so it makes no closures. */
  transfer(isWrite: boolean): void {
    const number = this.selected ?? 0;
    const earlier = this.failure;
    try {
      this.failure = this.moveRecord(number, isWrite);
    } catch (error) {
      this.noteError(number, error);
    }
    if (this.failure === undefined) this.cpu.a = 0;
    else this.cpu.a = isWrite && this.driveAt(number)?.readOnly ? this.family.writeProtectedStatus : 1;
    this.failure ??= earlier;
  }

  /** Takes in the host's changes to every drive that the BDOS knows. */
  refreshAll(filesMayBeOpen = false): void {
    this.allocations.forEach((allocation, number) => allocation && this.refresh(number, filesMayBeOpen));
  }

  /** Sends the host what the guest has written. */
  flushAll(): void {
    this.drives.forEach((drive, number) => drive && this.guarded(number, () => drive.flush()));
    this.family.emptyDirectoryBuffer?.();
  }

  /** Tells a drive that the guest has finished with a file. As in an FCB, 0 is the current drive and 1 is A:. */
  commitFile(driveCode: number, paddedName: string): void {
    const number = driveCode >= 1 && driveCode <= DRIVE_COUNT ? driveCode - 1 : (this.selected ?? 0);
    this.guarded(number, () => this.drives[number]?.commitFile?.(paddedName));
    this.family.emptyDirectoryBuffer?.();
  }

  /** The tables as plain data. */
  save(): DiskState {
    return { selected: this.selected, allocations: this.allocations.slice(), swapped: this.swapped };
  }

  /** Puts back what `save` gave. */
  restore(state: DiskState): void {
    this.selected = state.selected;
    this.allocations = state.allocations.slice();
    this.swapped = state.swapped;
  }

  private get transferBank(): Bank {
    const { disk_bank: bank } = this.firmware.bios;
    return bank !== undefined && this.cpu.memory[bank] === 0 ? 'system' : 'program';
  }

  /** Says why not, if it fails. */
  private moveRecord(number: number, isWrite: boolean): string | undefined {
    const { cpu, record, transferBank } = this;
    const labels = this.firmware.bios;
    const drive = this.driveAt(number);
    if (!drive || this.swapped & (1 << number)) {
      return `the disk in ${driveName(number)} has changed; press ^C to log it in`;
    }
    const track = readWord(cpu.memory, labels.disk_track);
    const sector = readWord(cpu.memory, labels.disk_sector);
    const address = readWord(cpu.memory, labels.disk_dma);
    if (isWrite) {
      if (drive.readOnly) return `${driveName(number)} (${drive.label}) is write-protected`;
      this.events.emit({ type: 'drive-change', tstate: cpu.tstates, drive: number, by: 'guest' });
      if (drive.write(track, sector, readBank(cpu, transferBank, address, RECORD_SIZE))) return undefined;
    } else if (drive.read(track, sector, record)) {
      writeBank(cpu, transferBank, address, record);
      return undefined;
    }
    return `${drive.label} refused track ${track}, sector ${sector}`;
  }

  private refresh(number: number, filesMayBeOpen: boolean): void {
    if (this.swapped & (1 << number)) return;
    this.guarded(number, () => this.driveAt(number)?.refresh() && this.updateTables(number, filesMayBeOpen));
  }

  /** The BDOS will not notice that files have come or gone, so this brings its tables up to date for it. */
  updateTables(number: number, filesMayBeOpen: boolean): void {
    const { cpu, tables } = this;
    const held = this.vectorsOf(number);
    if (!held || this.swapped & (1 << number)) return;
    const drive = this.driveAt(number)!;
    const { allocation, entriesInUse } = new FileSystem(drive).usage();
    const { length } = allocation;
    const vectors = held.map(
      (bits, index) => allocation[index % length] | (filesMayBeOpen && index < length ? bits : 0),
    );
    this.allocations[number] = vectors;
    if (this.selected === number) tables.fillWindow(vectors, drive);
    tables.raiseEntryCount(number, entriesInUse);
    this.family.emptyDirectoryBuffer?.();
    this.events.emit({ type: 'drive-change', tstate: cpu.tstates, drive: number, by: 'host' });
  }

  private guarded<Result>(number: number, action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      this.noteError(number, error);
      return undefined;
    }
  }

  private noteError(number: number, error: unknown): void {
    if (!(error instanceof InputError)) throw error;
    this.failure = error.message;
    this.events.emit({
      type: 'drive-error',
      tstate: this.cpu.tstates,
      drive: number,
      message: error.message,
    });
  }

  private bankIn(number: number, drive: Drive): void {
    if (this.selected === number) return;
    if (this.selected !== null) this.allocations[this.selected] = this.vectorsOf(this.selected);
    this.tables.fillWindow(this.allocations[number]!, drive);
    this.selected = number;
  }
}

function notMounted(number: number): string {
  if (number >= DRIVE_COUNT) return 'that drive is not mounted';
  return `${driveName(number)} is not mounted; add --drive ${driveName(number)[0]}=PATH`;
}
