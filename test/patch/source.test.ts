import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { hexBytes } from '../../src/hex.js';
import { assemble } from '../../src/patch/assembler.js';
import { fitPatch, readPatch, type Fit } from '../../src/patch/patch.js';
import { openPatchCatalog } from '../../src/runtime/host/open-patches.js';
import { explainMismatch, placePatch } from '../../src/patch/mismatch.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { inspectSystem } from '../../src/system/host/open.js';
import { systemFromCode } from '../../src/system/system.js';
import { decodeText } from '../../src/text.js';
import { corpusFile } from '../support/corpus.js';
import { fuzzText } from '../support/fuzz.js';
import { savedVariants } from '../support/variants.js';

const system = builtinSystem();
const PLUPERFECT = readFileSync(new URL('../../patches/pluperfect.patch', import.meta.url), 'utf8');
const place = (text: string) => placePatch(readPatch(text, 'my.patch'), system);
const hunk = (replacement: string) =>
  `@cpm-patch 1\n@at function6\n@expect\n ld a,c\n inc a\n@replace\n${replacement}\n`;

test('pluperfect changes the two published ranges, with ckstat at 0137h', () => {
  const { hunks, symbols } = place(PLUPERFECT);
  const ranges = hunks.map(({ address, after }) => [address - 0xec00, address - 0xec00 + after.length - 1]);
  expect(ranges).toEqual([
    [0x123, 0x141],
    [0x2d4, 0x2ec],
  ]);
  expect(symbols).toMatchObject({ lkahead: 0xed23, ckstat: 0xed37 });
});

test.each(
  Object.entries({
    ...savedVariants(PLUPERFECT),
    tabs: Buffer.from(PLUPERFECT.replace(/ +/g, '\t')),
    'upper case': Buffer.from(PLUPERFECT.toUpperCase()),
    'no indentation': Buffer.from(PLUPERFECT.replace(/^ +/gm, '')),
    'everything indented': Buffer.from(PLUPERFECT.replace(/^/gm, '  ')),
  }),
)('a patch saved with %s gives the same bytes', (_, bytes) => {
  expect(place(decodeText(bytes)).hunks).toEqual(place(PLUPERFECT).hunks);
});

test.each([
  [" ld a,'a'", '3E 61'],
  [' DB "A;"', '41 3B'],
  [" EX AF,AF' ; it's fine", '08 3C'],
  ['here nop', '00 3C'],
  [' ds 2', '00 00'],
  ['here: jr here', '18 FE'],
  [' jr $+2', '18 00'],
])('%s assembles to %s, and a short hunk keeps its tail', (code, bytes) => {
  expect(hexBytes(place(hunk(code)).hunks[0].after)).toBe(bytes);
});

test.each([
  ['', /^my.patch: not a patch/],
  ['ld a,b', /^my.patch:1: not a patch/],
  ['@cpm-patch 3', /^my.patch:1: patch format "3" is unknown/],
  ['@cpm-patch 1\n@example x', /^my.patch:2: @example needs version 2/],
  ['@cpm-patch 1\n@breaks lines', /^my.patch:2: @breaks needs version 2/],
  ['@cpm-patch 2\n@example', /^my.patch:2: @example needs a title/],
  ['@cpm-patch 1\n@titel x', /^my.patch:2: unknown directive @titel/],
  ['@cpm-patch 1\n@at BDOS\n@replace\n nop', /^my.patch:2: .*both @expect and @replace/],
  ['@cpm-patch 1\n@changes', /^my.patch:2: @changes needs/],
  ['@cpm-patch 1\n@resident\n nop', /the patch changes nothing/],
  [`${hunk(' nop')}@resident\n`, /needs code under @resident/],
  [
    `${hunk(' nop')}@resident\n nop\n@at lkahead\n@expect\n nop\n@keep\n@resident`,
    /may have one resident part/,
  ],
  [`${hunk(' nop')}@keep`, /@keep follows @expect/],
  [hunk('@or nop'), /^my.patch:7: @or takes an instruction, and follows one/],
  [`${hunk(' nop')}@at exit\n@expect\n halt\n@keep`, /at BDOS\+0D91h it expects 76h/],
  ['msize equ 60\n\torg\tcpmb+6dbh\n\tjz\tpatch', /assembly source.*asm my.*MY.HEX.*cpm patch import/],
  [';04021B0140C30702D2\n;0000000000\n', /relocatable HEX.*cpm patch import my.patch/],
  [hunk(' jp 0'), /^my.patch:2: this hunk overflows its space: the new code is 3 bytes, and replaces 2/],
  [hunk(' lod a,b'), /^my.patch:7: "lod" is not a Z80 instruction/],
  [hunk(' ld a,nowhere'), /^my.patch:7: unknown identifier "nowhere"/],
  [hunk(' jr exit'), /^my.patch:7: too far for a relative jump/],
  [hunk(' jr BDOS+10h'), /^my.patch:7: too far for a relative jump/],
  [hunk(' ld a,300'), /^my.patch:7: 300 does not fit in a byte/],
  [hunk(' out (300),a'), /^my.patch:7: 300 does not fit in a byte/],
  [hunk(' ld a,(ix+200)'), /^my.patch:7: 200 does not fit in an index displacement/],
  [hunk(' ld (ix-200),a'), /^my.patch:7: -200 does not fit in an index displacement/],
  [hunk(' ld hl,70000'), /^my.patch:7: 70000 does not fit in a word/],
  [hunk(' dw 70000'), /^my.patch:7: 70000 does not fit in a word/],
  [hunk(' db 1,charbuf'), /^my.patch:7: 61198 does not fit in a byte/],
  [hunk(' db 12b'), /^my.patch:7: /],
  [hunk('x: nop\nx: nop'), /^my.patch:8: x is defined twice/],
  [hunk('#insert "secret"'), /^my.patch:7: "#insert" is not/],
  [hunk(' ds 99999999,0'), /^my.patch:7: ds takes a small plain number/],
  [hunk(' nop').replace('function6', '0123h'), /^my.patch:2: 0123h is outside the CCP and BDOS/],
  [hunk(' nop') + '@at function6+1\n@expect\n inc a\n@replace\n nop', /^my.patch:10: overlaps earlier code/],
  [
    hunk(' nop').replace('inc a', 'dec a'),
    /does not match builtin: at BDOS\+02D5h it expects 3Dh but finds 3Ch/,
  ],
])('%j is refused', (text, message) => {
  expect(() => place(text)).toThrow(message);
});

