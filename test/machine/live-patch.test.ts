import { describe, expect, test } from 'vitest';
import { placePatch } from '../../src/patch/mismatch.js';
import { readPatch } from '../../src/patch/patch.js';
import { systems, testMachine } from '../support/machine.js';
import { PRINT_THEN_POLL } from '../support/programs.js';

describe.each(systems)('on the $name system', ({ system }) => {
  test.skipIf(!system)('a patch waits until the routine that it changes has been left', () => {
    const { machine, catalog, launch, type, run, output } = testMachine({ system });
    const lkahead = () => [
      ...machine.cpu.memory.subarray(system.symbols.lkahead, system.symbols.lkahead + 0x25),
    ];
    launch(PRINT_THEN_POLL);
    type('\x13');
    run();
    const stock = lkahead();
    machine.setPatches(catalog.choose(['pluperfect']));
    run();
    expect([lkahead(), machine.appliedPatches]).toEqual([stock, []]);
    type('\x11A');
    run();
    expect(output.console).toBe('GOA');
  });

  test.skipIf(!system).each(['reload', 'keep-bdos'] as const)(
    'patches outlast a warm boot (%s), and come out whole',
    (warmBoot) => {
      const { machine, launch, type, run, output } = testMachine({ system, warmBoot, patch: ['pluperfect'] });
      const lose = (key: string) => (launch(PRINT_THEN_POLL), type(key), run(), run());
      lose('A');
      lose('B');
      machine.setPatches([]);
      lose('C');
      expect(output.console.match(/GO./g)).toEqual(['GOA', 'GOB', 'GO-']);
    },
  );

  test.skipIf(!system)('rubout makes DEL erase', () => {
    const { enter, output } = testMachine({ system, patch: ['rubout'] });
    enter('ab\x7f');
    expect(output.console).toMatch(/A>ab\x08 \x08$/);
  });

  test.skipIf(!system).each([
    ['stock', '', 0],
    ['stock', 'A', 0],
    ['peek', '', 0],
    ['peek', 'A', 0xff],
  ])('function 6 with FEh, %s, with %j waiting, returns %i', (patch, keys, status) => {
    const { machine, launch, type, run } = testMachine({ system, patch: [patch] });
    launch(" ld c,2\n ld e,'*'\n call bdos\n ld c,6\n ld e,0feh\n jp bdos");
    type(keys);
    run();
    expect(machine.cpu.a).toBe(status);
  });
});

test('a patch to the CCP waits for the next boot, because the CCP is in flight at the prompt', () => {
  const { machine, enter, run } = testMachine();
  const { system } = machine;
  const last = system.bdosBase - 1;
  const patch = placePatch(
    readPatch(`@cpm-patch 1\n@at BDOS-1\n@expect\n db ${system.code[0x7ff]}\n@replace\n db 99`, 'ccp'),
    system,
  );
  run();
  machine.setPatches([patch]);
  enter('DIR\r');
  expect(machine.cpu.memory[last]).not.toBe(99);
  enter('\x03');
  expect(machine.cpu.memory[last]).toBe(99);
});
