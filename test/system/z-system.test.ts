import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { compare, createMachine, hunt, verify } from '../../src/index.js';
import { openSystem } from '../../src/runtime/host/open-system.js';
import { loadSnapshot, saveSnapshot } from '../../src/runtime/host/snapshot-file.js';
import { linkZSystem } from '../../src/system/z-system.js';
import { describeTerminal } from '../../src/system/z-terminal.js';
import { TERMINAL_NAMES } from '../../src/terminal/names.js';
import { renderScreen } from '../../src/terminal/screen.js';
import { latin1Bytes, latin1Text } from '../../src/text.js';
import { wordAt } from '../../src/words.js';
import { library } from '../disk/packing/packers.js';
import { cpm, ownDataFolder, scratchFolder } from '../support/command.js';
import { corpusFile } from '../support/corpus.js';
import { zProgram } from '../support/guest.js';
import { testMachine } from '../support/machine.js';
import { codeAt, corpusFiles, ownZLibrary, plusFolder, zFolder } from './support.js';

const LIBRARY = ownZLibrary();
const ownZ = linkZSystem(LIBRARY, 'z', {}, 'auto');

/** Each halts with its own address in DE, and the environment's address from its header in BC. */
const REPORT = ' ld de,start-13\n ld bc,(start-4)\n halt';
const PROGRAMS = {
  1: zProgram(REPORT, ' db 1\n dw 0f400h,0'),
  3: Uint8Array.of(0xc7, ...zProgram(REPORT, ' db 3\n dw 0,8000h', 0x8000).subarray(1)),
  4: typeFour(),
};

/** Its variables end at 0400h. It lacks the loader that ZCPR runs from the first two records. */
function typeFour() {
  const [code, moved] = [0x100, 0x200].map((origin) => zProgram(REPORT, ' db 3\n dw 0,400h', origin));
  const file = new Uint8Array(0x100 + code.length + 8);
  file.set([0xc7, code.length, 0, ...latin1Bytes('Z3ENV\x04')]);
  file.set(code, 0x100);
  code.forEach(
    (byte, at) => (file[0x100 + code.length + (at >> 3)] |= byte === moved[at] ? 0 : 0x80 >> (at & 7)),
  );
  return file;
}

