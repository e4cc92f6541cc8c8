import { expect, test } from 'vitest';
import { decodeText } from '../src/text.js';
import { savedVariants } from './support/variants.js';

const TEXT = 'first line\nsecond line\n';

test.each(Object.entries(savedVariants(TEXT)))('a file saved with %s is read as clean text', (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test('UTF-8 is read as such, and anything else as Latin-1', () => {
  expect(decodeText(Buffer.from('café', 'utf8'))).toBe('café');
  expect(decodeText(Buffer.from('café', 'latin1'))).toBe('café');
});
