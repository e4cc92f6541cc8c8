import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseSymbolFile } from '../../src/debug/symbol-file.js';
import { InputError } from '../../src/errors.js';
import { latin1Bytes } from '../../src/text.js';

describe('symbol files', () => {
  const parse = (text: string) => parseSymbolFile(latin1Bytes(text), 'x.sym');

  test.each([
    '0100 START\t0ABC LOOP\r\n\x1a\x1a',
    "\xef\xbb\xbf0100' START   0abc' LOOP\n",
    'START\t\tEQU 00100H\nLOOP\tEQU 00ABCH\n',
    'START: equ $0100 ; a comment\nLOOP: EQU 0x00000ABC\nHUGE equ 12345h',
    'START=256\nLOOP = $ABC',
    'DEF s__CODE 0x100\r\nDEF START 0x100\r\nDEF A$x$69 0x100\r\nDEF LOOP 0xABC\r\nLOAD x.ihx\r\n\x1a',
    '\fASxxxx Linker V03.00\n_CODE  00000100  00000D0B =\n  00000ABC  l__CODE  \n  00000100  START  x\n  00000ABC  LOOP\n',
  ])('%j is read', (text) => {
    expect(parse(text)).toMatchObject([
      { name: 'START', address: 0x100 },
      { name: 'LOOP', address: 0xabc },
    ]);
  });

  test('a name may hold any printing character', () => {
    expect(parse('01C4 CALL-BDOS')).toMatchObject([{ name: 'CALL-BDOS', address: 0x1c4 }]);
  });

  test("SDCC's static functions are named, and its files for single modules are refused", () => {
    expect(parse('DEF Fx$hidden$0$0 0x15A\nDEF XFx$hidden$0$0 0x168')).toEqual([
      { name: '_hidden', address: 0x15a },
    ]);
    expect(() => parse('\fASxxxx Assembler V02.00\n')).toThrow("use SDCC's .noi or .map file");
  });

  test('a bad one is refused with its line', () => {
    expect(() => parse('0100 START\n0105\n')).toThrow('x.sym:2: not a symbol');
    expect(() => parse('\n')).toThrow('no symbols');
  });

  test('any file gives plain symbols or a clear error', () => {
    const word = fc.oneof(
      fc.constantFrom(
        '0100',
        'FFFF',
        'A',
        'equ',
        '=',
        '$1',
        '9h',
        '\n',
        ';',
        '\x1b',
        'DEF',
        '0x1',
        'ASxxxx Linker\n',
      ),
      fc.string({ unit: 'binary-ascii' }),
    );
    const file = fc.oneof(
      fc.uint8Array(),
      fc.array(word, { maxLength: 4 }).map((words) => latin1Bytes(words.join(' '))),
    );
    fc.assert(
      fc.property(file, (bytes) => {
        let symbols;
        try {
          symbols = parseSymbolFile(bytes, 'x.sym');
        } catch (error) {
          return error instanceof InputError;
        }
        return symbols.every(({ name, address }) => /^[!-~]+$/.test(name) && address === (address & 0xffff));
      }),
      { seed: 1, numRuns: 3000 },
    );
  });
});
