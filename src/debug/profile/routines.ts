// Says which routine is at a place, and what it is called. A place is a physical address.
import { JP } from '../../cpu/branches.js';
import { hexWord } from '../../hex.js';
import { biosCode } from '../../machine/bios/bios-image.js';
import type { Machine } from '../../machine/machine.js';
import { residentOwner } from '../../machine/supervision/resident.js';
import { JUMP_SIZE } from '../../patch/hooks.js';
import { hooksOf } from '../../patch/placed-patch.js';
import { mapOf } from '../../runtime/system-map/system-map.js';
import { bdosFunction } from '../../system/bdos-functions.js';
import { bootedSystem } from '../../system/system.js';
import { wordAt } from '../../words.js';
import { systemNames } from '../symbols.js';
import type { Routine } from './call-tree.js';

/** The key of a routine is its place, or this plus the number of a BDOS function. */
export const FUNCTION_KEYS = 0x100000;
const BIOS_LABEL = /^bios_/;

/** The program that is running. */
export interface RunningProgram {
  readonly name: string;
  /** The names from its symbol files, by address. */
  readonly labels: ReadonlyMap<number, string>;
}

/** The routines of a machine, and of the program that it now runs. */
export class Routines {
  program: RunningProgram | undefined;
  private readonly known = new Map<string, Routine>();
  private system: { readonly of: readonly unknown[]; readonly names: Map<number, string> } | undefined;

  constructor(private readonly machine: Machine) {}

  /** The routine with a key. Those of the system that have no name are left out, as part of their callers. */
  at(key: number): Routine | undefined {
    const routine = this.describe(key);
    if (!routine) return undefined;
    const identity = `${key} ${routine.owner} ${routine.name}`;
    if (!this.known.has(identity)) this.known.set(identity, routine);
    return this.known.get(identity);
  }

  /** The name that a symbol file, the system, a patch or the system's map gives to a place. */
  nameOf(place: number): string | undefined {
    if (this.isInProgram(place)) return this.program!.labels.get(place);
    const { system } = this.machine;
    // Making the map takes longer than many a run, and all that it has in the BDOS is the functions.
    const isInCcp = place >= system.ccpBase && place < system.bdosBase;
    const name = this.systemNames.get(place);
    return name ?? (isInCcp ? mapOf(system).find(({ address }) => address === place)?.name : undefined);
  }

  /** For each of the BIOS's routines, and for its jump in the table, the address of the routine. */
  biosEntries(): Map<number, number> {
    const system = bootedSystem(this.machine.system);
    const code = biosCode(system);
    const entries = new Map<number, number>();
    for (let offset = 0; code[offset] === JP; offset += JUMP_SIZE) {
      const routine = wordAt(code, offset + 1);
      entries.set(system.biosBase + offset, routine).set(routine, routine);
    }
    return entries;
  }

  private describe(key: number): Routine | undefined {
    if (key >= FUNCTION_KEYS) {
      const number = key - FUNCTION_KEYS;
      return { name: `BDOS ${number} ${bdosFunction(number).name}`, owner: 'BDOS' };
    }
    const name = this.nameOf(key);
    if (this.isInProgram(key)) return { name: name ?? `${hexWord(key)}h`, owner: this.program!.name };
    if (name === undefined) return undefined;
    const { system, appliedPatches } = this.machine;
    // A hook's link is only a jump, and what follows is the system's code.
    if (hooksOf(appliedPatches).some(({ link }) => link === key)) return undefined;
    const patch = appliedPatches.find(({ symbols }) => symbols[name] === key);
    if (patch) return { name, owner: patch.name };
    if (key < system.biosBase) return { name, owner: key < system.bdosBase ? 'CCP' : 'BDOS' };
    return { name: BIOS_LABEL.test(name) ? name.replace('_', ' ').toUpperCase() : name, owner: 'BIOS' };
  }

  /** A program may use the CCP's memory too. */
  private isInProgram(place: number): boolean {
    const { system, appliedPatches } = this.machine;
    return (
      this.program !== undefined && place < system.bdosBase && !residentOwner(place, system, appliedPatches)
    );
  }

  private get systemNames(): Map<number, string> {
    const { machine } = this;
    const of = [machine.system, machine.appliedPatches];
    if (!this.system?.of.every((part, index) => part === of[index])) {
      const names = systemNames(machine, machine.appliedPatches);
      this.system = { of, names: new Map(names.map(([name, address]) => [address, name])) };
    }
    return this.system!.names;
  }
}
