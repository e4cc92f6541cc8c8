import { expect, test } from 'vitest';
import { placePatch, readPatch } from '../../src/patch/patch.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { decodeText } from '../../src/text.js';
import { fuzzText } from '../support/fuzz.js';
import { savedVariants } from '../support/variants.js';

const system = builtinSystem();
const END = ':00000001FF\n';
/** The rubout patch for a BDOS at EC00h. */
const RUBOUT = `:03EE1B00C307EE3C\n${END}`;
const hunksOf = (text: string) => placePatch(readPatch(text, 'my.hex'), system).hunks;
const EXPECTED = [
  { address: 0xee1b, before: Uint8Array.of(0x78, 0xb7, 0xca), after: Uint8Array.of(0xc3, 0x07, 0xee) },
];

test.each(
  Object.entries({
    ...savedVariants(RUBOUT),
    'lower case': Buffer.from(RUBOUT.toLowerCase()),
    "ASM's end record": Buffer.from(RUBOUT.replace(END, ':0000000000\n')),
    'two records': Buffer.from(`:01EE1B00C333\n:02EE1C0007EEFF\n${END}`),
    'SYSGEN addresses': Buffer.from(`:03139B00C307EE97\n${END}`),
  }),
)('HEX with %s loads', (_, bytes) => {
  expect(hunksOf(decodeText(bytes))).toEqual(EXPECTED);
});

test.each([
  [RUBOUT.replace('3C', '3D'), /^my.hex:1: the checksum is wrong/],
  [RUBOUT.replace('C307', 'C3'), /^my.hex:1: the record does not hold the 3 bytes/],
  [RUBOUT.replace(END, ''), /^my.hex:1: the end record is missing/],
  [RUBOUT.replace(END, 'hello'), /^my.hex:2: not an Intel HEX record/],
  [`:01EE1B00C333\n${RUBOUT}`, /^my.hex:2: the record overlaps/],
  [`:0101000000FE\n${END}`, /^my.hex:1: the data at 0100h is outside the CCP and BDOS/],
  [END, /^my.hex:1: the file holds no data/],
])('%j is refused', (text, message) => {
  expect(() => hunksOf(text)).toThrow(message);
});

test('damaged HEX is read or refused', () => {
  fuzzText(RUBOUT, [':', '00', 'FF', END, ':020000040001F9\n'], hunksOf);
});
