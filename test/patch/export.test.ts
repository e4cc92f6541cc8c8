import { describe, expect, test } from 'vitest';
import { readWord } from '../../src/machine/memory.js';
import { loadPatch } from '../../src/patch/catalog.js';
import { exportPatch } from '../../src/patch/export.js';
import { readPatch } from '../../src/patch/patch.js';
import { mapOf } from '../../src/runtime/system-map/system-map.js';
import { inspectSystem } from '../../src/system/host/open.js';
import { relocated } from '../../src/system/relocation.js';
import { systemFromCode, type System } from '../../src/system/system.js';
import { everySystem } from '../support/every-system.js';
import { comFile } from '../support/guest.js';
import { hexFile } from '../support/hex.js';
import { testMachine } from '../support/machine.js';
import { callBios } from '../support/programs.js';

const { system: builtin, relocatable } = inspectSystem();
const builtinAt = (ccpBase: number) =>
  systemFromCode('moved', relocated(relocatable!, ccpBase), ccpBase + 0x800);
const fromSource = (body: string) => readPatch(`@cpm-patch 2\n${body}`, 'my.patch', { mapOf });
const exported = (name: string, body?: string) =>
  exportPatch(body ? fromSource(body) : loadPatch(name), builtin, name.toUpperCase().slice(0, 8)).program;

/** Waits for a key to reach the BIOS, prints, and asks function 6 for the key. It ends with a warm boot. */
const ASK = `
wait:   ${callBios(2)}
        or a
        jr z,wait
        ld c,2
        ld e,'['
        call bdos
        ld c,6
        ld e,0ffh
        call bdos
        add a,'-'
        ld e,a
        ld c,2
        call bdos
        jp 0`;

const FILES = {
  'PORTABLE.COM': exported('portable'),
  'PLUPERFE.COM': exported('pluperfect'),
  // It uses names from the map, changes the CCP, and has a resident part that takes an address apart.
  'STAR.COM': exported(
    'star',
    `@at ccp_prompt\n@expect\n call ccp_print
@replace\n call star\n@resident\nstar: ld h,hi(sign)\n ld l,lo(sign)\n ld a,(bdos_user)\n add a,(hl)\n ld e,a\n ld c,2\n jp 5\nsign: db '*'`,
  ),
  'ASK.COM': comFile(ASK),
  'LOWER.COM': comFile(
    ` ld hl,(6)\n ld (4007h),hl\n ld a,0c3h\n ld (4006h),a\n ld hl,4006h\n ld (6),hl\n ret`,
  ),
  'SPOIL.COM': comFile(' ld hl,0\n ld (6),hl\n jp 0'),
};

function rig(system: System) {
  const { machine, enter, output } = testMachine({ system, files: FILES });
  enter('');
  /** What comes after the echo of the first line. */
  const command = (keys: string) => {
    output.console = '';
    enter(keys);
    return output.console.replace(/^.*\r+\n/, '');
  };
  return { machine, command, hasKey: () => command('ASK\r\x01').includes('[.') };
}

const SIZES = [0xe400, 0xc400, 0x3400].map((ccpBase) => ({
  name: `the CCP at ${ccpBase.toString(16)}h`,
  system: builtinAt(ccpBase),
}));

