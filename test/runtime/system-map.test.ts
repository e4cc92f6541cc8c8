import { describe, expect, test } from 'vitest';
import { Symbols } from '../../src/debug/symbols.js';
import { excerptOf } from '../../src/patch/excerpt.js';
import { placePatch } from '../../src/patch/mismatch.js';
import { fitPatch, readPatch } from '../../src/patch/patch.js';
import { hookTemplate, hunkTemplate } from '../../src/patch/template.js';
import { mapOf } from '../../src/runtime/system-map/system-map.js';
import { findUnused } from '../../src/runtime/system-map/unused.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { BUILTIN_SYMBOLS } from '../../src/system/generated/builtin.js';
import { needsBanks } from '../../src/system/system.js';
import { everySystem } from '../support/every-system.js';
import { systems, testMachine } from '../support/machine.js';

// Without its symbols, so that the map cannot lean on them.
const builtin = { ...builtinSystem(), symbols: {} };
const addressesIn = (system = builtin) =>
  Object.fromEntries(mapOf(system).map(({ name, address }) => [name, address]));
const read = (text: string) => readPatch(text, 'my.patch', { mapOf });

test("the map of the built-in system agrees with that system's source", () => {
  const labels = {
    ...{ bdos1: 'console_input', bdos10: 'start_line', bdos15: 'open_file', bdos40: 'write_zero_filled' },
    ...{
      ccp_dir: 'dir_command',
      ccp_save: 'save_command',
      ccp_user: 'user_command',
      ccp_line: 'line_buffer',
    },
    ...{
      bdos_key: 'charbuf',
      bdos_column: 'column',
      bdos_printer: 'printer_echo',
      bdos_drive: 'current_drive',
    },
    ...{ ccp_drive: 'prompt_drive', ccp_print: 'print_char' },
  };
  expect(addressesIn()).toMatchObject(
    Object.fromEntries(Object.entries(labels).map(([name, label]) => [name, BUILTIN_SYMBOLS[label]])),
  );
  expect(
    mapOf(builtin)
      .filter(({ isCertain }) => !isCertain)
      .map(({ name }) => name),
  ).toEqual(['ccp_prompt', 'ccp_print']);
  expect(addressesIn().ccp_prompt).toBe(BUILTIN_SYMBOLS.prompt + 11);
});

test('no label of that source lies in the bytes that look unused', () => {
  const ranges = findUnused(builtin);
  const isUnused = (at: number) => ranges.some(({ address, size }) => at >= address && at < address + size);
  expect(Object.keys(BUILTIN_SYMBOLS).filter((name) => isUnused(BUILTIN_SYMBOLS[name]))).toEqual([]);
  expect([
    isUnused(BUILTIN_SYMBOLS.exit - 1),
    isUnused(BUILTIN_SYMBOLS.submit_fcb + 30),
    isUnused(BUILTIN_SYMBOLS.bdos_stack - 60),
  ]).toEqual([true, false, false]);
});

test.skipIf(!systems[1].system)("the map of Digital Research's system has the measured offsets", () => {
  expect(addressesIn(systems[1].system)).toMatchObject({
    bdos6: 0xeed4,
    bdos_key: 0xef0e,
    ccp_prompt: 0xe78d,
  });
});

describe.each(everySystem)('on $name', ({ system, isMissing }) => {
  test.skipIf(isMissing || needsBanks(system))(
    'each function has an entry at which a call of it stops',
    () => {
      const { machine, launch, run } = testMachine({ system });
      const entries = mapOf(system).filter(({ kind, isCertain }) => kind === 'function' && isCertain);
      expect(entries.length).toBeGreaterThanOrEqual(39);
      const address = new Symbols(machine).evaluate('bdos24');
      machine.setBreakpoint(address, true);
      launch(' ld c,25\n call bdos\n ld a,1\n ld (4000h),a\n ld c,24\n call bdos\n ret');
      expect([run(), machine.cpu.memory[0x4000]]).toEqual([
        { reason: 'breakpoint', cause: 'address', address },
        1,
      ]);
    },
  );

  test.skipIf(isMissing)('the user area is where the map says', () => {
    const { machine, launch, run } = testMachine({ system });
    launch(' ld c,32\n ld e,7\n call bdos\n halt');
    run();
    expect(machine.cpu.memory[addressesIn(system).bdos_user]).toBe(7);
  });

  test.skipIf(isMissing || needsBanks(system))('a new patch for any place fits, and changes nothing', () => {
    const map = mapOf(system);
    for (const { name } of map.filter(({ address }, index) => index % 4 === 1 && address < system.biosBase)) {
      const fit = fitPatch(read(hunkTemplate(excerptOf(system, map, { place: name }), 'it')), system);
      expect(fit, name).toMatchObject({
        status: 'applied',
        placed: { warnings: [expect.stringContaining('changes nothing yet')] },
      });
    }
  });
});

test.each([12, 'bdos', 'conin'] as const)('a new hook for %s fits', (target) => {
  expect(placePatch(read(hookTemplate(target)), builtin).hooks).toHaveLength(1);
});

test.each([
  [
    '6',
    [
      'ld a,c',
      'inc a',
      'jp z,BDOS+02E0h',
      'inc a',
      'jp z,CONST',
      'jp CONOUT',
      'call CONST',
      'or a',
      'jp z,BDOS+0D91h',
      'call CONIN',
      'jp BDOS+0301h',
    ],
  ],
  ['BDOS+123h..bdos+126h', ['ld a,(bdos_key)', 'or a']],
  ['ED23h..0ED23h', ['ld a,(bdos_key)']],
  ['bdos6+1..bdos6+1', ['inc a']],
])('the code at %s', (place, texts) => {
  expect(excerptOf(builtin, mapOf(builtin), { place }).map(({ text }) => text)).toEqual(texts);
});

test.each([
  ['nosuch', '"nosuch" is not a place in builtin'],
  ['lkahead', 'is not a place'],
  ['77', 'is not a place'],
  ['5', "leads straight to the BIOS's LIST"],
  ['0100h', 'outside the CCP and BDOS'],
  ['bdos6..bdos1', 'a range is its first address'],
  ['1\n#include "x"', 'is not a place'],
])('the place %j is refused', (place, message) => {
  expect(() => excerptOf(builtin, mapOf(builtin), { place })).toThrow(message);
});

test('a patch that uses a name which the map lacks does not fit, unless it defines the name', () => {
  const source = '@cpm-patch 2\n@hook 2\n ld a,(ccp_nosuch)\n ret';
  expect(() => placePatch(read(source), builtin)).toThrow(
    'it uses the name ccp_nosuch, which cpm system map does not find',
  );
  expect(fitPatch(read(`${source}\nccp_nosuch: db 0`), builtin).status).toBe('applies');
});
