// The date stamps of a folder drive under CP/M Plus, and the host's times that they stand for.
import { dateBytes, dateOfBytes, formatDate } from '../../devices/calendar.js';
import { Directory, type DirectoryFile, ENTRIES_IN_RECORD, fileKey } from '../directory.js';

const MINUTE = 60;
/** Where an entry's two stamps start. Each is a day, an hour and a minute. */
const [CREATED, UPDATED] = [0, 4];
const STAMP_SIZE = 4;

/** Shows the guest the host's dates, and finds those that the guest has chosen. */
export class FileDates {
  /** The minutes that the run's clock has shown. The BDOS stamps a file with one of them unless a program steps in. */
  private readonly clockMinutes = new Set<number>();
  /** The slots that the running program has given a new file or a new date. */
  private readonly stamped = new Set<number>();

  /** If the clock is stopped at `fixedDate`, every host file has that date, so that the run can be repeated. */
  constructor(
    private readonly directory: Directory,
    private readonly fixedDate: number | undefined,
  ) {
    if (fixedDate !== undefined) this.noteClock(fixedDate);
  }

  /** Stamps a file that has come from the host. */
  show({ slots }: DirectoryFile, modified: Date): void {
    const date = this.fixedDate ?? modified.getTime() / 1000 - modified.getTimezoneOffset() * MINUTE;
    const stamp = dateBytes(date).subarray(0, STAMP_SIZE);
    for (const start of [CREATED, UPDATED]) this.directory.stampsOf(slots[0])?.set(stamp, start);
    this.stamped.delete(slots[0]);
  }

  /** Hears what the run's clock shows. A program that sets the clock and puts it back leaves it up to a minute slow. */
  noteClock(date: number): void {
    const minute = date - (date % MINUTE);
    this.clockMinutes.add(minute).add(minute - MINUTE);
  }

  /** Hears of a record that is about to be written to the directory. */
  noteEntries(number: number, record: Uint8Array): void {
    const { directory } = this;
    const after = Directory.ofRecord(directory.parameters, record);
    for (let index = 0; index < ENTRIES_IN_RECORD - 1; index++) {
      const slot = number * ENTRIES_IN_RECORD + index;
      if (directory.kind(slot) === 'free' || updateOf(directory, slot) !== updateOf(after, index)) {
        this.stamped.add(slot);
      }
    }
  }

  /** By file key: the times that the guest has chosen since the last call. */
  takeChosen(): Map<string, Date> {
    const { directory } = this;
    const chosen = new Map<string, Date>();
    for (const slot of this.stamped) {
      const date = updateOf(directory, slot);
      if (date === undefined || this.clockMinutes.has(date) || directory.kind(slot) !== 'file') continue;
      const entry = directory.entry(slot);
      // Only a file's first entry has its dates. Without a zone, the text is read as local time.
      if (entry.extent <= directory.parameters.exm) chosen.set(fileKey(entry), new Date(formatDate(date)));
    }
    this.stamped.clear();
    return chosen;
  }
}

/** The date of a slot's last update. Day 0 is none. */
function updateOf(directory: Directory, slot: number): number | undefined {
  const stamp = directory.stampsOf(slot)?.subarray(UPDATED, UPDATED + STAMP_SIZE);
  return stamp && (stamp[0] || stamp[1]) ? dateOfBytes(Uint8Array.of(...stamp, 0)) : undefined;
}