describe.each(SIZES)('with $name', ({ system }) => {
  test.each([
    ['PORTABLE', 0x300],
    ['PLUPERFE', 0x200],
  ])('%s installs once, outlasts warm boots, and removes every change', (name, size) => {
    const { machine, command, hasKey } = rig(system);
    const jumps = () => [
      ...machine.cpu.read(0, 8),
      ...machine.cpu.read(system.biosBase, 54),
      ...machine.cpu.read(system.bdosBase, 0x300),
    ];
    const before = jumps();
    expect([hasKey(), command(`${name} OFF\r`)]).toEqual([
      false,
      expect.stringContaining(`${name} is not installed.`),
    ]);
    expect(command(`${name}\r`)).toContain(`${name} is installed.`);
    const top = readWord(machine.cpu.memory, 6);
    expect(top).toBe(system.ccpBase - size + 6);
    command('SPOIL\r\x03');
    expect([hasKey(), hasKey(), readWord(machine.cpu.memory, 6)]).toEqual([true, true, top]);
    expect(command(`${name}\r`)).toContain('is installed already');
    expect(command(`${name} OFF\r`)).toContain(`${name} is removed.`);
    expect([jumps(), hasKey()]).toEqual([before, false]);
  });

  test('two patches can be installed, and are removed in the opposite order', () => {
    const { machine, command, hasKey } = rig(system);
    command('PORTABLE\r');
    const top = readWord(machine.cpu.memory, 6);
    expect(command('STAR\r')).toMatch(/STAR is installed.\s+\*>$/);
    expect([command('SPOIL\r'), hasKey()]).toEqual([expect.stringMatching(/\*>$/), true]);
    expect(readWord(machine.cpu.memory, 6)).toBeLessThan(top);
    expect(command('PORTABLE\r')).toContain('is installed already');
    expect(command('PORTABLE OFF\r')).toContain('First remove the patches that were installed after it.');
    expect(command('STAR OFF\r')).toMatch(/is removed.\s+A>$/);
    expect([readWord(machine.cpu.memory, 6), hasKey()]).toEqual([top, true]);
  });
});

describe.each(everySystem)('on $name', ({ system, isMissing, isPlus }) => {
  test.skipIf(isMissing)('the exported portable cures the missing character, or refuses CP/M Plus', () => {
    const { command, hasKey } = rig(system);
    expect(command('PORTABLE\r')).toContain(isPlus ? 'needs CP/M 2.2' : 'is installed.');
    if (!isPlus) expect([hasKey(), hasKey()]).toEqual([true, true]);
  });
});

test.each([
  ['PLUPERFE', 'the code that it replaces', 'lkahead'],
  ['STAR', 'the code by which a variable was found', 'bdos_user'],
])('%s checks %s', (name, _, place) => {
  const address = builtin.symbols[place] ?? mapOf(builtin).find((each) => each.name === place)!.evidence!;
  const { machine, command } = rig(builtin);
  // This changes only where the system would store or look for a byte, so it still runs.
  machine.cpu.memory[address + 1] ^= place === 'lkahead' ? 0x03 : 0x7f;
  expect(command(`${name}\r`)).toContain('was made for another CCP or BDOS. Nothing was changed.');
  expect(readWord(machine.cpu.memory, 6)).toBe(0xec06);
});

test('it refuses to go below a resident program that it does not know, and an argument other than OFF', () => {
  const { command } = rig(builtin);
  expect(command('PORTABLE OF\r')).toContain('Add OFF to the command');
  expect(command('LOWER\rPORTABLE\r')).toContain('cannot run under another resident program');
});

test('after a change to a drive that is not there, its warm boot comes back to a prompt', () => {
  const { machine, command } = rig(builtin);
  command('PORTABLE\r');
  machine.cpu.memory[4] = 5;
  expect(command('\x03')).toMatch(/A>$/);
});

test('it says whether the patch needs a Z80, and does not take data for code', () => {
  const needs = (patch: ReturnType<typeof loadPatch>) => exportPatch(patch, builtin, 'P').needsZ80;
  const patches = [
    loadPatch('portable'),
    loadPatch('pluperfect'),
    fromSource('@hook 2\n jp original_bdos\n db 18h,0EDh'),
    fromSource('@hook 2\n call z,own\n jp original_bdos\nown: exx\n ret'),
  ];
  expect(patches.map(needs)).toEqual([false, true, false, true]);
});

test.each([
  [loadPatch('peek'), "it needs cpm-lab's BIOS"],
  [readPatch(hexFile({ address: 0xed23, after: [0] }), 'my.hex'), 'first run cpm patch import my.hex'],
  [fromSource('@hook 2\n ld hl,BDOS/2\n ret'), 'cannot be moved to another memory size'],
  [fromSource('@at lkahead\n@expect\n nop\n@replace\n ret'), 'does not match builtin'],
])('patch %# is not exported', (patch, message) => {
  expect(() => exportPatch(patch, builtin, 'P')).toThrow(message);
});
