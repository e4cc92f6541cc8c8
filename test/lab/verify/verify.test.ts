// Patches that are each wrong, or right, in one way.
import { describe, expect, test } from 'vitest';
import { Baseline } from '../../../src/lab/verify/scenarios/baseline.js';
import { firstMiss } from '../../../src/lab/verify/examples/example.js';
import { FAULTS } from '../../../src/lab/verify/play/observation.js';
import { fails } from '../../../src/lab/verify/findings/order.js';
import { RULES } from '../../../src/lab/verify/rules/rules.js';
import { compareScreens } from '../../../src/lab/verify/compare/command-output.js';
import { describeVerification } from '../../../src/cli/commands/verify-text.js';
import { pagesFor, verifySystem } from '../../../src/lab/verify/verify.js';
import { verify } from '../../../src/library/verify.js';
import { loadPatch } from '../../../src/patch/catalog.js';
import { placePatch } from '../../../src/patch/mismatch.js';
import { readPatch } from '../../../src/patch/patch.js';
import { builtinSystem } from '../../../src/system/builtin.js';
import { latin1Bytes } from '../../../src/text.js';
import { cpm, scratchFolder } from '../../support/command.js';
import { corpusFile, driSystemDisk } from '../../support/corpus.js';
import { testMachine } from '../../support/machine.js';
import { eagerPool } from '../../support/threads.js';

const system = builtinSystem();
const at = (label: string) => `BDOS+${system.symbols[label] - system.bdosBase}`;

/** A patch that sends one function through some resident code, which ends with `jp original` or returns. */
function hook(number: number, label: string, code: string, claims = '') {
  return `@cpm-patch 2\n@title Test\n${claims}\noriginal equ ${at(label)}
@at ${at('function_table')}+${2 * number}\n@expect\n dw original\n@replace\n dw hooked\n@resident\nhooked:\n${code}\n`;
}

const subjectWith = (text: string) => ({ system, patches: [placePatch(readPatch(text, 'test'), system)] });
const WRAPS = hook(
  34,
  'write_random',
  ' ld hl,33\n add hl,de\n res 7,(hl)\n inc hl\n ld (hl),0\n jp original',
);

const baseline = Baseline.played({ system }, { isStrict: true, pages: 200, effort: 0.05 });
/** Nothing is shrunk, which saves most of the time. */
const quickly = (text: string) => verifySystem(subjectWith(text), { baseline, stopsAt: () => false });

describe('a patch that is wrong in one way', () => {
  test.each([
    [
      'function 7 (get IOBYTE) gives another result',
      hook(7, 'get_iobyte', ` ld a,7\n jp ${at('setretval')}`),
    ],
    ['function 21 (write sequential) leaves other files', hook(21, 'write_sequential', ' ret')],
    [
      'function 10 (read console buffer) leaves other bytes in the buffer at DE',
      hook(
        10,
        'start_line',
        ' push de\n call original\n pop hl\n ld e,(hl)\n ld d,0\n add hl,de\n inc hl\n ld (hl),d\n ret',
      ),
    ],
    [FAULTS.registers, hook(15, 'open_file', ' exx\n inc hl\n exx\n jp original')],
    [FAULTS.stack, hook(15, 'open_file', ' ld b,60\nmore: push bc\n djnz more\n halt')],
    [FAULTS.stray, hook(15, 'open_file', ' ld (4000h),a\n jp original')],
    [FAULTS.stray, hook(15, 'open_file', ' ld hl,33\n add hl,de\n ld (hl),0\n jp original')],
    [FAULTS.stray, hook(2, 'console_output', ' xor a\n ld (90h),a\n jp original')],
    [FAULTS.code, hook(15, 'open_file', ` ld (${at('set_attributes')}),a\n jp original`)],
    [FAULTS.halt, hook(15, 'open_file', ' halt')],
    [FAULTS.halt, hook(13, 'reset_disk_system', ' ld hl,100h\n ld (hl),0e9h\n jp (hl)')],
    [FAULTS.hang, hook(15, 'open_file', ' jr hooked')],
  ])('fails because %s', (title, text) => {
    const { passed, findings } = verifySystem(subjectWith(text), { baseline, stopsAt: () => true });
    expect(findings.filter(fails).map((finding) => finding.title)).toContain(title);
    expect(passed).toBe(false);
  });

  test('fails for code that never ran, and passes without it', { tags: 'slow' }, () => {
    const verdictOn = (code: string) =>
      verifySystem(subjectWith(hook(15, 'open_file', `${code}\n jp original`)), { baseline }).verdict;
    expect(verdictOn(' or a\n jp nc,original\n inc a')).toMatch(
      /^Failed: 2 patched instructions that never ran\./,
    );
    expect(verdictOn(' push bc\n pop bc')).toMatch(/^Passed/);
  });

  test('can be left at its first failure, and the report says so', () => {
    const subject = subjectWith(hook(15, 'open_file', ' halt'));
    const heard: unknown[] = [];
    const report = verifySystem(subject, { baseline, stopsAt: (cause) => heard.push(cause) > 0 });
    expect([heard, report.passed]).toEqual([['halt'], false]);
    expect(report.notChecked[0]).toContain('stopped at a failure');
    expect(report.checked.join()).not.toContain('ideal console');
  });
});

