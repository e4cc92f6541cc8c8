// Programs for ZCPR 3. Their header holds the address of the environment, and a type that says where they run.
import { JP } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import { InputError } from '../../errors.js';
import { hexWord } from '../../hex.js';
import { moduleAfterHeader, relocated } from '../../system/relocation.js';
import { ENV, hasSignature } from '../../system/z-layout.js';
import { wordAt } from '../../words.js';
import { TPA, wordBytes } from '../memory.js';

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
  if (module.size < HEADER.loadAddress + 2)
    throw new InputError(`${name}: its Z3ENV header says that it has no code`);
  const size = Math.max(module.size, wordAt(module.code, HEADER.loadAddress) - TPA);
  if (size > limit - TPA)
    throw new InputError(`${name}: too large for the TPA: it needs ${size} bytes, and ${limit - TPA} fit`);
  const address = (limit - size) & 0xff00;
  const code = relocated(module, address - TPA);
  code[HEADER.type] = type;
  return { address, code };
}

/** Whether the program at 0100h has a header, and is made to run at some other address. */
export function runsElsewhere(memory: Uint8Array): boolean {
  const type = memory[TPA + HEADER.type];
  return (
    memory[TPA] === RST_0 ||
    type === TYPE.relocatable ||
    (type === TYPE.fixedAddress && wordAt(memory, TPA + HEADER.loadAddress) !== TPA)
  );
}

/**
 * Clears the environment's address in the header at 0100h, unless an environment is there. Before ZCPR 3.3 the address
 * was installed in the file, so an archived program still has that of its last owner. With 0 it knows that it has none.
 */
export function clearStaleEnvironment(cpu: Cpu): void {
  const { memory } = cpu;
  if (memory[TPA + HEADER.type] === TYPE.ownEnvironment) return;
  if (!hasSignature(memory, wordAt(memory, TPA + HEADER.environment))) {
    cpu.write(TPA + HEADER.environment, Uint8Array.of(0, 0));
  }
}
