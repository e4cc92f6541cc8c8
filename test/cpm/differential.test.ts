// The built-in system and Digital Research's get the same seeded input, and must do the same.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { driSystemDisk } from '../support/corpus.js';
import { COMPARISONS, digest, RECORDING } from './support/comparisons.js';
import { BUILTIN_CODE, driCode } from './support/systems.js';

const recording = JSON.parse(readFileSync(RECORDING, 'utf8')) as Record<string, string[]>;

/** What the recorded scenarios must run into, or they would prove little. */
const SITUATIONS: Record<string, Record<string, RegExp>> = {
  'file calls': {
    'the end of a file': /^20\(\d+\) A=1 /,
    'a full disk, in sequence': /^21\(\d+\) A=2 /,
    'a full disk, at random': /^34\(\d+\) A=2 /,
    'a full directory, in sequence': /^21\(\d+\) A=1 /,
    'a full directory, at random': /^34\(\d+\) A=5 /,
    'a full directory, on making': /^22\(\d+\) A=255 /,
    'a gap': /^33\(\d+\) A=1 /,
    'an extent that cannot be closed': /^3[34]\(\d+\) A=3 /,
    'a missing extent': /^33\(\d+\) A=4 /,
    'a record beyond 8 MB': /^33\(\d+\) A=6 /,
    'a file of 8 MB': /^35\(\d+\) .* fcb=\w{66}000001 /,
    'a $ file at login': /^1[34]\(\d+\) A=255 /,
    'a read-only drive': /Err On .: R\/O/,
    'a read-only file': /Err On .: File R\/O/,
    'a missing drive': /Err On J: Select/,
  },
  'console calls': {
    '^C': /^10\(\d+\) warm boot/,
    '^S and ^C': /^[29]\(\d+\) warm boot/,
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

describe.each(COMPARISONS)('$name', ({ name, transcript, lines, recordedSeeds, liveSeeds }) => {
  test("match the recording of Digital Research's binary", () => {
    const scenarios = Array.from({ length: recordedSeeds }, (_, seed) =>
      transcript(BUILTIN_CODE, seed, lines),
    );
    expect(scenarios.map(digest)).toEqual(recording[name]);

    const seen = scenarios.flat();
    const unmet = Object.entries(SITUATIONS[name]).filter(
      ([, sign]) => !seen.some((line) => sign.test(line)),
    );
    expect(unmet).toEqual([]);
  });

  test.skipIf(!driSystemDisk)(`match the binary itself, in those and ${liveSeeds * lines} more`, () => {
    for (let seed = 0; seed < recordedSeeds + liveSeeds; seed++) {
      const [ours, theirs] = [BUILTIN_CODE, driCode()].map((code) => transcript(code, seed, lines));
      const first = theirs.findIndex((line, index) => line !== ours[index]);
      expect(ours[first], `seed ${seed}, line ${first}, after ${theirs[first - 1]}`).toBe(theirs[first]);
      if (seed < recordedSeeds) expect(digest(theirs), 'the recording is stale').toBe(recording[name][seed]);
    }
  });
});