test('steering finds code that only one value reaches, and a difference there is shrunk to one call', () => {
  const text = hook(8, 'set_iobyte', ' ld a,e\n cp 0b7h\n jp nz,original\n ret');
  const { findings, patches, passed } = verifySystem(subjectWith(text), { baseline });
  expect(patches[0]).toMatchObject({ instructions: { ran: 4, total: 4 }, directions: { ran: 2, total: 2 } });
  expect(patches[0].hunks[0].after).toMatchObject([{ role: 'data' }]);
  expect(findings[0]).toMatchObject({ areas: ['8'], steps: ['function 8 (set IOBYTE) with E=B7h'] });
  expect(passed).toBe(false);
});

test('a declared difference passes, and has a cost, but a fault cannot be declared', () => {
  const text = (code: string) =>
    hook(12, 'get_version', `${code}\n ld a,31h\n jp ${at('setretval')}`, '@changes 12');
  const report = verifySystem(subjectWith(text(' nop')), { baseline });
  expect(report).toMatchObject({ passed: true, needsZ80: false, declared: ['12'] });
  expect(report.findings[0]).toMatchObject({ declared: true, subject: 'returns A=31h B=00h HL=0031h' });
  // A NOP, and JP in place of JR.
  const { before, after } = report.cost.find(({ number }) => number === 12)!;
  expect(after.tstates - before.tstates).toBe(4 + 10 - 12);
  expect(verifySystem(subjectWith(text(' ld iy,0')), { baseline })).toMatchObject({
    passed: false,
    needsZ80: true,
  });
});

test("a finding's program shows it on an ordinary machine", () => {
  const subject = subjectWith(WRAPS);
  const [{ program }] = verifySystem(subject, { baseline, withPrograms: true }).findings;
  const [stock, patched] = [[], subject.patches].map((patches) => {
    const { machine, enter, output } = testMachine({ patches });
    machine.launch({ name: 'FIND1.COM', code: Uint8Array.from(program!.code), args: [] });
    machine.feed(latin1Bytes('Y'));
    expect(enter('').reason).toBe('ended');
    return output.console;
  });
  expect(stock).toContain('function 34 (write random)');
  expect(patched).not.toBe(stock);
  expect(program!.tellsApart).toBe(true);
});

