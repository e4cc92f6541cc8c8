import { EOL } from 'node:os';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { guestText, hostText, isLfOnlyText } from '../../../src/disk/folder/text-style.js';
import { padToRecords } from '../../../src/disk/layout.js';
import { hostFiles, mountFolder, noise, padded, textOf } from '../support.js';

const latin1 = (text: string) => Buffer.from(text, 'latin1');
const STYLES: Record<string, (text: string) => Buffer> = {
  LF: (text) => Buffer.from(text),
  'CR LF': (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

it.each(Object.entries(STYLES))('any text in %s shows with CR LF, and comes back the same', (_, save) => {
  const texts = fc.string({ unit: fc.constantFrom(...'a \t\né€'), maxLength: 300, size: 'max' });
  const property = fc.property(texts, (start) => {
    const text = `${start}\n`;
    const { bytes, style } = guestText('a.txt', save(text))!;
    expect(textOf(bytes)).toBe(`${textOf(STYLES['CR LF'](text))}\x1a`);
    expect(textOf(hostText('a.txt', padToRecords(bytes), style))).toBe(textOf(save(text)));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it.each([
  ['noise', 'a.dat', textOf(noise(256))!],
  ['a program that looks like text', 'a.com', '\xc9\r\n'],
  ['a record that starts with the number 26', 'a.dat', '\x1a\0Smith'.padEnd(128)],
  ['a record of zeros after a title', 'a.dat', padded('TITLE\r\n').padEnd(256, '\0')],
  ['records after a title', 'a.dat', `${padded('TITLE\r\n')}more`],
  ['a table of high bytes', 'a.dat', '\x80\x91\n\xa2\xff\r\n\xc9'.repeat(16)],
  ['data that begins like UTF-16', 'a.dat', '\xff\xfe'.padEnd(128, '\x01\x02')],
  ['a counter', 'a.dat', 'A\x1a'.padEnd(128, '\0')],
  ['a record filled with zeros', 'a.dat', 'name\r\n'.padEnd(128, '\0')],
  ["WordStar's soft returns", 'a.doc', 'on\xe5 \x8d\ntwo\r\n'],
])('%s crosses both ways as it is', (_, name, content) => {
  const records = latin1(padded(content));
  expect(hostText(name, records)).toBeUndefined();
  expect(hostText(name, records, { lineEnd: '\n' })).toBeUndefined();
  expect(textOf(guestText(name, records)?.bytes ?? records)).toBe(padded(content));
});

it.each([
  ['old memory', 'a\r\n\x1a\xcd\x05\0\x01'],
  ['old memory and no last line end', 'a\r\nb\x1a\xcd\x05\0\x01'],
  ['whole records of ^Z', 'a\r\n'.padEnd(384, '\x1a')],
])('a text that ends with %s is converted', (_, content) => {
  const [text] = content.split('\x1a');
  const records = latin1(padded(content));
  expect(textOf(hostText('a.txt', records))).toBe(text.replace('\r\n', EOL));
  expect(textOf(hostText('a.txt', records, { lineEnd: '\r' }))).toBe(text.replace('\r\n', '\r'));
});

it('a host text may have any length of padding, as one has that was converted to LF elsewhere', () => {
  expect(textOf(guestText('a.c', latin1('a\n\x1a'.padEnd(200, '\0')))?.bytes)).toBe('a\r\n\x1a');
});

it('only LF throughout a text makes it LF-only', () => {
  const texts = ['a\nb\n', 'a\r\nb\n', 'a', 'a\n\0'];
  expect(texts.map((text) => isLfOnlyText('a', latin1(text)))).toEqual([true, false, false, false]);
});

it('a folder gives each text back in its own style, and leaves alone what the guest has not changed', () => {
  const start = { lf: 'a\n', dos: '\xef\xbb\xbfa\r\n', mixed: 'a\r\nb\n' };
  const stored = Object.entries(start).map(([name, text]) => [name, latin1(text)]);
  const { folder, drive, files } = mountFolder(Object.fromEntries(stored), { crlf: true });
  for (const name of ['LF', 'DOS']) files.write(name, latin1('b\r\n\x1aold buffer'));
  files.write('MIXED', files.read('MIXED')!);
  drive.flush();
  expect(hostFiles(folder)).toEqual({ ...start, lf: 'b\n', dos: '\xef\xbb\xbfb\r\n' });
});

it('a batch has CR LF without --crlf, and other texts do not', () => {
  const { files } = mountFolder({ 'a.sub': 'x\ny', 'b.zex': 'x\n', 'c.txt': 'x\n' });
  expect(['A.SUB', 'B.ZEX', 'C.TXT'].map((name) => textOf(files.read(name)))).toEqual(
    ['x\r\ny\r\n', 'x\r\n', 'x\n'].map(padded),
  );
});
