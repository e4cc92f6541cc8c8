// Frank Cringle's ZEXALL on the built command. It checks every flag against CRCs taken on a real Z80.
import { describe, expect, test } from 'vitest';
import { cpm } from '../support/command.js';
import { corpusFile } from '../support/corpus.js';

const zexall = corpusFile('I/zexall.com');

describe.skipIf(!zexall)('ZEXALL', () => {
  test.each(['translator', 'interpreter'])('passes all 67 groups on the %s', (core) => {
    const { status, stdout } = cpm(['run', '--cpu', core, zexall!]);
    expect([status, stdout.match(/\bOK\b/g)?.length]).toEqual([0, 67]);
    expect(stdout).toContain('Tests complete');
  });
});