test.each([
  ['is sound', ' push bc\n pop bc\n jp original'],
  [
    'overflows the stack',
    ' ld b,60\nmore: push bc\n djnz more\n ld b,60\nless: pop hl\n djnz less\n jp original',
  ],
  ['overwrites code', ` ld (${at('set_attributes')}),a\n jp original`],
  ['hangs', ' jr hooked'],
  ['has bytes that never run', ' jp original\n db 1,2,3'],
])(
  'drafts from workers give the report of a whole baseline, for a patch that %s',
  { tags: 'slow' },
  (_, code) => {
    const subject = subjectWith(hook(15, 'open_file', code));
    const settings = { isStrict: true, pages: pagesFor(subject), effort: 0.05 };
    const { runWork, seen } = eagerPool();
    expect(verifySystem(subject, { effort: 0.05, runWork })).toEqual(
      verifySystem(subject, { baseline: Baseline.played({ system }, settings) }),
    );
    expect([seen.taken > 0, seen.restarts]).toEqual([true, 0]);
  },
);

describe('rules', () => {
  const FAILS_PAST_16K = ` ld hl,12\n add hl,de\n ld a,(hl)\n or a\n jp z,original\n ld a,0ffh\n jp ${at('setretval')}`;

  test('the stock system keeps every one', () => {
    const cases = baseline.ruleCases.map((each) => [each, baseline.recordingOf(each.scenario)]);
    expect(new Set(cases.map(([{ rule }]) => rule))).toEqual(new Set(Object.keys(RULES)));
    expect(cases.flatMap(([each, { observations }]) => firstMiss(each, observations) ?? [])).toEqual([]);
  });

  const declaringAll = hook(15, 'open_file', FAILS_PAST_16K, '@changes all');

  test('a declaration does not switch one off', () => {
    const { findings } = verifySystem(subjectWith(declaringAll), { baseline, stopsAt: () => true });
    expect(findings[0]).toMatchObject({ rule: 'read-back', subject: 'returns A=FFh', declared: false });
  });

  test('naming it does, and the report says so at the top', { tags: 'slow' }, () => {
    const names = quickly(declaringAll).findings.flatMap(({ rule }) => rule ?? []);
    const report = quickly(
      hook(15, 'open_file', FAILS_PAST_16K, `@changes all\n@breaks ${names.join()} pause`),
    );
    expect(report).toMatchObject({ passed: true, warnings: [expect.stringContaining('"pause"')] });
    expect(describeVerification(report, {})[1]).toContain('means to break the rule "read-back"');
  });
});

describe('declarations and examples', () => {
  const CLEARS_CR = ' ld hl,32\n add hl,de\n ld (hl),0\n jp original';
  const EXAMPLE = '@example It rewinds\n file F\n call 15 F CR=5 -> CR=0\n call 20 F -> returns 0';

  test('one aspect can be declared, and the others are still compared', () => {
    const subject = subjectWith(hook(15, 'open_file', CLEARS_CR, '@changes 15:result'));
    const report = verifySystem(subject, { baseline, stopsAt: () => true });
    expect(report.findings.filter(fails)).toMatchObject([{ declaration: '15:fcb' }]);
  });

  test('a declared change needs review until an example shows it that the stock system fails', () => {
    const idle = '@example It opens\n file F\n call 15 F CR=5 -> returns 0-3';
    const [without, shown] = [idle, EXAMPLE].map((example) =>
      quickly(hook(15, 'open_file', CLEARS_CR, `@changes 15:fcb 15:result\n${example}`)),
    );
    expect(without).toMatchObject({ passed: true, needsReview: true, examples: [{ stockPasses: true }] });
    expect(without.verdict).toMatch(/^Needs review/);
    expect(shown).toMatchObject({ needsReview: false, examples: [{ passed: true, stockPasses: false }] });
    expect(shown.verdict).toMatch(/^Passed/);
    expect(shown.warnings).toEqual([expect.stringContaining('"15:result"')]);
  });

  test('a failed example fails the patch, and names its line', () => {
    const text = hook(15, 'open_file', CLEARS_CR.replace('),0', '),1'), `@changes 15\n${EXAMPLE}`);
    const report = verifySystem(subjectWith(text), { baseline, stopsAt: () => true });
    expect(report.passed).toBe(false);
    expect(report.examples[0].failure).toMatchObject({ line: 6, expected: 'CR=0', got: 'leaves CR=01h' });
  });

  test.each([
    ['DIR\r\r\nNO FILE\r\nA12>', 'prompt'],
    ['DIR\r\r\nNO FILE\r\n[a]$ ', 'prompt'],
    ['DIR\r\r\nNo file\r\nA>', 'wording'],
    ['DIR\r\r\nNO FILE\r\nB>', 'text'],
    ['DIR\r\r\nNO FILES\r\nA0>', 'text'],
    ['DIR\r\r\nA0>', 'text'],
  ])('the output %j differs in its %s', (output, kind) => {
    expect(compareScreens(output, 'DIR\r\r\nNO FILE\r\nA>')).toBe(kind);
  });

  test('--strict makes a need for review exit 1', { tags: 'slow' }, () => {
    const cwd = scratchFolder({ 'my.patch': hook(15, 'open_file', CLEARS_CR, '@changes 15') });
    const line = 'verify --patch my.patch --effort 0.05'.split(' ');
    expect([line, [...line, '--strict']].map((args) => cpm(args, { cwd }).status)).toEqual([0, 1]);
  });
});

