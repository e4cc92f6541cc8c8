import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mountDrive } from '../../src/disk/mount.js';
import { InputError } from '../../src/errors.js';
import { loadSnapshot, saveSnapshot } from '../../src/runtime/host/snapshot-file.js';
import { decodeSnapshot, digestOf, encodeSnapshot } from '../../src/runtime/host/snapshot-format.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { systemFromCode } from '../../src/system/system.js';
import { Screen } from '../../src/terminal/screen.js';
import { latin1Bytes, latin1Text } from '../../src/text.js';
import { scratchFolder } from '../support/command.js';
import { systems, testMachine } from '../support/machine.js';

/** Saved in the middle of MISSING, with pluperfect on and an x in the lookahead buffer. */
const VERSION_1 = readFileSync(join(import.meta.dirname, 'snapshot-v1.json'));
/** Saved by the same release while REN was in the BDOS, with pluperfect on and a TYPE typed ahead. */
const VERSION_1_IN_CALL = readFileSync(join(import.meta.dirname, 'snapshot-v1-in-call.json'));

const call = (number: number) => ` ld de,fcb\n ld c,${number}\n call bdos\n`;
/** Writes a record, waits for a key, logs the drive in again if that is R, and writes another. */
const WRITER = `${call(22)}${call(21)}${call(1)} cp 'R'\n ld c,13\n call z,bdos\n${call(21)}${call(16)} rst 0
fcb: db 0,'OUT     TXT'\n ds 24`;

function onFolder(folder: string) {
  return testMachine({ drives: [mountDrive(folder, { onNotice: () => undefined })] });
}

describe.each(systems)('on the $name system', ({ system }) => {
  test.skipIf(!system)('another machine carries on exactly where the first was', () => {
    const first = testMachine({ system, patch: ['pluperfect'] });
    first.enter('P:\r');
    first.type('MISSING\rx');
    first.run(3_000_000);
    const second = testMachine({ system });
    const known = second.catalog.choose(['pluperfect']);
    expect(loadSnapshot(second.machine, saveSnapshot(first.machine), 'x', known).changedDrives).toEqual([]);
    expect(second.machine.patches[0]).toBe(known[0]);
    first.output.console = '';
    first.run();
    second.run();
    expect(second.output.console).toContain('got your key: x');
    expect(second.output.console).toBe(first.output.console);
    expect(saveSnapshot(second.machine)).toEqual(saveSnapshot(first.machine));
  });
});

describe('on a later built-in system', () => {
  // Nothing of this system's code could carry the saved machine on.
  const later = systemFromCode('builtin', new Uint8Array(0x1600).fill(0x76), 0xe000);

  test.each([builtinSystem(), later])('a version 1 file runs on', (system) => {
    const { machine, output, run, enter } = testMachine({ system });
    const screen = new Screen();
    screen.restore(loadSnapshot(machine, VERSION_1, 'v1').screen!);
    expect([machine.lookahead, machine.patches[0].name]).toEqual([0x78, 'pluperfect']);
    run();
    screen.write(latin1Bytes(output.console));
    expect(screen.lines().join('\n')).toMatch(/A>MISSING\n.*\n\.{30}\nFunction 6 got your key: x/);
    enter('\x03DIR P:\r');
    expect([machine.atPrompt, output.console]).toEqual([true, expect.stringContaining('MISSING')]);
  });

  test.each([builtinSystem(), later])('so does one from the middle of a call, to the T-state', (system) => {
    const { machine, output, run } = testMachine({
      system,
      files: { 'HELLO.TXT': latin1Bytes('hello\r\n\x1a') },
    });
    expect(loadSnapshot(machine, VERSION_1_IN_CALL, 'v1').changedDrives).toEqual([]);
    run();
    expect([output.console, machine.tstates]).toEqual(['\r\nA>TYPE BYE.TXT\r\r\nhello\r\n\r\nA>', 611_276]);
  });

  test('a reset goes back to it, without the patches that do not fit', () => {
    const { machine } = testMachine({ system: later });
    expect(loadSnapshot(machine, VERSION_1, 'v1').bringsSystem).toBe(true);
    const { patches } = machine;
    machine.reset();
    expect([machine.system, machine.patches]).toEqual([later, []]);
    expect(() => machine.setPatches(patches)).toThrow('does not match');
  });
});

