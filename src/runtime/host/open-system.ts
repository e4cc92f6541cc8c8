// Opens the system that a user has chosen, and makes sure that it runs and is safe for the user's files.
import { InputError, unlessRefused } from '../../errors.js';
import { BDOS } from '../../system/bdos-functions.js';
import { TOOLS_DRIVE } from '../../system/builtin.js';
import { lackOfRoom } from '../../system/find.js';
import { type SystemChoice, type OpenedSystem, inspectSystem } from '../../system/host/open.js';
import { type System, CCP_SIZE } from '../../system/system.js';
import { trySystem, findsFileOfA } from '../system-trial.js';

const DRIVE_B = 1;
/** By its programmer's manual: the offset of ZSDOS's configuration byte, and the bit that switches its path on. */
const ZSDOS_PATH = { offset: 0x15, bit: 0x20 };

/** The system to boot. Any but those that are known by name is tried first, and refused if it fails. */
export function openSystem(choice: SystemChoice): OpenedSystem {
  const found = inspectSystem(choice);
  const { system, utilities } = found;
  const isKnown = /^(builtin|dri|plus|z|z\+zrdos)$/i.test(system.name) && choice.ccp === undefined;
  const cause = lackOfRoom(system) ?? (isKnown ? undefined : trySystem(found));
  if (cause) throw new InputError(`${system.name}: ${cause}${adviceOnCcp(choice)}`);
  if (!isKnown && !system.plus) return { ...madeSafe(system), utilities };
  // Trying the Z-System's ZSDOS for its two habits would take longer than a short run.
  const hasHabits = system.title === 'ZSDOS';
  return { system: hasHabits ? { ...withoutPath(system), mistakesDriveP: true } : system, utilities };
}

/** Words to follow a refusal, if they are true. Often a maker has tied only the CCP to its BIOS, as on the Kaypro 4/84. */
export function adviceOnCcp(choice: SystemChoice): string {
  const helps = choice.ccp === undefined && unlessRefused(() => openSystem({ ...choice, ccp: 'builtin' }));
  return helps ? '; with --ccp builtin in place of its CCP, it does boot' : '';
}

/** A search path is a danger: opening B:X finds A:X and changes the FCB's drive, so PIP then erases A:X as its old output. */
function madeSafe(given: System): OpenedSystem {
  const hasPath = (system: System): boolean => findsFileOfA(system, BDOS.open, DRIVE_B);
  const system = { ...given, mistakesDriveP: findsFileOfA(given, BDOS.search, TOOLS_DRIVE) };
  if (!hasPath(system)) return { system };
  if (system.title === 'ZSDOS' && !hasPath(withoutPath(system))) return { system: withoutPath(system) };
  const warning =
    `${system.name}: this BDOS looks on A: for a file that is not on the drive that was named, ` +
    'so a program such as PIP can erase the wrong file; build the BDOS with its search path off';
  return { system, warning };
}

function withoutPath(zsdos: System): System {
  const code = zsdos.code.slice();
  code[CCP_SIZE + ZSDOS_PATH.offset] &= ~ZSDOS_PATH.bit;
  return { ...zsdos, code };
}