test('a damaged patch with hooks is read or refused', () => {
  const sample =
    '@cpm-patch 2\n@hook 2, const\n jp original_bdos\n@resident\nx: db 0\n@hook conin\n ld a,(x)\n ret\n';
  fuzzText(sample, ['@hook ', '@resident\n', '@variant\n', '@example e\n', 'bdos', '9', ','], place, 60);
});

test('a mismatch shows both sides, and names the systems that the patch fits', () => {
  const changed = { ...system, name: 'changed', code: system.code.with(0xad5, 0x06) };
  const patch = readPatch(`${hunk(' nop').replace('inc a', 'inc a\n jp z,BDOS+2E0h')}`, 'my.patch', {
    knownSystems: () => [changed, system],
  });
  const { mismatch } = fitPatch(patch, changed) as Extract<Fit, { status: 'mismatch' }>;
  expect(explainMismatch(patch, mismatch, changed)).toEqual([
    expect.stringMatching(/expected +\| +found/),
    'BDOS+02D4h  79        ld a,c           |  79     ld a,c',
    'BDOS+02D5h  3C        inc a            |  06 CA  ld b,0CAh',
    'BDOS+02D6h  CA E0 EE  jp z,BDOS+02E0h  |',
    'BDOS+02D7h                             |  E0     ret po',
    'BDOS+02D8h                             |  EE 3C  xor 3Ch',
    'It fits --system builtin.',
    expect.stringContaining('run cpm patch new BDOS+02D4h on this system'),
  ]);
});

test('@changes adds up', () => {
  expect(place(`${hunk(' nop')}@changes 6, 33-36\n@Changes DIR era ; and so on`).changes).toEqual([
    '6',
    '33-36',
    'dir',
    'era',
  ]);
});

test.each([
  ['RRA', 0x1f],
  ['RRCA', 0x0f],
])('pluperfect is recognised with %s', (_, opcode) => {
  const code = system.code.slice();
  for (const { address, after } of place(PLUPERFECT).hunks) code.set(after, address - system.ccpBase);
  expect(code[0x940]).toBe(0x1f);
  expect(fitPatch(readPatch(PLUPERFECT, 'x'), { ...system, code: code.with(0x940, opcode) }).status).toBe(
    'applied',
  );
});

test('a patch that names a routine does not fit a BDOS of another layout', () => {
  const other = systemFromCode('other', system.code.with(0x807, 0x9b), system.bdosBase);
  expect(() => placePatch(readPatch(PLUPERFECT, 'x'), other)).toThrow("laid out as Digital Research's");
});

test.skipIf(!corpusFile('disks/cpmish.img'))('of the shipped patches, only portable fits ZSDOS', () => {
  const offers = openPatchCatalog(inspectSystem(corpusFile('disks/cpmish.img')).system).offers();
  expect(offers.filter(({ patch }) => patch).map(({ name }) => name)).toEqual(['portable']);
  expect(offers.flatMap(({ problem }) => problem ?? [])).toEqual(
    Array(5).fill(expect.stringContaining('does not match')),
  );
});

test('the first variant that fits is used', () => {
  const other = hunk(' halt').replace('inc a', 'dec a');
  const { hunks } = place(`${other}@variant ours\n${hunk(' nop').replace('@cpm-patch 1', '')}`);
  expect(hexBytes(hunks[0].after)).toBe('00 3C');
});

test('patches that overlap are refused, and others combine', () => {
  const catalog = openPatchCatalog(system);
  expect(() => catalog.choose(['pluperfect', 'peek'])).toThrow(
    'patches pluperfect and peek overlap at BDOS+0123h',
  );
  expect(catalog.choose(['PluPerfect', 'rubout', 'pluperfect']).map(({ name }) => name)).toEqual([
    'pluperfect',
    'rubout',
  ]);
});

test('the assembler takes negative bytes and index offsets', () => {
  expect(
    hexBytes(
      assemble(' ld a,-1\n ld (ix+5),255\n db -128,"é"\n ld a,(ix-2)\n inc (iy)\n jp (ix)', { file: 'x' })
        .bytes,
    ),
  ).toBe('3E FF DD 36 05 FF 80 E9 DD 7E FE FD 34 00 DD E9');
});

test('damaged source is read or refused', () => {
  const words = [
    '@at ',
    '@expect',
    '@replace',
    '@variant',
    ' equ ',
    ' ds ',
    ' db ',
    '(',
    ')',
    '/0',
    '$',
    '"',
    "'",
    ':',
    '0h',
    '1b',
    '-',
    '99999',
    '__start0',
    'constructor',
  ];
  fuzzText(PLUPERFECT.replace(/ *;.*/g, ''), words, (text) => fitPatch(readPatch(text, 'x'), system), 600);
});
