// A system's map: its functions, commands and variables. All are found by running it, so any CCP and BDOS will do.
import { LOADS_WITH_WORD } from '../../cpu/opcodes.js';
import type { System } from '../../system/system.js';
import { wordAt } from '../../words.js';
import { SystemDriver } from './driver.js';
import { findCommands, findFunctions, findPrompt } from './entries.js';
import type { MapPlace } from './place.js';
import { findVariables } from './variables.js';

const maps = new WeakMap<System, readonly MapPlace[]>();

/** The places in a system that can be named. */
export function mapOf(system: System): readonly MapPlace[] {
  if (!maps.has(system)) maps.set(system, findPlaces(system));
  return maps.get(system)!;
}

function findPlaces(system: System): MapPlace[] {
  const driver = new SystemDriver(system);
  const hasResidentCcp = system.ccpBase < system.bdosBase;
  const places = [
    ...findFunctions(driver),
    ...(hasResidentCcp ? [...findCommands(driver), ...findPrompt(driver)] : []),
    ...findVariables(driver),
  ];
  return places.map((place) =>
    place.kind === 'variable' ? { ...place, evidence: firstLoadOf(place.address, system) } : place,
  );
}

/** The address of an instruction that names a variable. */
function firstLoadOf(variable: number, { code, ccpBase }: System): number | undefined {
  const offset = code.findIndex(
    (opcode, at) => LOADS_WITH_WORD.includes(opcode) && wordAt(code, at + 1) === variable,
  );
  return offset < 0 ? undefined : ccpBase + offset;
}
