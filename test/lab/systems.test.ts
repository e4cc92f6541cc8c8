// The lab on other people's systems.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkPatches, compare, hunt, verify } from '../../src/index.js';
import { parseMoves } from '../../src/lab/console/probe.js';
import { checkConsole } from '../../src/lab/console/search.js';
import { openParts } from '../../src/library/parts.js';
import { cpm, projectRoot } from '../support/command.js';
import { corpusFile, driSystemDisk } from '../support/corpus.js';
import { comFile } from '../support/guest.js';
import { PRINT_A } from '../support/programs.js';
import { plusFolder, zFolder } from '../system/support.js';
import { HIDDEN_FAULTS } from './hidden-faults.js';

const program = (source: string) => ({ files: { 'T.COM': comFile(source) } });
const PRINT = "\n ld c,2\n ld e,'*'\n call bdos";
const unbanked = corpusFile('plus-nonbanked/bdos3.spr');

/** By the names that they have in the manual's table. */
const SYSTEMS: Record<string, { system?: string; bdos?: string; patches?: string[] }> = {
  'The built-in system': { system: 'builtin' },
  "DRI's CP/M 2.2": { system: driSystemDisk },
  '2.2 as rebuilt for z80pack': { system: corpusFile('library/cpm22-1.dsk') },
  '2.2 from a Kaypro II disk': { system: corpusFile('disks/cpm22-rom149.img') },
  '2.2 with `pluperfect`': { system: driSystemDisk, patches: ['pluperfect'] },
  '2.2 with `peek`': { system: driSystemDisk, patches: ['peek'] },
  'ZSDOS 1.1': { bdos: corpusFile('built/zsdos.rel') },
  'ZRDOS 1.9': { system: zFolder, bdos: zFolder && join(zFolder, 'ZRDOS.ZRL') },
  'ZDDOS 1.1': { bdos: corpusFile('built/zddos.rel') },
  'NovaDOS release I': { bdos: corpusFile('built/novados.rel') },
  'P2DOS 2.3': { bdos: corpusFile('built/p2dos.bin') },
  SuprBDOS: { bdos: corpusFile('built/suprbdos.rel') },
  'Z80DOS 2.4': { bdos: corpusFile('built/z80dos.bin') },
  'CP/M Plus, banked': { system: plusFolder },
  'CP/M Plus, not banked': { system: unbanked?.includes('nonbanked') ? dirname(unbanked) : undefined },
};

const [[, ...moves], ...rows] = /^\| \*Moves\*.*\n(\|.*\n)+/m
  .exec(readFileSync(join(projectRoot, 'docs/the-bug.md'), 'utf8'))![0]
  .trim()
  .split('\n')
  .map((line) => line.slice(2, -2).split(' | '));

const sequences = moves.slice(0, -1);

test('the table has a row for each system', () => {
  expect(rows.map(([name]) => name)).toEqual(Object.keys(SYSTEMS));
});

describe.each(rows)('%s', (name, ...cells) => {
  const options = SYSTEMS[name];
  const check = test.skipIf(!(options.system ?? options.bdos));

  const faultsWith = (...more: string[]) => {
    const { settings } = openParts({ ...options, patches: [...(options.patches ?? []), ...more] });
    return sequences.map((moves) => {
      const { counterexamples } = checkConsole(settings, 1, { only: parseMoves(moves.replaceAll('`', '')) });
      return counterexamples.length > 0 ? 'fault' : 'no';
    });
  };

  check('has the faults that the manual says, with and without portable', () => {
    expect(faultsWith()).toEqual(cells.slice(0, -1));
    if (cells.at(-1) === 'none') expect(faultsWith('portable')).not.toContain('fault');
    else expect(() => faultsWith('portable')).toThrow('does not match');
  });

  if (cells.at(-1) === 'none' && !options.patches) {
    check('verify passes portable', { tags: 'slow' }, () => {
      const report = verify({ ...options, patches: ['portable'] });
      expect([report.verdict.split(':')[0], report.needsZ80]).toEqual(['Passed', false]);
    });
  }

  check('neither hangs nor invents a key, whatever it does about ^S', () => {
    const faults = checkPatches({ ...options, depth: 4 }).counterexamples.map(({ fault }) => fault);
    expect(faults).not.toContain('broken');
    expect(faults).not.toContain('invented');
    const { coverage } = hunt('T', { ...options, ...program(`${PRINT}${PRINT}\n ret`), text: '\x13A' });
    expect([coverage.faulty, coverage.complete]).toEqual([0, true]);
  });

  check('has a ledger that follows a kept key to the call that delivers it', () => {
    const source = `${PRINT}\n ld c,1\n call bdos${PRINT}\n ld c,10\n ld de,line\n call bdos\n ret\nline: db 9,0\n ds 9,0`;
    const { a } = compare('T', { ...options, ...program(source), typeAhead: 'ABC\r', b: {} });
    expect(a.keys.map(({ steps }) => `${steps.at(-1)!.fate} ${steps.at(-1)!.call!.split(' ')[1]}`)).toEqual([
      'delivered 1',
      ...Array(3).fill('delivered 10'),
    ]);
  });

  check('loses a key behind a menu just if the table says so', () => {
    const { finding } = hunt('T', {
      ...options,
      ...program(HIDDEN_FAULTS['one choice of a menu'][0]),
      budget: 100,
    });
    expect(finding?.kind).toBe(cells[0] === 'fault' || cells[4] === 'fault' ? 'lost' : undefined);
  });
});

describe.skipIf(!plusFolder)('beside CP/M Plus', () => {
  test('a program that returns is no different, and its calls show the banks', () => {
    const b = { system: plusFolder };
    expect(compare('T', { ...program(`${PRINT}\n ret`), b }).differences).toEqual([]);
    const { firstCall } = compare('T', { ...program(' ld c,12\n jp bdos'), b });
    expect(firstCall).toMatchObject({ a: { result: '0022h' }, b: { result: '0031h', banks: [0, 1, 2, 3] } });
  });

  test('function 6 with FDh waits, and gets a key that was kept back', () => {
    const options = {
      system: plusFolder,
      ...program(`${PRINT}\n ld c,6\n ld e,0fdh\n call bdos${PRINT_A}\n ret`),
    };
    expect(hunt('T', { ...options, text: 'A' })).toMatchObject({
      finding: null,
      coverage: { timings: 3, hang: false },
    });
    expect(compare('T', { ...options, typeAhead: 'A', b: {} }).a.keys[0].steps.at(-1)!.fate).toBe(
      'delivered',
    );
  });
});

test.skipIf(!SYSTEMS['ZDDOS 1.1'].bdos)('what function 2 leaves in A is no result of a later call', () => {
  expect(compare('MISSING', { b: SYSTEMS['ZDDOS 1.1'] }).differences).toEqual([]);
});

test.skipIf(!SYSTEMS['ZSDOS 1.1'].bdos)('ab takes a BDOS for each side', () => {
  const sides = ['--bdos-a', SYSTEMS['P2DOS 2.3'].bdos!, '--bdos-b', SYSTEMS['ZSDOS 1.1'].bdos!];
  const { status, stdout } = cpm(['ab', ...sides, '--type-ahead', 'A', 'missing']);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/A +kept back .*missed by.*\n +B +kept back .*delivered by/),
  ]);
});
