import { describe, expect, test } from 'vitest';
import { DRIVE_TABLE_LIMIT } from '../../src/disk/drive.js';
import { BIOS_OFFSETS } from '../../src/machine/generated/bios.js';
import { readWord } from '../../src/machine/memory.js';
import { PatchCatalog } from '../../src/patch/catalog.js';
import { BIOS_SIZE } from '../../src/patch/resident.js';
import { loadSnapshot, saveSnapshot } from '../../src/runtime/host/snapshot-file.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { comFile } from '../support/guest.js';
import { systems, testMachine } from '../support/machine.js';
import { PRINT_A } from '../support/programs.js';

/** Function 99 returns the next letter each time. */
const counter = (padding: number) => `@cpm-patch 1
@at BDOS+6
@expect
        jp BDOS+11h
@replace
        jp count
@resident
count:  ld a,c
        cp 99
        jp nz,BDOS+11h
        ld hl,letter
        inc (hl)
        ld a,(hl)
        ret
letter: db 'A'-1
        ds ${padding}`;

const FILES: Record<string, string> = {
  small: counter(1),
  large: counter(1000),
  huge: counter(9000),
  editor: `@cpm-patch 1\n@at BDOS+021Bh\n@expect\n ld a,b\n or a\n db 0CAh\n@replace\n jp erase\n@resident\nerase: jp BDOS+0207h`,
};

const NEXT_LETTER = ` ld c,99\n call bdos\n${PRINT_A}\n jp 0`;
/** Uses all the memory that it is told of. */
const FILL = `
        ld hl,(6)
        ld l,0
        ld de,spare
        ld sp,80h
        or a
        sbc hl,de
        ld b,h
        ld c,l
        dec bc
        ld hl,spare
        inc de
        ldir
        jp 0
spare:  db 76h`;

function rig(system = builtinSystem(), ...names: string[]) {
  const catalog = new PatchCatalog(system, { readFile: (name) => FILES[name] });
  const files = { 'NEXT.COM': comFile(NEXT_LETTER), 'FILL.COM': comFile(FILL) };
  const made = testMachine({ system, files, patches: catalog.choose(names) });
  const letters = () =>
    made.output.console
      .match(/^\r?[A-Z](?=\r)/gm)
      ?.join('')
      .replaceAll('\r', '');
  return { ...made, catalog, letters, top: () => readWord(made.machine.cpu.memory, 6) };
}

test('the room above the BIOS begins after its tables', () => {
  expect(BIOS_OFFSETS.drive_tables + DRIVE_TABLE_LIMIT).toBeLessThanOrEqual(BIOS_SIZE);
});

describe.each(systems)('on the $name system', ({ system }) => {
  test.skipIf(!system).each([
    ['small', 0xec06],
    ['large', 0xdf06],
  ])('a %s part keeps its variables across warm boots, until a reset', (name, top) => {
    const test = rig(system, name);
    test.enter('next\rfill\rnext\r\x03next\r');
    expect([test.letters(), test.top()]).toEqual(['ABC', top]);
    test.machine.reset();
    test.enter('next\r');
    expect(test.letters()).toBe('ABCA');
  });
});

test('a part below the CCP is mended after a program has ignored the top of memory', () => {
  const { launch, run, enter, letters } = rig(undefined, 'large');
  launch(' ld hl,0d000h\n ld de,0d001h\n ld bc,13ffh\n ld (hl),76h\n ldir\n jp 0');
  run();
  enter('next\r');
  expect(letters()).toBe('A');
});

test('a program that would reach such a part is not launched', () => {
  const { machine } = rig(undefined, 'large');
  expect(() => machine.launch({ name: 'BIG.COM', code: new Uint8Array(0xde01), args: [] })).toThrow(
    'too large',
  );
});

test('switching it off gives the memory back', () => {
  const { machine, enter, top } = rig(undefined, 'large');
  enter('next\r');
  machine.setPatches([]);
  enter('\x03');
  expect([top(), machine.appliedPatches]).toEqual([0xec06, []]);
});

test('a part above the BIOS is switched at the next call, and off again once it has counted', () => {
  const { machine, catalog, enter, letters } = rig();
  enter('');
  machine.setPatches(catalog.choose(['small']));
  enter('next\r');
  machine.setPatches([]);
  enter('\r');
  expect([letters(), machine.appliedPatches]).toEqual(['A', []]);
});

test.each(['small', 'large'])('a snapshot holds a %s part', (name) => {
  const [first, second] = [rig(undefined, name), rig()];
  first.enter('next\r');
  loadSnapshot(second.machine, saveSnapshot(first.machine), 'saved');
  second.enter('fill\rnext\r');
  expect(second.letters()).toBe('B');
});

test('parts do not meet, and lie where they would however the set was reached', () => {
  const { catalog, enter, letters } = rig(undefined, 'editor', 'small');
  enter('nexx\x7ft\r');
  expect(letters()).toBe('A');
  const both = catalog.toggle(catalog.choose(['small']), catalog.place('editor'));
  expect(both.map(({ hunks }) => hunks[1].address)).toEqual([0xff70, 0xff7e]);
  expect(catalog.toggle(both, catalog.place('small'))[0]).toBe(catalog.choose(['editor'])[0]);
});

test('a part that is too large is refused', () => {
  expect(() => rig(undefined, 'huge')).toThrow('huge:7: there is no room for a resident part of 9013 bytes');
});
