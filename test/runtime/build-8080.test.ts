// A machine with an 8080: whose Z80 code runs, and what notes the processor.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createMachine } from '../../src/index.js';
import { buildMachine } from '../../src/runtime/build-machine.js';
import { loadSnapshot, saveSnapshot } from '../../src/runtime/host/snapshot-file.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { cpm, projectRoot, scratchFolder } from '../support/command.js';
import { corpusFile } from '../support/corpus.js';
import { everySystem } from '../support/every-system.js';
import { comFile } from '../support/guest.js';

const files = {
  'NOTE.TXT': 'a note\n',
  // After this an 8080 has even parity, and a Z80 has no overflow.
  'WHICH.COM': comFile(" ld e,'8'\n sub a\n jp pe,show\n ld e,'Z'\nshow: ld c,2\n jp bdos"),
  'INDEX.COM': comFile(' nop\n ld ix,1234h\n ret'),
  // Our tools begin with the same instruction.
  'STACK.COM': comFile(' ld (8000h),sp\n ret'),
  'OVER.COM': comFile(' ld hl,0018h\n ld (0e500h),hl\n jp 0e500h'),
};
const on8080 = (options = {}) => createMachine({ files, cpu: '8080', ...options });

test('a program can tell it from a Z80', () => {
  expect([on8080(), createMachine({ files })].map((each) => each.run('which').output)).toEqual(['8', 'Z']);
});

test.each([
  ['index', '"ld ix,1234h" at 0101h'],
  ['stack', '"ld (8000h),sp" at 0100h'],
  ['over', '"jr 0E502h" at E500h'],
])('%s is stopped at its Z80 instruction', (name, instruction) => {
  const message = `the program needs a Z80: an 8080 cannot run ${instruction}`;
  expect(on8080().run(name)).toMatchObject({ state: 'failed', message });
  expect(on8080().type(`ls\n${name}\n`)).toMatchObject({ state: 'failed', message });
});

test('a patch with Z80 code is stopped, even if it comes later, and portable works', () => {
  const machine = on8080();
  machine.start('missing');
  machine.waitFor('...');
  machine.setPatches(['pluperfect']);
  expect(machine.run().message).toMatch(
    /^patch pluperfect needs a Z80: an 8080 cannot run "jr .*" at E...h$/,
  );

  const cured = on8080({ patches: ['portable'] });
  cured.start('missing');
  cured.press('A');
  expect(cured.run().output).toContain('got your key: A');
});

describe.each(everySystem)('on $name', ({ name, choice, isMissing }) => {
  test.skipIf(isMissing)('the tools on P: do as on a Z80, or the system is stopped', () => {
    const commands = 'p:copy note.txt b.txt\np:dump b.txt\np:ls\np:buffers\nera b.txt\ndir\n';
    const result = on8080(choice).type(commands);
    if (/ZSDOS|ZRDOS|ZPM3/.test(name)) expect(result.message).toMatch(/^the system \(.*\) needs a Z80/);
    else expect(result).toEqual(createMachine({ files, ...choice }).type(commands));
  });
});

test('a snapshot loads only on its own processor', () => {
  const [intel, zilog] = (['8080', undefined] as const).map((cpu) =>
    buildMachine({ system: builtinSystem(), cpu }),
  );
  const [ofIntel, ofZilog] = [saveSnapshot(intel), saveSnapshot(zilog)];
  expect(() => loadSnapshot(zilog, ofIntel, 'x')).toThrow('x: made on an 8080; start with --cpu 8080');
  expect(() => loadSnapshot(intel, ofZilog, 'x')).toThrow('x: made on a Z80; start without --cpu 8080');
  expect(loadSnapshot(intel, ofIntel, 'x').bringsSystem).toBe(false);
});

test('a plain run loads no code of the 8080 or the profiler', () => {
  const dist = join(projectRoot, 'dist');
  for (const words of ['an 8080 cannot run', 'timeDeltas']) {
    const holders = readdirSync(dist).filter(
      (name) => /\.c?js$/.test(name) && readFileSync(join(dist, name), 'latin1').includes(words),
    );
    expect(holders).not.toEqual([]);
    expect(holders).not.toContain('start.js');
  }
});

describe('the command', { tags: 'slow' }, () => {
  test('gives status 3 for a Z80 instruction', () => {
    const { status, stderr } = cpm(['run', '--cpu', '8080', 'index'], { cwd: scratchFolder(files) });
    expect([status, stderr]).toEqual([3, expect.stringContaining('"ld ix,1234h" at 0101h')]);
  });

  test('replays a recording on the processor that it notes', () => {
    const cwd = scratchFolder(files);
    const [keys, ofZ80] = [join(scratchFolder(), 'a.key'), join(scratchFolder(), 'z.key')];
    const first = cpm(['--cpu', '8080', '--json', '--record', keys], { cwd, input: 'which\n' });
    expect(cpm(['--json', '--keys', keys], { cwd })).toEqual(first);
    expect(cpm(['--cpu', 'interpreter', '--keys', keys], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('a.key:3: made on an 8080; start with --cpu 8080'),
    });
    cpm(['--record', ofZ80], { cwd, input: 'which\n' });
    expect(cpm(['--cpu', '8080', '--keys', ofZ80], { cwd }).stderr).toContain('may be those of a Z80');
  });

  const disk = corpusFile('cpmsim/disks/library/i8080tests.dsk');
  test.skipIf(!disk).each([
    ['8080PRE', '8080 Preliminary tests complete'],
    ['TEST8080', 'CPU IS OPERATIONAL'],
    ['CPUTEST', /CPU IS 8080[^]*CPU TESTS OK/],
    ['EX8080', 'All tests successful'],
  ])('passes %s', (name, verdict) => {
    const { status, stdout } = cpm([
      'run',
      '--cpu',
      '8080',
      '--drive',
      `A=${disk}`,
      '--read-only',
      'A',
      name,
    ]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(verdict)]);
  });
});
