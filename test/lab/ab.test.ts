import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compare } from '../../src/index.js';
import { describeFile, summariseComparison } from '../../src/lab/ab/summary.js';
import type { Timeline } from '../../src/lab/ab/timeline.js';
import { scratchFolder } from '../support/command.js';
import { comFile } from '../support/guest.js';
import { PRINT_THEN_POLL } from '../support/programs.js';

const program = (source: string) => ({ files: { 'T.COM': comFile(source) } });
const PRINT = "\n ld c,2\n ld e,'*'\n call bdos";
const POLL = '\n ld c,6\n ld e,0ffh\n call bdos';

function screenAt({ screens }: Timeline, moment: number) {
  return Object.assign([], ...screens.filter(({ tstate }) => tstate <= moment).map(({ rows }) => rows)).join(
    '\n',
  );
}

test('with no program, commands go to the prompt, and the CCP is compared too', () => {
  const script = 'cpm-keys 1\ntype "dix\\x7fr\\r"';
  const { differences, a, b } = compare('', { ...program(' ret'), script, b: { patches: ['rubout'] } });
  expect([differences, a.end.kind]).toEqual([['console'], 'prompt']);
  expect([a.screen[1], b.screen[1], b.screen[2]]).toEqual(['A>dixxr', 'A>dir', 'A: T        COM']);

  const { firstCall } = compare('', { typeAhead: 'AB\r', b: { patches: ['pluperfect-as-printed'] } });
  expect([firstCall?.a?.result, firstCall?.b?.request]).toEqual(['"AB"', 'BDOS 10 (read console buffer)']);
});

test('a register that a patch clobbers is noted, and is no difference', () => {
  const text =
    '@cpm-patch 1\n@title Clobbers IX\n@at BDOS+2e0h\n@expect\n call BIOS+6\n or a\n@replace\n xor a\n inc ix\n xor a\n';
  const patches = [join(scratchFolder({ 'ix.patch': text }), 'ix.patch')];
  const comparison = compare('T', { ...program(`${POLL}${PRINT}${POLL}\n ret`), b: { patches } });
  expect(comparison.registers.filter(({ register }) => register === 'IX')).toMatchObject([
    { call: 'BDOS 6 (direct console I/O)', count: 2, a: { isKept: true }, b: { isKept: false } },
  ]);
  expect(summariseComparison(comparison).slice(-2)).toEqual([
    'Noted, but not counted as different: registers.',
    'No difference.',
  ]);
});

test('the kind of a write to the BIOS is noted', () => {
  const write = `${POLL}\n and 1\n push af\n ld c,0\n call 0fa1bh\n ld bc,9\n call 0fa1eh\n pop af\n ld c,a\n jp 0fa2ah`;
  const { firstTransfer, a, b } = compare('T', { ...program(PRINT + write), typeAhead: 'A' });
  expect([firstTransfer?.a, firstTransfer?.b]).toEqual([
    expect.stringMatching(/^WRITE A: track 9 .*\(ordinary\)$/),
    expect.stringMatching(/^WRITE A: track 9 .*\(directory\)$/),
  ]);
  expect([a.traffic.writes.ordinary, b.traffic.writes.directory]).toEqual([1, 1]);
  expect(compare('T', program(PRINT + write)).firstTransfer).toBeNull();
});

test('keys differ even when both sides are cut off', () => {
  const options = { ...program(`again:${PRINT}${POLL}\n jr again`), typeAhead: 'Q', maxCycles: 2e6 };
  const { differences, differentKeys, notCompared } = compare('T', options);
  expect([differences, differentKeys]).toEqual([['calls', 'keys'], [1]]);
  expect(notCompared[0]).toContain('both sides were cut off');
});

test('the caller of a jump to the BDOS is named', () => {
  const { firstCall, a } = compare('T', {
    ...program(`${PRINT}\n call ask\n ret\nask: ld c,6\n ld e,0ffh\n jp bdos`),
    typeAhead: 'A',
  });
  expect(firstCall?.a).toMatchObject({ caller: 0x107, jump: 0x10f });
  expect(a.keys[0].steps[3].text).toBe(
    'missed by BDOS 6 (direct console I/O) from 0107h by the jump at 010Fh',
  );
});

test('the waits and dates of a recording reach both sides', () => {
  const count = `${PRINT}\nagain: inc iy${POLL}\n or a\n jr z,again\n push iy\n pop de\n ld c,26\n call bdos\n ld c,5\n push iy\n pop de\n jp bdos`;
  const script = (turns: number) =>
    `cpm-keys 2\nat tstate 9000000 linger ${turns}\nat tstate 9900000 press "A"`;
  const [short, long] = [1, 8].map((turns) => compare('T', { ...program(count), script: script(turns) }));
  expect(long.differences).toEqual([]);
  expect(long.b.printer.charCodeAt(0) - short.b.printer.charCodeAt(0)).toBe(7);
});

test("a timeline has each key's way, and the screen at any moment", () => {
  const { a, b, firstDifference, firstCall } = compare('T', { ...program(PRINT_THEN_POLL), typeAhead: 'A' });
  const ways = [a, b].map(({ timeline }) => timeline.keys[0].steps.map(({ station }) => station).join(' '));
  expect(ways).toEqual(['bios bios buffer buffer buffer', 'bios bios buffer program']);
  expect(firstDifference).toEqual({ a: firstCall!.a!.tstate, b: firstCall!.b!.tstate });
  const moments = [b.keys[0].steps[1].tstate, firstDifference!.b, b.tstates];
  expect(moments.map((moment) => screenAt(b.timeline, moment))).toEqual(['', 'GO', 'GOA']);
  expect(a.timeline.folded).toEqual([]);
});

test('the timeline of a long run is small, and says what was folded', () => {
  const rounds = Number(process.env.CPM_TIMELINE_ROUNDS ?? 8);
  const source = ` ld iy,${rounds}\nouter: ld b,0\ninner: push bc${PRINT}\n ld c,1\n call bdos\n pop bc\n djnz inner\n dec iy\n ld a,iyh\n or iyl\n jr nz,outer\n ret`;
  const script = `cpm-keys 1\ntype "${'abcdefg\\n'.repeat(32 * rounds)}"`;
  const { timeline, screen, tstates } = compare('T', { ...program(source), script }).a;
  expect([timeline.callCount, timeline.keys.length, timeline.folded.length]).toEqual([512 * rounds, 200, 3]);
  expect(JSON.stringify(timeline).length).toBeLessThan(1e6);
  expect(screenAt(timeline, tstates).trimEnd()).toBe(screen.join('\n').trimEnd());
});

test("control characters in a guest's file name are not printed", () => {
  const file = { drive: 'A:', user: 0, name: '\x1b[2J.\x07', a: 128, b: 'untouched' } as const;
  expect(describeFile(file)).toBe('A:?[2J.?: A 128 bytes, B untouched');
});
