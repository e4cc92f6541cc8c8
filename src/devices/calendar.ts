// The date and time of day. They come from outside, as an input that can be recorded, and never from the T-states.

const SECONDS_A_DAY = 86_400;
/** CP/M counts days from here, so that 1 January 1978 is day 1. */
const DAY_ZERO = Date.UTC(1977, 11, 31) / 1000;

/** The first and the last second that CP/M can name, counted from 1970 as all dates here are. */
export const FIRST_DATE = DAY_ZERO + SECONDS_A_DAY;
export const LAST_DATE = DAY_ZERO + 0x10000 * SECONDS_A_DAY - 1;

/** A calendar as plain data. */
export interface CalendarState {
  readonly seconds: number;
  readonly correction: number;
}

/** A clock on the wall, which stands still unless it follows a source. It knows no time zone. */
export class Calendar {
  /** What to ask for the date at each reading. */
  source: (() => number) | undefined;
  /** How often the guest has read the date. */
  readings = 0;
  private seconds = FIRST_DATE;
  /** How far the guest has moved the date. */
  private correction = 0;
  private lastRead: number | undefined;

  /** `onNewDate` hears of each reading that differs from the one before. */
  constructor(private readonly onNewDate: (seconds: number) => void) {}

  /** Stops the clock at a date. */
  fix(seconds: number): void {
    this.source = undefined;
    this.seconds = seconds;
  }

  /** The guest's date, as `dateBytes` gives it. */
  read(): Uint8Array {
    this.readings++;
    return dateBytes(this.now() + this.correction);
  }

  /** Sets the guest's date, from bytes such as `read` gives. */
  write(bytes: Uint8Array): void {
    this.correction = dateOfBytes(bytes) - this.now();
  }

  /** The calendar as plain data. */
  save(): CalendarState {
    return { seconds: this.seconds, correction: this.correction };
  }

  /** Puts back what `save` gave. */
  restore(state: CalendarState): void {
    this.seconds = state.seconds;
    this.correction = state.correction;
  }

  private now(): number {
    this.seconds = this.source?.() ?? this.seconds;
    if (this.seconds !== this.lastRead) this.onNewDate((this.lastRead = this.seconds));
    return this.seconds;
  }
}

/** The nearest date that CP/M can name: the day as a word, and then the hour, minute and second in BCD. */
export function dateBytes(seconds: number): Uint8Array {
  const since = Math.min(Math.max(seconds, FIRST_DATE), LAST_DATE) - DAY_ZERO;
  const day = Math.floor(since / SECONDS_A_DAY);
  const time = [(since / 3600) % 24, (since / 60) % 60, since % 60].map(Math.floor);
  return Uint8Array.of(day, day >> 8, ...time.map((part) => part + 6 * Math.floor(part / 10)));
}

/** The date that such bytes name. */
export function dateOfBytes([low, high, ...time]: Uint8Array): number {
  const seconds = time.reduce((sum, part) => sum * 60 + part - 6 * (part >> 4), 0);
  return DAY_ZERO + (low | (high << 8)) * SECONDS_A_DAY + seconds;
}

/** The date that a text such as "1984-06-30" or "1984-06-30 23:59:00" names, if CP/M can name it too. */
export function parseDate(text: string): number | undefined {
  const [, day, minute = '00:00', second = ':00'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?Z?)?$/i.exec(text.trim()) ?? [];
  const written = `${day}T${minute}${second}`;
  const seconds = Date.parse(`${written}Z`) / 1000;
  return seconds >= FIRST_DATE && seconds <= LAST_DATE && formatDate(seconds) === written
    ? seconds
    : undefined;
}

/** A date as `parseDate` reads it. */
export function formatDate(seconds: number): string {
  return new Date(seconds * 1000).toISOString().slice(0, 19);
}

/** What `parseDate` takes, for messages. */
export const DATE_FORM = 'a date from 1978 to 2156, written as 1984-06-30 or 1984-06-30T23:59:00';
