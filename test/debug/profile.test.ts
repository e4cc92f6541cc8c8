import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BranchTracer } from '../../src/cpu/branch-tracer.js';
import { CallTree, nodesOf, type CallNode } from '../../src/debug/profile/call-tree.js';
import { listCostliest } from '../../src/debug/profile/costliest.js';
import { Profiler } from '../../src/debug/profile/profiler.js';
import { createMemoryDrive } from '../../src/disk/memory-drive.js';
import { assemble } from '../../src/patch/assembler.js';
import { buildMachine, type MachineSettings } from '../../src/runtime/build-machine.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { latin1Bytes } from '../../src/text.js';
import { cpm, cpmCommand, scratchFolder } from '../support/command.js';
import { everySystem } from '../support/every-system.js';
import { comFile, zProgram } from '../support/guest.js';

const PRINT = ' ld e,42\n ld c,2\n call bdos\n';

/** Profiles a program, T.COM, whose labels are its symbols. With `keys` the machine boots to the prompt. */
function profile(source: string, options: Partial<MachineSettings> & { keys?: string; files?: object } = {}) {
  const { bytes: code, symbols } = assemble(` org 100h\n${source}`, { file: 't', symbols: { bdos: 5 } });
  const tracer = new BranchTracer(options.cpu === '8080' ? '8080' : 'z80');
  const machine = buildMachine({
    system: builtinSystem(),
    cpu: 'interpreter',
    variant: tracer.variant,
    drives: [createMemoryDrive('A', { 'T.COM': code, ...options.files })],
    program: options.keys ? undefined : { name: 'T.COM', code, args: [] },
    ...options,
  });
  const labels = Object.entries(symbols).map(([name, address]) => ({ name, address }));
  const profiler = new Profiler(machine, tracer, {
    launched: options.keys ? undefined : 'T.COM',
    symbolsOf: (name) => (name === 'T.COM' ? labels : []),
  });
  machine.feed(latin1Bytes(options.keys ?? ''));
  machine.run(options.keys ? 3e7 : 3e6);
  const root = profiler.settle();
  const nodes = nodesOf(root).slice(1);
  expect(nodes.reduce((sum, { tstates }) => sum + tstates, 0)).toBe(machine.tstates);
  const pathOf = (node: CallNode): string =>
    (node.parent === root ? '' : `${pathOf(node.parent!)}/`) + node.routine.name;
  const all = Object.fromEntries(nodes.map((node) => [pathOf(node), node.tstates]));
  const own = Object.entries(all).filter(([path]) => path.startsWith('T.COM'));
  return {
    root,
    paths: Object.keys(all),
    times: Object.fromEntries(own.map(([path, time]) => [path.slice(6), time])),
  };
}

test.each<[string, string, Record<string, number>]>([
  [
    'calls, by caller',
    ' call one\n call two\n ret\none: call two\n ret\ntwo: ld b,2\nloop: djnz loop\n ret',
    { '': 44, one: 27, 'one/two': 38, two: 38 },
  ],
  [
    'a call that is not taken',
    ' xor a\n call nz,one\n call z,one\n ret\none: ret nz\n ret',
    { '': 41, one: 15 },
  ],
  [
    'a dropped return address',
    ' call one\n call last\n ret\none: call two\ntwo: pop hl\nlast: ret',
    { '': 44, one: 17, 'one/two': 20, last: 10 },
  ],
  [
    'a changed return address',
    ' call one\n db 0\nback: ret\none: ex (sp),hl\n inc hl\n ex (sp),hl\n ret',
    { '': 27, one: 54 },
  ],
  [
    'a routine that pops its argument, and returns by a jump',
    ' push bc\n call one\nback: ret\none: pop hl\n pop bc\n jp (hl)',
    { '': 38, one: 24 },
  ],
  [
    'a stack that is put back from deep down',
    ' ld sp,8000h\n call one\nback: call last\n jp 0\none: call two\ntwo: ld sp,8000h\n jp back\nlast: ret',
    { '': 47, one: 17, 'one/two': 37, last: 10 },
  ],
  [
    'a routine with a stack of its own',
    ' call one\n ret\none: ld (save),sp\n ld sp,0f000h\n call two\n ld sp,(save)\ntwo: ret\nsave: dw 0',
    { '': 27, one: 77, 'one/two': 10 },
  ],
  [
    'a tail call of a C function',
    ' call one\n ret\none: jp _two\n_two: ret',
    { '': 27, one: 10, 'one/_two': 10 },
  ],
  [
    'a call by a push and a jump',
    ' call one\n ld hl,back\n push hl\n jp one\nback: ret\none: ret',
    { '': 58, one: 20 },
  ],
  [
    'a computed jump',
    ' call one\n ret\none: ld hl,two\n jp (hl)\ntwo: ret',
    { '': 27, one: 14, 'one/two': 10 },
  ],
  [
    'recursion',
    ' ld b,100\n call one\n ret\none: dec b\n call nz,one\n ret',
    { '': 34, one: 31, 'one/one': 99 * 31 - 7 },
  ],
  ['code over the CCP', ' ld a,0c9h\n ld (0e400h),a\n call 0e400h\n ret', { '': 47, E400h: 10 }],
])('%s', (_, source, expected) => {
  const times = Object.entries(profile(source).times).filter(([path]) => !path.includes('WBOOT'));
  expect(Object.fromEntries(times)).toEqual(expected);
});

