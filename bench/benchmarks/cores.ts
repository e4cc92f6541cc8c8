// The bare cores, with no machine round them, against the npm package z80-emulator.
import { Z80 } from 'z80-emulator';
import { assembleFile } from '../../scripts/build/assemble-file.js';
import { createCpu, type CpuName } from '../../src/cpu/cores.js';
import { compareInTurn, timed, type Benchmark } from '../harness.js';
import { programPath } from '../workload.js';

const START = 0x100;
const STACK = 0xf000;
const PRIMES = 1899;

/** Runs until PC is `end`, and gives HL and the T-states. */
type Core = (code: Uint8Array, end: number) => [number, number];

function ours(name: CpuName): Core {
  return (code, end) => {
    const cpu = createCpu(name);
    cpu.write(START, code);
    cpu.setRegisters({ pc: START, sp: STACK });
    cpu.setBreakpoint(end, true);
    cpu.run(Infinity);
    return [cpu.hl, cpu.tstates];
  };
}

const z80Emulator: Core = (code, end) => {
  const memory = new Uint8Array(0x10000);
  memory.set(code, START);
  const ignore = (): void => undefined;
  const bus = {
    tStateCount: 0,
    readMemory: (address: number) => memory[address],
    writeMemory: (address: number, value: number) => void (memory[address] = value),
    readPort: () => 0xff,
    writePort: ignore,
    contendMemory: ignore,
    contendPort: ignore,
  };
  const z80 = new Z80(bus);
  Object.assign(z80.regs, { pc: START, sp: STACK });
  while (z80.regs.pc !== end) z80.step();
  return [z80.regs.hl, bus.tStateCount];
};

/** Prints the speed of each core on so many rounds of the sieve. */
function race(runs: number, rounds: number, entrants: [string, Core][]): void {
  const { bytes, symbols } = assembleFile(programPath('sieve.asm'), { bdos: 5, rounds });
  const [, tstates] = ours('interpreter')(bytes, symbols.print_word);
  const measure = (who: string, core: Core): number => {
    const [seconds, result] = timed(() => core(bytes, symbols.print_word));
    if (result[0] !== PRIMES || result[1] !== tstates) {
      throw new Error(`${who} ended with HL, T-states = ${result}`);
    }
    return seconds;
  };
  compareInTurn(
    runs,
    entrants.map(([who, core]) => [who, () => measure(who, core)]),
    (seconds) => `${Math.round(tstates / seconds / 1e6)} MHz`,
  );
}

export const cores: Benchmark = {
  name: 'cores',
  summary: 'a sieve on each bare core, in this process (z80js runs a shorter one)',
  run({ runs }) {
    race(runs, 1500, [
      ['translator', ours('translator')],
      ['interpreter', ours('interpreter')],
      ['z80-emulator', z80Emulator],
    ]);
    race(runs, 3, [['z80js', ours('z80js')]]);
  },
};
