// Reading a patch's declarations and examples.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { quoteKeys } from '../../../src/keys/text.js';
import { readPurpose } from '../../../src/lab/verify/claims.js';
import { screenOf } from '../../../src/lab/verify/examples/screen.js';
import { readPatch } from '../../../src/patch/patch.js';
import { cpm, scratchFolder } from '../../support/command.js';

const patchWith = (claims: string, version = 2) =>
  `@cpm-patch ${version}\n${claims}\n@at function6\n@expect\n ld a,c\n@replace\n nop\n`;
const read = (claims: string, version = 2) =>
  readPurpose([readPatch(patchWith(claims, version), 'my.patch')]);
const stepsOf = (lines: string) => read(`@example x\n${lines}`).examples[0].scenario.steps;

test('a word names areas, and perhaps an aspect', () => {
  expect(read('@changes 33-35:FCB, prompt').changes).toEqual([
    { word: '33-35:fcb', areas: ['33', '34', '35'], aspect: 'fcb' },
    { word: 'prompt', areas: ['prompt'] },
  ]);
});

test('keys go with the next call, and a name finds the FCB that opened it', () => {
  const steps = stepsOf('type "a;b" ; remark\nCALL 22 b:*.c\ncall 15 x\ncall 21 B:*.C times 0x10->returns 0');
  expect(steps).toMatchObject([
    { typed: [0x61, 0x3b, 0x62], de: 0x5c, file: { drive: 2, name: '????????C  ' } },
    { de: 0x200 },
    { de: 0x5c, times: 16 },
  ]);
});

test.each([
  ['@changes 36-33', /:2: "36-33" is not a function's number/],
  ['@changes constructor', /:2: "constructor" is not/],
  ['@changes 15:fbc', /:2: in "15:fbc", the colon must be followed by one of result/],
  ['@breaks constructor', /:2: "constructor" is not a rule; they are read-back/],
  ['@example x\ncall 12', /:2: this example expects nothing/],
  ['@example x\nprint "a"', /:3: "print" is not one of call, /],
  ['@example x\ncall 2', /:3: the line ends where it needs a number/],
  ['@example x\ncall 9 "a -> prints "a"', /:3: "a" is not one of keys/],
  ['@example x\ncall 9 "a', /:3: a quoted text is not closed/],
  ['@example x\ncall 20 F -> returns 0', /:3: function 20 needs F to be opened or made first/],
  ['@example x\ncall 12 -> line "a"', /:3: "line" is not one of/],
  ['@example x\ncall 1 -> returns 256', /:3: "256" is not a number up to 255/],
  ['@example x\ncommand "DIR" shows "A"', /:3: the line should end, or go on with "->"/],
  ['@example x\ncall 12 -> returns 0\ntype "a"', /:4: "type" and "store" must be followed by a call/],
])('%j is refused', (claims, message) => {
  expect(() => read(claims)).toThrow(message);
});

test.each(['prompt', '15:fcb'])('version 1 does not have the word %s', (word) => {
  expect(() => read(`@changes ${word}`, 1)).toThrow(/^my.patch:2: .* needs version 2/);
});

test('patch check refuses what verify does', () => {
  const cwd = scratchFolder({ 'my.patch': patchWith('@changes promt') });
  const { status, stderr } = cpm(['patch', 'check', 'my.patch'], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining('my.patch:2: "promt"')]);
});

test('any keys can be written in an example', () => {
  const keys = fc.array(fc.nat(255), { minLength: 1 });
  fc.assert(
    fc.property(keys, (answers) => {
      expect(stepsOf(`call 1 keys ${quoteKeys(answers)} -> waits`)).toMatchObject([{ answers }]);
    }),
    { seed: 1 },
  );
});

test('any line is read, or refused with its place', () => {
  const word = fc.constantFrom(
    ...`1 9 10 15 17 23 105 0FFh 0-3 99999999 -> -> = , ; not "a" "" " "\\q" é B: A.TXT ?:*.* keys times record to CR
    system returns prints screen memory finds pattern data exists ends toString`.split(/\s+/),
  );
  const action = fc.constantFrom(
    'call',
    'call 15 F',
    'call 10 9',
    'file',
    'command',
    'type',
    'store',
    'swap',
    'boot',
  );
  fc.assert(
    fc.property(action, fc.array(word, { maxLength: 5 }), (first, rest) => {
      try {
        expect(stepsOf(`${first} ${rest.join(' ')}\ncall 12 -> returns 22h`).at(-1)).toMatchObject({
          number: 12,
        });
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect((error as Error).message).toMatch(/^my.patch:3: /);
      }
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('the screen shows what is left after backspaces and returns', () => {
  expect(screenOf('ab\b \bc\r\n\x1b[1mx\ty\rX\r\n')).toEqual(['ac', 'X       y']);
});
