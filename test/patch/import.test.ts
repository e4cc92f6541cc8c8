import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseHex } from '../../src/patch/hex-file.js';
import { loadPatch } from '../../src/patch/catalog.js';
import { importHex } from '../../src/patch/import.js';
import { placePatch } from '../../src/patch/mismatch.js';
import { fitPatch, readPatch } from '../../src/patch/patch.js';
import { parseRelocatableHex } from '../../src/patch/relocatable-hex.js';
import { inspectSystem } from '../../src/system/host/open.js';
import { relocated } from '../../src/system/relocation.js';
import { systemFromCode, type System } from '../../src/system/system.js';
import { decodeText, latin1Bytes } from '../../src/text.js';
import { cpm, scratchFolder } from '../support/command.js';
import { corpusFile, driDistributionDisk, driSystemDisk } from '../support/corpus.js';
import { comFile } from '../support/guest.js';
import { hexFile } from '../support/hex.js';
import { testMachine } from '../support/machine.js';
import { PRINT_A } from '../support/programs.js';

const { system, relocatable } = inspectSystem();
const builtinAt = (ccpBase: number) =>
  systemFromCode('moved', relocated(relocatable!, ccpBase), ccpBase + 0x800);
const imported = (hex: string, madeFor?: number, on = system) =>
  importHex({ runs: parseHex(hex, 'my.hex'), file: 'my.hex', system: on, madeFor });
const placed = (source: string, on: System) => placePatch(readPatch(source, 'my.patch'), on).hunks;
const pluperfectOn = (on: System) => placePatch(loadPatch('pluperfect'), on).hunks;

test.each([
  ['a 63K system', 0xe000, 0xe000],
  ['a 20K system', 0x3400, 0x3400],
  ['the SYSGEN image of a 56K system', 0xc400, 0x980],
  ['MOVCPM.COM', 0, 0xa00],
])('HEX for %s is recognised, and moves to any size', (_, codeBase, loadBase) => {
  const runs = pluperfectOn(builtinAt(codeBase)).map((hunk) => ({
    ...hunk,
    address: hunk.address - codeBase + loadBase,
  }));
  const { source, origin } = imported(hexFile(...runs));
  expect(origin).toMatchObject({ codeBase, loadBase });
  for (const other of [system, builtinAt(0x7400)]) expect(placed(source, other)).toEqual(pluperfectOn(other));
});

test('the patch checks the code that it replaces, and the code that it jumps to', () => {
  const { source } = imported(hexFile({ address: 0xee1b, after: [0xc3, 0x07, 0xee] }), 0xe400);
  for (const address of [0xee1c, 0xee07]) {
    const changed = { ...system, code: system.code.with(address - system.ccpBase, 0) };
    expect(fitPatch(readPatch(source, 'my.patch'), changed)).toMatchObject({ mismatch: { address } });
  }
});

test.each([
  ["a jump's operand", 0xe928, [0x42, 0xe9], [0x42, 0xed]],
  ['an error vector', 0xe809, [0xb7, 0xe8], [0xb7, 0xec]],
])('%s moves', (_, address, after, moved) => {
  const { source } = imported(hexFile({ address, after }), 0xe000);
  expect([...placed(source, system)[0].after]).toEqual(moved);
});

test('data outside the system becomes a resident part, with its table and its variables', () => {
  const hook = { address: 0xea1b, after: [0xc3, 0x00, 0xf9] };
  // ld hl,table; ld (variable),hl; call 0FD00h; jp backspace; table: dw backspace,itself; variable: ds 2
  const after = [
    0x21, 0x0c, 0xf9, 0x22, 0x10, 0xf9, 0xcd, 0x00, 0xfd, 0xc3, 0x07, 0xea, 0x07, 0xea, 0x00, 0xf9,
  ];
  const { source, warnings } = imported(hexFile(hook, { address: 0xf900, after }), 0xe000);
  expect(Buffer.from(placed(source, system)[1].after).toString('hex')).toBe(
    '217cff2280ffcd00fdc307ee07ee70ff0000',
  );
  expect(warnings).toEqual([expect.stringContaining('uses FD00h'), expect.stringContaining('given 2 bytes')]);
});

describe('text', () => {
  const codeOf = (...runs: { address: number; after: ArrayLike<number> }[]) =>
    imported(hexFile(...runs), 0xe000)
      .source.replace(/@expect[^@]*/g, '')
      .match(/(?<=^ {8}).*/gm);
  const bytesOf = (text: string) => [...latin1Bytes(text)];

  test('is imported as text where it replaces text, however short', () => {
    const address = system.symbols.bad_load_text - 0x400;
    expect(codeOf({ address, after: bytesOf('*!') })).toEqual(['db "*!"']);
    expect(codeOf({ address, after: bytesOf('DIR ERA ') })).toEqual(['db "DIR ERA "']);
  });

  test('is imported as text behind code, and the code stays code', () => {
    // ld de,text; ld b,c; ld b,d; ld b,e; ld hl,0E841h; ret; text
    const after = [0x11, 0x0a, 0xf4, 0x41, 0x42, 0x43, 0x21, 0x41, 0xe8, 0xc9, ...bytesOf('No "A:";\r\n$')];
    expect(codeOf({ address: 0xf400, after })).toEqual([
      'ld de,BDOS+0C0Ah', 'ld b,c', 'ld b,d', 'ld b,e', 'ld hl,BDOS+0041h', 'ret', 'db "No ",34,"A:",34,";",13,10,"$"',
    ]); // prettier-ignore
  });

  test('never takes in an address of the system', () => {
    const after = [0xc9, ...bytesOf('ABCDEFGH'), 0x3a, 0x41, 0xe8];
    expect(codeOf({ address: 0xf400, after })).toEqual(['ret', 'db "ABCDEFGH"', 'ld a,(BDOS+0041h)']);
  });
});