describe('when a drive has changed', () => {
  test.each(['x', 'R'])('a program that was writing to it damages nothing, given %s', (key) => {
    const folder = scratchFolder();
    const first = onFolder(folder);
    first.launch(WRITER);
    first.run();
    const file = saveSnapshot(first.machine);
    writeFileSync(join(folder, 'OUT.TXT'), 'newer');

    const second = onFolder(folder);
    expect(loadSnapshot(second.machine, file, 'x').changedDrives).toEqual([0]);
    expect(second.enter(key)).toMatchObject({ cause: 'bdos-error' });
    second.enter('\x03');
    second.enter('SAVE 1 LATER\r');
    expect(readFileSync(join(folder, 'OUT.TXT'), 'utf8')).toBe('newer');
    expect(readdirSync(folder)).toContain('LATER');
  });

  test('the prompt logs it in again', () => {
    const folder = scratchFolder({ 'OLD.TXT': 'old' });
    const { machine, enter } = onFolder(folder);
    enter('DIR\r');
    const file = saveSnapshot(machine);
    enter('SAVE 40 FIRST\rERA OLD.TXT\r');
    const saved = readFileSync(join(folder, 'FIRST'));
    expect(loadSnapshot(machine, file, 'x').changedDrives).toEqual([0]);
    enter('SAVE 200 SECOND\r');
    expect(enter('REN THIRD=FIRST\r').reason).toBe('waiting');
    expect(readFileSync(join(folder, 'THIRD'))).toEqual(saved);
  });
});

test('a file that has been added since is seen at the next command', () => {
  const folder = scratchFolder({ 'OLD.TXT': 'old' });
  const { machine, enter } = onFolder(folder);
  enter('DIR\r');
  const file = saveSnapshot(machine);
  enter('SAVE 40 FIRST\r');
  const saved = readFileSync(join(folder, 'FIRST'));
  expect(loadSnapshot(machine, file, 'x').changedDrives).toEqual([]);
  enter('SAVE 200 SECOND\rREN THIRD=FIRST\r');
  expect(readFileSync(join(folder, 'THIRD'))).toEqual(saved);
});

describe('a file that cannot be used', () => {
  const source = testMachine({ patch: ['pluperfect'] });
  source.enter('DIR\r');
  source.machine.type(latin1Bytes('ab'));
  const good = saveSnapshot(source.machine, new Screen().save());
  const text = latin1Text(good);
  const content = decodeSnapshot(good, 'x');

  test.each([
    ['not a snapshot', 'hello'],
    ['not a snapshot', 'null'],
    ['cut short', text.slice(0, 2000)],
    ['checksum', text.replace('"pc": ', '"pc": 1')],
    ['format 3 is unknown', text.replace('"version": 2', '"version": 3')],
    ['bios is not valid', latin1Text(encodeSnapshot({ ...content, bios: {} }))],
    ['memory is not valid', latin1Text(encodeSnapshot({ ...content, memory: new Uint8Array(1 << 20) }))],
  ])('is refused: %s', (message, file) => {
    const { machine } = testMachine();
    const before = machine.save();
    expect(() => loadSnapshot(machine, latin1Bytes(file), 'a.snapshot')).toThrow(
      new RegExp(`^a.snapshot: .*${message}`),
    );
    expect(machine.save()).toEqual(before);
  });

  test('is refused by another system, or by smaller buffers', () => {
    const system = systemFromCode('other.dsk', builtinSystem().code.with(0x7ff, 0x55), 0xec00);
    expect(() => loadSnapshot(testMachine({ system }).machine, good, 'x')).toThrow(
      'start with --system builtin',
    );
    expect(() => loadSnapshot(testMachine({ buffers: 'uart' }).machine, good, 'x')).toThrow('does not fit');
  });

  test('is not one that an editor has saved again', () => {
    const resaved = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(decodeSnapshot(resaved, 'x')).toEqual(content);
  });

  test('any change, even with its checksum put right, is refused clearly or runs', () => {
    const paths = (value: unknown, path: string[]): string[][] => [
      path,
      ...(typeof value === 'object' && value
        ? Object.entries(value).flatMap(([key, part]) => paths(part, [...path, key]))
        : []),
    ];
    const place = fc.constantFrom(...paths(JSON.parse(text).content, ['content']));
    const deflated = fc.constantFrom(...text.match(/(?<=")eJ[^"]*/g)!);
    const value = fc.oneof(fc.nat(16), fc.nat(0xffff), deflated, fc.jsonValue({ maxDepth: 1 }));
    const { machine, run } = testMachine();
    const outcomes = new Set<string>();
    fc.assert(
      fc.property(place, value, (path, replacement) => {
        const file = JSON.parse(text);
        path.slice(0, -1).reduce((part, key) => part[key], file)[path.at(-1)!] = replacement;
        file.sha256 = digestOf([JSON.stringify(file.content)]);
        try {
          const { screen } = loadSnapshot(machine, Buffer.from(JSON.stringify(file)), 'x');
          if (screen) new Screen().restore(screen);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          return void outcomes.add('refused');
        }
        machine.type(latin1Bytes('\rDIR\r'));
        run(200_000);
        outcomes.add('ran');
      }),
      { seed: 1, numRuns: 400 },
    );
    expect(outcomes.size).toBe(2);
  });
});
