import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { openSystem } from '../../src/runtime/host/open-system.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { inspectSystem } from '../../src/system/host/open.js';
import { readPart } from '../../src/system/parts.js';
import { latin1Bytes } from '../../src/text.js';
import { cpm, scratchFolder } from '../support/command.js';
import { corpusFile, driSystemDisk } from '../support/corpus.js';
import { testMachine } from '../support/machine.js';
import { OURS, codeAt, hexFile } from './support.js';

const BDOS = codeAt(-0x800).subarray(0x800);
const PAGE_BYTES = OURS.pageBytes.filter((offset) => offset >= 0x800).map((offset) => offset - 0x800);

/** Our BDOS as bytes and relocatable words. Those in the BIOS are relative to a common block, as NZCOM has them. */
function* items(): Generator<{ byte: number } | { word: number; inBios: boolean }> {
  for (let at = 0; at < BDOS.length; at++) {
    if (!PAGE_BYTES.includes(at + 1)) {
      yield { byte: BDOS[at] };
      continue;
    }
    const word = BDOS[at] | (BDOS[++at] << 8);
    yield word >= 0xe00 ? { word: word - 0xe00, inBios: true } : { word, inBios: false };
  }
}

function microsoftRel(common = '_BIOS_', programSize = 0xe00, dataSize = 0) {
  const bits = (value: number, count: number) => value.toString(2).padStart(count, '0');
  const word = (value: number) => bits(value & 0xff, 8) + bits(value >> 8, 8);
  const name = (text: string) =>
    bits(text.length, 3) + Array.from(latin1Bytes(text), (byte) => bits(byte, 8)).join('');
  let stream = `1000010${name('DOS')}100101000${word(dataSize)}100110101${word(programSize)}1000001${name(common)}`;
  for (const item of items()) {
    stream += 'byte' in item ? `0${bits(item.byte, 8)}` : `1${item.inBios ? '11' : '01'}${word(item.word)}`;
  }
  stream += `100111000${word(0)}`;
  return Uint8Array.from(stream.match(/.{1,8}/g)!, (byte) => parseInt(byte.padEnd(8, '0'), 2));
}

function slrRel() {
  const body = [...items()].flatMap((item) =>
    'byte' in item ? [0, item.byte] : [item.inBios ? 0x83 : 0x81, item.word & 0xff, item.word >> 8],
  );
  return Uint8Array.from([...latin1Bytes('\xf9DOS\xff\0\x0e\0\0\xfb_BIOS_\xff\0\0\xa1\0\0'), ...body, 0xfe]);
}

/** The same with the BIOS as the second of two externals, and an offset before each use of it. */
function slrRelWithExternal(name = '_BIOS_', sizes = '\0\x0e\0\0') {
  const body = [...items()].flatMap((item) => {
    if ('byte' in item) return [0, item.byte];
    const word = [item.word & 0xff, item.word >> 8];
    return item.inBios ? [0xc0, ...word, 0x8f, 2] : [0x81, ...word];
  });
  return Uint8Array.from([...latin1Bytes(`\xf9DOS\xff${sizes}\xfcUNUSED\xff\xfc${name}\xff`), ...body, 0xfe]);
}

function pageRelocatable(origin: number, extraMemory = 0) {
  const file = new Uint8Array(0x100 + 0xe00 + 0x1c0);
  file[2] = 0x0e;
  file[4] = extraMemory;
  file.set(codeAt(origin - 0x800).subarray(0x800), 0x100);
  for (const offset of PAGE_BYTES) file[0xf00 + (offset >> 3)] |= 0x80 >> (offset & 7);
  return file;
}

const MOVABLE = {
  REL: microsoftRel(),
  SLR: slrRel(),
  'SLR with an external': slrRelWithExternal(),
  SPR: pageRelocatable(0),
  PRL: pageRelocatable(0x100),
};

test.each(Object.entries(MOVABLE))(
  'a BDOS as %s goes to the top of memory, or below a fixed CCP',
  (_, bdos) => {
    expect(inspectSystem({ bdos }).system.code).toEqual(builtinSystem().code);
    expect(inspectSystem({ bdos, ccp: codeAt(0x9000).subarray(0, 0x800) }).system.code).toEqual(
      codeAt(0x9000),
    );
  },
);

test.each([
  ['a binary', codeAt(0xc000).subarray(0x800)],
  ['HEX', latin1Bytes(hexFile(0xc800, codeAt(0xc000).subarray(0x800)))],
  ['half of a whole system', codeAt(0xc000)],
])('a BDOS as %s brings the built-in CCP to its address', (_, bdos) => {
  expect(openSystem({ bdos }).system).toMatchObject({ code: codeAt(0xc000), searchesTools: true });
});

