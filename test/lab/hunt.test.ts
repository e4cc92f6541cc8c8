/** @module-tag slow */
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compare, hunt } from '../../src/index.js';
import { failureOf, summariseHunt } from '../../src/lab/hunt/summary.js';
import { scratchFolder } from '../support/command.js';
import { comFile } from '../support/guest.js';
import { ECHO_UNTIL_STOP, PRINT_A, PRINT_THEN_POLL, callBios } from '../support/programs.js';
import { HIDDEN_FAULTS } from './hidden-faults.js';

const program = (source: string) => ({ files: { 'T.COM': comFile(source) } });
const PRINT = "\n ld c,2\n ld e,'*'\n call bdos";
const POLL = '\n ld c,6\n ld e,0ffh\n call bdos';
const INPUT = '\n ld c,1\n call bdos';

describe('with no keys given', () => {
  test.each(Object.entries(HIDDEN_FAULTS))('it finds the fault behind %s', (_, [source, route]) => {
    const { finding, searched, reach } = hunt('T', program(source));
    expect([finding?.kind, finding?.curedBy, reach?.stoppedBy]).toEqual([
      'lost',
      ['peek', 'pluperfect', 'portable'],
      'fault',
    ]);
    expect(searched.after).toMatch(route);
    // On side B the cure lets the key end the program.
    expect(finding!.comparison.b.end.kind).toBe('warm-boot');
    expect(finding!.comparison.a.end.kind).toBe('waiting');
  });

  test('under a cure it goes the same way, finds nothing, and lists the prompts', () => {
    const [source] = HIDDEN_FAULTS['three nested menus'];
    const { finding, reach } = hunt('T', { ...program(source), patches: ['pluperfect'], budget: 200 });
    expect(finding).toBeNull();
    expect(reach!.prompts.map(({ keys, text }) => [keys, text])).toEqual([
      ['', 'first?'],
      ['3', 'second?'],
      ['3z', 'third?'],
      ['3z%', 'Sure?'],
    ]);
  });

  test.each([
    ['page zero', ' ld c,1\n call 4'],
    ['empty memory', ' ld a,0c9h\n ld (5000h),a\n call 4000h'],
  ])('it does not follow a program that an answer has sent into %s', (_, astray) => {
    const source = `menu:${INPUT}\n cp '7'\n jr nz,menu\n${astray}${PRINT_THEN_POLL}`;
    expect(hunt('T', { ...program(source), text: '7AB', budget: 50 }).finding).not.toBeNull();
    expect(hunt('T', { ...program(source), budget: 50 }).finding).toBeNull();
  });

  test('a key that is only delayed does not hide a loss further in', () => {
    const source = `${PRINT}${callBios(2)}\nmenu:${INPUT}\n cp '7'\n jr nz,menu${PRINT_THEN_POLL}`;
    expect(hunt('T', { ...program(source), budget: 50 }).finding?.kind).toBe('lost');
  });
});

test('given keys that do not reach the fault, it says that the program still asks for more', () => {
  const report = hunt('T', { ...program(HIDDEN_FAULTS['the 13th prompt'][0]), text: 'AB' });
  const { search, verdict, notChecked } = summariseHunt(report);
  expect([report.finding, report.reach, verdict]).toEqual([null, null, 'No key went astray in these runs.']);
  expect(search.at(-1)).toBe('After those keys the program was still asking for keys.');
  expect(notChecked).toContain('other keys');
});

const LONG_SUM = '\n ld d,60\nslow: dec bc\n ld a,b\n or c\n jr nz,slow\n dec d\n jr nz,slow';

test.each([
  ['delayed', 'A', `${PRINT}${callBios(2)}${INPUT}\n ret`],
  ['delayed', 'A', `${PRINT}${POLL}${LONG_SUM}${INPUT}\n ret`],
  ['lost', 'A', `${PRINT}${POLL}\n ret`],
  ['lost', 'A', `${PRINT}${callBios(3)}${INPUT}\n ret`],
  ['reordered', 'AB', `${PRINT}${POLL}${INPUT}\n ret`],
])('a key is %s (%#)', (kind, text, source) => {
  const { finding, coverage, map } = hunt('T', { ...program(source), text });
  expect([finding?.kind, finding?.keys.length]).toEqual([kind, text.length]);
  expect(map[0]).toMatchObject({ point: 'poll 1, BDOS 2 (console output) from 0104h', worst: kind });
  expect(map.reduce((sum, row) => [sum[0] + row.tried, sum[1] + row.faulty], [0, 0])).toEqual([
    coverage.timings,
    coverage.faulty,
  ]);
});

