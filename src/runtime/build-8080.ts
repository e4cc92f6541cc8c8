// A machine with an 8080. Only our own guest code may use Z80 instructions there: the BIOS, the built-in CCP and BDOS,
// and the tools on P:.
//
// That code is known by what memory holds, so nothing has to follow who has loaded what. A patch, or a program that
// lies over the CCP, has other bytes and is refused.
import { Intel8080 } from '../cpu/intel-8080.js';
import { hexWord } from '../hex.js';
import { isInSystemBank } from '../machine/banks.js';
import type { Machine } from '../machine/machine.js';
import { TPA } from '../machine/memory.js';
import { disassemble } from '../patch/disassembly.js';
import { BUILTIN_CODE } from '../system/generated/builtin.js';
import { TOOL_FILES } from '../system/generated/tools.js';
import { bootedSystem } from '../system/system.js';
import { buildOnCore, type MachineSettings } from './build-on-core.js';

/** A tool is known by so many of its first bytes, among which it has no variable. */
const TOOL_START = 16;
const TOOLS = Object.entries(TOOL_FILES).flatMap(([name, code]) => (name.endsWith('.COM') ? [code] : []));

/** A machine that has not run yet. */
export function build8080Machine(settings: MachineSettings): Machine {
  const check = (address: number): string | undefined =>
    isOwnCode(machine, address) ? undefined : describeRefusal(machine, address);
  const machine = buildOnCore(settings, (options) => new Intel8080(check, options));
  return machine;
}

function isOwnCode(machine: Machine, address: number): boolean {
  const { name, code, ccpBase, biosBase } = bootedSystem(machine.system);
  const { memory } = machine.cpu;
  // A snapshot may have brought an older BIOS, or an older built-in system. The BIOS's variables follow its code.
  if (address >= biosBase) return address < machine.bios.disk_track;
  if (holdsInstruction(memory, address, name === 'builtin' ? code : BUILTIN_CODE, ccpBase)) return true;
  return TOOLS.some(
    (tool) =>
      holdsInstruction(memory, address, tool, TPA) &&
      tool.subarray(0, TOOL_START).every((byte, index) => memory[TPA + index] === byte),
  );
}

/** Whether a Z80 instruction is the one that some code has there. Its first two bytes are never relocated. */
function holdsInstruction(memory: Uint8Array, address: number, code: Uint8Array, base: number): boolean {
  const offset = address - base;
  return offset >= 0 && memory[address] === code[offset] && memory[address + 1] === code[offset + 1];
}

function describeRefusal(machine: Machine, address: number): string {
  const { text } = disassemble((at) => machine.cpu.readByte(at), address);
  return `${ownerOf(machine, address)} needs a Z80: an 8080 cannot run "${text}" at ${hexWord(address)}h`;
}

function ownerOf({ cpu, system, appliedPatches }: Machine, address: number): string {
  const holds = (code: Uint8Array, base: number): boolean =>
    holdsInstruction(cpu.memory, address, code, base);
  const patch = appliedPatches.find(({ hunks }) =>
    hunks.some((hunk) => hunk.after[address - hunk.address] === cpu.readByte(address)),
  );
  if (patch) return `patch ${patch.name}`;
  const isSystem =
    isInSystemBank(cpu, address) ||
    holds(system.code, system.ccpBase) ||
    (system.plus ? holds(system.plus.ccp, TPA) : address >= system.bdosBase);
  return isSystem ? `the system (${system.name})` : 'the program';
}