test.each([
  [{ bdos: codeAt(0xc000).subarray(0, 0x800) }, /not a BDOS/],
  [{ ccp: codeAt(0xc000).subarray(0x800) }, /not a CCP/],
  [{ bdos: MOVABLE.REL.subarray(0, 2000) }, /cut short/],
  [{ bdos: MOVABLE.SPR.subarray(0, 0xf00) }, /cut short/],
  [{ bdos: microsoftRel('_ENV_') }, /needs _ENV_ from a Z-System; add --system z/],
  [{ bdos: slrRelWithExternal('CLOCK') }, /needs CLOCK from another module/],
  [{ bdos: microsoftRel('_BIOS_', 0xe10) }, /3600 bytes, with the 16 that it reserves/],
  [{ bdos: microsoftRel('_BIOS_', 0xe00, 1) }, /3585 bytes/],
  [{ bdos: slrRelWithExternal('_BIOS_', '\x10\x0e\0\0') }, /3600 bytes/],
  [{ bdos: slrRelWithExternal('_BIOS_', '\0\x0e\x01\0') }, /3585 bytes/],
  [{ bdos: pageRelocatable(0x100, 16) }, /3600 bytes/],
  [{ bdos: BDOS }, /bottom of memory/],
  [{ system: codeAt(0x9000), bdos: codeAt(0xc000).subarray(0x800) }, /below 9800h.*for C800h/],
])('bad parts are refused: %#', (choice, message) => {
  expect(() => openSystem(choice)).toThrow(message);
});

test('a damaged object file gives a part or a refusal', () => {
  const edits = fc.array(fc.tuple(fc.oneof(fc.nat(30), fc.nat(4000)), fc.nat(255)), { maxLength: 3 });
  const outcomes = new Set<string>();
  fc.assert(
    fc.property(fc.constantFrom(...Object.values(MOVABLE)), edits, (sample, changes) => {
      const file = sample.slice();
      for (const [offset, byte] of changes) file[offset] = byte;
      try {
        expect(readPart(file, 'x', 'BDOS').codeFor(0xec00).length).toBeLessThanOrEqual(0xe00);
        outcomes.add('read');
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        outcomes.add('refused');
      }
    }),
    { seed: 3, numRuns: 150 },
  );
  expect(outcomes.size).toBe(2);
});

describe('real replacements', () => {
  const names = ['zsdos.rel', 'zddos.rel', 'p2dos.bin', 'novados.prl', 'suprbdos.rel', 'z80dos.bin'];
  for (const name of [...names.map((each) => `built/${each}`), 'Source/BPBIOS/zsdos.zrl']) {
    const bdos = corpusFile(name);
    test.skipIf(!bdos || !driSystemDisk)(
      `${name} runs below either CCP, and reports just its true errors`,
      () => {
        for (const choice of [{ bdos }, { bdos, system: driSystemDisk }]) {
          const { system } = openSystem(choice);
          expect(system.charbuf).toBeUndefined();
          const { enter } = testMachine({ system });
          expect(enter('SAVE 1 X\rDIR\r').reason).toBe('waiting');
          expect(enter('C:\r')).toMatchObject({ message: expect.stringContaining('C: is not mounted') });
        }
        const { launch, run } = testMachine({ system: openSystem({ bdos }).system });
        launch(' ld c,28\n call bdos\n ld de,5ch\n ld c,22\n call bdos\n ret', ['NEW']);
        expect(run()).toMatchObject({ message: 'BDOS error: the disk is read-only' });
      },
    );
  }

  const zsdos = corpusFile('d_nzcom/u0/ZSDOS.ZRL');
  test.skipIf(!zsdos)(
    'a search path that cannot be switched off brings a warning, and COPY is safe with it',
    () => {
      const renamed = inspectSystem({ bdos: zsdos }).system.code.slice(0x800).fill(0, 0, 6);
      const cwd = scratchFolder({ 'other.bin': renamed, NEW: 'new', NOTES: 'old', 'b/KEEP': '' });
      const { status, stderr } = cpm(
        ['run', '--quiet', '--bdos', 'other.bin', '--drive', 'B=b', 'copy', 'new', 'b:notes'],
        { cwd },
      );
      expect([status, stderr]).toEqual([0, expect.stringMatching(/warning: .*search path/)]);
      expect(['NOTES', 'b/NOTES'].map((name) => readFileSync(join(cwd, name), 'latin1').slice(0, 3))).toEqual(
        ['old', 'new'],
      );
      expect(openSystem({ bdos: zsdos }).warning).toBeUndefined();
    },
  );

  for (const name of ['built/zcpr1.bin', 'built/zcpr2.bin', 'built/ccpz.rel']) {
    const ccp = corpusFile(name);
    test.skipIf(!ccp)(`${name} is known at its prompt`, () => {
      const { machine, enter, output } = testMachine({ system: openSystem({ ccp }).system });
      enter('SAVE 1 NEW.COM\rDIR\r');
      expect([machine.atPrompt, output.console]).toEqual([true, expect.stringMatching(/NEW {5}.COM/)]);
    });
  }

  test.skipIf(!driSystemDisk)(
    "Digital Research's CCP halts over another serial number, and that is said",
    () => {
      expect(() => openSystem({ ccp: readFileSync(driSystemDisk!) })).toThrow('serial number does not match');
    },
  );
});
