import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openPatchCatalog } from '../../src/runtime/host/open-patches.js';
import { placePatch } from '../../src/patch/mismatch.js';
import { readPatch } from '../../src/patch/patch.js';
import { builtinSystem } from '../../src/system/builtin.js';
import { decodeText } from '../../src/text.js';
import { scratchFolder } from '../support/command.js';
import { fuzzText } from '../support/fuzz.js';
import { systems } from '../support/machine.js';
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
    'an empty data record between two others': Buffer.from(
      `:01EE1B00C333\n:0000000000\n:02EE1C0007EEFF\n${END}`,
    ),
    'empty data records first and last': Buffer.from(`:00EE1B00F7\n${RUBOUT.replace(END, ':0000000000')}`),
    'rubbish after ^Z': Buffer.from(`${RUBOUT.replace(END, ':0000000000\n')}\x1a07EE3C\n${RUBOUT}\xff`),
    'rubbish after the end': Buffer.from(`${RUBOUT}EE3C\n${RUBOUT}`),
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
  [`${RUBOUT}:01EE1E0000F3\n${END}`, /^my.hex:3: data follows the end record on line 2/],
  [':01EE1B00C333\n:0000000000\n:02EE1C0007EEFF\n', /^my.hex:3: data follows the end record/],
  [':01EE1B00C333\n:0000000000\n:02EE1C0007EEFE\n:0000000000', /^my.hex:3: the checksum is wrong/],
  [RUBOUT.replace(END, ':01EE1E0100F2'), /^my.hex:2: an end record may hold no data/],
  [END, /^my.hex:1: the file holds no data/],
])('%j is refused', (text, message) => {
  expect(() => hunksOf(text)).toThrow(message);
});

test.each([
  [`${RUBOUT}\x1a\x1a:01EE1E0000F3\n${END}`, /data for EE1Eh follows the \^Z/],
  [`${RUBOUT}:01EE1E0000F4\n`, /my.hex:3: a damaged record follows the end record/],
])('what may be data in %j draws a warning', (text, warning) => {
  const [patch] = openPatchCatalog(system).choose([join(scratchFolder({ 'my.hex': text }), 'my.hex')]);
  expect(patch.warnings![0]).toMatch(warning);
});

describe.each(systems)('on the $name system', ({ name, system }) => {
  const warningsOf = (hex: string) => placePatch(readPatch(hex, 'my.hex'), system).warnings!.join('\n');

  test.skipIf(!system)("HEX draws a warning only if the code is not Digital Research's", () => {
    expect(warningsOf(RUBOUT)).toMatch(
      name === 'DRI' ? /^$/ : /^my.hex lands on the BDOS of builtin.*--system dri/,
    );
  });
});

test('damaged HEX is read or refused', () => {
  fuzzText(RUBOUT, [':', '00', 'FF', END, ':020000040001F9\n'], hunksOf);
});
