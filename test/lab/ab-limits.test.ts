import { expect, test } from 'vitest';
import { compare } from '../../src/index.js';
import { BIOS } from '../../src/keys/console-calls.js';
import { compareExperiments } from '../../src/lab/ab/compare.js';
import { TrafficLog, TrafficMatcher } from '../../src/lab/ab/disk-traffic.js';
import { sharedFailure, summariseComparison } from '../../src/lab/ab/summary.js';
import type { OsCall } from '../../src/machine/events.js';
import { latin1Bytes } from '../../src/text.js';
import { comFile } from '../support/guest.js';
import { testMachine } from '../support/machine.js';

const LIMITS = { megabytes: 1, inAll: 30e6, withoutProgress: 8e6, afterLostKey: 4e6 };
const PRINT = "\n ld c,2\n ld e,'*'\n call bdos";
const POLL = '\n ld c,6\n ld e,0ffh\n call bdos';
const COUNT = '\n ld hl,80h\n inc (hl)';

/** Does something, and then computes for 1.7 million T-states, so many times. */
const slowly = (work: string, times: number) => `
 ld a,${times}
again: ex af,af'${work}
 ld hl,0
delay: dec hl
 ld a,h
 or l
 jr nz,delay
 ex af,af'
 dec a
 jr nz,again
 ret`;

/** Stock against pluperfect, under small limits. */
function compareWithin(source: string, { keys = '', maxCycles = undefined as number | undefined } = {}) {
  const { machine, catalog } = testMachine();
  const stock = {
    system: machine.system,
    drives: [{ base: machine.drives[0]!, readOnly: false }],
    program: { name: 'T.COM', code: comFile(source), args: [] },
    steps: [{ kind: 'press', keys: latin1Bytes(keys) } as const],
    maxCycles,
  };
  return compareExperiments(stock, { ...stock, patches: catalog.choose(['pluperfect']) }, { limits: LIMITS });
}

test.each([
  ['prints', PRINT],
  ['changes its memory', COUNT],
])('a program that %s now and then is followed to its end', (_, work) => {
  const comparison = compareWithin(slowly(work, 10));
  expect([comparison.a.end.kind, comparison.b.end.kind]).toEqual(['return', 'return']);
  expect(summariseComparison(comparison).at(-1)).toBe('No difference.');
});

test('a program that gets nowhere is cut off, the verdict says so, and --max-cycles cures it', () => {
  const comparison = compareWithin(slowly('\n ld hl,80h\n ld a,1\n xor (hl)\n ld (hl),a', 15));
  expect(summariseComparison(comparison).at(-1)).toBe(
    'Inconclusive: the sides were alike until both were cut off.',
  );
  expect(sharedFailure(comparison)).toContain(
    'were cut off: still running after 8,000,000 T-states with no output and nothing new in memory (--max-cycles ',
  );
  expect(compareWithin(slowly('', 20), { maxCycles: 40e6 }).b.end.kind).toBe('return');
});

test('a program that prints for ever is cut off, however slowly or quickly it prints', () => {
  expect(sharedFailure(compareWithin(slowly(PRINT, 200)))).toContain(
    'after 30,000,000 T-states (--max-cycles ',
  );
  const files = { 'T.COM': comFile(`again:${PRINT}\n jr again`) };
  expect(sharedFailure(compare('T', { files, maxOutput: 0.001 }))).toContain(
    'after 0.001 megabytes of output (--max-output ',
  );
  expect(() => compare('T', { files, maxOutput: 101 })).toThrow('maxOutput must be at most 100');
});

test('sides that have parted are cut off early only while a key is lost', () => {
  const lost = compareWithin(`${PRINT}${POLL}\n or a\n ret nz${slowly(PRINT, 10)}`, { keys: 'A' });
  expect(lost.a.end.message).toContain('4,000,000 T-states after the sides parted with a key lost');
  expect(lost.notCompared).toContain('whatever side A would have done next, because it was cut off');

  const readIfMissed = '\n or a\n ld c,1\n call z,bdos';
  const late = compareWithin(`${PRINT}${POLL}${readIfMissed}${slowly(PRINT, 10)}`, { keys: 'A' });
  expect([late.differences[0], late.a.end.kind, late.b.end.kind]).toEqual(['calls', 'return', 'return']);
});

test('disk transfers do not pile up for ever, and those that were not kept are not called different', () => {
  const [a, b] = [new TrafficLog(), new TrafficLog()];
  const matcher = new TrafficMatcher(a, b);
  const read = { number: BIOS.read, registers: { bc: 0 } } as OsCall;
  for (let count = 0; count < 300_000; count++) a.noteCall(read);
  expect([a.totals.reads, a.transfers.length]).toEqual([300_000, 250_000]);
  for (let count = 1; count <= 300_000; count++) {
    b.noteCall(read);
    if (count % 100_000 === 0) matcher.match(count === 300_000);
  }
  expect([matcher.parting, matcher.hasGivenUp]).toEqual([undefined, true]);
});
