// CP/M file names. A "padded" name is the 11 characters of a directory entry, such as "PROG    COM".

/** The most characters before the dot. */
export const STEM_LENGTH = 8;

/** The most characters after it. */
export const TYPE_LENGTH = 3;

/** The characters in a padded name. */
export const NAME_LENGTH = STEM_LENGTH + TYPE_LENGTH;

// Printable ASCII, less the wildcards and the characters at which the CCP ends a name. The underscore is
// one of those, but it is too common in host names to leave out, and programs can open such files.
const CHARACTER = '[^\\x00-\\x20\\x7f-\\uffff.:;<=>?*]';
const VALID_NAME = new RegExp(`^${CHARACTER}{1,${STEM_LENGTH}}(?:\\.${CHARACTER}{0,${TYPE_LENGTH}})?$`);

/** What `isValidName` asks, for messages. */
export const NAME_RULE = 'a CP/M name has 8.3 form, in ASCII, with no spaces and none of :;<=>?*';

/** Whether a name such as "prog.com" has CP/M's 8.3 form. */
export function isValidName(name: string): boolean {
  return VALID_NAME.test(name);
}

/** The padded, upper-case form of a valid name. */
export function padName(name: string): string {
  const parts = name.toUpperCase().split('.');
  return (parts[0].padEnd(STEM_LENGTH) + (parts[1] ?? '')).padEnd(NAME_LENGTH);
}

/** A name's stem, and its type if it has a dot. */
export function splitAtDot(name: string): [stem: string, type?: string] {
  const dot = name.lastIndexOf('.');
  return dot < 0 ? [name] : [name.slice(0, dot), name.slice(dot + 1)];
}

/** A padded name as people write it: "PROG.COM". */
export function displayName(padded: string): string {
  const stem = padded.slice(0, STEM_LENGTH).replace(/ +$/, '');
  const type = padded.slice(STEM_LENGTH).replace(/ +$/, '');
  return type === '' ? stem : `${stem}.${type}`;
}

/** Whether a padded name fits a padded pattern, in which ? is any character. */
export function matchesPadded(pattern: string, padded: string): boolean {
  return [...pattern].every((character, index) => character === '?' || character === padded[index]);
}

/** The padded name in the 11 bytes at `start` of an FCB or a directory entry, less the attribute bits. */
export function fcbName(bytes: Uint8Array, start = 0): string {
  let name = '';
  for (let index = 0; index < NAME_LENGTH; index++) name += String.fromCharCode(bytes[start + index] & 0x7f);
  return name;
}

/** $$$.SUB, as an FCB holds it. */
export const BATCH_FILE = '$$$     SUB';
