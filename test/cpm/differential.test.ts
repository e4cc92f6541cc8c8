// The built-in system and Digital Research's get the same seeded input, and must do the same.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { takesFcb } from '../../src/lab/verify/scenarios/scenario.js';
import { COMPARISONS, digest, RECORDING, Transcriber } from './support/comparisons.js';
import { builtin, dri } from './support/systems.js';

const [ZERO, CARRY] = [0x40, 0x01];
const recording = JSON.parse(readFileSync(RECORDING, 'utf8')) as Record<string, string[]>;

/** What the recorded scenarios must run into, or they would prove little. */
const SITUATIONS: Record<string, Record<string, RegExp>> = {
  'file calls': {
    'the end of a file': /^20 A=1 /,
    'a full disk, in sequence': /^21 A=2 /,
    'a full disk, at random': /^34 A=2 /,
    'a full directory, in sequence': /^21 A=1 /,
    'a full directory, at random': /^34 A=5 /,
    'a full directory, on making': /^22 A=255 /,
    'a gap': /^33 A=1 /,
    'an extent that cannot be closed': /^3[34] A=3 /,
    'a missing extent': /^33 A=4 /,
    'a record beyond 8 MB': /^33 A=6 /,
    'a file of 8 MB': /^35 .* at-de=\w{66}000001 /,
    'a $ file at login': /^1[34] A=255 /,
    'a read-only drive': /Err On .: R\/O/,
    'a read-only file': /Err On .: File R\/O/,
    'a missing drive': /Err On J: Select/,
  },
  'console calls': {
    '^C': /^10 warm boot/,
    '^S and ^C': /^[29] warm boot/,
    'a retyped line': /#\\r\\n/,
    'an erased character': /\\b \\b/,
  },
  'command lines': {
    'a listing': /A: \w+ +\w* +: /,
    'a typed file': /saved/,
    'a question': /ALL \(Y\/N\)\?/,
    'a full disk': /NO SPACE/,
    'a taken name': /FILE EXISTS/,
    'a missing file': /NO FILE/,
  },
};

describe.each(COMPARISONS)('$name', (comparison) => {
  const { name, recordedSeeds, liveSeeds } = comparison;

  test("match the recording of Digital Research's binary", () => {
    const ours = new Transcriber(builtin);
    const scenarios = Array.from({ length: recordedSeeds }, (_, seed) => ours.transcribe(comparison, seed).lines);
    expect(scenarios.map(digest)).toEqual(recording[name]);

    const seen = scenarios.flat();
    const unmet = Object.entries(SITUATIONS[name]).filter(
      ([, sign]) => !seen.some((line) => sign.test(line)),
    );
    expect(unmet).toEqual([]);
  });

  test.skipIf(!dri)(`match the binary itself, in those and ${liveSeeds} more scenarios`, () => {
    const sides = [new Transcriber(builtin), new Transcriber(dri)];
    for (let seed = 0; seed < recordedSeeds + liveSeeds; seed++) {
      const [ours, theirs] = sides.map((side) => side.transcribe(comparison, seed));
      const first = theirs.lines.findIndex((line, index) => line !== ours.lines[index]);
      const where = `seed ${seed}, line ${first}, ${JSON.stringify(theirs.scenario.steps[first])}`;
      expect(ours.lines[first], where).toBe(theirs.lines[first]);
      if (seed < recordedSeeds) expect(digest(theirs.lines), 'the recording is stale').toBe(recording[name][seed]);

      const unlike = theirs.scenario.steps.filter((step, index) => {
        const [mine, registers] = [ours, theirs].map(({ observations }) => observations[index]?.registers);
        if (step.kind !== 'call' || !mine || !registers) return false;
        const losesDe = step.de > 0xff && registers.de === step.de && mine.de !== step.de;
        // Their flags are neither the caller's nor a result: Z and no carry, unless an FCB named another drive.
        const mayChangeDrive = (takesFcb(step) && step.number !== 36) || step.number === 18;
        const areFlagsAsListed = mayChangeDrive
          ? ((mine.af ^ registers.af) & ZERO) === 0
          : (registers.af & (ZERO | CARRY)) === ZERO;
        return losesDe || !areFlagsAsListed;
      });
      expect(unlike, `seed ${seed}`).toEqual([]);
    }
  });
});