describe('a Z-System of our own CCP and BDOS', () => {
  test('has an environment that says where its parts are, which drives exist, and what is searched', () => {
    const { machine, run } = testMachine({ system: ownZ });
    run();
    const { memory } = machine.cpu;
    const field = (offset: number) => wordAt(memory, 0xfe00 + offset);
    const text = (address: number, length: number) => latin1Text(memory.subarray(address, address + length));
    expect([machine.atPrompt, ownZ.code]).toEqual([true, codeAt(0xd400)]);
    expect([0x1b, 0x3f, 0x42, 0x45, 0x34].map(field)).toEqual([0xfe00, 0xd400, 0xdc00, 0xea00, 0x8001]);
    expect([text(0xfe03, 5), text(field(0x0c), 5), text(field(0x12), 5)]).toEqual([
      'Z3ENV',
      'Z3RCP',
      'Z3FCP',
    ]);
    expect(text(field(0x09), 7)).toBe('$$\x10\0\x01\0\0');
  });

  test.each([
    [1, 0x100],
    [3, 0x8000],
    [4, 0xd100],
  ] as const)('starts a program of type %i at its address, with the environment', (type, address) => {
    const { machine, run } = testMachine({ system: ownZ });
    machine.launch({ name: '../my.dir/prog.com', code: PROGRAMS[type], args: [] });
    expect(run()).toMatchObject({ cause: 'halt' });
    const { de, bc, hl, memory } = machine.cpu;
    expect([de, bc, hl, memory[address + 8]]).toEqual([address, 0xfe00, 0xfe00, type]);
    expect(latin1Text(memory.subarray(0xfdd1, 0xfddc))).toBe('PROG    COM');
  });

  test('loads a program with a damaged header, or refuses it', () => {
    const { machine } = testMachine({ system: ownZ });
    const edits = fc.array(fc.tuple(fc.constantFrom(1, 2, 8, 11, 12, 0x10b, 0x10c), fc.nat(255)), {
      maxLength: 3,
    });
    const outcomes = new Set<string>();
    fc.assert(
      fc.property(
        fc.constantFrom(...Object.values(PROGRAMS)),
        edits,
        fc.integer({ min: 8, max: 400 }),
        (sample, changes, length) => {
          const code = sample.slice(0, length);
          for (const [offset, byte] of changes) code[offset] = byte;
          try {
            machine.launch({ name: 'T.COM', code, args: [] });
            expect(machine.save().supervisor.toLoad!.length + 0x5c).toBeLessThanOrEqual(ownZ.ccpBase);
            outcomes.add('loaded');
          } catch (error) {
            if (!(error instanceof InputError)) throw error;
            outcomes.add('refused');
          }
        },
      ),
      { seed: 25, numRuns: 200 },
    );
    expect(outcomes.size).toBe(2);
  });

  test('keeps its buffers in a snapshot, and from a patch', () => {
    const patch =
      '@cpm-patch 1\n@title T\n@at BDOS+6\n@expect\n jp BDOS+11h\n@replace\n jp big\n@resident\nbig: jp BDOS+11h\n ds 200h,0\n';
    const options = { system: ownZ, patch: [join(scratchFolder({ 'big.patch': patch }), 'big.patch')] };
    const [first, second] = [testMachine(options), testMachine(options)];
    first.run();
    loadSnapshot(second.machine, saveSnapshot(first.machine), 'z.snapshot');
    second.enter('LS\r');
    expect(second.output.console).toContain('free on A:');
    expect(latin1Text(second.machine.cpu.memory.subarray(0xf000, 0xf005))).toBe('Z3RCP');
  });

  test.each([
    [{ 'NZCOM.LBR': 'text' }, {}, /NZCOM.LBR: not a library/],
    [{ 'NZCOM.LBR': LIBRARY.subarray(0, 64) }, {}, /cut short in its directory/],
    [{ 'NZCOM.LBR': LIBRARY.subarray(0, 1000) }, {}, /NZCPR.ZRL cannot be read/],
    [{ 'NZCOM.LBR': library({ 'OTHER.ZRL': Uint8Array.of(1) }) }, {}, /lacks NZCPR.ZRL/],
    [{ 'NZCOM.LBR': LIBRARY }, { bdos: codeAt(0xe400).subarray(0x800) }, /room for one at DC00h or below/],
  ])('is refused with a cause: %#', (files, parts, message) => {
    expect(() => openSystem({ system: scratchFolder(files), ...parts })).toThrow(message);
  });
});

test.each(TERMINAL_NAMES)('the description of the %s terminal draws on it', (terminal) => {
  const description = describeTerminal(terminal);
  const [clear, move, eraseLine, on, off, , , removeLine, insertLine, eraseScreen] = latin1Text(
    description.subarray(23),
  ).split('\0');
  const at = (...place: number[]) =>
    move
      .replace('%i', '')
      .replace(/%d|%\+ /g, (form) =>
        form === '%d' ? `${place.shift()! + 1}` : String.fromCharCode(place.shift()! + 32),
      );
  const drawing = [
    `old${clear}${at(1, 2)}${on}one${off} more${at(1, 5)}${eraseLine}`,
    `${at(2, 0)}two${at(3, 0)}three${at(5, 0)}gone`,
    `${at(2, 0)}${removeLine}${at(1, 0)}${insertLine}${at(4, 0)}${eraseScreen}`,
  ];
  const rows = renderScreen(latin1Bytes(drawing.join('')), terminal).map((row) => row.trimEnd());
  expect(rows.join('\n').trimEnd()).toBe('\n\n  one\nthree');
  expect(description.length).toBeLessThanOrEqual(128);
});

test('--system z says how to get it', () => {
  expect(cpm(['--system', 'z'], { env: ownDataFolder() }).stderr).toContain('run `cpm system fetch z`');
});

