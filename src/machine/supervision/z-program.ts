// Programs for ZCPR 3. Their header holds the address of the environment, and a type that says where they run.
import { JP } from '../../cpu/branches.js';
import { InputError } from '../../errors.js';
import { hexWord } from '../../hex.js';
import { moduleAfterHeader, relocated } from '../../system/relocation.js';
import { ENV, hasSignature } from '../../system/z-layout.js';
import { wordAt } from '../../words.js';
import type { WatchedParts } from '../calls/call-observer.js';
import { TPA, wordBytes } from '../memory.js';
import { STOP_FOR } from '../stop-points.js';

/** In the code of a type 4 program, `loadAddress` holds the end of its variables, if they lie beyond it. */
const HEADER = { type: ENV.type, environment: 9, loadAddress: 11 };
const TYPE = { ownEnvironment: 2, fixedAddress: 3, relocatable: 4 };
/** A program that cannot run at 0100h starts with this, which ZCPR turns into a jump. */
const RST_0 = 0xc7;
const JUMP_LENGTH = 3;

/** A program's code, and the address at which it runs. */
export interface PlacedProgram {
  readonly address: number;
  readonly code: Uint8Array;
}

/** A program file as ZCPR 3.4 loads it. One of type 4 goes as high as it fits below `limit`. */
export function placeForZcpr(
  file: Uint8Array,
  name: string,
  environment: number,
  limit: number,
): PlacedProgram {
  if (!hasSignature(file) || file[HEADER.type] === TYPE.ownEnvironment) return { address: TPA, code: file };
  if (file.length < HEADER.loadAddress + (file[HEADER.type] === TYPE.fixedAddress ? 2 : 0)) {
    throw new InputError(`${name}: the file ends within its Z3ENV header`);
  }
  const { address, code } = place(file, name, limit);
  if (address !== TPA && address < TPA + JUMP_LENGTH) {
    throw new InputError(`${name}: its Z3ENV header asks for ${hexWord(address)}h, where no program can run`);
  }
  if (code[0] === RST_0) code[0] = JP;
  if (hasSignature(code)) code.set(wordBytes(environment), HEADER.environment);
  return { address, code };
}

function place(file: Uint8Array, name: string, limit: number): PlacedProgram {
  const type = file[HEADER.type];
  if (type !== TYPE.relocatable) {
    return {
      address: type === TYPE.fixedAddress ? wordAt(file, HEADER.loadAddress) : TPA,
      code: Uint8Array.from(file),
    };
  }
  // The rest is a .PRL file, whose code is assembled for 0100h.
  const module = moduleAfterHeader(file, name);
  if (module.size < HEADER.loadAddress + 2) {
    throw new InputError(`${name}: its Z3ENV header says that it has no code`);
  }
  const size = Math.max(module.size, wordAt(module.code, HEADER.loadAddress) - TPA);
  if (size > limit - TPA) {
    throw new InputError(`${name}: too large for the TPA: it needs ${size} bytes, and ${limit - TPA} fit`);
  }
  const address = (limit - size) & 0xff00;
  const code = relocated(module, address - TPA);
  code[HEADER.type] = type;
  return { address, code };
}

/** Looks after such a program on a system without ZCPR 3. */
export class ZProgramWatch {
  constructor(private readonly parts: WatchedParts) {}

  /** A stop at 0100h would slow a program that loops there, so there is none until a CCP has loaded one of these. */
  awaitStart(): void {
    if (this.isInMemory) this.parts.breakpoints.set(TPA, STOP_FOR.host);
  }

  /**
   * Clears the environment's address in a starting program, unless an environment is there. Before ZCPR 3.3 the
   * address was installed in the file, so an archived program has that of its last owner. From 0 it knows that it has none.
   */
  noteStart(): void {
    if (!this.isInMemory) return;
    const { cpu, events } = this.parts;
    const header = cpu.memory.subarray(TPA);
    const type = header[HEADER.type];
    if (type !== TYPE.ownEnvironment && !hasSignature(cpu.memory, wordAt(header, HEADER.environment))) {
      cpu.write(TPA + HEADER.environment, Uint8Array.of(0, 0));
    }
    const runsElsewhere =
      type === TYPE.relocatable ||
      header[0] === RST_0 ||
      (type === TYPE.fixedAddress && wordAt(header, HEADER.loadAddress) !== TPA);
    events.emit({ type: 'z-program', tstate: cpu.tstates, runsElsewhere });
  }

  private get isInMemory(): boolean {
    return !this.parts.firmware.system.zcpr && hasSignature(this.parts.cpu.memory, TPA);
  }
}