test.each([
  [0xa00, 0x1b00],
  [0xa00, 0x1c80],
  [0x980, 0x1a00],
])(
  "a patch to MOVCPM's CCP at %i has its addresses marked by the bitmap after %i bytes",
  (loadBase, length) => {
    // call 008Ch; ld hl,0200h; ld d,07h; jp 07A0h, of which the constant 0200h is no address.
    const code = { address: loadBase + 0x7a0, after: [0xcd, 0x8c, 0, 0x21, 0, 2, 0x16, 7, 0xc3, 0xa0, 7] };
    const bitmap = {
      address: 0x900 + length + (loadBase - 0x900 + 0x7a0) / 8,
      after: [0b00100001, 0b00100000],
    };
    const { source, warnings, origin } = imported(hexFile(code, bitmap), 0);
    expect([origin.loadBase, warnings]).toEqual([loadBase, []]);
    expect(Buffer.from(placed(source, system)[0].after).toString('hex')).toBe('cd8ce421000216ebc3a0eb');
  },
);

test.skipIf(!corpusFile('VOL017/MOVPATCH.ASM') || !driDistributionDisk)(
  "the archive's MOVPATCH is imported",
  () => {
    const cwd = scratchFolder({ 'MOVPATCH.ASM': readFileSync(corpusFile('VOL017/MOVPATCH.ASM')!) });
    cpm(['run', '--drive', `B=${driDistributionDisk}`, '--read-only', 'B', 'B:ASM', 'MOVPATCH'], { cwd });
    const { source } = imported(
      readFileSync(join(cwd, 'MOVPATCH.HEX'), 'latin1'),
      undefined,
      inspectSystem(driDistributionDisk).system,
    );
    expect(source).toContain('@replace\n        db "DIR ERA TYPESAVEREN USER"');
    expect(source).toContain('ld hl,CCP+07F0h');
  },
);

test('any bytes come back as they were', () => {
  const place = fc.integer({ min: system.ccpBase, max: system.biosBase - 40 });
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0xcb, 0xdd, 0xed, 0xfd, 0x21, 0x18), {
    arbitrary: fc.integer({ min: 0x20, max: 0x7e }),
    weight: 4,
  });
  fc.assert(
    fc.property(place, fc.array(byte, { minLength: 1, maxLength: 40, size: 'max' }), (address, after) => {
      const [hunk] = placed(imported(hexFile({ address, after }), system.ccpBase).source, system);
      expect([hunk.address, [...hunk.after]]).toEqual([address, after]);
    }),
    { seed: 1, numRuns: Number(process.env.CPM_IMPORT_RUNS ?? 12) },
  );
});

test.each([
  [{ address: 0x100, after: new Array(0x1700).fill(1) }, 'is no patch to the CCP or BDOS'],
  [{ address: 0xe0f0, after: [1] }, /it could be for .*, or .*--made-for/],
])('HEX that cannot be placed is refused', (run, message) => {
  expect(() => imported(hexFile(run))).toThrow(message);
});

test('relocatable HEX is placed, or refused if it is damaged', () => {
  const text = ';04021B0140C30702D2\n;0000000000\n';
  expect(parseRelocatableHex(text, 'x', 0xec00)).toEqual([
    { address: 0xee1b, bytes: [0xc3, 0x07, 0xee], line: 1 },
  ]);
  expect(() => parseRelocatableHex(text.replace('C3', 'C4'), 'x', 0)).toThrow('x:1: the record is damaged');
  expect(() => parseRelocatableHex(text.slice(0, 20), 'x', 0)).toThrow('cut short');
});

// From jblang/walnut-cpm, as HEX for two sizes in folders hex-63k and hex-64k.
describe.skipIf(!corpusFile('patches/hex-63k/pubpatch.hex') || !driSystemDisk)('published patches', () => {
  const hexOf = (name: string, size: number) =>
    decodeText(readFileSync(corpusFile(`hex-${size}k/${name}.hex`)!));
  const dri = () => inspectSystem(driSystemDisk).system;

  test.each(['app02a', 'app02b', 'app04', 'app05', 'app10', 'backspac', 'ccppatch', 'pubpatch'])(
    '%s for 63K, imported against a 20K system, is the one for 64K',
    (name) => {
      const { source } = imported(hexOf(name, 63), undefined, inspectSystem(driDistributionDisk).system);
      const direct = placePatch(readPatch(hexOf(name, 64), name), dri());
      expect([placed(source, dri()), direct.warnings]).toEqual([direct.hunks, []]);
      expect(placePatch(readPatch(hexOf(name, 63), name), dri()).warnings).toEqual([
        expect.stringContaining('looks made for a 63K system'),
      ]);
    },
  );

  test.each([
    ['22public', 0],
    ['bdpatch2', 1],
    ['pubpatch', 2],
  ])('%s lets another user run a program, after a warm boot too', (name, attribute) => {
    const mark = `ld hl,5ch+${attribute}\n set 7,(hl)\n ld de,5ch\n ld c,30\n call bdos`;
    const files = {
      'HI.COM': comFile(` ld a,'!'\n${PRINT_A}\n jp 0`),
      'MARK.COM': comFile(` ${attribute ? mark : ''}\n ret`),
    };
    const patch = placePatch(readPatch(imported(hexOf(name, 63), undefined, dri()).source, name), dri());
    const counts = [[], [patch]].map((patches) => {
      const { enter, output } = testMachine({ system: dri(), files, patches });
      enter('mark hi.com\ruser 3\rhi\rhi\r');
      return output.console.split('!').length - 1;
    });
    expect(counts).toEqual([0, 2]);
  });
});