test('the command exits 1 for a broken rule, and saves its program', () => {
  const cwd = scratchFolder({ 'wraps.patch': WRAPS });
  const line = 'verify --patch wraps.patch --effort 0.05 --json --out found'.split(' ');
  const { status, stdout } = cpm(line, { cwd });
  expect(status).toBe(1);
  expect(JSON.parse(stdout).findings[0]).toMatchObject({
    kind: 'fault',
    rule: 'random-access',
    declared: false,
  });
  expect(cpm(['run', 'found/FIND1.COM'], { cwd, input: 'N' }).stdout).toContain('scratch disks');
});

describe.each(['builtin', driSystemDisk])('the shipped patches on %s', { tags: 'slow' }, (name) => {
  test.skipIf(!name).each([
    ['pluperfect', 'Passed'],
    ['peek', 'Passed'],
    ['rubout', 'Passed'],
    ['plus-calls', 'Passed'],
    ['pluperfect-as-printed', 'Failed'],
  ])('%s: %s', (patch, word) => {
    const { verdict, examples } =
      name === 'builtin'
        ? verifySystem(
            { system, patches: [placePatch(loadPatch(patch), system)] },
            { baseline, stopsAt: () => true },
          )
        : verify({ system: name, patches: [patch], effort: 0.1 });
    expect(verdict.split(':')[0]).toBe(word);
    expect(examples.some(({ stockPasses }) => !stockPasses)).toBe(true);
  });
});

const zsdos = corpusFile('d_nzcom/u0/ZSDOS.ZRL');
test.skipIf(!zsdos)("ZSDOS's report leads with drive P:, and lists no fault twice", () => {
  const { findings } = verify({ bdos: zsdos, effort: 0.05 });
  expect(findings[0]).toMatchObject({ rule: 'drives', steps: [expect.stringContaining('P:NEW.TXT')] });
  const faults = findings.filter(({ kind }) => kind === 'fault').map(({ title }) => title);
  expect(faults).toEqual([...new Set(faults)]);
});

const plus = corpusFile('Source/CPM3/bnkbdos3.spr');
test.skipIf(!plus)('CP/M Plus differs from 2.2, and neither crashes nor hangs', () => {
  const { findings } = verify({ system: plus!.replace(/[^/\\]*$/, ''), effort: 0.3 });
  expect(findings.find(({ declaration }) => declaration === '12:result')?.subject).toContain('A=31h');
  expect(
    findings.filter(({ kind, rule, areas }) => kind === 'fault' && !rule && areas[0] !== 'console'),
  ).toEqual([]);
});