test("an 8080's times are counted", () => {
  expect(profile(' call one\n ret\none: ld a,b\n ret', { cpu: '8080' }).times).toEqual({ '': 27, one: 15 });
});

test.each([
  'again: call one\none: call two\ntwo: pop hl\n pop hl\n jp again',
  'again: ld sp,8000h\n call one\none: ld sp,8064h\n call two\ntwo: jp again',
  'again: ld sp,8000h\n ld b,0\none: dec b\n jp z,again\n call two\ntwo: call one',
])('code that never returns makes a small tree (%#)', (source) => {
  expect(Object.keys(profile(source).times).length).toBeLessThan(8);
});

test('a tree stops growing, and still has each routine', () => {
  const routines = Array.from({ length: 40 }, (_, key) => ({ name: String(key), owner: '' }));
  const tree = new CallTree((key) => routines[key]);
  const top = tree.program('T.COM');
  for (let path = 0; path < 40 ** 3 * 2; path++) {
    const keys = [1, 40, 40 ** 2, 40 ** 3].map((weight) => Math.floor(path / weight) % 40);
    keys.reduce((node, key) => tree.call(node, key, top), top).tstates += keys[3];
  }
  const nodes = nodesOf(tree.root);
  expect(nodes.length).toBeLessThan(51_000);
  expect(nodes.reduce((sum, node) => sum + (node.routine === routines[1] ? node.tstates : 0), 0)).toBe(
    40 ** 3,
  );
});

test('any code runs as it does without the profiler, and all its time is counted', () => {
  const piece = fc.constantFrom(
    ...['call one', 'call z,two', 'jp two', 'ret', 'ret nz', 'pop hl', 'push hl', 'ex (sp),hl', 'jp (hl)'],
    ...['ld hl,one', 'ld sp,8000h', 'inc sp', 'dec a', 'ld c,11\n call bdos', 'ld c,12\n jp bdos', 'jp 100h'],
  );
  const block = fc.array(piece, { maxLength: 6 }).map((pieces) => ` ${[...pieces, 'nop'].join('\n ')}\n`);
  fc.assert(
    fc.property(block, block, block, (main, one, two) => {
      const source = `${main}one:${one}two:${two} ret`;
      const program = { name: 'T.COM', code: comFile(source), args: [] };
      const plain = buildMachine({ system: builtinSystem(), drives: [createMemoryDrive('A')], program });
      plain.run(3e6);
      const { root } = profile(source, { drives: [createMemoryDrive('A')] });
      expect(nodesOf(root).reduce((sum, { tstates }) => sum + tstates, 0)).toBe(plain.tstates);
    }),
    { seed: 1, numRuns: 15 },
  );
});

test('the table ranks routines by their own time, and counts recursion once', () => {
  const { root } = profile(' ld bc,0\n call one\n ret\none: dec b\n call nz,one\n ret');
  const program = root.children.find(({ routine }) => routine.name === 'T.COM')!;
  expect(listCostliest(program)).toEqual({
    title: 'the costliest routines, of 7,966 T-states in all:',
    lines: [
      'own T-states    own  with callees  calls  routine  in',
      '       7,929  99.5%         99.5%    256  one      T.COM',
      '          37   0.5%        100.0%      1  T.COM',
    ],
  });
});

