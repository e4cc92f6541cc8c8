// Reads symbol files: the .SYM of MAC, RMAC, LINK and L80, the lists of equates that cross-assemblers write, and SDCC's.
import { InputError } from '../errors.js';
import { decodeText } from '../text.js';
import { parseSdccSymbols } from './sdcc-symbols.js';

/** The largest symbol file, in bytes. */
export const SYMBOL_FILE_LIMIT = 4 << 20;

const NAME = /^[A-Za-z_$?@.%][\w$?@.%]{0,79}$/;
/** Other languages' names, such as CALL-BDOS, turn up in the files that were made for SID. */
const ANY_NAME = /^[!-~]{1,80}$/;
/** L80 marks an address that was relocatable or external. */
const ADDRESS = /^([\da-f]{4})(['"*])?$/i;
const NUMBER = /^(?:(?:0x|[$#&])([\da-f]{1,8})|([\da-f]{1,9})h|(\d{1,10}))$/i;

/** z88dk's map files say in a comment what each name is. */
const KIND = /^\s*(addr|const),/;

/** The heading of the .sym file that SDCC writes for each module. */
const SDCC_MODULE = /^\s*ASxxxx Assembler/i;

/** A name from a symbol file. */
export interface UserSymbol {
  readonly name: string;
  readonly address: number;
  /** Most files do not say. */
  readonly kind?: 'label' | 'constant';
}

/** The names in a symbol file. `path` is for messages. */
export function parseSymbolFile(file: Uint8Array, path: string): UserSymbol[] {
  const text = decodeText(file);
  if (SDCC_MODULE.test(text)) {
    throw new InputError(`${path}: it has the addresses from before linking; use SDCC's .noi or .map file`);
  }
  const symbols = parseSdccSymbols(text) ?? parseLines(text, path);
  if (symbols.length === 0) throw new InputError(`${path}: there are no symbols in it`);
  return symbols.filter(({ address }) => address <= 0xffff);
}

function parseLines(text: string, path: string): UserSymbol[] {
  return text.split('\n').flatMap((line, index) => {
    const [statement, comment = ''] = line.split(';');
    const words = statement
      .replaceAll('=', ' = ')
      .split(/[\s\0]+/)
      .filter(Boolean);
    const found = parseEquate(words, comment) ?? parsePairs(words);
    if (found) return found;
    throw new InputError(`${path}:${index + 1}: not a symbol; write "0100 START" or "START equ 0100h"`);
  });
}

function parseEquate(words: readonly string[], comment: string): UserSymbol[] | undefined {
  if (words.length !== 3 || !/^(\.?equ|=)$/i.test(words[1])) return undefined;
  const name = words[0].replace(/:$/, '');
  const number = NUMBER.exec(words[2]);
  if (!number || !NAME.test(name)) return undefined;
  const [, prefixed, suffixed, decimal] = number;
  const address = decimal ? Number(decimal) : parseInt(prefixed ?? suffixed, 16);
  const kind = KIND.exec(comment)?.[1];
  return [{ name, address, kind: kind === undefined ? kind : kind === 'addr' ? 'label' : 'constant' }];
}

function parsePairs(words: readonly string[]): UserSymbol[] | undefined {
  const symbols: UserSymbol[] = [];
  for (let index = 0; index < words.length; index += 2) {
    const address = ADDRESS.exec(words[index]);
    const name = words[index + 1] ?? '';
    if (!address || !ANY_NAME.test(name)) return undefined;
    symbols.push({ name, address: parseInt(address[1], 16), kind: address[2] ? 'label' : undefined });
  }
  return symbols;
}