describe('a run-time that looks for ^C as it prints', () => {
  const eat = `${callBios(2)}\n or a\n jr z,none${callBios(3)}\nnone:`;
  const source = (look: string) =>
    ` ld b,3\nnext: push bc${look}\n ld c,'*'${callBios(4)}\n pop bc\n djnz next${callBios(3)}${PRINT_A}\n ret`;

  test('loses no key in the BDOS, but its output depends on the timing', () => {
    const report = hunt('T', { ...program(source(eat)), budget: 50 });
    expect([report.finding, report.dependence?.ignored.map(({ name }) => name)]).toEqual([null, ['A']]);
    expect(summariseHunt(report).verdict).toMatch(/BDOS lost no key.* output depends on the timing/);
    const { script, patientScript } = report.dependence!;
    const outputs = [script, patientScript].map(
      (each) => compare('T', { ...program(source(eat)), script: each }).a.console,
    );
    expect(outputs).toEqual(['***', '***A']);
  });

  test('and one that does not, has the same output at any timing', () => {
    expect(hunt('T', { ...program(source('')), budget: 50 })).toMatchObject({
      finding: null,
      dependence: null,
    });
  });
});

describe('a BDOS that hangs', () => {
  /** A patch of function 6's input, which has 13 bytes. */
  const patched = (code: string) => {
    const old = ' call BIOS+6\n or a\n jp z,BDOS+0d91h\n call BIOS+9\n jp BDOS+301h';
    const text = `@cpm-patch 1\n@title Broken\n@at BDOS+2e0h\n@expect\n${old}\n@replace\n${code}${'\n nop'.repeat(13 - comFile(code.replaceAll('BIOS', '0')).length)}\n`;
    return { patches: [join(scratchFolder({ 'broken.patch': text }), 'broken.patch')] };
  };
  const ON_A_KEY = ' call BIOS+6\n or a\n ret z';

  test.each([
    ['in a loop', ' jr $', /^hangs in BDOS 6 .* does not return/],
    ['on a HALT', ' halt', /^HALT at .* inside BDOS 6/],
    ['in CONIN', ' call BIOS+9\n jr $-3', /^hangs in BDOS 6 .* waits for a key/],
    ['polling the BIOS', ' call BIOS+6\n jr $-3', /^hangs in BDOS 6 .* waits for a key/],
  ])('%s is a failure, though the program had polled before', (_, code, message) => {
    const options = { ...program(`${PRINT}${POLL}\n ret`), ...patched(code), budget: 2 };
    const report = hunt('T', options);
    expect(failureOf(report)).toMatch(message);
    expect(summariseHunt(report).verdict).toMatch(/^No verdict/);
    expect(compare('T', { ...options, b: {} }).a.end).toMatchObject({ failed: true, message });
  });

  test('only when a key is there is a finding, behind a menu too', () => {
    const source = `menu:${INPUT}\n cp '7'\n jr nz,menu${POLL}\n ret`;
    const { finding } = hunt('T', { ...program(source), ...patched(`${ON_A_KEY}\n jr $`), budget: 50 });
    expect([finding?.kind, finding?.hang]).toEqual(['hang', expect.stringContaining('BDOS 6')]);
  });

  test('on the key that a program has waited for is a finding, and no failure of the run without keys', () => {
    const source = `wait:${POLL}\n or a\n jr z,wait\n ret`;
    const options = { ...program(source), ...patched(`${ON_A_KEY}\n halt`), text: 'A' };
    const { finding, coverage } = hunt('T', options);
    expect([finding?.kind, coverage.hang, coverage.faults.hang]).toEqual(['hang', false, coverage.points]);
  });

  test.each([
    ['a wait after ^S', `${PRINT}\n ret`, '\x13'],
    ['a program that spins by itself', `${PRINT}\n jr $`, 'A'],
    [
      "a pager on the BIOS's output",
      ` ld ix,(1)\n ld hl,page\n ld (ix+10),l\n ld (ix+11),h${PRINT}\n jp 0\npage:${callBios(3)}\n ret`,
      'A',
    ],
  ])('is not seen in %s', (_, source, text) => {
    const { coverage } = hunt('T', { ...program(source), text, maxCycles: 5e6 });
    expect([coverage.hang, coverage.faults.hang, coverage.timings > 0]).toEqual([false, 0, true]);
  });

  test('because the program was told to write over it, is not reported', () => {
    const wreck = ` ld hl,(6)\n ld de,2dah\n add hl,de\n ld (hl),76h${POLL}\n ret`;
    const source = `${ECHO_UNTIL_STOP.replace(/ret$/, '')}${wreck}`;
    expect(hunt('T', { ...program(source), text: '.' }).finding?.kind).toBe('hang');
    expect(hunt('T', { ...program(source), budget: 50 }).finding).toBeNull();
  });
});