describe.each(everySystem)('on $name', ({ system, isMissing }) => {
  test.skipIf(isMissing)(
    'each program has its own tree, with the BIOS below the BDOS',
    { tags: 'slow' },
    () => {
      const files = {
        'U.COM': comFile(' call 104h\n rst 0\n ret'),
        'Z.COM': zProgram(' ret', ' db 3\n dw 0,8000h', 0x8000),
      };
      const keys = `t\ru\rt\r${system.zcpr ? 'z\r' : ''}`;
      const { paths, times, root } = profile(` call one\n ret\none:${PRINT} ret`, { system, keys, files });
      expect(times).toMatchObject({ one: 2 * 41 });
      expect(paths).toContainEqual(
        expect.stringMatching(/^T.COM\/one\/BDOS 2 console output\/.*BIOS CONOUT$/),
      );
      expect(paths).toContain('U.COM/0104h');
      expect(root.children.map(({ routine, calls }) => `${routine.name} ${calls}`)).toEqual(
        ['CCP and boot 0', 'T.COM 2', 'U.COM 1'].concat(system.zcpr ? ['Z.COM 1'] : []),
      );
    },
  );
});

describe('the command', { tags: 'slow' }, () => {
  const files = {
    'STAR.COM': comFile(`${PRINT} ret`),
    'SPIN.COM': comFile(`${PRINT}loop: jr loop`),
    'HALT.COM': comFile(' halt'),
  };
  const read = (cwd: string) => JSON.parse(readFileSync(join(cwd, 'p.cpuprofile'), 'utf8'));
  const sum = (numbers: number[]) => numbers.reduce((one, other) => one + other);
  const totals = ({
    nodes,
    timeDeltas,
    startTime,
    endTime,
  }: {
    nodes: { hitCount: number }[];
    timeDeltas: number[];
    startTime: number;
    endTime: number;
  }) => [sum(nodes.map(({ hitCount }) => hitCount)), sum(timeDeltas), endTime - startTime];

  test.each([
    [0, 'star'],
    [3, 'halt'],
    [3, '--max-cycles=2e6', 'spin'],
    [3, '--cpu=8080', 'spin'],
  ])('writes the whole run, which ends with status %i, for %s', (status, ...words) => {
    const cwd = scratchFolder(files);
    const { stdout, stderr } = cpm(['run', '--json', '--profile', 'p.cpuprofile', ...words], { cwd });
    const { tstates, exitStatus } = JSON.parse(stdout);
    expect([exitStatus, ...totals(read(cwd))]).toEqual([status, tstates, tstates, tstates]);
    expect(stderr).toMatch(/own T-states.*\n(.*\n)*.* CCP and boot\n/);
    expect(stderr).not.toContain('next_entry');
  });

  test('writes it after a signal', async () => {
    const cwd = scratchFolder(files);
    const child = spawn(process.execPath, [cpmCommand, 'run', '--profile', 'p.cpuprofile', 'spin'], { cwd });
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    await once(child, 'close');
    expect(JSON.stringify(read(cwd))).toContain('BDOS 2 console output');
  });

  const hasSdcc = spawnSync('sdcc', ['-v']).status === 0;
  test.skipIf(!hasSdcc).each([[[]], [['--symbols', 'fib.map']]])(
    "takes SDCC's names, given %j",
    (options) => {
      const cwd = scratchFolder({
        'start.s': ' .globl _main\n .area _HEADER (ABS)\n .org 0x100\n call _main\n ret\n',
        'fib.c': `static int sum(int a, int b, int c) { return a + b + c; }
        int fib(int n) { return n < 2 ? n : sum(fib(n - 1), fib(n - 2), 0); }
        int main(void) { return fib(20); }`,
      });
      const build = `sdasz80 -o start.rel start.s && sdcc -mz80 --debug -c fib.c &&
      sdcc -mz80 --debug --no-std-crt0 --code-loc 0x110 start.rel fib.rel -o fib.ihx && makebin -p fib.ihx fib.bin`;
      expect(spawnSync('sh', ['-c', build], { cwd }).status).toBe(0);
      writeFileSync(join(cwd, 'fib.com'), readFileSync(join(cwd, 'fib.bin')).subarray(0x100));
      const { stderr } = cpm(['run', '--profile', 'p.cpuprofile', ...options, 'fib'], { cwd });
      expect(stderr).toMatch(/ 21,891 +_fib +FIB.COM\n.* 10,945 +_sum +FIB.COM\n/);
    },
  );
});
