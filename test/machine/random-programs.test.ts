import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mountDrive } from '../../src/disk/mount.js';
import { InputError } from '../../src/errors.js';
import { KeyPlayer } from '../../src/keys/player.js';
import { traceMachine } from '../../src/runtime/trace.js';
import { scratchFolder } from '../support/command.js';
import { testMachine } from '../support/machine.js';

const HALT = 0x76;
const byte = fc.nat(255);
const noise = fc.array(byte, { minLength: 1, maxLength: 40 });
/** Noise alone seldom reaches the system, so calls with random arguments are mixed in. */
const bdosCall = fc
  .tuple(fc.integer({ min: 1, max: 41 }), byte, fc.nat(1))
  .map(([number, low, high]) => [0x0e, number, 0x11, low, high, 0xcd, 5, 0]);
const biosCall = fc
  .tuple(fc.integer({ min: 2, max: 17 }), fc.nat(0x60), fc.nat(3))
  .map(([entry, low, high]) => [0x21, low, high, 0x01, low >> 3, 0, 0xcd, 3 * entry, 0xfa]);
const PROGRAMS = {
  'random bytes': fc.array(byte, { minLength: 200, maxLength: 600 }),
  'random calls': fc
    .array(fc.oneof({ arbitrary: bdosCall, weight: 6 }, { arbitrary: biosCall, weight: 4 }, noise), {
      minLength: 20,
      maxLength: 60,
    })
    .map((parts) => parts.flat().map((each) => (each === HALT ? 0 : each))),
};

test.each(Object.entries(PROGRAMS))(
  '1,000 programs of %s throw nothing, stop on time, and write nowhere but their drive',
  { tags: 'slow' },
  (_, program) => {
    const outside = scratchFolder({ 'keep.txt': 'untouched' });
    const reasons = new Set<string>();
    const programs = fc.sample(fc.noBias(program), { seed: 1977, numRuns: 1000 });
    programs.forEach((code, index) => {
      const folder = join(outside, 'drives', `${index}`);
      mkdirSync(folder, { recursive: true });
      const drive = mountDrive(folder, { onNotice: () => undefined });
      const { machine, type } = testMachine({ drives: [drive] });
      if (index % 10 === 0) traceMachine(machine, JSON.stringify);
      machine.launch({ name: 'RANDOM.COM', code: Uint8Array.from(code), args: ['../X.Y'] });
      type('y\r..\r');
      reasons.add(new KeyPlayer(machine).runSkippingWaits(2_000_000).reason);
      try {
        drive.close();
      } catch (error) {
        // A program that has wrecked its directory is reported in one line.
        if (!(error instanceof InputError)) throw error;
      }
    });
    expect([...reasons]).toEqual(expect.arrayContaining(['budget', 'ended', 'fault']));
    expect([readdirSync(outside).sort(), readdirSync(join(outside, 'drives')).length]).toEqual([
      ['drives', 'keep.txt'],
      1000,
    ]);
    expect(readFileSync(join(outside, 'keep.txt'), 'utf8')).toBe('untouched');
  },
);
