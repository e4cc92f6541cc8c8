// The date that a run starts with.
import { FIRST_DATE, LAST_DATE } from '../../devices/calendar.js';
import { InputError } from '../../errors.js';

/** The date that SOURCE_DATE_EPOCH fixes, if it is set. */
export function sourceDate(): number | undefined {
  const epoch = process.env.SOURCE_DATE_EPOCH?.trim();
  if (!epoch) return undefined;
  if (!/^-?\d+$/.test(epoch)) {
    throw new InputError(`SOURCE_DATE_EPOCH must be a whole number of seconds, not "${epoch}"`);
  }
  // Builds often set it to 0, which is before CP/M's first day.
  return Math.min(Math.max(Number(epoch), FIRST_DATE), LAST_DATE);
}

/** The local time, as a calendar counts it. */
export function wallClock(): number {
  const now = new Date();
  return Math.floor(now.getTime() / 1000) - now.getTimezoneOffset() * 60;
}
