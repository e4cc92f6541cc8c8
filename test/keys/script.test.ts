import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeyPlayer } from '../../src/keys/player.js';
import { formatKeyScript, parseKeyScript, type KeyAction } from '../../src/keys/script.js';
import { decodeText } from '../../src/text.js';
import { fuzzText } from '../support/fuzz.js';
import { testMachine } from '../support/machine.js';
import { ECHO_UNTIL_STOP, PRINT_THEN_POLL } from '../support/programs.js';
import { savedVariants } from '../support/variants.js';

const SCRIPT = `cpm-keys 1
# every kind of step
type "DIR#\\r"   # a comment
wait "A>"
wait 20 ms
wait 1.5s
wait 400 tstates
wait idle
at poll 3 press "\\x13\\e\\"\\\\"
at tstate 9000
paste "X"
reset
`;
const actionsOf = (text: string) =>
  parseKeyScript(text, 'my.keys').map((step) => ({ ...step, where: undefined }));

test.each(
  Object.entries({
    ...savedVariants(SCRIPT),
    tabs: Buffer.from(SCRIPT.replace(/ +/g, '\t')),
    'upper case': Buffer.from(SCRIPT.toUpperCase()),
    'curly quotes': Buffer.from(SCRIPT.replace('"A>"', '“A>”')),
  }),
)('a script saved with %s is the same script', (_, bytes) => {
  expect(actionsOf(decodeText(bytes))).toEqual(actionsOf(SCRIPT));
});

test('what is written is read back', () => {
  const action = fc.oneof(
    fc.record({ kind: fc.constantFrom('press', 'type', 'paste', 'wait-text'), keys: fc.uint8Array() }),
    fc.record({ kind: fc.constantFrom('wait-ms', 'wait-tstates', 'at-tstate', 'at-poll'), count: fc.nat() }),
    fc.record({ kind: fc.constantFrom('wait-idle', 'reset') }),
    fc.record({ kind: fc.constant('patch'), names: fc.array(fc.string({ minLength: 1 }), { minLength: 1 }) }),
  ) as fc.Arbitrary<KeyAction>;
  fc.assert(
    fc.property(fc.array(action), (actions) => {
      expect(actionsOf(formatKeyScript(actions, ['a\ncomment']))).toEqual(actions);
    }),
    { seed: 4 },
  );
});

test.each([
  ['', /^my.keys: not a key script/],
  ['type "x"', /^my.keys:1: not a key script/],
  ['cpm-keys 4', /^my.keys:1: key script format 4 is unknown/],
  ['cpm-keys 3\ncpu 8085', /^my.keys:2: cpu takes z80 or 8080/],
  ['cpm-keys 1\n\ntpye "x"', /^my.keys:3: "tpye" is not a step/],
  ['cpm-keys 1\ntype x', /^my.keys:2: the text must stand between double quotes/],
  ['cpm-keys 1\ntype "x\\"', /^my.keys:2: the text must stand between double quotes/],
  ['cpm-keys 1\ntype "\\q"', /^my.keys:2: "\\q" is not an escape/],
  ['cpm-keys 1\ntype "é"', /^my.keys:2: "é" is not ASCII/],
  ['cpm-keys 1\nwait 5', /^my.keys:2: wait takes/],
  ['cpm-keys 1\nat poll -1', /^my.keys:2: a whole number is needed/],
  ['cpm-keys 1\nreset now', /^my.keys:2: "now" is one word too many/],
])('%j is refused', (text, message) => {
  expect(() => actionsOf(text)).toThrow(message);
});

test('a damaged script is read or refused', () => {
  fuzzText(SCRIPT, ['"', '\\', '\\x', 'at ', 'wait ', 'patch ', '#', '1e9', 'constructor'], actionsOf, 1000);
});

function play(source: string, script: string, patch: string[] = []) {
  const rig = testMachine({ patch });
  const player = new KeyPlayer(rig.machine, parseKeyScript(`cpm-keys 1\n${script}`, 'my.keys'), (names) =>
    rig.catalog.choose(names),
  );
  const pressedAt: number[] = [];
  rig.machine.on(['input'], ({ tstate }) => pressedAt.push(tstate));
  rig.launch(source);
  return { ...rig, player, pressedAt, stop: player.runSkippingWaits(1e9) };
}

test.each([
  [1, 'GO-'],
  [2, 'GO-'],
  [3, 'GOA'],
  [4, 'GOA'],
  [5, 'GO-'],
])('a key at poll %i gives %s', (poll, expected) => {
  expect(play(PRINT_THEN_POLL, `at poll ${poll} press "A"`).output.console).toBe(expected);
});

test('a script switches patches, and waits for text', () => {
  expect(play(PRINT_THEN_POLL, 'wait "G"\npress "A"\npatch pluperfect').output.console).toBe('GOA');
});

test('time passes for a script while the guest waits', () => {
  const { pressedAt, output } = play(
    ECHO_UNTIL_STOP,
    'at tstate 5000000 press "a"\nwait 250 ms\npress "b"\nwait 100000 tstates\ntype "c."',
  );
  expect([pressedAt, output.console]).toEqual([[5_000_000, 6_000_000, 6_100_000], 'abc.']);
});

test('text that was printed before a key does not count after it', () => {
  const { stop, player } = play(
    ECHO_UNTIL_STOP,
    'type "ab"\nwait "ab"\ntype "c"\nwait idle\ntype "d"\nwait "c"',
  );
  expect([stop.reason, player.unmetWait]).toEqual(['waiting', 'my.keys:7 waits for "c"']);
});
