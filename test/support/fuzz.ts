// Seeded fuzzing of parsers: damaged copies of a good sample must be read, or refused with an InputError.
import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../../src/errors.js';

/** Feeds `read` edited copies of a text. `words` are pieces of the format, which get further than noise does. */
export function fuzzText(sample: string, words: string[], read: (text: string) => unknown, numRuns = 300) {
  const insertion = fc.oneof(
    fc.constantFrom('', '\n', ' ', ...words),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const edit = fc.tuple(fc.integer({ min: 0, max: sample.length }), fc.nat(6), insertion);
  const outcomes = new Set<string>();
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
      const text = edits.reduce(
        (so, [at, cut, added]) => so.slice(0, at) + added + so.slice(at + cut),
        sample,
      );
      try {
        read(text);
        outcomes.add('read');
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        outcomes.add('refused');
      }
    }),
    { seed: 22, numRuns },
  );
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
}
