// Names for addresses, and addresses for what a user types.
import { InputError } from '../errors.js';
import { hexWord } from '../hex.js';
import type { Machine } from '../machine/machine.js';
import { BDOS_CALL, TPA } from '../machine/memory.js';
import { isInsideHunk, type PlacedPatch } from '../patch/placed-patch.js';
import { mapOf } from '../runtime/system-map/system-map.js';
import { BIOS_ENTRIES } from '../system/system.js';
import type { UserSymbol } from './symbol-file.js';

/** How far past a label an address is still described by it. */
const REACH = 0x40;
const REGISTER_NAMES = ['bc', 'de', 'hl', 'ix', 'iy', 'sp', 'pc'] as const;
/** Most symbol files do not say which names are constants, so a tie is settled by how a name sounds. */
const SOUNDS_CONSTANT = /size|len$|length|count|max|min$|limit|mask|base$|^(tpa|org|origin|true|false)$/i;

type Named = readonly [name: string, address: number];

/** The names of the system, the BIOS, the patches and the user's program. */
export class Symbols {
  private userSymbols: readonly UserSymbol[] = [];
  private cache:
    ({ patches: readonly PlacedPatch[] } & Record<'places' | 'values', Map<number, string>>) | undefined;

  constructor(private readonly machine: Machine) {}

  /** A name for each place in memory that has one, given the patches now there. No constant is among them. */
  get names(): ReadonlyMap<number, string> {
    return this.tables.places;
  }

  /** The names for an operand that may as well be a number as an address. */
  get valueNames(): ReadonlyMap<number, string> {
    return this.tables.values;
  }

  get hasUserSymbols(): boolean {
    return this.userSymbols.length > 0;
  }

  /** Takes the user's symbols, in place of any earlier ones. */
  setUserSymbols(symbols: readonly UserSymbol[]): void {
    this.userSymbols = symbols;
    this.cache = undefined;
  }

  /** An address by the nearest name below it, such as `lkahead+3`, if there is one. */
  near(address: number): string | undefined {
    const reach = address < 0x100 ? 0 : REACH;
    for (let offset = 0; offset <= reach && (offset === 0 || address - offset >= 0x100); offset++) {
      const name = this.names.get(address - offset);
      if (name) return offset === 0 ? name : `${name}+${offset.toString(16).toUpperCase()}`;
    }
    return undefined;
  }

  /** An address by name, or else in hexadecimal. */
  describe(address: number): string {
    return this.near(address) ?? `${hexWord(address)}h`;
  }

  /** The value of names, register pairs and hexadecimal numbers joined by + and -. */
  evaluate(expression: string): number {
    const whole = this.userSymbols.find(({ name }) => name.toLowerCase() === expression.toLowerCase());
    if (whole && /[+-]/.test(whole.name)) return whole.address;
    const terms = expression.split(/(?=[+-])/).map((term) => {
      const value = this.valueOf(term.replace(/^[+-]/, '').trim());
      return term.startsWith('-') ? -value : value;
    });
    return terms.reduce((sum, term) => sum + term) & 0xffff;
  }

  private valueOf(term: string): number {
    const { machine } = this;
    const lowerCase = term.toLowerCase();
    // A patch that has been chosen will be in memory by the time that the BDOS next runs.
    const all = [
      ...mapNames(machine),
      ...systemNames(machine, machine.patches),
      ...this.userSymbols.map(toNamed),
    ];
    const named = all.findLast(([name]) => name.toLowerCase() === lowerCase);
    if (named) return named[1];
    const register = REGISTER_NAMES.find((name) => name === lowerCase);
    if (register) return machine.cpu.getRegisters()[register];
    const digits = /^(?:0x|\$)?0*([\da-f]{1,4})h?$/.exec(lowerCase)?.[1];
    if (digits) return parseInt(digits, 16);
    const hint = lowerCase === 'ckstat' ? '; ckstat comes with the pluperfect patch' : '';
    throw new InputError(`"${term}" is not a symbol, a register pair or a hexadecimal address${hint}`);
  }

  private get tables(): NonNullable<Symbols['cache']> {
    const { appliedPatches: patches, system } = this.machine;
    if (this.cache?.patches === patches) return this.cache;
    const labels = labelsOf(this.userSymbols);
    const named = [
      ...labels.map(toNamed),
      ...mapNames(this.machine).filter(([, address]) => !isInsideHunk(address, patches)),
      ...systemNames(this.machine, patches),
      ...labels.filter(({ address }) => address < system.bdosBase).map(toNamed),
    ];
    const places = new Map(named.map(([name, address]) => [address, name]));

    // Where several constants have one value, there is no telling which an instruction means.
    const values = new Map<number, string>();
    const taken = new Set<number>();
    for (const { name, address } of this.userSymbols.filter((symbol) => !isPlace(symbol))) {
      if (taken.has(address) || address === BDOS_CALL) values.delete(address);
      else values.set(address, name);
      taken.add(address);
    }
    for (const [address, name] of places) if (address >= TPA) values.set(address, name);
    return (this.cache = { patches, places, values });
  }
}

/** The symbols that may be places in memory. Of those with one address, the last is the likeliest. */
export function labelsOf(symbols: readonly UserSymbol[]): UserSymbol[] {
  const rank = ({ name, kind }: UserSymbol): number =>
    kind === 'label' ? 2 : SOUNDS_CONSTANT.test(name) ? 0 : 1;
  return symbols.filter(isPlace).sort((one, other) => rank(one) - rank(other));
}

/** A program has no code in page zero, whatever its symbol file says. */
function isPlace({ address, kind }: UserSymbol): boolean {
  return address >= TPA && kind !== 'constant';
}

/** The names of a system with some patches. Where two share a name or an address, the later wins. */
export function systemNames({ system, bios }: Machine, patches: readonly PlacedPatch[]): Named[] {
  return [
    ['BDOS', BDOS_CALL],
    ...Object.entries(bios).filter(([name]) => !name.startsWith('host_')),
    ...BIOS_ENTRIES.map((name, index): Named => [name.toUpperCase(), system.biosBase + 3 * index]),
    ...Object.entries(system.symbols).filter(([, address]) => !isInsideHunk(address, patches)),
    ...patches.flatMap((patch) => Object.entries(patch.symbols)),
  ];
}

function mapNames({ system }: Machine): Named[] {
  return mapOf(system).map(toNamed).reverse();
}

function toNamed({ name, address }: Pick<UserSymbol, 'name' | 'address'>): Named {
  return [name, address];
}
