// The check of the options that the command and the library both take.
import { CPU_NAMES } from '../cpu/cores.js';
import { BUFFER_SIZES, type BufferProfile } from '../devices/buffer-sizes.js';
import { parseDate, DATE_FORM } from '../devices/calendar.js';
import { InputError } from '../errors.js';
import { WARM_BOOTS } from '../machine/supervision/supervisor.js';
import { TERMINAL_NAMES } from '../terminal/names.js';
import type { MachineSettings } from './build-machine.js';

/** The values that some options can have. */
export const CHOICES = {
  cpu: [...CPU_NAMES, '8080'] as const,
  warmBoot: WARM_BOOTS,
  buffers: Object.keys(BUFFER_SIZES) as BufferProfile[],
  terminal: TERMINAL_NAMES,
};

/** Those options, as a user gives them. */
type Given = { readonly [Name in keyof typeof CHOICES]?: (typeof CHOICES)[Name][number] } & {
  readonly date?: string;
  readonly maxCycles?: number | string;
};

/** The settings that they stand for. `spell` gives an option's name as the user wrote it, for the error. */
export function checkMachineOptions(
  given: Given,
  spell: (name: string) => string = String,
): Pick<MachineSettings, 'cpu' | 'warmBoot' | 'buffers' | 'date'> & { readonly maxCycles?: number } {
  for (const [name, allowed] of Object.entries<readonly string[]>(CHOICES)) {
    const value = given[name as keyof typeof CHOICES];
    if (value !== undefined && !allowed.includes(value)) {
      throw new InputError(`${spell(name)} must be one of ${allowed.join(', ')}, not "${value}"`);
    }
  }
  const date = given.date === undefined ? undefined : parseDate(String(given.date));
  if (given.date !== undefined && date === undefined) {
    throw new InputError(`${spell('date')} takes ${DATE_FORM}, not "${given.date}"`);
  }
  const { cpu, warmBoot, buffers } = given;
  // A program may ask for no limit at all.
  const maxCycles =
    given.maxCycles === Infinity ? Infinity : positiveNumber(given.maxCycles, spell('maxCycles'));
  return { cpu, warmBoot, buffers, date, maxCycles };
}

/** An option's value as a number above 0. */
export function positiveNumber(given: string, option: string): number;
export function positiveNumber(given: number | string | undefined, option: string): number | undefined;
export function positiveNumber(given: number | string | undefined, option: string): number | undefined {
  if (given === undefined) return undefined;
  const value = Number(String(given).replaceAll('_', ''));
  if (
    value > 0 &&
    Number.isFinite(value) &&
    (typeof given === 'number' || value <= Number.MAX_SAFE_INTEGER)
  ) {
    return value;
  }
  throw new InputError(`${option} takes a number above 0, not "${given}"`);
}