describe.skipIf(!zFolder)("NZ-COM's Z-System", () => {
  test('is fetched, runs its tools with either BDOS, and leaves no files', () => {
    const [env, cwd] = [ownDataFolder(), scratchFolder()];
    expect(cpm(['system', 'fetch', 'z', '--from', zFolder!], { env })).toMatchObject({
      status: 0,
      stderr: '',
    });
    for (const [name, bdos] of [
      ['ZSDOS 1.1', []],
      ['ZRDOS 1.9', ['--bdos', 'zrdos']],
    ] as const) {
      const { status, stdout } = cpm(['--system', 'z', '--terminal', 'vt52', ...bdos], {
        env,
        cwd,
        input: 'z3loc z;dir p:\n',
      });
      expect([status, stdout]).toEqual([0, expect.stringMatching(`ZCPR 3.4[^]*${name}[^]*VT52[^]*MISSING`)]);
    }
    expect(readdirSync(cwd)).toEqual([]);
  });

  test("is spared its ZSDOS's two habits, though it is not tried for them", () => {
    const [env, cwd] = [ownDataFolder(), scratchFolder({ X: 'text', 'b/KEEP': '' })];
    cpm(['system', 'fetch', 'z', '--from', zFolder!], { env });
    const { stderr } = cpm(['--system', 'z', '--drive', 'B=b'], {
      env,
      cwd,
      input: 'copy b:x y\ncopy x p:y\n',
    });
    expect([stderr, existsSync(join(cwd, 'Y'))]).toEqual([
      expect.stringContaining('takes P: for the current drive'),
      false,
    ]);
  });

  test('parses the arguments of a launched program as its own CCP does', () => {
    const { system } = openSystem({ system: zFolder });
    const [launched, typed] = [0, 1].map(() => testMachine({ system, files: { 'T.COM': PROGRAMS[1] } }));
    typed.run();
    const backToPrompt = typed.machine.checkpoint();
    const pieces = fc.constantFrom(...': : . = , * ? / _ < a b p 3 31 32 tools longername'.split(' '));
    const word = fc.array(pieces, { minLength: 1, maxLength: 5 }).map((each) => each.join(''));
    fc.assert(
      fc.property(fc.array(word, { maxLength: 3 }), (args) => {
        backToPrompt();
        typed.enter(`${['t', ...args].join(' ')}\r`);
        launched.machine.launch({ name: 'T.COM', code: PROGRAMS[1], args });
        launched.run();
        const [ours, theirs] = [launched, typed].map(({ machine: { cpu } }) => [
          ...cpu.read(0x5c, 0x26 + cpu.memory[0x80]),
          ...cpu.read(0xfdd0, 12),
          ...[cpu.hl, cpu.sp, cpu.bc],
        ]);
        expect(ours).toEqual(theirs);
      }),
      { seed: 25, numRuns: 300 },
    );
  });

  describe.each([undefined, 'ZRDOS.ZRL'])('with --bdos %s', (name) => {
    const choice = { system: zFolder, bdos: name && zFolder && join(zFolder, name) };

    test('a run lasts until a script of ZEX is over, and until a shell has been left', () => {
      const tools = corpusFiles('Z3/u15/ZEX.COM', 'NZ3PLUS/u15/ZF-REV.COM', 'NZ3PLUS/u15/TY4SP.COM');
      const machine = createMachine({
        ...choice,
        files: { ...tools, 'JOB.ZEX': 'echo one\nty4sp\necho two\n' },
      });
      expect(machine.run('ZEX JOB')).toMatchObject({
        state: 'ended',
        output: expect.stringMatching(/ONE[^]*Space on A:[^]*TWO/),
      });
      expect(machine.run('TY4SP')).toMatchObject({
        state: 'ended',
        output: expect.stringContaining('Space on A:'),
      });
      expect(machine.run('ZF-REV').state).toBe('waiting');
      expect(machine.screen().join('\n')).toMatch(/ZFILER[^]*--> job +\.zex/);
      expect(machine.type('x').state).toBe('ended');
    });

    test('verify compares it with the built-in system', { tags: 'slow' }, () => {
      const { findings } = verify({ ...choice, against: 'builtin', effort: 0.05 });
      // Only this ZSDOS mistakes drive P:.
      expect(findings.some(({ rule }) => rule === 'drives')).toBe(name === undefined);
      expect(findings.map(({ title }) => title).join()).toContain('the BDOS misses a key');
    });

    test('the lab finds that function 6 gets the key which the built-in system loses', () => {
      expect(hunt('MISSING', { ...choice, budget: 50 }).finding).toBeNull();
      const { a, b } = compare('MISSING', { typeAhead: 'A', b: choice });
      expect([a, b].map(({ keys }) => keys[0].steps.at(-1)!.fate === 'delivered')).toEqual([false, true]);
    });
  });
});

const zccp = corpusFile('Source/ZCCP/ccp.com');
test.skipIf(!plusFolder || !zccp?.includes('ZCCP'))('ZCCP is refused for the file that it needs', () => {
  expect(() => openSystem({ system: plusFolder, ccp: readFileSync(zccp!) })).toThrow(
    'needs the file ZINSTAL.ZPM',
  );
});
