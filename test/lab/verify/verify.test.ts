// Patches that are each wrong, or right, in one way.
import { describe, expect, test } from 'vitest';
import { Baseline } from '../../../src/lab/verify/scenarios/baseline.js';
import { areasOf } from '../../../src/lab/verify/compare/changes.js';
import { FAULTS } from '../../../src/lab/verify/play/observation.js';
import { fails } from '../../../src/lab/verify/summary.js';
import { verifySystem } from '../../../src/lab/verify/verify.js';
import { verify } from '../../../src/library/verify.js';
import { placePatch, readPatch } from '../../../src/patch/patch.js';
import { builtinSystem } from '../../../src/system/builtin.js';
import { latin1Bytes } from '../../../src/text.js';
import { cpm, scratchFolder } from '../../support/command.js';
import { corpusFile, driSystemDisk } from '../../support/corpus.js';
import { testMachine } from '../../support/machine.js';

const system = builtinSystem();
const at = (label: string) => `BDOS+${system.symbols[label] - system.bdosBase}`;

/** A patch that sends one function through some resident code, which ends with `jp original` or returns. */
function hook(number: number, label: string, code: string, changes = '') {
  return `@cpm-patch 1\n@title Test\n${changes && `@changes ${changes}`}\noriginal equ ${at(label)}
@at ${at('function_table')}+${2 * number}\n@expect\n dw original\n@replace\n dw hooked\n@resident\nhooked:\n${code}\n`;
}

const subjectWith = (text: string) => ({ system, patches: [placePatch(readPatch(text, 'test'), system)] });
const WRAPS = hook(
  34,
  'write_random',
  ' ld hl,33\n add hl,de\n res 7,(hl)\n inc hl\n ld (hl),0\n jp original',
);

describe('a patch that is wrong in one way', () => {
  const baseline = new Baseline({ system }, { isStrict: true, pages: 200, effort: 0.05 });
  test.each([
    [
      'function 7 (get IOBYTE) gives another result',
      hook(7, 'get_iobyte', ` ld a,7\n jp ${at('setretval')}`),
    ],
    ['function 21 (write sequential) leaves other files', hook(21, 'write_sequential', ' ret')],
    [FAULTS.registers, hook(15, 'open_file', ' exx\n inc hl\n exx\n jp original')],
    [FAULTS.stack, hook(15, 'open_file', ' ld b,60\nmore: push bc\n djnz more\n halt')],
    [FAULTS.stray, hook(15, 'open_file', ' ld (4000h),a\n jp original')],
    [FAULTS.code, hook(15, 'open_file', ` ld (${at('set_attributes')}),a\n jp original`)],
    [FAULTS.halt, hook(15, 'open_file', ' halt')],
    [FAULTS.halt, hook(13, 'reset_disk_system', ' ld hl,100h\n ld (hl),0e9h\n jp (hl)')],
    [FAULTS.hang, hook(15, 'open_file', ' jr hooked')],
  ])('fails because %s', (title, text) => {
    const { passed, findings } = verifySystem(subjectWith(text), { baseline, stopsAt: () => true });
    expect(findings.filter(fails).map((finding) => finding.title)).toContain(title);
    expect(passed).toBe(false);
  });

  test('fails for code that never ran, and passes without it', () => {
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
    const report = verifySystem(subject, { baseline, stopsAt: ({ fault }) => heard.push(fault) > 0 });
    expect([heard, report.passed]).toEqual([['halt'], false]);
    expect(report.notChecked[0]).toContain('stopped at a failure');
    expect(report.checked.join()).not.toContain('ideal console');
  });
});

test('steering finds code that only one value reaches, and a difference there is shrunk to one call', () => {
  const text = hook(8, 'set_iobyte', ' ld a,e\n cp 0b7h\n jp nz,original\n ret');
  const { findings, patches, passed } = verifySystem(subjectWith(text), { effort: 0.05 });
  expect(patches[0]).toMatchObject({ instructions: { ran: 4, total: 4 }, directions: { ran: 2, total: 2 } });
  expect(patches[0].hunks[0].after).toMatchObject([{ role: 'data' }]);
  expect(findings[0]).toMatchObject({ areas: ['8'], steps: ['function 8 (set IOBYTE) with E=B7h'] });
  expect(passed).toBe(false);
});

test('a declared difference passes, and has a cost, but a fault cannot be declared', () => {
  const text = (code: string) => hook(12, 'get_version', `${code}\n ld a,31h\n jp ${at('setretval')}`, '12');
  const report = verifySystem(subjectWith(text(' nop')), { effort: 0.05 });
  expect(report).toMatchObject({ passed: true, needsZ80: false, declared: ['12'] });
  expect(report.findings[0]).toMatchObject({ declared: true, subject: 'returns A=31h B=00h HL=0031h' });
  // A NOP, and JP in place of JR.
  const { before, after } = report.cost.find(({ number }) => number === 12)!;
  expect(after.tstates - before.tstates).toBe(4 + 10 - 12);
  expect(verifySystem(subjectWith(text(' ld iy,0')), { effort: 0.05 })).toMatchObject({
    passed: false,
    needsZ80: true,
  });
});

test("a finding's program shows it on an ordinary machine", () => {
  const subject = subjectWith(WRAPS);
  const [{ program }] = verifySystem(subject, { effort: 0.05, withPrograms: true }).findings;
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

test('what may change is checked', () => {
  expect(areasOf('33-35', 'here')).toEqual(['33', '34', '35']);
  for (const word of ['36-33', '256', 'constructor', 'file']) {
    expect(() => areasOf(word, 'here')).toThrow(/^here: /);
  }
});

test('the command exits 1 for an undeclared difference, and saves its program', () => {
  const cwd = scratchFolder({ 'wraps.patch': WRAPS });
  const line = 'verify --patch wraps.patch --effort 0.05 --json --out found'.split(' ');
  const { status, stdout } = cpm(line, { cwd });
  expect(status).toBe(1);
  expect(JSON.parse(stdout).findings[0]).toMatchObject({
    kind: 'difference',
    areas: ['34'],
    declared: false,
  });
  expect(cpm(['run', 'found/FIND1.COM'], { cwd, input: 'N' }).stdout).toContain('scratch disks');
});

describe.each(['builtin', driSystemDisk])('the shipped patches on %s', (name) => {
  test.skipIf(!name).each([
    ['pluperfect', true],
    ['peek', true],
    ['rubout', true],
    ['pluperfect-as-printed', false],
  ])('%s passes: %s', (patch, passed) => {
    expect(verify({ system: name, patches: [patch], effort: 0.1 }).passed).toBe(passed);
  });
});

const plus = corpusFile('Source/CPM3/bnkbdos3.spr');
test.skipIf(!plus)('CP/M Plus differs from 2.2, and neither crashes nor hangs', () => {
  const { findings } = verify({ system: plus!.replace(/[^/\\]*$/, ''), effort: 0.3 });
  expect(findings.find(({ areas }) => areas[0] === '12')?.subject).toContain('A=31h');
  expect(findings.filter(({ kind, areas }) => kind === 'fault' && areas[0] !== 'console')).toEqual([]);
});
