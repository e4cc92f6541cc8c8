// The console cases recorded from Digital Research's binary, stock and with the Plu*Perfect fix.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CPU_NAMES, createCpu } from '../../src/cpu/cores.js';
import { createMemoryDrive } from '../../src/disk/memory-drive.js';
import { latin1Bytes } from '../../src/text.js';
import { systems, testMachine } from '../support/machine.js';
import { SMALL_DISK } from './support/shell.js';

interface Step {
  type?: string;
  bdos?: number;
  bios?: 'CONST' | 'CONIN';
  e?: number;
  text?: string;
  size?: number;
}
type Case = { name: string; steps: Step[]; stock: object; pluperfect: object };

const cases = JSON.parse(
  readFileSync(new URL('fixtures/console-cases.json', import.meta.url), 'utf8'),
) as Case[];
const BETWEEN_STEPS = 0x100;
const BUFFER = 0x200;
const STACK = 0x400;
const BIOS_OFFSETS = { CONST: 6, CONIN: 9 };

/** Makes each call from the host, with a breakpoint for its return address. */
function play(steps: Step[], { machine, output, launch, run, type }: ReturnType<typeof testMachine>) {
  const { cpu } = machine;
  launch(' ret');
  machine.setBreakpoint(BETWEEN_STEPS, true);
  run();
  const results: (number | string)[] = [];
  let end = 'done';
  for (const { type: keys, bdos, bios, e, text, size } of steps) {
    if (keys !== undefined) {
      type(keys);
      continue;
    }
    cpu.write(BUFFER, text === undefined ? Uint8Array.of(size ?? 0) : latin1Bytes(`${text}$`));
    cpu.write(STACK, Uint8Array.of(0, BETWEEN_STEPS >> 8));
    const pc = bios ? machine.system.biosBase + BIOS_OFFSETS[bios] : 5;
    cpu.setRegisters({ pc, sp: STACK, bc: bdos ?? 0, de: e ?? BUFFER });
    const { reason } = run();
    if (reason !== 'breakpoint') {
      end = reason === 'ended' ? 'warmboot' : reason;
      break;
    }
    const line = cpu.memory.subarray(BUFFER + 2, BUFFER + 2 + cpu.memory[BUFFER + 1]);
    if (bdos === 10) results.push(String.fromCharCode(...line));
    else if (bios || bdos === 1 || bdos === 11 || (bdos === 6 && e! >= 0xfe)) results.push(cpu.a);
  }
  const queued = String.fromCharCode(...machine.io.keyboard.buffer.contents());
  return {
    results,
    console: output.console,
    printer: output.printer,
    end,
    lookahead: machine.lookahead,
    queued,
  };
}

test('there are 38 cases', () => expect(cases).toHaveLength(38));

describe.each(systems)('$name system', ({ system }) => {
  describe.skipIf(!system).each(CPU_NAMES)('on %s', (core) => {
    test.each(cases)('$name', ({ steps, stock, pluperfect }) => {
      const drives = [createMemoryDrive('A', {}, SMALL_DISK)]; // quick to log in on the slowest core
      const machine = (patch: string[]) => testMachine({ system, cpu: createCpu(core), drives, patch });
      expect(play(steps, machine([]))).toEqual(stock);
      expect(play(steps, machine(['pluperfect']))).toEqual(pluperfect);
    });
  });
});
