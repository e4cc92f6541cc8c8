// Takes one line of an example apart: words, numbers, quoted text and file names.
import { RECORD_SIZE } from '../../../disk/drive.js';
import { InputError } from '../../../errors.js';
import { parseKeys } from '../../../keys/text.js';
import { WILD, type FileName } from '../scenarios/scenario.js';

const TOKEN = /"(?:\\.|[^"\\])*"?|;.*|->|=|(?:(?!->)[^\s,;="])+/gs;
const FILE_NAME = /^(?:([A-P?]):)?([^.:]{1,8})(?:\.([^.:]{0,3}))?$/;
const NUMBER = /^(?:(\d+)|0x([\da-f]+)|([\da-f]+)h)$/i;

/** The words of a line, taken from the left. Whatever is wrong throws an error that begins with `where`. */
export class Words {
  private readonly tokens: string[];
  private position = 0;

  constructor(
    text: string,
    private readonly where: string,
  ) {
    this.tokens = (text.match(TOKEN) ?? []).filter((token) => !token.startsWith(';'));
  }

  /** The next word in lower case, without taking it. */
  get next(): string | undefined {
    return this.tokens[this.position]?.toLowerCase();
  }

  fail(cause: string): never {
    throw new InputError(`${this.where}: ${cause}`);
  }

  /** Takes the next word if it is this one. */
  skip(word: string): boolean {
    const isThere = this.next === word;
    if (isThere) this.position++;
    return isThere;
  }

  /** What `read` gives, and the words that it has taken. */
  quoting<Result>(read: () => Result): [Result, string] {
    const start = this.position;
    return [read(), this.tokens.slice(start, this.position).join(' ').replaceAll(' = ', '=')];
  }

  /** The entry of a table that the next word names, in any letter case. */
  choose<Entry>(table: Readonly<Record<string, Entry>>): Entry {
    const names = Object.keys(table);
    return this.take(`one of ${names.join(', ')}`, (token) => {
      const name = names.find((each) => each.toLowerCase() === token.toLowerCase());
      return name === undefined ? undefined : table[name];
    });
  }

  /** A number, or one character in quotes. */
  number(most: number, least = 0): number {
    return this.take(`a number from ${least} to ${most}`, (token) => this.numberIn(token, least, most));
  }

  /** A number, or a range such as 0-3. */
  range(most: number): number[] {
    return this.take(`a number up to ${most}, or a range such as 0-3`, (token) => {
      const ends = token.startsWith('"') ? [token] : token.split('-');
      const [first, last] = [ends[0], ends.at(-1)!].map((end) => this.numberIn(end, 0, most));
      return ends.length <= 2 && first !== undefined && last !== undefined && first <= last
        ? [first, last]
        : undefined;
    });
  }

  /** The bytes of a quoted text. */
  text(): number[] {
    return this.take('text in double quotes', (token) => this.textIn(token));
  }

  /** Texts and numbers, as many as follow, and a record's worth at the most. */
  bytes(): number[] {
    const bytes: number[] = [];
    do bytes.push(...(this.next?.startsWith('"') ? this.text() : [this.number(0xff)]));
    while (this.next?.startsWith('"') || NUMBER.test(this.next ?? ''));
    return bytes.length <= RECORD_SIZE ? bytes : this.fail(`there may be ${RECORD_SIZE} bytes at the most`);
  }

  /** The number of a drive, with 0 for A:. */
  drive(): number {
    return this.take('a drive, such as B:', (token) =>
      /^[a-p]:$/i.test(token) ? driveByte(token[0].toUpperCase()) - 1 : this.numberIn(token, 0, 0xff),
    );
  }

  file(): FileName {
    return this.take('a file name, such as B:NOTES.TXT', (token) => {
      const [, drive, stem, type = ''] = FILE_NAME.exec(token.toUpperCase()) ?? [];
      if (!stem || /[^!-~]|["=>]/.test(token)) return undefined;
      const field = (text: string, size: number): string =>
        text.replace(/\*.*/, '?'.repeat(size)).padEnd(size).slice(0, size);
      return { drive: drive ? driveByte(drive) : 0, name: field(stem, 8) + field(type, 3) };
    });
  }

  private take<Value>(wanted: string, read: (token: string) => Value | undefined): Value {
    const token = this.tokens[this.position++];
    if (token === undefined) this.fail(`the line ends where it needs ${wanted}`);
    return read(token) ?? this.fail(`${token.startsWith('"') ? token : `"${token}"`} is not ${wanted}`);
  }

  private textIn(token: string): number[] | undefined {
    if (!token.startsWith('"')) return undefined;
    if (!/^"(?:\\.|[^"\\])*"$/s.test(token)) this.fail('a quoted text is not closed');
    return [...parseKeys(token.slice(1, -1), this.where)];
  }

  private numberIn(token: string, least: number, most: number): number | undefined {
    const text = this.textIn(token);
    const [, decimal, prefixed, suffixed] = NUMBER.exec(token) ?? [];
    const value =
      text?.length === 1 ? text[0] : decimal ? Number(decimal) : parseInt(prefixed ?? suffixed, 16);
    return value >= least && value <= most ? value : undefined;
  }
}

function driveByte(letter: string): number {
  return letter === '?' ? WILD : letter.charCodeAt(0) - 0x40;
}
