// What the CCP leaves in page zero for a program: two default FCBs and the command tail.
import { InputError } from '../../errors.js';
import { latin1Bytes } from '../../text.js';
import type { Selection } from '../family/family.js';
import { DEFAULT_FCB, TPA } from '../memory.js';

const SECOND_FCB = 0x6c;
const COMMAND_TAIL = 0x80;
/** What fits between the count and a closing NUL. */
const TAIL_LIMIT = 126;
/** A file name: leading blanks, a drive, then a name and a type that end at any of the CCP's delimiters. */
const FILE_NAME = /^ *(?:([^ ]):)?([^ =_.:;<>]*)(?:\.([^ =_.:;<>]*))?/;
/** The underscore is one of those, but not in a word that is known to name a file. */
const WHOLE_NAME = /^ *(?:([A-P]):)?([^ .]+)(?:\.([^ ]*))?/;

/** For ZCPR 3: a directory, a name and a type, and the rest of the word. A word ends at a blank or an equals sign. */
const ZCPR_NAME = /^ *(?:([^ =.:;<>,]*):)?([^ =.:;<>,]*)(?:\.([^ =.:;<>,]*))?[^ =]*=?/;
/** Where ZCPR 3 puts the user number in an FCB, and FFh if there is no such directory. */
const [FCB_USER, FCB_IS_BAD] = [13, 15];

/** The bytes from the first default FCB up to the TPA, for a program with these arguments, of which `fileNames` name files. */
export function commandPage(args: readonly string[], fileNames: readonly string[] = []): Uint8Array {
  const tail = args
    .map((arg) => ` ${arg}`)
    .join('')
    .replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  if (tail.length > TAIL_LIMIT) {
    throw new InputError(`the arguments take ${tail.length} characters, and CP/M has room for ${TAIL_LIMIT}`);
  }
  const foreign = /[^\x01-\x7f]/u.exec(tail);
  if (foreign) throw new InputError(`the arguments hold "${foreign[0]}", and CP/M knows only ASCII`);

  const page = new Uint8Array(TPA);
  let rest = tail;
  for (const fcb of [DEFAULT_FCB, SECOND_FCB]) {
    const word = rest.trimStart().split(' ', 1)[0];
    const isFile = fileNames.some((file) => file.toUpperCase() === word);
    const [whole, drive, name, type = ''] = (isFile ? WHOLE_NAME : FILE_NAME).exec(rest)!;
    page[fcb] = drive === undefined ? 0 : drive.charCodeAt(0) - 0x40;
    page.set(latin1Bytes(field(name, 8) + field(type, 3)), fcb + 1);
    rest = rest.slice(whole.length);
  }
  page[COMMAND_TAIL] = tail.length;
  page.set(latin1Bytes(tail), COMMAND_TAIL + 1);
  return page.slice(DEFAULT_FCB);
}

/** The two FCBs as ZCPR 3 makes them from a command tail. It also takes B3:NAME, and directories by name. */
export function zcprFcbs(tail: string, findDirectory: (word: string) => Selection | undefined): Uint8Array {
  const fcbs = new Uint8Array(COMMAND_TAIL - DEFAULT_FCB);
  let rest = tail;
  for (const fcb of [0, SECOND_FCB - DEFAULT_FCB]) {
    const [whole, word, name, type = ''] = ZCPR_NAME.exec(rest)!;
    if (word !== undefined) {
      const directory = findDirectory(word);
      fcbs[fcb] = (directory?.drive ?? 0) + 1;
      fcbs[fcb + FCB_USER] = directory?.user ?? 0;
      if (!directory) fcbs[fcb + FCB_IS_BAD] = 0xff;
    }
    fcbs.set(latin1Bytes(field(name, 8) + field(type, 3)), fcb + 1);
    rest = rest.slice(whole.length);
  }
  return fcbs;
}

/** Cuts or pads to a width. A star fills the rest with question marks. */
function field(text: string, width: number): string {
  return text.replace(/\*.*/s, '?'.repeat(width)).padEnd(width).slice(0, width);
}
